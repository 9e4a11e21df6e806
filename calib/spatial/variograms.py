"""Choosing variograms: PyKrige's own fit, or likelihood and cross-validation for shared weights."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from calib.spatial.kriging import Field, Variogram
from calib.spatial.sites import Sites, evenly
from calib.stored import Array
from sunsky.sun import EARTH_RADIUS_KM

FEWEST_STATIONS = 4
"""Fewer stations than this can choose nothing, and judge nothing."""
_FEWEST_FOR_ELEVATION = 8
_FEWEST_FOR_A_PATTERN = 30
_NUGGET_OF_A_FEW = 0.3
_MOST_SEARCHED = 300
_MOST_FOR_PYKRIGE = 1000
_RANGES_PER_EXTENT = (0.15, 0.4, 1.0, 2.5)
LONGEST_RANGE_KM = 6000.0
_NUGGETS = np.logspace(-3, 1, 9)
_USUAL_NUGGET = 0.1
"""A prior, give or take a factor of ten. A few stations would otherwise often choose none."""
_ELEVATION_USES = {0.0: (False, True), 100.0: (False, True), 300.0: (False,)}
"""The vertical scales tried, and whether each is tried with a drift."""


class Choice(NamedTuple):
    variogram: Variogram
    error: float
    """Mean absolute leave-one-out error relative to the values; NaN with too few stations."""


def plain_variogram(sites: Sites) -> Variogram:
    """For stations too few to choose one: as smooth as their extent allows."""
    extent_km = sites.distances_km(sites).max(initial=0)
    return Variogram(range_km=np.clip(2 * extent_km, 100, LONGEST_RANGE_KM), nugget=0.05)


def without_bulls_eyes(variogram: Variogram, sites: Sites) -> Variogram:
    """A few stations far apart cannot tell a local pattern from one sensor's bias.

    Their likelihood often prefers the pattern, and draws a bull's-eye round each. So the range is
    made to span them all, and each station is given an error of its own.
    """
    if sites.size >= _FEWEST_FOR_A_PATTERN:
        return variogram
    range_km = max(variogram.range_km, plain_variogram(sites).range_km * 0.75)
    nugget = max(variogram.nugget, _NUGGET_OF_A_FEW)
    return variogram.model_copy(update={"range_km": range_km, "nugget": nugget})


def pykrige_variogram(sites: Sites, values: Array) -> Variogram:
    """The spherical variogram that PyKrige fits to one column on latitude and longitude."""
    from pykrige import OrdinaryKriging

    known = np.flatnonzero(~np.isnan(values))
    known = known[evenly(len(known), _MOST_FOR_PYKRIGE)]
    sites = sites.take(known)
    values = values[known]
    if len(np.unique(sites.vectors, axis=0)) < FEWEST_STATIONS or np.ptp(values) < 1e-9:
        return plain_variogram(sites)
    sill, range_deg, nugget = OrdinaryKriging(
        sites.longitude_deg,
        sites.latitude_deg,
        values,
        variogram_model="spherical",
        coordinates_type="geographic",
    ).variogram_model_parameters
    return Variogram(
        range_km=max(np.radians(range_deg) * EARTH_RADIUS_KM, 1e-3),
        # Without a nugget, two stations at one place make the system singular.
        nugget=np.clip(nugget / max(sill, 1e-30), 1e-4, 1e4),
    )


def _deviances(spectra: Array, trend: Array, values: Array) -> Array:
    """Restricted deviance of whitened, rotated data under each row of eigenvalues.

    Each column of the data has a sill of its own.
    """
    precision = 1 / np.maximum(spectra, 1e-12)
    weighted = trend.T * precision[:, None]
    information = weighted @ trend
    projected = weighted @ values
    explained = (projected * np.linalg.solve(information, projected)).sum(axis=1)
    residual = np.maximum(precision @ values**2 - explained, 1e-18)
    return (
        (len(trend) - trend.shape[1]) * np.log(residual).mean(axis=1)
        - np.log(precision).sum(axis=1)
        + np.linalg.slogdet(information)[1]
    )


def _likeliest(
    sites: Sites, noise: Array, candidates: Sequence[Array], vertical: float, drifts: Sequence[bool]
) -> list[list[Variogram]]:
    """For each candidate and drift, the range and nugget of greatest likelihood."""
    ground_km = sites.distances_km(sites)
    rise_m = sites.elevation_m[:, None] - sites.elevation_m
    whitener = noise**-0.5
    best: dict[tuple[int, bool], tuple[float, Variogram]] = {}
    for share in _RANGES_PER_EXTENT:
        range_km = np.clip(share * ground_km.max(), 1, LONGEST_RANGE_KM)
        shape = Variogram(range_km=range_km, nugget=0, vertical=vertical, drift=True)
        # One decomposition serves every nugget, drift and candidate.
        correlation = shape.correlation(ground_km, rise_m)
        spectrum, vectors = np.linalg.eigh(correlation * np.outer(whitener, whitener))
        rotate = vectors.T * whitener
        trend = rotate @ shape.trend_terms(sites.elevation_m)
        for index, values in enumerate(candidates):
            rotated = rotate @ (values - values.mean(axis=0))
            for drift in drifts:
                deviances = _deviances(spectrum + _NUGGETS[:, None], trend[:, : 1 + drift], rotated)
                deviances += np.log10(_NUGGETS / _USUAL_NUGGET) ** 2
                if (index, drift) not in best or deviances.min() < best[index, drift][0]:
                    chosen = {"nugget": float(_NUGGETS[deviances.argmin()]), "drift": drift}
                    best[index, drift] = deviances.min(), shape.model_copy(update=chosen)
    return [[best[index, drift][1] for drift in drifts] for index in range(len(candidates))]


def clearly_less(errors: Array, than: Array) -> bool:
    """Whether stations' errors are smaller: by two standard errors for a dozen, less for more."""
    gain = than - errors
    count = len(errors)
    return bool(gain.mean() > 24 / count * gain.std(ddof=1) / np.sqrt(count) + 1e-9)


