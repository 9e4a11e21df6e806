"""The variograms in use, and how much the stations really differ with distance."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from calib import formulas
from calib.calibration import Calibration
from calib.models.clearness.normals import NormalField
from calib.spatial.kriging import Surface
from calib.spatial.process import Readings, cauchy
from calib.spatial.sites import Sites, evenly
from calib.spatial.variograms import FEWEST_STATIONS
from calib.stored import Array

_JULY = 6
_MOST_STATIONS = 600
_MOST_BINS = 14
_PAIRS_A_BIN = 6
_SHOWN_PAIRS = 0.8
"""The farthest pairs are few and lie at the network's edges."""


class Semivariances(NamedTuple):
    """Observed by bin of distance, and modelled, in units of the partial sill."""

    distance_km: Array
    observed: Array
    pairs: Array
    model_km: Array
    model: Array


class FittedVariogram(NamedTuple):
    """One kriged quantity's variogram. ``month`` counts from 0, and is None if all share it."""

    month: int | None
    stations: int
    range_km: float
    nugget: float
    km_per_km_of_height: float
    has_drift: bool
    semivariances: Semivariances


def variograms(calibration: Calibration) -> dict[str, FittedVariogram]:
    """By quantity. Of all recorded months where they share one; else of the one nearest July."""
    if calibration.spatial:
        of_the_year = _of_spatial_model(calibration.spatial)
        return {"annual_mean": of_the_year} if of_the_year else {}
    sky = calibration.sky
    if sky is None or not sky.covered.any():
        return {}
    fields = {str(sky.quantity): sky.field}
    model = calibration.sunshine.get("month")
    if model and model.global_pair and sky.quantity == "sunshine":
        fields["level" if model.global_pair.field.shared else "a"] = model.global_pair.field
    month = int(min(np.flatnonzero(sky.covered), key=lambda month: abs(month - _JULY)))
    found = {}
    for quantity, field in fields.items():
        surface = field.surfaces[0 if field.shared else month]
        values = surface.values  # (stations, months); for "level", twelve of a and twelve of b
        if quantity == "level":
            usual_sunshine = sky.field.surfaces[0].values.mean(axis=0)
            values = formulas.angstrom(values[:, :12], values[:, 12:], usual_sunshine)
        if observed := semivariances(surface, values[:, sky.covered] if field.shared else values):
            found[quantity] = FittedVariogram(
                month=None if field.shared else month,
                stations=surface.sites.size,
                range_km=surface.variogram.range_km,
                nugget=surface.variogram.nugget * surface.noise.mean(),
                km_per_km_of_height=surface.variogram.vertical,
                has_drift=surface.variogram.drift,
                semivariances=observed,
            )
    return found


def _of_spatial_model(field: NormalField) -> FittedVariogram | None:
    """Of the annual mean, once the model's linear terms are taken out."""
    mean = field.parts[0]
    covariance = mean.covariance
    process = field.processes[0]
    terms = np.vstack([process.covariates, covariance.trend_terms(field.sites.elevation_m)])
    slopes = terms @ process.dual_weights(Readings(mean.residuals))[0]
    residuals = mean.residuals.T - (slopes @ terms)[:, None]
    nugget = float(mean.noise.mean() / covariance.sd**2)

    def model(km: Array) -> Array:
        return 1 - cauchy(km / covariance.range_km) + nugget

    observed = _binned(field.sites, residuals, covariance.vertical, model, covariance.sd**2)
    return observed and FittedVariogram(
        month=None,
        stations=field.sites.size,
        range_km=covariance.range_km,
        nugget=nugget,
        km_per_km_of_height=covariance.vertical,
        has_drift=False,
        semivariances=observed,
    )


def semivariances(surface: Surface, values: Array) -> Semivariances | None:
    """Of ``values`` (stations, columns) at the stations of a kriged surface."""
    variogram = surface.variogram
    drift = variogram.trend_terms(surface.sites.elevation_m)
    residuals = values - drift @ np.linalg.lstsq(drift, values)[0]

    def model(km: Array) -> Array:
        return 1 - variogram.correlation(km, 0 * km) + variogram.nugget * surface.noise.mean()

    return _binned(surface.sites, residuals, variogram.vertical, model)


def _binned(
    sites: Sites,
    residuals: Array,
    vertical: float,
    model: Callable[[Array], Array],
    sill: float | None = None,
) -> Semivariances | None:
    """The mean over the columns of ``residuals``. None if the sites are too few, or all alike.

    Kriging's weights do not depend on the ``sill``, so by default it is that which suits the pairs.
    """
    if sites.size < FEWEST_STATIONS:
        return None
    sample = evenly(sites.size, _MOST_STATIONS)
    sites = sites.take(sample)
    residuals = residuals[sample]
    first, second = np.triu_indices(sites.size, 1)
    rise_km = (sites.elevation_m[first] - sites.elevation_m[second]) / 1000
    distance_km = np.hypot(sites.distances_km(sites)[first, second], vertical * rise_km)
    farthest_km = np.quantile(distance_km, _SHOWN_PAIRS)
    near = distance_km <= farthest_km
    distance_km = distance_km[near]
    semivariance = ((residuals[first[near]] - residuals[second[near]]) ** 2).mean(axis=1) / 2
    if semivariance.mean() < 1e-14 or farthest_km == 0:
        return None

    sill = sill or semivariance.mean() / model(distance_km).mean()
    bins = int(np.clip(len(semivariance) // _PAIRS_A_BIN, 2, _MOST_BINS))
    pairs, edges_km = np.histogram(distance_km, bins, (0, farthest_km))
    filled = pairs > 0

    def mean_by_bin(of_pairs: Array) -> Array:
        return np.histogram(distance_km, edges_km, weights=of_pairs)[0][filled] / pairs[filled]

    model_km = np.linspace(0, farthest_km, 60)
    observed = mean_by_bin(semivariance / sill)
    return Semivariances(
        mean_by_bin(distance_km), observed, pairs[filled], model_km, model(model_km)
    )
