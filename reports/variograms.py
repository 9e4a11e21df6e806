"""How much stations really differ with distance, to set beside a fitted variogram."""

from typing import NamedTuple

import numpy as np

from calib.spatial.kriging import Surface
from calib.spatial.sites import evenly
from calib.spatial.variograms import FEWEST_STATIONS
from calib.stored import Array

_MOST_STATIONS, _MOST_BINS, _PAIRS_A_BIN = 600, 14, 6
_SHOWN_PAIRS = 0.8
"""The farthest pairs are few and lie at the network's edges."""


class Semivariances(NamedTuple):
    """The mean over the columns, in units of the partial sill."""

    distance_km: Array
    observed: Array
    pairs: Array
    model_km: Array
    model: Array


def semivariances(surface: Surface, values: Array) -> Semivariances | None:
    """Of some values at the surface's stations. None if those are too few, or all alike."""
    if surface.sites.size < FEWEST_STATIONS:
        return None
    kept, variogram = evenly(surface.sites.size, _MOST_STATIONS), surface.variogram
    sites = surface.sites.take(kept)
    trend = variogram.trend_terms(sites.elevation_m)
    residuals = values[kept] - trend @ np.linalg.lstsq(trend, values[kept])[0]
    first, second = np.triu_indices(sites.size, 1)
    rise_km = (sites.elevation_m[first] - sites.elevation_m[second]) / 1000
    distance_km = np.hypot(sites.distances_km(sites)[first, second], variogram.vertical * rise_km)
    farthest_km = np.quantile(distance_km, _SHOWN_PAIRS)
    near = distance_km <= farthest_km
    halves = ((residuals[first[near]] - residuals[second[near]]) ** 2).mean(axis=1) / 2
    distance_km = distance_km[near]
    if halves.mean() < 1e-14 or farthest_km == 0:
        return None

    def model(km: Array) -> Array:
        return 1 - variogram.correlation(km, 0 * km) + variogram.nugget * surface.noise.mean()

    # Kriging's weights do not depend on the sill, so it is the one that suits the pairs.
    sill = halves.mean() / model(distance_km).mean()
    bins = int(np.clip(len(halves) // _PAIRS_A_BIN, 2, _MOST_BINS))
    pairs, km, total = (
        np.histogram(distance_km, bins, (0, farthest_km), weights=each)[0]
        for each in (None, distance_km, halves / sill)
    )
    filled, model_km = pairs > 0, np.linspace(0, farthest_km, 60)
    pairs = pairs[filled]
    return Semivariances(
        km[filled] / pairs, total[filled] / pairs, pairs, model_km, model(model_km)
    )
