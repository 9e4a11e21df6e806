"""What temperature and rain say about a sky, besides the day's range: the improved form's terms."""

import numpy as np
import pandas as pd

from calib.spatial.neighbours import ratio
from calib.stored import Array, Mask

USUAL_RANGE_C = 10.0
BY_SUN = "_by_sun"
"""Each term also acts times the season, under its name with this ending."""
_MONTHLY_TERMS = ("mean_range", "range_by_mean_range", "warmth", "rain")
_DAILY_TERMS = (
    "range_squared", "next_night", "warming", "next_day", "last_night",
    "rain_day", "rain_day_before", "rain_day_after",
)  # fmt: skip
_LEAST_RANGE_C = 0.2
_USUAL_CHANGE_C = 5.0
_WET_MM = 0.3
_USUAL_WET_SHARE = 0.4
_USUAL_LOG_RAIN = 0.7
_USUAL_SIN_NOON = 0.7
_PRIOR_DAYS = 3
"""A station's mean range starts from the usual one, which counts as this many days."""


def term_names(daily: bool, with_rain: bool) -> list[str]:
    """The terms of a curve, in the order of its weights."""
    names = _MONTHLY_TERMS + _DAILY_TERMS * daily
    plain = [name for name in names if with_rain or "rain" not in name]
    return plain + [name + BY_SUN for name in plain]


def season(sin_noon: Array) -> Array:
    """About -1 in a mid-latitude winter, and +0.6 in its summer."""
    return 3 * (sin_noon - _USUAL_SIN_NOON)


def term(rows: pd.DataFrame, name: str) -> Array:
    """One of `term_names`, for rows that have been given their `terms`."""
    values = rows[name.removesuffix(BY_SUN)].to_numpy()
    return values * season(rows["sin_noon"].to_numpy()) if name.endswith(BY_SUN) else values


def terms(
    rows: pd.DataFrame, tmax_c: Array, tmin_c: Array, rain_mm_a_day: Array, daily: bool
) -> dict[str, Array]:
    """The range ΔT as ``range_c``, and terms that are near zero in ordinary weather.

    Rows must be whole stations in order of date, since a term may look at the days around.
    A row without both temperatures gets NaN, as do the terms named for rain without it.
    """
    range_c = np.maximum(tmax_c - tmin_c, _LEAST_RANGE_C)  # so that it has a logarithm
    has_range = ~np.isnan(range_c)
    if not has_range.all():
        tmax_c, tmin_c, rain_mm_a_day = np.where(has_range, [tmax_c, tmin_c, rain_mm_a_day], np.nan)

    station_month = 12 * rows["site"].to_numpy(np.intp) + rows["month_index"].to_numpy()
    days = rows["days"].to_numpy(float) * has_range
    days_seen = np.bincount(station_month, days)
    range_sum = np.bincount(station_month, np.nan_to_num(range_c) * days)
    mean_range_c = (range_sum + USUAL_RANGE_C * _PRIOR_DAYS) / (days_seen + _PRIOR_DAYS)
    mean_tmax_c = ratio(np.bincount(station_month, np.nan_to_num(tmax_c) * days), days_seen)

    usual = np.log(mean_range_c / USUAL_RANGE_C).astype(range_c.dtype)[station_month]
    unusual = np.log(range_c / USUAL_RANGE_C) - usual
    found = {
        "mean_range": usual,
        "range_by_mean_range": unusual * usual,
        "warmth": (tmax_c - mean_tmax_c.astype(tmax_c.dtype)[station_month]) / _USUAL_CHANGE_C,
        "rain": np.log1p(rain_mm_a_day) - _USUAL_LOG_RAIN,
    }
    if daily:
        follows = (np.diff(rows["site"]) == 0) & (np.diff(rows["period"]) == 1)
        night_change_c = _change_from_yesterday(tmin_c, follows)
        day_change_c = _change_from_yesterday(tmax_c, follows)
        night_change = np.tanh(night_change_c / _USUAL_CHANGE_C)
        day_change = np.tanh(day_change_c / _USUAL_CHANGE_C)
        wet = (rain_mm_a_day >= _WET_MM) + 0 * rain_mm_a_day - _USUAL_WET_SHARE
        wet_change = _change_from_yesterday(wet, follows)
        found |= {
            "range_squared": unusual**2,
            "next_night": np.roll(night_change, -1),
            "warming": day_change,
            "next_day": np.roll(day_change, -1),
            "last_night": night_change,
            "rain_day": wet,
            "rain_day_before": wet - wet_change,
            "rain_day_after": wet + np.roll(wet_change, -1),
        }
    return {"range_c": range_c} | {name: np.asarray(x, np.float32) for name, x in found.items()}


def _change_from_yesterday(values: Array, follows: Mask) -> Array:
    """Zero where either day is missing."""
    change = np.zeros_like(values)
    difference = np.diff(values)
    np.copyto(change[1:], difference, where=follows & ~np.isnan(difference))
    return change
