"""How much stations really differ with distance, to set beside a fitted variogram."""

from typing import NamedTuple

import numpy as np

from calib.kriging import Surface
from calib.sites import evenly
from calib.stored import Array
from calib.variograms import FEWEST_STATIONS

_MOST_STATIONS, _MOST_BINS, _PAIRS_A_BIN = 600, 14, 6
_SHOWN_PAIRS = 0.8
"""The farthest pairs are few and lie at the network's edges."""


class Semivariances(NamedTuple):
    """In units of each column's partial sill, so that the months can be pooled."""

    distance_km: Array
    observed: Array
    pairs: Array
    model_km: Array
    model: Array


def semivariances(surface: Surface, values: Array) -> Semivariances | None:
    """Of some values at the surface's stations. None if the stations are too few, or all alike."""
    if surface.sites.size < FEWEST_STATIONS:
        return None
    everyone = np.arange(surface.sites.size)
    kept = np.isin(everyone, evenly(len(everyone), _MOST_STATIONS))
    surface = surface.only(kept).with_values(values[kept])
    sites, variogram = surface.sites, surface.variogram
    trend = variogram.trend_terms(sites.elevation_m)
    weights, slopes = np.split(surface.dual_weights, [sites.size])
    residuals = surface.values - trend @ slopes
    # The restricted likelihood's estimate, by which the variogram was chosen.
    sills = (residuals * weights).sum(axis=0) / (sites.size - trend.shape[1])
    varying = sills > 1e-14
    first, second = np.triu_indices(sites.size, 1)
    rise_km = (sites.elevation_m[first] - sites.elevation_m[second]) / 1000
    distance_km = np.hypot(sites.distances_km(sites)[first, second], variogram.vertical * rise_km)
    farthest_km = np.quantile(distance_km, _SHOWN_PAIRS)
    if not varying.any() or farthest_km == 0:
        return None
    scaled = residuals[:, varying] / np.sqrt(sills[varying])
    halves = ((scaled[first] - scaled[second]) ** 2).mean(axis=1) / 2
    count = int(np.clip(len(halves) // _PAIRS_A_BIN, 2, _MOST_BINS))
    pairs, km, total = (
        np.histogram(distance_km, count, (0, farthest_km), weights=each)[0]
        for each in (None, distance_km, halves)
    )
    filled, model_km = pairs > 0, np.linspace(0, farthest_km, 60)
    model = (
        1 - variogram.correlation(model_km, 0 * model_km) + variogram.nugget * surface.noise.mean()
    )
    pairs = pairs[filled]
    return Semivariances(km[filled] / pairs, total[filled] / pairs, pairs, model_km, model)
