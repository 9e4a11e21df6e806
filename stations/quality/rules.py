"""Rules that judge single values and runs of them. Each returns the rows that fail."""

import numpy as np

from stations.parse.table import Indices, Mask
from stations.quality.series import Series
from stations.variables import RADIATION, TEMPERATURES, VARIABLES

# Refraction and twilight give a little light that geometry alone does not.
_TWILIGHT_MJ = 0.3
_REFRACTION_H = 0.5
_STUCK_DAYS = {"radiation": 7, "sunshine": 20, "temperature": 10}
_STUCK_MONTHS = {"radiation": 3, "sunshine": 5, "temperature": 5}
_LONGEST_HONEST_RUN = 60


def physical_limits(series: Series, name: str) -> Mask:
    """Beyond the world records."""
    limits = VARIABLES[name]
    highest = limits.highest * (series.lengths if limits.is_total else 1)
    return (series.values[name] < limits.lowest) | (series.values[name] > highest)


def above_extraterrestrial(series: Series, name: str) -> Mask:
    """More than reaches the top of the atmosphere. In dim winters, twilight is allowed for."""
    allowed = np.maximum(
        series.top_mj, np.minimum(series.top_mj + _TWILIGHT_MJ * series.lengths, 3 * series.lengths)
    )
    return series.values[name] > allowed


def above_day_length(series: Series, name: str) -> Mask:
    """More sunshine than daylight. Refraction adds most where days are very short or long."""
    mean_day_h = series.daylight_h / series.lengths
    allowance_h = np.where(np.abs(mean_day_h - 12) > 7, 6 * _REFRACTION_H, _REFRACTION_H)
    return series.values[name] > series.daylight_h + allowance_h * series.is_daily


def direct_normal(series: Series, name: str) -> Mask:
    """Direct that often exceeds global, or what diffuse leaves of it, faces the sun."""
    direct = series.values[name]
    total = series.values["global_mj"]
    room = np.where(np.isnan(total), series.top_mj, total)
    is_telling = (direct > 0.5 * series.lengths) & (room > 0)
    is_over = direct > 1.05 * room
    is_over |= direct > 1.25 * (total - series.values["diffuse_mj"]) + 0.05 * total
    is_over &= is_telling
    is_normal = is_over.sum() >= 3 and is_over.sum() > 0.15 * is_telling.sum()
    return np.full(len(direct), is_normal)


def above_global(series: Series, name: str) -> Mask:
    """A part larger than the whole, by more than two pyranometers differ."""
    return series.values[name] > 1.05 * series.values["global_mj"] + 0.05 * series.lengths


def slightly_above_global(series: Series, name: str) -> Mask:
    """Common under overcast skies, when all light is diffuse."""
    return series.values[name] > series.values["global_mj"]


def closure(series: Series, name: str) -> Mask:
    """Direct and diffuse miss global by over a tenth."""
    total = series.values["global_mj"]
    parts = series.values["direct_mj"] + series.values["diffuse_mj"]
    return np.abs(total - parts) > 0.1 * total + 0.3 * series.lengths


def at_odds_with_sunshine(series: Series, name: str) -> Mask:
    """Dark though the sun shone, or bright though it did not. Snow and thin cloud are allowed."""
    excess_mj = series.values[name] - series.global_by_sunshine_mj
    excess_clearness = excess_mj / np.where(series.is_lit, series.top_mj, np.nan)
    margin = 0.3 if series.is_daily else 0.2
    return (excess_clearness < -margin) | (excess_clearness > margin + 0.1)


def tmin_above_tmax(series: Series, name: str) -> Mask:
    """Either may be the wrong one, so both go."""
    return series.values["tmin_c"] > series.values["tmax_c"]


def zero_for_missing(series: Series, name: str) -> Mask:
    """No light though the sun rose, temperatures all zero, or a summer without sunshine."""
    is_zero = series.values[name] == 0
    if name == "global_mj":
        # A dead sensor seldom reads exactly zero. One storm is as dark, but not three days running.
        is_bright_season = series.top_mj > 15 * series.lengths
        is_dark = is_bright_season & (series.values[name] < 0.02 * series.top_mj)
        is_zero |= _for_days(series, is_dark, 3)
    if not is_zero.any():
        return is_zero
    if name in RADIATION:
        return is_zero & series.is_lit
    if name in TEMPERATURES:
        return is_zero & (series.values["tmax_c"] == 0) & (series.values["tmin_c"] == 0)
    return _for_days(series, is_zero & (series.daylight_h > 11.5 * series.lengths), 58)


