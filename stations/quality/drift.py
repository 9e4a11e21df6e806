"""Rules that judge a station's record against the rest of itself."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stations import periods
from stations.parse.table import Indices, Mask
from stations.quality.rules import above_day_length, above_extraterrestrial, physical_limits
from stations.quality.series import Series
from stations.variables import RADIATION, TEMPERATURES
from sunsky.sun import Floats

SHIFT = 0.08
"""A stretch of radiation is flagged if it lies this far from the station's usual level."""
_STATIONS_DIFFER, _BRIGHTER_PER_M = 0.05, 5e-5
"""How far sound stations lie from the general line, and how it rises with elevation."""
_SHORTEST_SHIFT_MONTHS = 6
_SHIFT_SIGNIFICANCE = 5.0
_SLIP_FACTOR = 2.2
"""The smallest common slip, between J/cm2 and Wh/m2, is a factor of 2.8."""


def at_odds_with_sunshine(series: Series, name: str) -> Mask:
    """Dark though the sun shone, or bright though it did not. Snow and thin cloud are allowed."""
    top = np.where(series.top_mj > 3 * series.lengths, series.top_mj, np.nan)
    clearness = series.values[name] / top
    expected = _expected_mj(series) / top
    margin = 0.3 if series.is_daily else 0.2
    return (clearness < expected - margin) | (clearness > expected + margin + 0.1)


def unit_slip(series: Series, name: str) -> Mask:
    """Months whose values are mostly impossible, or several times the station's usual size."""
    values = series.values[name]
    is_impossible = physical_limits(series, name)
    if name in TEMPERATURES:
        return _slipped_temperatures(series, values, is_impossible)
    is_impossible |= (above_extraterrestrial if name in RADIATION else above_day_length)(
        series, name
    )
    is_impossible &= values > 0
    is_slipped = (impossible := series.by_month(is_impossible)) >= 5
    if is_slipped.any():
        is_slipped &= impossible > series.by_month(values > 0) / 2
    if name == "direct_mj":  # too variable for its level to prove anything
        return is_slipped[series.months]
    expected = series.daylight_h if name == "sunshine_h" else 0.45 * series.top_mj
    if name == "global_mj":
        expected = np.where(np.isnan(series.values["sunshine_h"]), expected, _expected_mj(series))
    level = _monthly_level(series, values, expected)
    level -= _usual_for_month(level)
    # Sunshine can be half the usual for a season, so only a factor of ten is certain.
    bound = np.log(5 if name == "sunshine_h" else _SLIP_FACTOR)
    for sign in (1, -1):
        is_slipped |= _lasting(sign * level > bound, sign * level > bound / 2, 4)
    return is_slipped[series.months]


def sensor_shift(series: Series, name: str) -> Mask:
    """Stretches where radiation has stepped or drifted against the station's own sunshine."""
    level = _monthly_level(series, series.values[name], _expected_mj(series))
    months = np.flatnonzero(~np.isnan(level))
    is_shifted = np.zeros(len(level), bool)
    if len(months) >= 24 and series.step != periods.NORMAL:
        # The seasons and the steps are estimated in turn, so that neither is taken for the other.
        steps = np.zeros(len(months))
        for _ in range(2):
            seasons = _usual_for_month(level - np.interp(np.arange(len(level)), months, steps))
            anomaly = (level - seasons + np.median(seasons[months]))[months]
            if len(edges := _change_points(anomaly)) == 2:
                return is_shifted[series.months]
            levels = np.array([np.median(part) for part in np.split(anomaly, edges[1:-1])])
            steps = np.repeat(levels, np.diff(edges))
        # The sound level is the one held longest, favouring those near other stations' level.
        typical = _BRIGHTER_PER_M * np.nan_to_num(series.elevation_m)
        trust = np.diff(edges) * (
            np.exp(-0.5 * ((levels - typical) / _STATIONS_DIFFER) ** 2) + 0.01
        )
        order = np.argsort(levels)
        sound = levels[order][np.searchsorted(trust[order].cumsum(), trust.sum() / 2)]
        is_shifted[months] = np.abs(steps - sound) > SHIFT
    return is_shifted[series.months]


def _expected_mj(series: Series) -> Floats:
    """Global radiation by an Ångström line typical of French stations, bent for single days."""
    share = series.values["sunshine_h"] / np.where(series.daylight_h > 0, series.daylight_h, np.nan)
    bend = 0.25 * share * (1 - share) - 0.03 if series.is_daily else 0
    return series.top_mj * (0.21 + 0.57 * share + bend)


