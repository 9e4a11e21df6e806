"""Steps and drifts of a pyranometer, found against the station's own usual level.

A sensor's *gain* is the log of what it reads over what it should. Each witness's log ratio is taken
to be the gain, plus a seasonal cycle of its own (fog, the shade of mountains), plus noise. The gain
is taken to be constant over stretches of months, so a drift comes out as a staircase.

Arrays are (stations, months), or (witnesses, stations, months).
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stations.parse.table import Indices
from stations.quality.monthly import by_year, median
from stations.quality.witnesses import HIGH_SUN_MJ
from sunsky.sun import Floats

SUSPECT_SHIFT = 0.08
"""Sound pyranometers, and their replacements, differ by less."""

_GAINS = np.r_[-1.5:-0.4:0.1, -0.4:0.4:0.02, 0.4:1.05:0.1].astype(np.float32)
"""Those that are tried."""
_COST_OF_A_STEP = 12.0
"""In squared standard errors of a month: what a step must explain to be believed."""
_LEAST_NOISE = 0.015
_SOUND_STATIONS_DIFFER = 0.05


class Shifts(NamedTuple):
    """For each month, the figures of the stretch that it lies in."""

    gain: Floats
    """Against the station's sound level."""
    decline: Floats
    """How far the gain lies below that of four to six years before, if that was sound."""
    standard_error: Floats
    months: Floats
    """How many months of the stretch could be judged."""
    witnessed: Floats
    """The gain by each witness alone. NaN where it has nothing to say."""
    witnessed_error: Floats
    log_ratio: Floats
    """Measured over expected radiation by the middle witness, whatever is usual at the station."""


def find_shifts(ratios: Floats, level_weights: Floats, top_mj: Floats) -> Shifts:
    """Divide each station's record into stretches of even gain.

    Parameters
    ----------
    ratios
        (witnesses, stations, months): the log of measured over expected radiation.
    level_weights
        (witnesses,): how well each knows the level of a sound sensor, and not only its changes.
    top_mj
        (stations, months): extraterrestrial radiation in a day, MJ m-2.
    """
    # Seasons and gain are estimated in turn, so that neither is taken for the other.
    gain = _running_median(median(ratios - median(ratios)[..., np.newaxis], axis=0), 13)
    for _ in range(2):
        seasons, years_known = _seasonal_cycle(ratios - gain)
        anomalies = ratios - seasons
        # Until its seasons are known, a station's winter may be dark from the shade of mountains.
        unknown_shade = np.where(years_known < 3, 0.03 + shade_allowance(top_mj) / 2, 0)
        noise = np.hypot(_noise(anomalies), unknown_shade)
        anomaly = _weighted_mean(anomalies, noise**-2, axis=0)
        joint_noise = np.hypot(_noise(anomaly), np.fmin.reduce(unknown_shade))
        stretch = _stretches(anomaly, joint_noise)
        gain, standard_error, months = _stretch_means(anomaly, joint_noise, stretch)

    levels = median(np.where(top_mj > HIGH_SUN_MJ, ratios - gain, np.nan))
    level = _weighted_mean(levels, level_weights[:, np.newaxis], axis=0)
    judged_gain = np.where(np.isnan(anomaly), np.nan, gain)
    sound = _sound_gain(judged_gain, expected=-level)

    # Each witness is held against its own reading of the sound months.
    is_sound = np.abs(gain - sound) < 0.04
    anomalies -= median(np.where(is_sound, anomalies, np.nan))[..., np.newaxis]
    witnessed, witnessed_error, _ = np.stack(
        [_stretch_means(*own, stretch) for own in zip(anomalies, noise, strict=True)], axis=1
    )
    return Shifts(
        gain - sound,
        _decline(judged_gain - sound),
        standard_error,
        months,
        witnessed,
        witnessed_error,
        _stretch_means(median(ratios, axis=0), joint_noise, stretch)[0],
    )


def shade_allowance(top_mj: Floats) -> Floats:
    """The log of what a deep valley may lose: nothing under a high sun, most under a low one."""
    return (np.maximum(HIGH_SUN_MJ - top_mj, 0) / 16) ** 1.5


def _seasonal_cycle(ratios: Floats) -> tuple[Floats, Indices]:
    """Each calendar month's median, and the number of years that it rests on."""
    overall = median(ratios)[..., np.newaxis]
    yearly = by_year(ratios - overall)
    years_known = np.sum(~np.isnan(yearly), axis=-2)
    # Of two years that disagree, the one nearer the station's overall level is the sound one.
    of_two = np.clip(0, np.fmin.reduce(yearly, axis=-2), np.fmax.reduce(yearly, axis=-2))
    cycle = np.select([years_known >= 3, years_known == 2], [median(yearly, axis=-2), of_two], 0)
    years = yearly.shape[-2]
    return overall + np.tile(cycle, years), np.tile(years_known, years)


