"""Days to months, by one rule.

A variable needs all but at most three days of the month. Radiation is scaled to the full month
by extraterrestrial radiation, sunshine by day length and precipitation by days. The rest are means.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stations import periods
from stations.astronomy import possible, station_rows
from stations.variables import MOST_DAYS_MISSING, RADIATION, STEPS, VARIABLES
from sunsky.sun import Floats

_KEY = ["station", "date"]


def to_months(
    records: pd.DataFrame, stations: pd.DataFrame, together: Sequence[str] = ()
) -> pd.DataFrame:
    """Records with their daily rows brought to months. Other rows pass through.

    A day that lacks any variable in ``together`` counts as missing for all of them. Where a month
    has both its own row and daily rows, the days fill only what that row lacks.
    """
    is_day = periods.step_codes(records["step"]) == periods.DAY
    if not is_day.any():
        return records.reset_index(drop=True)
    if is_day.all():
        return _sum_days(records, stations, together)
    given = records[~is_day]
    days = records[is_day]
    matched = _sum_days(days, stations, together)
    also_monthly = days["station"].isin(given["station"].unique())
    if also_monthly.any():
        given = _fill_from(given, _sum_days(days[also_monthly], stations, ()))
    months = pd.concat([given, matched]).drop_duplicates(_KEY)
    return months.sort_values(_KEY, ignore_index=True)


def _fill_from(given: pd.DataFrame, summed: pd.DataFrame) -> pd.DataFrame:
    aligned = given[_KEY].merge(summed, how="left", on=_KEY).set_axis(given.index)
    return given.fillna(aligned[[name for name in VARIABLES if name in given]])


def _sum_days(days: pd.DataFrame, stations: pd.DataFrame, together: Sequence[str]) -> pd.DataFrame:
    month = periods.month_number(periods.days_of(days["date"]))
    key = station_rows(days, stations).astype(np.int64) * 2**20 + month
    if (key[1:] < key[:-1]).any():
        return _sum_days(days.iloc[np.argsort(key, kind="stable")], stations, together)
    starts = np.flatnonzero(np.r_[True, key[1:] != key[:-1]])
    first_days = periods.first_day(month[starts])
    months = pd.DataFrame(
        {
            "station": days["station"].array[starts],
            "date": periods.dates_of(first_days),
            "step": pd.Categorical.from_codes(np.full(len(starts), periods.MONTH), STEPS),
        }
    )
    length = periods.month_length(first_days)
    radiation, daylight = zip(possible(days, stations), possible(months, stations), strict=True)
    scales = dict.fromkeys((*RADIATION, "reflected_mj"), radiation) | {"sunshine_h": daylight}
    matched = days[list(together)].notna().all(axis=1).to_numpy()
    names = [name for name in VARIABLES if name in days]
    for name in names:
        values = days[name].to_numpy(float)
        present = ~np.isnan(values) & matched if name in together else ~np.isnan(values)
        count = np.add.reduceat(present, starts, dtype=np.int32)
        share = count / length if VARIABLES[name].is_total else count.astype(float)
        if name in scales:
            each_day, whole_month = scales[name]
            covered = _sums(each_day, present, starts)
            # Days stand in for the sun in polar night, and where the latitude is unknown.
            np.divide(covered, whole_month, out=share, where=(covered > 0) & (count < length))
        share[count < length - MOST_DAYS_MISSING] = np.nan
        months[name] = _sums(values, present, starts) / share
    return months.dropna(how="all", subset=names, ignore_index=True)


def _sums(values: Floats, present: np.ndarray, starts: np.ndarray) -> Floats:
    return np.add.reduceat(np.where(present, values, 0), starts)
