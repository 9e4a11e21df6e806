"""Medians and means of monthly series with gaps. NaN is a gap, and the average of nothing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sunsky.sun import Floats


def by_year(values: Floats) -> Floats:
    """(..., months) as (..., years, 12)."""
    return values.reshape(*values.shape[:-1], -1, 12)


def median(values: Floats, axis: int = -1) -> Floats:
    """As `numpy.nanmedian`, but many times faster on short rows, and silent on empty ones."""
    ordered = np.sort(values, axis)
    count = np.sum(~np.isnan(values), axis, keepdims=True)
    lower = np.take_along_axis(ordered, (count - 1) // 2, axis)
    upper = np.take_along_axis(ordered, count // 2, axis)
    return np.squeeze(lower + upper, axis) / 2


def running_median(values: Floats, months: int) -> Floats:
    padded = np.pad(values, [(0, 0), (months // 2, months // 2)], constant_values=np.nan)
    return median(sliding_window_view(padded, months, axis=1))


def median_near(values: Floats, prior: Floats, prior_count: int, axis: int) -> Floats:
    """The median, drawn towards a prior that counts as so many values."""
    count = np.sum(~np.isnan(values), axis, dtype=np.float32)
    return (count * np.nan_to_num(median(values, axis)) + prior_count * prior) / (
        count + prior_count
    )


def weighted_mean(values: Floats, weights: Floats, axis: int) -> Floats:
    weights = np.where(np.isnan(values + weights), 0, weights)
    total = weights.sum(axis)
    return np.nansum(weights * values, axis) / np.where(total > 0, total, np.nan)
