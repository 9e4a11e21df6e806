"""A network's records as tables of `calib.prepare.rows`, each made once and only when needed.

Sixty years of a national network's days do not fit a laptop as one table of rows. So days are
worked through in blocks of stations, and only what the fits and the maps need of them is kept.
"""

import datetime
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from calib.options import FitOptions
from calib.prepare.rows import RowMaker, column, water_cm, with_components_closed
from calib.prepare.station_shade import StationShade
from calib.spatial.neighbours import ratio
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask
from stations import periods
from stations.astronomy import station_rows
from stations.months import to_months
from stations.network import Network
from stations.variables import MOST_DAYS_MISSING
from sunsky.periods import Period, one_day, one_month

Scale = Literal["day", "month"]
SCALES: tuple[Scale, ...] = ("day", "month")
NO_YEAR = 1
"""The year that normals carry."""

_RECORDS_AT_ONCE = 250_000
_MOST_DAYS_KEPT = 3_000_000
_EPOCH = datetime.date(1970, 1, 1)


class DayGrid(NamedTuple):
    """The usable days of the stations that have any: arrays (members, days), NaN in gaps."""

    members: Indices
    days: Indices
    """Since 1970: every day on which any station reported."""
    slots: Indices
    """Of each day: 12 × its year's index + its month, from 0."""
    sunshine: Array


class _Days(NamedTuple):
    """What one pass through the days keeps."""

    grid: DayGrid
    with_radiation: pd.DataFrame
    by_temperature: Mask
    """The stations that have days of which only the temperature tells."""


