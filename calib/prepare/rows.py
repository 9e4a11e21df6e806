"""Records as the models see them: relative to what is possible, and free of a station's shade.

A table of rows has a row for each station and day, or station and month, with these columns.

=========================  ==========================================================
``site``                   The station's row in the network
``period``                 Days since 1970 for a day; for a month, 12 × the year's index + month
``cell``                   The station-month's place in an array (stations, years, 12)
``month_index``, ``days``  The calendar month from 0, and the period's length
``global_mj``, ...         As measured, with ``diffuse_mj`` and ``extraterrestrial_mj``
``sunshine``               Relative sunshine S on open ground
``clearness``, ``direct``  Global and direct on open ground, over the extraterrestrial
``beam_ratio``, ...        With ``sky_view``: the instrument's exposure
``usable``                 False where ratios mean little: in near darkness, or in deep shade
``region``, ``range_c``    What the temperature model needs: see `temperature_terms`
=========================  ==========================================================
"""

import numpy as np
import pandas as pd

from calib.prepare import temperature_terms
from calib.prepare.regions import WHOLE_NETWORK
from calib.prepare.station_shade import StationShade, open_sunshine, unshaded
from calib.spatial.neighbours import ratio
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask
from stations import periods
from stations.astronomy import possible, station_rows
from sunsky import air, sun
from sunsky.periods import MONTHS

LEAST_EXTRATERRESTRIAL_MJ_A_DAY = 1.0
_LEAST_SUNSHINE_SEEN = 0.2
_DAYS_OF_YEAR = np.arange(1, 382)  # a month's middle is found from its first day


def column(frame: pd.DataFrame, name: str, dtype: type = float) -> Array:
    """A column as floats; all NaN if the network does not have it."""
    return frame[name].to_numpy(dtype) if name in frame else np.full(len(frame), np.nan, dtype)


def first_known(*choices: Array) -> Array:
    """Element by element, the first of the choices that is not NaN."""
    found = choices[0]
    for choice in choices[1:]:
        found = np.where(np.isnan(found), choice, found)
    return found


def dark_months(sites: Sites) -> Mask:
    """The calendar months that are polar night, or nearly, at all of some sites."""
    brightest_mj = sun.period_totals(sun.extraterrestrial_mj, sites.latitude_deg).max(axis=1)
    days = np.array([len(month.days) for month in MONTHS])
    return brightest_mj < LEAST_EXTRATERRESTRIAL_MJ_A_DAY * days


def with_components_closed(records: pd.DataFrame) -> pd.DataFrame:
    """Any two of global, direct and diffuse give the third. Global and diffuse are kept."""
    direct_mj = column(records, "direct_mj")
    diffuse_mj = column(records, "diffuse_mj")
    if np.isnan(direct_mj).all() and np.isnan(diffuse_mj).all():
        return records
    global_mj = first_known(column(records, "global_mj"), direct_mj + diffuse_mj)
    diffuse_mj = first_known(diffuse_mj, global_mj - direct_mj)
    diffuse_mj = np.clip(diffuse_mj, 0, np.nan_to_num(global_mj, nan=np.inf))
    return records.assign(global_mj=global_mj, diffuse_mj=diffuse_mj, direct_mj=np.nan)


def water_cm(records: pd.DataFrame) -> Array:
    """Precipitable water as recorded, else from humidity or vapour pressure, and temperature."""
    midrange_c = (column(records, "tmax_c") + column(records, "tmin_c")) / 2
    mean_c = first_known(column(records, "tmean_c"), midrange_c)
    from_vapour = 100 * column(records, "vapour_pressure_hpa") / air.saturation_vapour_hpa(mean_c)
    humidity_pct = first_known(column(records, "humidity_pct"), from_vapour)
    estimated_cm = air.precipitable_water_cm(humidity_pct, mean_c)
    return first_known(column(records, "precipitable_water_cm"), estimated_cm)


