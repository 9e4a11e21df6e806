"""Stretches of a record that are in another unit than the rest."""

import numpy as np

from stations.parse.table import Mask
from stations.quality.averages import by_year, median
from stations.quality.monthly import FEWEST_DAYS
from stations.quality.rules import above_day_length, above_extraterrestrial, physical_limits
from stations.quality.series import Series
from stations.variables import RADIATION, TEMPERATURES
from sunsky.sun import Floats

_RADIATION_FACTOR = 2.2
"""The smallest common slip, between J/cm2 and Wh/m2, is a factor of 2.8."""
_SUNSHINE_FACTOR = 5.0
"""Sunshine can be half the usual for a season, so only a factor of ten is certain."""
_FEWEST_MONTHS = 4


def unit_slip(series: Series, name: str) -> Mask:
    """Months whose values are mostly impossible, or several times the station's usual size."""
    if name in TEMPERATURES:
        return _years_of_impossible_temperatures(series, name)
    is_slipped = _mostly_impossible_months(series, name)
    if name != "direct_mj":  # too variable for its level to prove anything
        is_slipped |= _months_far_from_usual(series, name)
    return series.on_rows(is_slipped)


def _mostly_impossible_months(series: Series, name: str) -> Mask:
    above_the_sun = above_extraterrestrial if name in RADIATION else above_day_length
    is_positive = series.values[name] > 0
    is_impossible = is_positive & (physical_limits(series, name) | above_the_sun(series, name))
    impossible = series.by_month(is_impossible)
    return (impossible >= 5) & (impossible > series.by_month(is_positive) / 2)


def _months_far_from_usual(series: Series, name: str) -> Mask:
    values = series.values[name]
    expected = series.daylight_h if name == "sunshine_h" else 0.45 * series.top_mj
    if name == "global_mj":
        by_sunshine = series.global_by_sunshine_mj
        expected = np.where(np.isnan(by_sunshine), expected, by_sunshine)
    is_usable = (values > 0) & (expected > 0) & series.is_lit
    level = np.log(series.monthly_ratio(values, expected, is_usable, FEWEST_DAYS))

    bound = np.log(_SUNSHINE_FACTOR if name == "sunshine_h" else _RADIATION_FACTOR)
    is_slipped = np.zeros(len(level), bool)
    if not np.fmax.reduce(level) - np.fmin.reduce(level) > bound:
        return is_slipped
    excess = level - _usual_level(level)
    for sign in (1, -1):
        # An unbroken stretch of months that are off goes whole, if enough of them are far off.
        is_off = sign * excess > bound / 2
        stretch = np.cumsum(~is_off)
        months_far_off = np.bincount(stretch, sign * excess > bound)
        is_slipped |= is_off & (months_far_off[stretch] >= _FEWEST_MONTHS)
    return is_slipped


def _usual_level(level: Floats) -> Floats:
    """The median of each calendar month, or of all months where there are under three years."""
    known = np.sort(level[~np.isnan(level)])
    # Of two years that disagree, the one nearer the expected is the sound one.
    overall = min((known[int(share * len(known))] for share in (0.3, 0.5, 0.7)), key=abs)
    yearly = by_year(level)
    years_known = np.sum(~np.isnan(yearly), axis=0)
    return np.tile(np.where(years_known >= 3, median(yearly, axis=0), overall), len(yearly))


def _years_of_impossible_temperatures(series: Series, name: str) -> Mask:
    """Tenths and °F pass for °C in winter, so a year goes if a quarter of it is impossible."""
    values = series.values[name]
    is_impossible = physical_limits(series, name)
    # Missing codes repeat one number, where a wrong unit gives many.
    if len(np.unique(values[is_impossible])) < (10 if series.is_daily else 3):
        return np.zeros(len(values), bool)
    impossible = by_year(series.by_month(is_impossible)).sum(axis=1)
    present = by_year(series.by_month(~np.isnan(values))).sum(axis=1)
    return series.on_rows(np.repeat(impossible > present / 4, 12))
