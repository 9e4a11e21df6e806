"""A network's records as the models see them: relative, unshaded, by day and by month."""

from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from calib.models.bristow_campbell import weather
from calib.models.bristow_campbell.model import WHOLE_NETWORK
from calib.options import FitOptions
from calib.prepare.station_shade import StationShade, open_sunshine, unshaded
from calib.spatial.neighbours import ratio
from calib.spatial.sites import Sites
from calib.stored import Array, Indices
from stations.astronomy import possible, station_rows
from stations.months import to_months
from stations.network import Network
from stations.variables import MOST_DAYS_MISSING
from sunsky import air, sun

Scale = Literal["day", "month"]
SCALES: tuple[Scale, ...] = ("day", "month")
NO_YEAR = 1
"""The year that normals carry."""

# Ratios mean little in near darkness, or behind a mountain that hides most of the day.
LEAST_EXTRATERRESTRIAL_MJ_A_DAY = 1.0
_LEAST_SUNSHINE_SEEN = 0.2


def column(frame: pd.DataFrame, name: str) -> Array:
    """A column as floats; all NaN if the network does not have it."""
    return frame[name].to_numpy(float) if name in frame else np.full(len(frame), np.nan)


def first_known(*choices: Array) -> Array:
    """Element by element, the first of the choices that is not NaN."""
    found = choices[0]
    for choice in choices[1:]:
        found = np.where(np.isnan(found), choice, found)
    return found


def _closed(records: pd.DataFrame) -> pd.DataFrame:
    """Any two of global, direct and diffuse give the third."""
    total, direct, diffuse = (records[f"{name}_mj"] for name in ("global", "direct", "diffuse"))
    total = total.fillna(direct + diffuse)
    diffuse = diffuse.fillna(total - direct).clip(0, total)
    return records.assign(global_mj=total, diffuse_mj=diffuse).drop(columns="direct_mj")


def water_cm(records: pd.DataFrame) -> Array:
    """Precipitable water as recorded, else from humidity or vapour pressure, and temperature."""
    mean_c = first_known(
        column(records, "tmean_c"), (column(records, "tmax_c") + column(records, "tmin_c")) / 2
    )
    from_vapour = 100 * column(records, "vapour_pressure_hpa") / air.saturation_vapour_hpa(mean_c)
    humidity_pct = first_known(column(records, "humidity_pct"), from_vapour)
    estimated_cm = air.precipitable_water_cm(humidity_pct, mean_c)
    return first_known(column(records, "precipitable_water_cm"), estimated_cm)


