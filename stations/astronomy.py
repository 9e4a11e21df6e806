"""The most radiation and sunshine that each record could hold."""

from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stations import periods
from stations.periods import Days
from sunsky.sun import Floats, day_length_h, extraterrestrial_mj

_DAYS_OF_YEAR = np.arange(1, 367)
_ROWS_AT_ONCE = 1_000_000


def possible(records: pd.DataFrame, stations: pd.DataFrame) -> tuple[Floats, Floats]:
    """Extraterrestrial radiation (MJ m-2) and day length (h), summed over each row's period.

    Both are NaN where the station's latitude is unknown.
    """
    return possible_at(
        stations["latitude"].to_numpy(float),
        station_rows(records, stations),
        periods.days_of(records["date"]),
        periods.step_codes(records["step"]) != periods.DAY,
    )


def station_rows(records: pd.DataFrame, stations: pd.DataFrame) -> NDArray[np.integer]:
    """For each record, the position of its station in the table of stations."""
    ids = records["station"].astype("category").cat
    rows = pd.Index(stations["station"]).get_indexer(ids.categories).astype(np.int32)
    rows = rows[ids.codes.to_numpy()]
    if (rows < 0).any():
        raise KeyError(f"station {records['station'].iloc[rows.argmin()]} is not among stations")
    return rows


def possible_at(
    latitudes_deg: ArrayLike, station: ArrayLike, days: Days, is_month: ArrayLike
) -> tuple[Floats, Floats]:
    """As ``possible``, for rows given by an index into the latitudes and their first day."""
    tables, running = _tables(tuple(np.ravel(latitudes_deg).tolist()))
    rows = np.broadcast_to(station, days.shape)
    whole_months = np.broadcast_to(is_month, days.shape)
    totals = np.empty((2, len(days)))
    for start in range(0, len(days), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        first = rows[part].astype(np.intp) * 366 + periods.day_of_year(days[part]) - 1
        months = np.flatnonzero(whole_months[part])
        last = first[months] + periods.month_length(days[part][months]) - 1
        for total, table, summed in zip(totals[:, part], tables, running, strict=True):
            total[:] = table.take(first)
            total[months] += summed[last] - summed[first[months]]
    return totals[0], totals[1]


@lru_cache(maxsize=2)
def _tables(latitudes_deg: tuple[float, ...]) -> tuple[list[Floats], list[Floats]]:
    """Each day's figures at each latitude, and their running sums through the year."""
    latitudes = np.reshape(latitudes_deg, (-1, 1))
    tables = [daily(latitudes, _DAYS_OF_YEAR) for daily in (extraterrestrial_mj, day_length_h)]
    return tables, [table.cumsum(axis=1).ravel() for table in tables]