def _noise(anomalies: Floats) -> Floats:
    """A month's standard deviation, for each season.

    It comes from the changes between one month and the next, to which a step adds only once.
    """
    changes = np.abs(np.diff(anomalies, prepend=np.float32(np.nan)))
    # A short record leans on what is usual in the network, and a season on the whole year.
    of_network = np.nan_to_num(median(median(changes)), nan=0.1)[..., np.newaxis]
    of_station = _median_near(changes, of_network, 24, axis=-1)[..., np.newaxis]
    yearly = by_year(changes)
    # A month has the changes into it and out of it, and borrows those on either side.
    nearby = np.concatenate([np.roll(yearly, shift, axis=-1) for shift in (-2, -1, 0, 1)], axis=-2)
    of_season = _median_near(nearby, of_station, 12, axis=-2)
    # For normal noise, the median absolute difference of two values is 0.954 standard deviations.
    return np.tile(np.hypot(of_season / 0.954, _LEAST_NOISE), yearly.shape[-2])


def _median_near(values: Floats, prior: Floats, prior_count: int, axis: int) -> Floats:
    """The median, drawn towards a prior that counts as so many values."""
    count = np.sum(~np.isnan(values), axis, dtype=np.float32)
    return (count * np.nan_to_num(median(values, axis)) + prior_count * prior) / (
        count + prior_count
    )


def _stretches(anomaly: Floats, noise: Floats) -> Indices:
    """Number the stretches of even gain, by optimal partitioning (Viterbi's algorithm).

    The best partition has the least sum of misfits, plus a fixed cost for each step.
    """
    stations, months = anomaly.shape
    # For each gain: the cost of the best partition so far that ends at that gain.
    cost = np.zeros((stations, len(_GAINS)), np.float32)
    best_before = np.empty((months, stations), np.intp)
    steps_here = np.empty((months, stations, len(_GAINS)), bool)
    weight = np.where(np.isnan(anomaly + noise), 0, 1 / noise).astype(np.float32)
    anomaly = np.nan_to_num(anomaly).astype(np.float32)
    for month in range(months):
        best_before[month] = cost.argmin(axis=1)
        cost_by_step = cost.min(axis=1, keepdims=True) + _COST_OF_A_STEP
        steps_here[month] = cost_by_step < cost
        misfit = np.abs(anomaly[:, [month]] - _GAINS) * weight[:, [month]]
        # Huber's loss: beyond two standard errors, a wild month counts less than its square.
        within = np.minimum(misfit, 2)
        cost = np.minimum(cost, cost_by_step) + within * (2 * misfit - within)

    starts = np.ones((stations, months), bool)
    gain_index = cost.argmin(axis=1)
    for month in range(months - 1, 0, -1):
        starts[:, month] = steps_here[month, np.arange(stations), gain_index]
        gain_index = np.where(starts[:, month], best_before[month], gain_index)
    return starts.cumsum().reshape(stations, months) - 1


def _stretch_means(
    values: Floats, noise: Floats, stretch: Indices
) -> tuple[Floats, Floats, Floats]:
    """Each stretch's weighted mean, its standard error and its count of values, for each month."""
    is_known = ~np.isnan(values + noise)
    weight = np.where(is_known, noise**-2, 0)
    total_weight = np.bincount(stretch.ravel(), weight.ravel())
    total_weight[total_weight == 0] = np.nan
    mean = np.bincount(stretch.ravel(), np.nan_to_num(weight * values).ravel()) / total_weight
    count = np.bincount(stretch.ravel(), is_known.ravel())
    return np.float32(mean)[stretch], np.float32(total_weight**-0.5)[stretch], count[stretch]


def _sound_gain(gain: Floats, expected: Floats) -> Floats:
    """The gain held longest, favouring those near what the witnesses expect of a sound sensor.

    It is a weighted median, as (stations, 1).
    """
    ordered = np.sort(gain)
    distance = np.nan_to_num(ordered - expected[:, np.newaxis]) / _SOUND_STATIONS_DIFFER
    trust = np.where(np.isnan(ordered), 0, 1 / (1 + distance**2 / 4) ** 2.5).cumsum(axis=1)
    middle = np.argmax(trust >= trust[:, -1:] / 2, axis=1, keepdims=True)
    return np.take_along_axis(ordered, middle, axis=1)


def _decline(gain: Floats) -> Floats:
    """A sensor that began a little high drifts far before it is far below the sound level."""
    five_years_before = np.pad(_running_median(gain, 25), [(0, 0), (60, 0)], constant_values=np.nan)
    earlier = five_years_before[:, : gain.shape[1]]
    return np.where(np.abs(earlier) < SUSPECT_SHIFT, earlier, 0) - gain


def _running_median(values: Floats, months: int) -> Floats:
    padded = np.pad(values, [(0, 0), (months // 2, months // 2)], constant_values=np.nan)
    return median(sliding_window_view(padded, months, axis=1))


def _weighted_mean(values: Floats, weights: Floats, axis: int) -> Floats:
    weights = np.where(np.isnan(values + weights), 0, weights)
    total = weights.sum(axis)
    return np.nansum(weights * values, axis) / np.where(total > 0, total, np.nan)