class RowMaker:
    """Turns the days or the months of whole stations into rows. Days are in single precision."""

    def __init__(
        self, stations: pd.DataFrame, years: Indices, shade: StationShade | None, daily: bool
    ) -> None:
        self._stations = stations
        self._sites = Sites.of(stations)
        self._years = years
        self._daily = daily
        self._dtype = np.float32 if daily else np.float64
        self._shade = shade if daily or shade is None else shade.by_month(self._sites.latitude_deg)

    def rows(self, records: pd.DataFrame) -> pd.DataFrame:
        """Every column but those of the temperature model."""
        site = station_rows(records, self._stations)
        first_day = periods.days_of(records["date"])
        month_number = periods.month_number(first_day)
        earliest = month_number.min(initial=0)
        numbers = np.arange(earliest, month_number.max(initial=0) + 1)
        slots = 12 * self._years.searchsorted(1970 + numbers // 12) + numbers % 12
        slot = slots.astype(np.int32)[month_number - earliest]
        month_index = (numbers % 12).astype(np.int8)[month_number - earliest]
        days = np.ones(len(site), np.int8) if self._daily else periods.month_length(first_day)

        extraterrestrial_mj, day_length_h = possible(records, self._stations)
        sunshine_h = column(records, "sunshine_h")
        sunshine = np.minimum(ratio(sunshine_h, day_length_h, 0 * sunshine_h), 1)
        usable = extraterrestrial_mj >= LEAST_EXTRATERRESTRIAL_MJ_A_DAY * days
        beam_ratio = sky_view = np.ones(len(site), self._dtype)
        if (shade := self._shade) is not None:
            when = site, periods.day_of_year(first_day) - 1 if self._daily else month_index
            seen = shade.clear_sunshine[when]
            recorded = ratio(sunshine_h, day_length_h, 0 * sunshine_h)
            sunshine = open_sunshine(recorded, seen, shade.dull_sunshine[when])
            usable &= seen >= _LEAST_SUNSHINE_SEEN
            beam_ratio = shade.beam[when]
            sky_view = shade.sky_view[site]

        quantities = {
            "extraterrestrial_mj": extraterrestrial_mj,
            "global_mj": column(records, "global_mj"),
            "diffuse_mj": column(records, "diffuse_mj"),
            "sunshine": sunshine,
            "beam_ratio": beam_ratio,
            "sky_view": sky_view,
        }
        columns = {
            "site": site,
            "date": records["date"].to_numpy(),
            "period": first_day if self._daily else slot,
            "cell": site * np.int32(12 * len(self._years)) + slot,
            "month_index": month_index,
            "days": days,
            "usable": usable,
        } | {name: np.asarray(values, self._dtype) for name, values in quantities.items()}
        return self._with_clearness(pd.DataFrame(columns, copy=False))

    def with_temperature(self, rows: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
        """The rows of some records, with the temperature model's columns as well."""
        site = rows["site"].to_numpy()
        days = rows["days"].to_numpy()
        middle_day = periods.day_of_year(periods.days_of(rows["date"])) + days // 2
        present = slice(site.min(initial=self._sites.size), site.max(initial=0) + 1)
        sin_noon = sun.sin_sun_height(self._sites.latitude_deg[present, None], _DAYS_OF_YEAR, 0)
        terms = temperature_terms.terms(
            rows,
            column(records, "tmax_c", self._dtype),
            column(records, "tmin_c", self._dtype),
            column(records, "precipitation_mm", self._dtype) / days,
            self._daily,
        )
        columns = {
            "region": pd.Categorical(self._stations["region"].replace("", WHOLE_NETWORK))[site],
            "elevation_m": self._sites.elevation_m.astype(self._dtype)[site],
            "sin_noon": sin_noon.astype(self._dtype)[site - present.start, middle_day - 1],
        }
        return pd.concat([rows, pd.DataFrame(columns | terms, copy=False)], axis=1)

    def _with_clearness(self, rows: pd.DataFrame) -> pd.DataFrame:
        extraterrestrial_mj = rows["extraterrestrial_mj"].to_numpy()
        clearness = ratio(rows["global_mj"].to_numpy(), extraterrestrial_mj)
        direct = clearness - ratio(rows["diffuse_mj"].to_numpy(), extraterrestrial_mj)
        hidden = (rows["sky_view"].to_numpy() < 1) & ~np.isnan(clearness)
        if hidden.any():
            clearness[hidden], direct[hidden] = unshaded(
                clearness[hidden], direct[hidden], rows[hidden], self._daily
            )
        return rows.assign(clearness=clearness, direct=direct)
