"""What temperature and rain say about a sky, besides the day's range: the improved form's terms."""

import numpy as np
import pandas as pd

from calib.spatial.neighbours import ratio
from calib.stored import Array

USUAL_RANGE_C = 10.0
_LEAST_RANGE_C = 0.2
_WET_MM = 0.3
_USUAL_SIN_NOON = 0.7
# A station's mean range starts from the usual one, which counts as this many days.
_PRIOR_DAYS = 3


def range_c(rows: pd.DataFrame) -> Array:
    """Tmax - Tmin, kept above zero so that it has a logarithm."""
    return np.maximum(rows["tmax_c"].to_numpy() - rows["tmin_c"].to_numpy(), _LEAST_RANGE_C)


def _mean_by(groups: Array, values: Array, days: Array, prior: float, prior_days: float) -> Array:
    known = ~np.isnan(values)
    sums = np.bincount(groups, np.where(known, values * days, 0)) + prior * prior_days
    return ratio(sums, np.bincount(groups, known * days) + prior_days)[groups]


def _other_day(rows: pd.DataFrame, values: Array, later: int) -> Array:
    """The same station's values a day later or earlier; the day's own where there are none."""
    site, date = rows["site"].to_numpy(), rows["date"].to_numpy()
    adjacent = (np.roll(site, -later) == site) & (
        np.roll(date, -later) - date == np.timedelta64(later, "D")
    )
    other = np.roll(values, -later)
    return np.where(adjacent & ~np.isnan(other), other, values)


def terms(rows: pd.DataFrame, daily: bool) -> dict[str, Array]:
    """Terms that are near zero in ordinary weather. Those named for rain are NaN without it.

    Rows must be whole stations in order of date, since a term may look at the days around.
    """
    site, days = rows["site"].to_numpy(), rows["days"].to_numpy(float)
    calendar_month = site * 12 + rows["month_index"].to_numpy()
    spread_c, rain_mm = range_c(rows), rows["rain_mm_a_day"].to_numpy()
    tmax_c, tmin_c = rows["tmax_c"].to_numpy(), rows["tmin_c"].to_numpy()

    def relative_mean(groups: Array) -> Array:
        return np.log(_mean_by(groups, spread_c, days, USUAL_RANGE_C, _PRIOR_DAYS) / USUAL_RANGE_C)

    usual = relative_mean(calendar_month)
    unusual = np.log(spread_c / USUAL_RANGE_C) - usual
    found = {
        "mean_range": usual,
        "range_by_mean_range": unusual * usual,
        "warmth": (tmax_c - _mean_by(calendar_month, tmax_c, days, 0, 0)) / 5,
        "rain": np.log1p(rain_mm) - 0.7,
    }
    if daily:
        wet = np.where(np.isnan(rain_mm), np.nan, rain_mm >= _WET_MM) - 0.4
        found |= {
            "range_squared": unusual**2,
            "next_night": np.tanh((_other_day(rows, tmin_c, 1) - tmin_c) / 5),
            "warming": np.tanh((tmax_c - _other_day(rows, tmax_c, -1)) / 5),
            "next_day": np.tanh((_other_day(rows, tmax_c, 1) - tmax_c) / 5),
            "last_night": np.tanh((tmin_c - _other_day(rows, tmin_c, -1)) / 5),
            "rain_day": wet,
            "rain_day_before": _other_day(rows, wet, -1),
            "rain_day_after": _other_day(rows, wet, 1),
        }
    season = rows["sin_noon"].to_numpy() - _USUAL_SIN_NOON
    found |= {f"{name}_by_sun": 3 * season * term for name, term in found.items()}
    return {name: term.astype(np.float32) for name, term in found.items()}