class Observations:
    """Tables of rows, each row a station's day or month. Radiation named ``_mj`` is as measured.

    ``sunshine``, ``clearness`` and ``direct`` are shares of what is possible on open ground.
    """

    def __init__(self, network: Network, options: FitOptions, horizons_deg: Array | None) -> None:
        self.stations = network.stations
        self.sites = Sites.of(network.stations)
        self.shaded = options.station_horizons and horizons_deg is not None
        self._records = _closed(network.records)
        latitude_deg = self.sites.latitude_deg
        shade = StationShade.of(self.sites, horizons_deg if self.shaded else None, options)
        self._shade = {"day": shade, "month": shade.by_month(latitude_deg)}

    @cached_property
    def years(self) -> Indices:
        return np.unique(self._records["date"].dt.year)

    @cached_property
    def days(self) -> pd.DataFrame:
        return self._rows(self._records[self._records["step"] == "day"], "day")

    @cached_property
    def months(self) -> pd.DataFrame:
        records = self._months(self._records)
        return self._rows(records, "month").assign(
            water_cm=water_cm(records),
            visibility_km=column(records, "visibility_km"),
            ozone_du=column(records, "ozone_du"),
        )

    def rows(self, scale: Scale) -> pd.DataFrame:
        return self.days if scale == "day" else self.months

    def matched(self, scale: Scale, share: Literal["clearness", "direct"]) -> pd.DataFrame:
        """Rows to fit on: the share and the sunshine come from the very same days."""
        rows = self.rows(scale)
        if scale == "month" and len(self.days):
            together = ("sunshine_h", "global_mj", "diffuse_mj")[: 2 + (share == "direct")]
            records = self._records.dropna(subset=list(together))
            rows = self._rows(self._months(records, together), "month")
        return rows[rows["usable"]].dropna(subset=["sunshine", share])

    def weather(self, rows: pd.DataFrame, scale: Scale) -> pd.DataFrame:
        """Of whole stations' rows, those with a range of temperature, and what its model needs."""
        rows = rows.dropna(subset=["tmax_c", "tmin_c"])
        site = rows["site"].to_numpy()
        region = pd.Categorical(self.stations["region"].replace("", WHOLE_NETWORK))
        return rows.assign(
            region=region[site],
            elevation_m=self.sites.elevation_m[site],
            **weather.terms(rows, scale == "day"),
        )

    def summed(self, days: pd.DataFrame, values: Array) -> Array:
        """Days' shares of the extraterrestrial as a series of months; NaN for incomplete ones."""
        known = ~np.isnan(values)
        energy_mj = known * days["extraterrestrial_mj"].to_numpy()
        length = self.series(self.months, self.months["days"].to_numpy(float))
        whole = self.totals(days, 1.0 * known) >= length - MOST_DAYS_MISSING
        total_mj = self.totals(days, np.nan_to_num(values) * energy_mj)
        return ratio(total_mj, self.totals(days, energy_mj) * whole)

    def series(self, rows: pd.DataFrame, values: Array) -> Array:
        """Mean values by station, year and month; NaN where there are none."""
        known = ~np.isnan(values)
        return ratio(self.totals(rows, np.where(known, values, 0)), self.totals(rows, 1.0 * known))

    def totals(self, rows: pd.DataFrame, values: Array) -> Array:
        """Sums of values, shaped (stations, years, months)."""
        shape = (self.sites.size, len(self.years), 12)
        return np.bincount(rows["cell"], values, np.prod(shape)).reshape(shape)

    def _months(self, records: pd.DataFrame, together: tuple[str, ...] = ()) -> pd.DataFrame:
        return to_months(records.assign(direct_mj=np.nan), self.stations, together)

    def _rows(self, records: pd.DataFrame, scale: Scale) -> pd.DataFrame:
        dates, daily = records["date"].dt, scale == "day"
        site = station_rows(records, self.stations)
        month_index = dates.month.to_numpy(np.int32) - 1
        day = dates.day_of_year.to_numpy()
        days = np.ones(len(site), np.int8) if daily else dates.days_in_month.to_numpy(np.int8)
        extraterrestrial_mj, day_length_h = possible(records, self.stations)
        shade, when = self._shade[scale], (site, day - 1 if daily else month_index)
        seen = shade.clear_sunshine[when]
        sunshine_h = column(records, "sunshine_h")
        recorded = ratio(sunshine_h, day_length_h, 0 * sunshine_h)
        rows = pd.DataFrame(
            {
                "site": site,
                "date": records["date"].to_numpy(),
                "month_index": month_index,
                "cell": (site * len(self.years) + self.years.searchsorted(dates.year)) * 12
                + month_index,
                "days": days,
                "extraterrestrial_mj": extraterrestrial_mj,
                "sin_noon": sun.sin_sun_height(self.sites.latitude_deg[site], day + days // 2, 0),
                "beam_ratio": shade.beam[when],
                "sky_view": shade.sky_view[site],
                "usable": (extraterrestrial_mj >= LEAST_EXTRATERRESTRIAL_MJ_A_DAY * days)
                & (seen >= _LEAST_SUNSHINE_SEEN),
                "sunshine": open_sunshine(recorded, seen, shade.dull_sunshine[when]),
                "rain_mm_a_day": column(records, "precipitation_mm") / days,
            }
            | {name: column(records, name) for name in ("global_mj", "diffuse_mj")}
            | {name: column(records, name) for name in ("tmax_c", "tmin_c")},
            copy=False,
        )
        clearness = ratio(rows["global_mj"], extraterrestrial_mj)
        direct = clearness - ratio(rows["diffuse_mj"], extraterrestrial_mj)
        hidden = (rows["sky_view"].to_numpy() < 1) & ~np.isnan(clearness)
        clearness[hidden], direct[hidden] = unshaded(
            clearness[hidden], direct[hidden], rows[hidden], daily
        )
        return rows.assign(clearness=clearness, direct=direct)
