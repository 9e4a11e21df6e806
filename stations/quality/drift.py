"""Steps and drifts of a pyranometer, found against the station's own sound level.

A sensor's gain is what it reads over what it should. Here it is always a log, so that for each
witness

    log(measured / expected) = gain + the witness's seasonal cycle + noise

The seasonal cycle holds what returns every year, such as fog or the shade of mountains. The gain is
constant over stretches of months, so a drift comes out as a staircase.

Arrays are (stations, months), or (witnesses, stations, months).
"""

from typing import NamedTuple

import numpy as np

from stations.parse.table import Indices
from stations.quality.averages import by_year, median, median_near, running_median, weighted_mean
from stations.quality.stretches import StretchMeans, find_stretches, stretch_means
from stations.quality.witnesses import HIGH_SUN_MJ
from sunsky.sun import Floats

SUSPECT_SHIFT = 0.08
"""Sound pyranometers, and their replacements, differ by less."""

_LEAST_NOISE = 0.015
_NOISE_OF_AN_UNKNOWN_SEASON = 0.03
_FEWEST_YEARS_FOR_A_SEASON = 3
_NETWORK_COUNTS_MONTHS = 24
_STATION_COUNTS_MONTHS = 12
"""The weight of the network in a station's noise, and of the station in a season's."""
_DEEP_SHADE_MJ = 16
"""This far under `HIGH_SUN_MJ`, a deep valley may lose all but 1/e of its radiation."""
_SOUND_STATIONS_DIFFER = 0.05
"""How far a sound sensor lies from what the witnesses expect, as a standard deviation."""


class Shifts(NamedTuple):
    """For each month, the figures of the stretch that it lies in."""

    gain: Floats
    """Against the station's sound level."""
    decline: Floats
    """How far the gain lies below that of four to six years before, if that was sound."""
    standard_error: Floats
    months: Floats
    """How many months of the stretch could be judged."""
    by_witness: list[StretchMeans]
    """The gain according to each witness alone."""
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

    Returns
    -------
    Shifts
        Each field is shaped (stations, months). The method is our own: see quality-control.md.
    """
    # 1. A first guess of the gain, too smooth to follow the seasons.
    departures = ratios - median(ratios)[..., np.newaxis]
    gain = running_median(median(departures, axis=0), 13)

    # 2. Seasons and gain in turn, so that neither is taken for the other.
    for _ in range(2):
        seasons, years_known = _seasonal_cycle(ratios - gain)
        anomalies = ratios - seasons
        # Until its seasons are known, a station's winter may be dark from the shade of mountains.
        shade_sd = shade_allowance(top_mj) / 2  # the allowance is two standard deviations
        is_unknown = years_known < _FEWEST_YEARS_FOR_A_SEASON
        unknown_season = np.where(is_unknown, _NOISE_OF_AN_UNKNOWN_SEASON + shade_sd, 0)
        noise = np.hypot(_noise(anomalies), unknown_season)
        joint_anomaly = weighted_mean(anomalies, noise**-2, axis=0)
        joint_noise = np.hypot(_noise(joint_anomaly), unknown_season.min(axis=0))
        stretch = find_stretches(joint_anomaly, joint_noise)
        gain, standard_error, months = stretch_means(joint_anomaly, joint_noise, stretch)

    # 3. Which side of a step is sound? Under a high sun the witnesses know roughly: a sound
    # sensor reads what they expect, so its gain plus the station's usual excess over them is 0.
    excess_by_witness = median(np.where(top_mj > HIGH_SUN_MJ, ratios - gain, np.nan))
    excess = weighted_mean(excess_by_witness, level_weights[:, np.newaxis], axis=0)
    is_judged = ~np.isnan(joint_anomaly)
    gain -= _sound_gain(np.where(is_judged, gain, np.nan), expected=-excess)

    # 4. What each witness alone says of each stretch, against its own view of the sound months.
    is_sound = np.abs(gain) < SUSPECT_SHIFT / 2
    anomalies -= median(np.where(is_sound, anomalies, np.nan))[..., np.newaxis]
    by_witness = [stretch_means(*own, stretch) for own in zip(anomalies, noise, strict=True)]

    decline = _decline(np.where(is_judged, gain, np.nan))
    log_ratio = stretch_means(median(ratios, axis=0), joint_noise, stretch).mean
    return Shifts(gain, decline, standard_error, months, by_witness, log_ratio)


def shade_allowance(top_mj: Floats) -> Floats:
    """The log of what a deep valley may lose: nothing under a high sun, most under a low one."""
    return (np.maximum(HIGH_SUN_MJ - top_mj, 0) / _DEEP_SHADE_MJ) ** 1.5


def _seasonal_cycle(ratios: Floats) -> tuple[Floats, Indices]:
    """Each calendar month's median, and the number of years that it rests on."""
    overall = median(ratios)[..., np.newaxis]
    yearly = by_year(ratios - overall)
    years_known = np.sum(~np.isnan(yearly), axis=-2)
    # Of two years that disagree, the one nearer the station's overall level is the sound one.
    lower, higher = np.fmin.reduce(yearly, axis=-2), np.fmax.reduce(yearly, axis=-2)
    nearest_to_zero = np.minimum(np.maximum(lower, 0), higher)
    cycle = np.where(years_known == 2, nearest_to_zero, 0)
    cycle = np.where(years_known >= _FEWEST_YEARS_FOR_A_SEASON, median(yearly, axis=-2), cycle)
    years = yearly.shape[-2]
    return overall + np.tile(cycle, years), np.tile(years_known, years)


