"""Dividing monthly series into stretches of even gain. Arrays are (stations, months)."""

from typing import NamedTuple

import numpy as np

from stations.parse.table import Indices
from sunsky.sun import Floats

_GAINS = np.r_[-1.5:-0.4:0.1, -0.4:0.4:0.02, 0.4:1.05:0.1].astype(np.float32)
"""The log gains that are tried."""
_COST_OF_A_STEP = 12.0
"""In squared standard errors of a month: what a step must explain to be believed."""


class StretchMeans(NamedTuple):
    """For each month, the figures of the stretch that it lies in."""

    mean: Floats
    standard_error: Floats
    months: Floats
    """How many of its months have a value."""


def find_stretches(anomaly: Floats, noise: Floats) -> Indices:
    """Number the stretches of even gain, by optimal partitioning (Viterbi's algorithm).

    The best partition has the least sum of misfits, plus a fixed cost for each step.

    Examples
    --------
    >>> anomaly = np.array([[0, 0.02, -0.01, -0.3, -0.32, 0.01, 0]])
    >>> find_stretches(anomaly, np.full_like(anomaly, 0.02))
    array([[0, 0, 0, 1, 1, 2, 2]])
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

    # Back from the cheapest ending, to see where its steps were.
    starts = np.ones((stations, months), bool)
    gain_index = cost.argmin(axis=1)
    for month in range(months - 1, 0, -1):
        starts[:, month] = steps_here[month, np.arange(stations), gain_index]
        gain_index = np.where(starts[:, month], best_before[month], gain_index)
    return starts.cumsum().reshape(stations, months) - 1


def stretch_means(values: Floats, noise: Floats, stretch: Indices) -> StretchMeans:
    """Means weighted by the inverse of each month's variance."""

    def total(terms: np.ndarray) -> Floats:
        return np.bincount(stretch.ravel(), terms.ravel()).astype(np.float32)[stretch]

    is_known = ~np.isnan(values + noise)
    weight = np.where(is_known, noise**-2, 0)
    total_weight = total(weight)
    total_weight[total_weight == 0] = np.nan
    mean = total(np.nan_to_num(weight * values)) / total_weight
    return StretchMeans(mean, total_weight**-0.5, total(is_known))