def long_without_sun(series: Series, name: str) -> Mask:
    """Four weeks without sunshine happen in the Sichuan basin, but are mostly a dead recorder."""
    is_zero = (series.values[name] == 0) & (series.daylight_h > 9 * series.lengths)
    return _for_days(series, is_zero, 28)


def stuck_value(series: Series, name: str) -> Mask:
    """One value for longer than chance allows, given how often this record repeats itself."""
    values = series.values[name]
    is_repeat = values[1:] == values[:-1]
    if VARIABLES[name].is_total and not series.is_daily:
        # A stuck mean in W/m2 gives totals that differ with the length of the month.
        daily = values / series.lengths
        is_repeat |= np.abs(np.diff(daily)) < 1e-5 * daily[1:]
    least = (_STUCK_DAYS if series.is_daily else _STUCK_MONTHS)[VARIABLES[name].quantity]
    if is_repeat.sum() < least - 1:
        return np.zeros(len(values), bool)
    starts, lengths = _runs(is_repeat)
    if len(starts) == 1:  # nothing shows how often this record repeats itself by chance
        return _is_free_to_vary(series, name) & (len(values) >= _LONGEST_HONEST_RUN)
    is_free = _is_free_to_vary(series, name)[starts]
    # Long runs count as short ones here, and one not at all, so that they cannot excuse themselves.
    repeats = np.minimum(lengths[is_free], least) - 1
    chance = (repeats.sum() - repeats.max(initial=0) + 0.5) / (repeats.sum() + is_free.sum() + 1)
    odds = 1e-9 if series.is_daily else 1e-4
    needed = 1 + np.log(odds) / np.log(min(chance, 0.99))
    if name in RADIATION and not series.is_daily:
        # Months repeat by chance around a solstice, but hardly while the sun climbs or sinks.
        highest_mj = np.maximum.reduceat(series.top_mj, starts)
        needed = np.where(highest_mj > 1.25 * np.minimum.reduceat(series.top_mj, starts), 0, needed)
    return _rows_of(is_free & (lengths >= np.clip(needed, least, _LONGEST_HONEST_RUN)), lengths)


def filled_constant(series: Series, name: str) -> Mask:
    """One value far more frequent than any other: gaps were filled with it."""
    values = series.values[name]
    hundredths = np.rint(values[_is_free_to_vary(series, name)] * 100).astype(np.intp)
    counts = np.bincount(hundredths - hundredths.min(initial=0), minlength=1)
    commonest = counts.argmax()
    first = counts[commonest]
    counts[commonest] = 0
    if np.count_nonzero(counts) < 20 or first < 10 + 4 * counts.max():
        return np.zeros(len(values), bool)
    return np.rint(values * 100) == commonest + hundredths.min(initial=0)


def _is_free_to_vary(series: Series, name: str) -> Mask:
    """Not missing, and not at a bound where nature itself repeats: no sun, or sun all day."""
    values = series.values[name]
    if name == "sunshine_h":
        return (values > 0) & (values < 23.5 * series.lengths)
    if name in RADIATION:
        return values > np.where(series.is_lit, 0, 0.5 * series.lengths)
    return ~np.isnan(values)


def _for_days(series: Series, is_zero: Mask, days: int) -> Mask:
    """Those rows that are zero for so many days running."""
    if not is_zero.any():
        return is_zero
    follows = np.diff(series.days) <= (1 if series.is_daily else 31)
    starts, lengths = _runs(is_zero[1:] & is_zero[:-1] & follows)
    return _rows_of(is_zero[starts] & (lengths * (1 if series.is_daily else 30) >= days), lengths)


def _runs(continues: Mask) -> tuple[Indices, Indices]:
    """Where each run starts and how long it is, given which rows continue the one before."""
    edges = np.flatnonzero(np.concatenate([[True], ~continues, [True]]))
    return edges[:-1], np.diff(edges)


def _rows_of(chosen_runs: Mask, lengths: Indices) -> Mask:
    return np.repeat(chosen_runs, lengths) if chosen_runs.any() else np.zeros(lengths.sum(), bool)