def _noise(anomalies: Floats) -> Floats:
    """A month's standard deviation, for each season.

    It comes from the changes between one month and the next, to which a step adds only once.
    """
    changes = np.abs(np.diff(anomalies, prepend=np.float32(np.nan)))
    # A short record leans on what is usual in the network, and a season on the whole year.
    of_network = np.nan_to_num(median(median(changes)), nan=0.1)[..., np.newaxis]
    of_station = median_near(changes, of_network, _NETWORK_COUNTS_MONTHS, axis=-1)[..., np.newaxis]
    yearly = by_year(changes)
    # A month has the changes into it and out of it, and borrows those on either side.
    nearby = np.concatenate([np.roll(yearly, shift, axis=-1) for shift in (-2, -1, 0, 1)], axis=-2)
    of_season = median_near(nearby, of_station, _STATION_COUNTS_MONTHS, axis=-2)
    # For normal noise, the median absolute difference of two values is 0.954 standard deviations.
    return np.tile(np.hypot(of_season / 0.954, _LEAST_NOISE), yearly.shape[-2])


def _sound_gain(gain: Floats, expected: Floats) -> Floats:
    """The gain held longest, favouring those near what the witnesses expect of a sound sensor.

    It is a weighted median, as (stations, 1).
    """
    ordered = np.sort(gain)
    distance = np.nan_to_num(ordered - expected[:, np.newaxis]) / _SOUND_STATIONS_DIFFER
    likelihood = (1 + distance**2 / 4) ** -2.5  # Student's t, with four degrees of freedom
    trust = np.where(np.isnan(ordered), 0, likelihood).cumsum(axis=1)
    middle = np.argmax(trust >= trust[:, -1:] / 2, axis=1, keepdims=True)
    return np.take_along_axis(ordered, middle, axis=1)


def _decline(gain: Floats) -> Floats:
    """A sensor that began a little high drifts far before it is far below the sound level."""
    five_years_before = np.pad(running_median(gain, 25), [(0, 0), (60, 0)], constant_values=np.nan)
    earlier = five_years_before[:, : gain.shape[1]]
    return np.where(np.abs(earlier) < SUSPECT_SHIFT, earlier, 0) - gain