def _monthly_level(series: Series, values: Floats, expected: Floats) -> Floats:
    """The log of each month's sum over the expected; NaN for months with few days or little sun."""
    is_usable = (values > 0) & (expected > 0) & (series.top_mj > 3 * series.lengths)
    sums = [series.by_month(np.where(is_usable, part, 0)) for part in (values, expected)]
    is_known = series.by_month(is_usable * series.lengths) >= 10
    return np.log(np.divide(sums[0], sums[1], out=np.full(len(is_known), np.nan), where=is_known))


def _usual_for_month(level: Floats) -> Floats:
    """The median of each calendar month, or of all months where there are under three years."""
    by_year = np.sort(level.reshape(-1, 12), axis=0)
    counts = (~np.isnan(by_year)).sum(axis=0)
    if not counts.any():
        return np.zeros(len(level))
    middle = (by_year[(counts - 1) // 2, range(12)] + by_year[counts // 2, range(12)]) / 2
    known = np.sort(level[~np.isnan(level)])
    # Of two years that disagree, the one nearer the expected is the sound one.
    overall = min((known[int(share * len(known))] for share in (0.3, 0.5, 0.7)), key=abs)
    return np.tile(np.where(counts >= 3, middle, overall), len(by_year))


def _lasting(is_far: Mask, is_off: Mask, months: int) -> Mask:
    """The unbroken stretches of months that are off, if enough of them are far off."""
    stretch = np.cumsum(~is_off)
    return is_off & (np.bincount(stretch, is_far) >= months)[stretch]


def _slipped_temperatures(series: Series, values: Floats, is_impossible: Mask) -> Mask:
    """Tenths and °F pass for °C in winter, so a year goes if a quarter of it is impossible."""
    if not is_impossible.any():
        return is_impossible
    # Missing codes repeat one number, where a wrong unit gives many.
    is_impossible &= len(np.unique(values[is_impossible])) >= (10 if series.is_daily else 3)
    impossible, present = (
        series.by_month(mask).reshape(-1, 12).sum(axis=1)
        for mask in (is_impossible, ~np.isnan(values))
    )
    return (impossible > present / 4)[series.months // 12]


def _change_points(anomaly: Floats) -> list[int]:
    """The edges of stretches of even level, by circular binary segmentation."""
    noise = max(1.05 * np.median(np.abs(np.diff(anomaly))), 0.005)
    # Lone wild months must not pass for a stretch.
    windows = sliding_window_view(np.r_[anomaly[3:0:-1], anomaly, anomaly[-2:-5:-1]], 7)
    nearby = np.sort(windows, axis=1)[:, 3]
    running = np.r_[0, np.clip(anomaly, nearby - 2 * noise, nearby + 2 * noise).cumsum()]
    edges, pending = {0, len(anomaly)}, [(0, len(anomaly))]
    while pending:
        start, end = pending.pop()
        if cuts := _best_cuts(running[start : end + 1], noise):
            bounds = sorted({start, start + cuts[0], start + cuts[1], end})
            edges.update(bounds)
            pending += pairwise(bounds)
    return sorted(edges)


def _best_cuts(running: Floats, noise: float) -> tuple[int, int] | None:
    """The inner stretch whose mean differs most surely from the rest, if any does."""
    count, least = len(running) - 1, _SHORTEST_SHIFT_MONTHS
    if count < 2 * least:
        return None
    excess = running - running[0] - np.arange(count + 1) * (running[-1] - running[0]) / count
    places = np.r_[0, least : count - least + 1, count]
    # Every pair of months would be slow: search every sixth, then around the best pair.
    first, last, _ = _best_pair(excess, np.r_[places[1:-1:least], 0, count])
    is_near = (np.abs(places - first) < least) | (np.abs(places - last) < least)
    first, last, score = _best_pair(excess, places[is_near])
    return (first, last) if score > (_SHIFT_SIGNIFICANCE * noise) ** 2 else None


def _best_pair(excess: Floats, places: Indices) -> tuple[int, int, float]:
    count, lengths = len(excess) - 1, places - places[:, np.newaxis]
    is_allowed = np.minimum(lengths, count - lengths) >= _SHORTEST_SHIFT_MONTHS
    spread = np.where(is_allowed, lengths * (count - lengths) / count, np.inf)
    scores = (excess[places] - excess[places, np.newaxis]) ** 2 / spread
    first, last = np.unravel_index(scores.argmax(), scores.shape)
    return int(places[first]), int(places[last]), float(scores[first, last])
