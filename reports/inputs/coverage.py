"""Which stations measured what, and when: one pass over the records, however many they are."""

import numpy as np
import pandas as pd

from calib.prepare.observations import NO_YEAR
from stations import periods
from stations.network import Network

_MEASURES: dict[str, list[tuple[str, ...]]] = {
    "diffuse": [("diffuse_mj",), ("direct_mj", "global_mj")],
    "global": [("global_mj",)],
    "sunshine": [("sunshine_h",)],
    "temperature": [("tmax_c", "tmin_c")],
}
"""What the models use, and the sets of columns that give each."""
_ROWS_AT_ONCE = 1_000_000
_MOST_MONTHS_SHOWN = 48


class Coverage:
    """The months in which each station has at least one value of each measure."""

    def __init__(self, network: Network) -> None:
        self.stations = network.stations
        records = network.records
        parts = [records.iloc[i : i + _ROWS_AT_ONCE] for i in range(0, len(records), _ROWS_AT_ONCE)]
        by_month = pd.concat([_by_station_and_month(part) for part in parts or [records]])
        by_month = by_month.groupby(level=["station", "month"]).any()  # a part may end mid-month
        self._by_month = by_month.loc[:, by_month.any()]
        by_station = self._by_month.groupby(level="station").any()
        self.by_station = by_station.reindex(self.stations["station"], fill_value=False)
        """Whether each station has each measure. Measures that none has are left out."""
        years = 1970 + by_month.index.get_level_values("month") // 12
        self._is_dated = years != NO_YEAR
        self.years = years[self._is_dated].unique().sort_values()

    def placed_stations(self) -> pd.DataFrame:
        """Those that have a position. ``kind`` is the most that each gives to a calibration."""
        kinds = ["diffuse", "both", "global", "sunshine", "temperature", "other"]
        has = self.by_station.reindex(columns=kinds, fill_value=False)
        has = has.assign(both=has["global"] & has["sunshine"], other=True)
        stations = self.stations.assign(kind=has.idxmax(axis=1).to_numpy())
        return stations.dropna(subset=["latitude", "longitude"])

    def stations_over_time(self) -> tuple[pd.DataFrame, bool]:
        """Stations with a value in each month, and whether the rows are months.

        A short span has a row for each month since 1970. A long one has each year's mean.
        """
        used = self._by_month[self._is_dated] if self._is_dated.any() else self._by_month
        counts = used.groupby(level="month").sum()
        is_monthly = bool(counts.index[-1] - counts.index[0] < _MOST_MONTHS_SHOWN)
        if not is_monthly:
            counts = counts.groupby(1970 + counts.index // 12).sum() / 12
        unbroken = range(counts.index[0], counts.index[-1] + 1)
        return counts.reindex(unbroken, fill_value=0), is_monthly


def _by_station_and_month(records: pd.DataFrame) -> pd.DataFrame:
    """The records are sorted, so the rows of one station and month stand together."""
    stations, ids = pd.factorize(records["station"])
    months = periods.month_number(periods.days_of(records["date"]))
    starts = np.flatnonzero(np.diff(stations, prepend=-1) | np.diff(months, prepend=0))
    columns = {}
    for measure, choices in _MEASURES.items():
        has = np.zeros(len(records), bool)
        for names in choices:
            has |= np.logical_and.reduce([records[name].notna() for name in names])
        columns[measure] = np.logical_or.reduceat(has, starts)
    keys = [ids.astype("str")[stations[starts]], months[starts]]
    return pd.DataFrame(columns, pd.MultiIndex.from_arrays(keys, names=["station", "month"]))