class Observations:
    """The records of a `calib.prepare.placing.placed` network, under its stations' horizons."""

    def __init__(self, network: Network, options: FitOptions, horizons_deg: Array | None) -> None:
        self.network = network
        self.stations = network.stations
        self.sites = Sites.of(network.stations)
        self.shaded = options.station_horizons and horizons_deg is not None
        self._preset = options.preset
        site = station_rows(network.records, network.stations)
        self._first_records = np.flatnonzero(np.r_[True, site[1:] != site[:-1]])
        self._site_of_records = site[self._first_records]
        self.years: Indices = np.unique(np.hstack([_years_of(x) for x in self._records()]))
        shade = StationShade.of(self.sites, horizons_deg, options) if self.shaded else None
        self._makers = {
            scale: RowMaker(self.stations, self.years, shade, scale == "day") for scale in SCALES
        }

    @cached_property
    def months(self) -> pd.DataFrame:
        """Every month, whether given as one or summed from days."""
        months = [to_months(records, self.stations) for records in self._records()]
        records = pd.concat(months, ignore_index=True)
        maker = self._makers["month"]
        rows = maker.with_temperature(maker.rows(records), records).assign(
            water_cm=water_cm(records),
            visibility_km=column(records, "visibility_km"),
            ozone_du=column(records, "ozone_du"),
        )
        return _joined([rows])

    def day_blocks(self, stations: Mask | None = None) -> Iterator[pd.DataFrame]:
        """Every day of some stations, by default all, in tables of a few stations each."""
        maker = self._makers["day"]
        for records in self._day_records(stations):
            yield maker.with_temperature(maker.rows(records), records)

    @property
    def radiation_days(self) -> pd.DataFrame:
        """All the days of each station's months in which it measured any radiation."""
        return self._days.with_radiation

    def temperature_days(self) -> Iterator[pd.DataFrame]:
        """Outside `radiation_days`, the days of which only the temperature tells."""
        yield from self._kept_temperature_days or self._temperature_days()

    @property
    def day_grid(self) -> DayGrid:
        return self._days.grid

    def release_days(self) -> None:
        """Free the memory of the days. They are worked out again if they are asked for."""
        for name in ("_days", "_kept_temperature_days"):
            vars(self).pop(name, None)

    def measured(self, scale: Scale) -> pd.DataFrame:
        """Rows among which are all that have radiation."""
        return self.radiation_days if scale == "day" else self._measured_months

    @cached_property
    def measuring(self) -> Mask:
        """The stations that have any radiation."""
        measuring = np.zeros(self.sites.size, bool)
        for records in self._records():
            with_global = records[["station"]][records["global_mj"].notna()]
            measuring[station_rows(with_global, self.stations)] = True
        return measuring

    def matched(self, scale: Scale, share: Literal["clearness", "direct"]) -> pd.DataFrame:
        """Rows to fit on: the share and the sunshine come from the very same days."""
        rows = self.measured(scale)
        if scale == "month" and len(self.day_grid.days):
            together = ["sunshine_h", "global_mj"] + ["diffuse_mj"] * (share == "direct")
            complete = (x.dropna(subset=together) for x in self._records(self.measuring))
            months = [to_months(records, self.stations, together) for records in complete]
            rows = self._makers["month"].rows(pd.concat(months, ignore_index=True))
        rows = rows[["site", "cell", "usable", "sunshine", share]]
        return rows[rows["usable"] & rows["sunshine"].notna() & rows[share].notna()]

    def periods(self, scale: Scale) -> list[Period]:
        """The days of `day_grid`; or all twelve months of each of the `years`."""
        return self._day_periods if scale == "day" else self._month_periods

    def period_index(self, rows: pd.DataFrame, scale: Scale) -> Indices:
        """Where each row stands among the `periods`."""
        period = rows["period"].to_numpy()
        return self.day_grid.days.searchsorted(period) if scale == "day" else period

    def year_index(self, rows: pd.DataFrame) -> Indices:
        """Where each row's year stands among the `years`."""
        return rows["cell"].to_numpy() // 12 % len(self.years)

    def totals(self, rows: pd.DataFrame, values: Array) -> Array:
        """Sums of values, shaped (stations, years, months)."""
        shape = (self.sites.size, len(self.years), 12)
        return np.bincount(rows["cell"], values, np.prod(shape)).reshape(shape)

    def series(self, rows: pd.DataFrame, values: Array) -> Array:
        """The values of months, shaped (stations, years, months); NaN where there are none."""
        series = np.full((self.sites.size, len(self.years), 12), np.nan)
        series.ravel()[rows["cell"].to_numpy()] = values
        return series

    def months_from_days(self, parts: Iterator[tuple[pd.DataFrame, Array]]) -> Array:
        """From tables of days and their clearness to a `series`; NaN for incomplete months."""
        count, energy_mj, total_mj = np.zeros((3, self.sites.size * len(self.years) * 12))
        for days, clearness in parts:
            known = ~np.isnan(clearness)
            cell = days["cell"].to_numpy()[known]
            extraterrestrial_mj = days["extraterrestrial_mj"].to_numpy(float)[known]
            np.add.at(count, cell, 1.0)
            np.add.at(energy_mj, cell, extraterrestrial_mj)
            np.add.at(total_mj, cell, clearness[known] * extraterrestrial_mj)
        length = np.tile([len(month.days) for month in self._month_periods], self.sites.size)
        is_whole = count >= length - MOST_DAYS_MISSING
        return ratio(total_mj, energy_mj * is_whole).reshape(self.sites.size, -1, 12)

    @cached_property
    def _month_periods(self) -> list[Period]:
        return [one_month(year, month) for year in self.years.tolist() for month in range(1, 13)]

    @cached_property
    def _day_periods(self) -> list[Period]:
        return [one_day(_EPOCH + datetime.timedelta(day)) for day in self.day_grid.days.tolist()]

    @cached_property
    def _measured_months(self) -> pd.DataFrame:
        return self.months[self.months["global_mj"].notna()]

    def _records(self, stations: Mask | None = None) -> Iterator[pd.DataFrame]:
        """The records of some stations in blocks. There is always one, if only an empty one."""
        records = self.network.records
        ends = np.r_[self._first_records[1:], len(records)]
        chosen = np.arange(len(ends))
        if stations is not None:
            chosen = np.flatnonzero(stations[self._site_of_records])
        block = (ends - self._first_records)[chosen].cumsum() // _RECORDS_AT_ONCE
        for part in np.split(chosen, np.flatnonzero(np.diff(block)) + 1):
            if len(part) and part[-1] - part[0] < len(part):
                some = records.iloc[self._first_records[part[0]] : ends[part[-1]]]
            else:
                spans = map(np.arange, self._first_records[part], ends[part])
                some = records.iloc[np.concatenate([np.zeros(0, int), *spans])]
            yield with_components_closed(some.reset_index(drop=True))

    def _day_records(self, stations: Mask | None = None) -> Iterator[pd.DataFrame]:
        for records in self._records(stations):
            is_day = periods.step_codes(records["step"]) == periods.DAY
            yield records if is_day.all() else records[is_day].reset_index(drop=True)

    @cached_property
    def _has_radiation(self) -> Mask:
        """For each ``cell``, whether any of it has measured radiation."""
        cells = np.zeros(self.sites.size * len(self.years) * 12, bool)
        cells[self._measured_months["cell"]] = True
        return cells

    @cached_property
    def _days(self) -> _Days:
        reported = np.zeros(periods.LAST_DAY - periods.FIRST_DAY + 1, bool)
        has_days = np.zeros(self.sites.size, bool)
        for records in self._day_records():
            reported[periods.days_of(records["date"]) - periods.FIRST_DAY] = True
            has_days[station_rows(records, self.stations)] = True
        days = np.flatnonzero(reported) + periods.FIRST_DAY
        day_position = reported.cumsum() - 1
        member_position = has_days.cumsum() - 1
        sunshine = np.full((has_days.sum(), len(days)), np.nan, np.float32)

        with_radiation = []
        for rows in self.day_blocks(self.measuring):
            self._has_radiation[rows["cell"][rows["global_mj"].notna()]] = True
            with_radiation.append(rows[self._has_radiation[rows["cell"]]])
        radiation_days = _joined(with_radiation)

        lacks_sunshine, has_range = np.zeros((2, self.sites.size), bool)
        for records in self._day_records():
            rows = self._makers["day"].rows(records)
            site = rows["site"].to_numpy()
            where = member_position[site], day_position[rows["period"] - periods.FIRST_DAY]
            sunshine[where] = rows["sunshine"].where(rows["usable"])
            with_range = (records["tmax_c"] - records["tmin_c"]).notna().to_numpy()
            has_range[site[with_range]] = True
            lacks_sunshine[site[with_range & rows["sunshine"].isna().to_numpy()]] = True
        month_number = periods.month_number(days)
        slots = 12 * self.years.searchsorted(1970 + month_number // 12) + month_number % 12
        grid = DayGrid(np.flatnonzero(has_days), days, slots, sunshine)
        by_temperature = lacks_sunshine if self._sunshine_tells(radiation_days) else has_range
        return _Days(grid, radiation_days, by_temperature)

    def _sunshine_tells(self, radiation_days: pd.DataFrame) -> bool:
        """Whether anything can turn sunshine into radiation."""
        if self._preset:
            return self._preset == "fao"
        tables = (radiation_days, self._measured_months)
        return any((rows["sunshine"] + rows["clearness"]).notna().any() for rows in tables)

    def _temperature_days(self) -> Iterator[pd.DataFrame]:
        sunshine_tells = self._sunshine_tells(self.radiation_days)
        for rows in self.day_blocks(self._days.by_temperature):
            wanted = rows["range_c"].notna() & ~self._has_radiation[rows["cell"]]
            yield rows[wanted & rows["sunshine"].isna() if sunshine_tells else wanted]

    @cached_property
    def _kept_temperature_days(self) -> list[pd.DataFrame]:
        """None of them if they are too many: then each use works them out again."""
        kept: list[pd.DataFrame] = []
        for rows in self._temperature_days():
            kept.append(rows)
            if sum(map(len, kept)) > _MOST_DAYS_KEPT:
                return []
        return kept


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """As `pandas.concat`, but emptying the tables as it goes, so that no row is held twice."""
    names = list(tables[0])
    columns = {
        name: _compact(pd.concat([table.pop(name) for table in tables], ignore_index=True))
        for name in names
    }
    return pd.DataFrame(columns, copy=False)


def _compact(whole: pd.Series) -> pd.Series:
    """A column of one number throughout, such as a variable that nobody records, takes no room."""
    values = whole.to_numpy() if whole.dtype.kind == "f" else np.zeros(0)
    if len(values) and ((values == values[0]).all() or np.isnan(values).all()):
        return pd.Series(np.broadcast_to(values[0], len(values)), copy=False)
    return whole


def _years_of(records: pd.DataFrame) -> Indices:
    month_number = periods.month_number(periods.days_of(records["date"]))
    return 1970 + np.unique(pd.unique(month_number) // 12).astype(int)
