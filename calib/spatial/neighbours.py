"""Borrowing from neighbours in season and space.

Only *donors* lend. A withheld station is no donor: it can borrow, but nothing of it reaches any
other station, which is what keeps a validation free of leaks.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import KDTree

from calib.spatial.sites import Sites, arc_km
from calib.stored import Array, Mask

Weights: TypeAlias = Array | sparse.csr_array
"""Shaped (stations, stations)."""

_MOST_FOR_ALL_PAIRS = 1500
_NEAREST = 64
WEATHER_REACH_KM = 30.0
CLIMATE_REACH_KM = 300.0
_MONTHS_APART = np.abs((np.arange(12)[:, None] - np.arange(12) + 6) % 12 - 6)
SEASON = 0.2**_MONTHS_APART
"""The weight of one calendar month as a neighbour of another."""


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = np.nan) -> Array:
    """``top / bottom`` where the bottom is positive."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.greater(bottom, 0), np.divide(top, bottom), otherwise)


def known_mean(values: Array, axis: int, weights: ArrayLike = 1.0) -> Array:
    """The weighted mean of what is not NaN; NaN, with no warning, where nothing is."""
    known = ~np.isnan(values)
    weights = np.where(known, weights, 0)
    return ratio((np.where(known, values, 0) * weights).sum(axis), weights.sum(axis))


def closeness(sites: Sites, donors: Mask, reach_km: float) -> Weights:
    """The weight of each donor (column) as a neighbour of each other station (row).

    In a very large network only each station's nearest donors have any.
    """

    def weight(distance_km: Array) -> Array:
        softened = 1 + (distance_km / reach_km) ** 2
        return 1 / (softened * np.sqrt(softened))

    if sites.size <= _MOST_FOR_ALL_PAIRS or donors.sum() <= _NEAREST:
        weights = weight(sites.distances_km(sites)) * donors
        np.fill_diagonal(weights, 0)
        return weights
    chord, nearest = KDTree(sites.vectors[donors]).query(sites.vectors, _NEAREST)
    columns = np.flatnonzero(donors)[nearest]
    weights = weight(arc_km(chord)) * (columns != np.arange(sites.size)[:, None])
    row_starts = np.arange(0, weights.size + 1, _NEAREST)
    return sparse.csr_array((weights.ravel(), columns.ravel(), row_starts), (sites.size,) * 2)


def fill_seasons(monthly: Array) -> Array:
    """Give missing months, along the last axis, the mean of the nearest known ones."""
    known = ~np.isnan(monthly)
    return np.where(known, monthly, ratio(np.nan_to_num(monthly) @ SEASON, known @ SEASON))


def completed(series: Array, neighbours: Weights) -> Array:
    """Fill the gaps of series (stations, years, months) with their neighbours' anomalies.

    The mean over years is then a normal of the common period, whichever years a station saw.
    A year that no donor saw stays NaN.
    """
    seen = ~np.isnan(series)
    if seen.all():
        return series

    def lent(values: Array) -> Array:
        return (neighbours @ values.reshape(len(series), -1)).reshape(series.shape)

    weight = lent(1.0 * seen)
    filled = series
    for _ in range(6):  # long records anchor the rest, so this settles quickly
        anomaly = np.nan_to_num(series - known_mean(filled, 1)[:, None])
        around = ratio(lent(anomaly), weight)
        level = known_mean(series - around, 1)
        level = np.where(np.isnan(level), known_mean(series, 1), level)
        filled = np.where(seen, series, level[:, None] + around)
    return filled


def expected(own: Array, weights: Array, neighbours: Weights) -> Array:
    """The neighbours' yearly course, shifted to each station's own level: (stations, months)."""
    weights = np.where(np.isnan(own), 0, weights)
    course = fill_seasons(ratio(neighbours @ (np.nan_to_num(own) * weights), neighbours @ weights))
    course = np.nan_to_num(course)  # a lone station has only its own level
    return course + np.nan_to_num(known_mean(own - course, 1, weights))[:, None]


def common_normals(series: Array, sites: Sites, donors: Mask) -> tuple[Array, Array]:
    """All twelve normals of the common period at every station, and the completed series."""
    filled = completed(series, closeness(sites, donors, WEATHER_REACH_KM))
    own = known_mean(filled, 1)
    years = 1.0 * (~np.isnan(series)).sum(axis=1)
    prior = expected(own, years, closeness(sites, donors, CLIMATE_REACH_KM))
    return np.where(np.isnan(own), prior, own), filled
