"""The months of all stations that measure global radiation, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from stations.parse.table import Indices
from stations.quality.series import Series
from sunsky.sun import Floats

FEWEST_DAYS = 10
"""A month with fewer days of radiation says nothing about its sensor."""


@dataclass(eq=False)
class Months:
    """Each array is (stations, months), over whole years, and NaN where nothing is known."""

    stations: Indices
    """(stations,): rows of the table of stations."""
    numbers: Indices
    """(months,): counted from January 1970."""
    clearness: Floats
    """Global over extraterrestrial radiation."""
    clear_day_clearness: Floats
    """That of the month's second clearest day, since the clearest may be a spike."""
    by_sunshine: Floats
    """Global radiation over what sunshine suggests, on the days that have both."""
    temperature_range_c: Floats
    """The mean of Tmax − Tmin."""
    top_mj: Floats
    """Extraterrestrial radiation in a day, MJ m-2."""

    @classmethod
    def of_station(cls, station: int, series: Series) -> "Months":
        """One station's days, or its months."""
        global_mj = series.values["global_mj"]
        is_measured = ~np.isnan(global_mj) & series.is_lit

        def ratio(numerator: Floats | float, denominator: Floats | float) -> Floats:
            is_known = is_measured & ~np.isnan(numerator + denominator)
            return series.monthly_ratio(numerator, denominator, is_known, FEWEST_DAYS)

        clearness = ratio(global_mj, series.top_mj)
        clear_day_clearness = np.full(len(clearness), np.nan)
        if series.is_daily:
            calendar = np.zeros((len(clearness), 31))
            # No month has over 31 days, so each of its days gets a place of its own.
            calendar[series.months[is_measured], series.days[is_measured] % 31] = (
                global_mj[is_measured] / series.top_mj[is_measured]
            )
            clear_day_clearness = np.where(np.isnan(clearness), np.nan, np.sort(calendar)[:, -2])
        range_c = series.values["tmax_c"] - series.values["tmin_c"]
        columns = (
            clearness,
            clear_day_clearness,
            ratio(global_mj, series.global_by_sunshine_mj),
            ratio(range_c * series.lengths, series.lengths),
            ratio(series.top_mj, series.lengths),
        )
        numbers = series.first_january + np.arange(len(clearness))
        return cls(np.array([station]), numbers, *np.array(columns, np.float32)[:, np.newaxis])

    @classmethod
    def side_by_side(cls, parts: Sequence["Months"]) -> "Months":
        """Single stations together. Of two parts of one station, the first has precedence."""
        stations = np.unique([part.stations for part in parts])
        numbers = np.unique(np.concatenate([part.numbers for part in parts]))
        names = [field.name for field in fields(cls)[2:]]
        tables = np.full((len(names), len(stations), len(numbers)), np.nan, np.float32)
        for part in reversed(parts):
            is_known = ~np.isnan(part.clearness[0])
            row = np.searchsorted(stations, part.stations[0])
            columns = np.searchsorted(numbers, part.numbers[is_known])
            for table, name in zip(tables, names, strict=True):
                table[row, columns] = getattr(part, name)[0, is_known]
        return cls(stations, numbers, *tables)