def _best_validated(
    sites: Sites, noise: Array, values: Array, variograms: Sequence[Variogram]
) -> Choice:
    """The first variogram, which ignores elevation, unless another clearly validates better."""
    errors = []
    for variogram in variograms:
        (surface,) = Field.of(sites, np.arange(sites.size), values, noise, [variogram]).surfaces
        errors.append(np.abs(surface.leave_one_out() - values).mean(axis=1) / np.sqrt(noise))
    contenders = [0] + [k for k in range(1, len(errors)) if clearly_less(errors[k], errors[0])]
    best = min(contenders, key=lambda k: errors[k].mean())
    size = max(np.abs(values).mean(), 1e-12) * np.mean(noise**-0.5)
    return Choice(variograms[best], float(errors[best].mean() / size))


def choose_shared(
    sites: Sites, noise: Array, candidates: Sequence[Array], use_elevation: bool = True
) -> list[Choice]:
    """One variogram for all columns of each candidate, shaped (stations, columns)."""
    if sites.size < FEWEST_STATIONS:
        return [Choice(plain_variogram(sites), np.nan)] * len(candidates)
    searched = evenly(sites.size, _MOST_SEARCHED)
    sites = sites.take(searched)
    noise = noise[searched]
    candidates = [values[searched] for values in candidates]
    varied = sites.size >= _FEWEST_FOR_ELEVATION and np.ptp(sites.elevation_m) > 100
    uses = _ELEVATION_USES if use_elevation and varied else {0.0: (False,)}
    found = [_likeliest(sites, noise, candidates, *use) for use in uses.items()]
    return [
        _best_validated(sites, noise, values, [each for use in found for each in use[index]])
        for index, values in enumerate(candidates)
    ]


def record_noise(years: Array) -> Array:
    """A station's multiple of the nugget: an error of its own, plus that of a short record."""
    return 1 + 4 / np.maximum(years, 0.05)
