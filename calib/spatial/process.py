"""A Gaussian process: kriging with covariates, and with stations that come and go.

K is the covariance of the stations' values, noise included, and P its inverse. When some stations
M are missing from a period, or noisier than usual by Δ, the inverse is not found afresh, but
updated by Woodbury's identity: P' = P - P[:, M] G P[M, :], where G = (P[M, M] + 1/Δ)⁻¹.

Source: Rasmussen and Williams (2006), chapter 2 and appendix A.3.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas, lapack
from scipy.spatial.distance import cdist

from calib.spatial.kriging import NOBODY, removal_weights
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask, Stored
from sunsky.sun import EARTH_RADIUS_KM

_TWO = np.float32(2)  # so that compiled code stays in single precision


def cauchy(lag: Any) -> Any:
    """The correlation (1 + lag/2)⁻², for a lag in ranges (Gneiting and Schlather 2004).

    It starts as exp(-lag) does, and its long tail carries a continent's gradients as well.
    """
    root = _TWO / (_TWO + lag)
    return root * root


def _cholesky(covariance: Array) -> Array:
    """The lower factor of a positive definite matrix, which is overwritten."""
    if not covariance.size:
        return covariance
    factor, failed = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("a covariance is not positive definite")
    return factor


def inverse_and_log_determinant(covariance: Array) -> tuple[Array, float]:
    """Of a positive definite matrix, which is overwritten."""
    factor = _cholesky(covariance)
    log_determinant = 2 * np.log(factor.diagonal()).sum()
    lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    inverse = np.add(lower, lower.T, order="C")
    np.fill_diagonal(inverse, lower.diagonal())
    return inverse, log_determinant


class Covariance(Stored):
    """How the values of two places vary together: a level, a slope with height, and a pattern."""

    sd: float
    """Standard deviation of the pattern."""
    range_km: float
    vertical: float
    """A kilometre of height sets two places as far apart as this many kilometres of ground."""
    level_sd: float
    slope_sd_per_km: float
    heights_m: tuple[float, float]
    """Beyond these, elevation has no further effect."""
    stretch: Array = np.eye(3)
    """What multiplies positions, so that the range may be longer along a coast or a chain."""

    def height_km(self, elevation_m: Array) -> Array:
        """Height above the middle of `heights_m`."""
        lowest_m, highest_m = self.heights_m
        return (np.clip(elevation_m, lowest_m, highest_m) - (lowest_m + highest_m) / 2) / 1000

    def between(self, first: Sites, second: Sites) -> Array:
        """The covariance, shaped (first, second)."""
        covariance = self.sd**2 * cauchy(cdist(self._in_ranges(first), self._in_ranges(second)))
        covariance += self.trend_terms(first.elevation_m).T @ self.trend_terms(second.elevation_m)
        return covariance

    def variance(self, sites: Sites) -> Array:
        return self.sd**2 + (self.trend_terms(sites.elevation_m) ** 2).sum(axis=0)

    def trend_terms(self, elevation_m: Array) -> Array:
        """The level and the slope, each times its standard deviation: (2, places)."""
        height_km = self.height_km(elevation_m)
        return np.stack([np.full_like(height_km, self.level_sd), self.slope_sd_per_km * height_km])

    def _in_ranges(self, sites: Sites) -> Array:
        stretched_km = self.vertical * self.height_km(sites.elevation_m)
        return (
            np.column_stack([EARTH_RADIUS_KM * sites.vectors @ self.stretch, stretched_km])
            / self.range_km
        )


class Readings(NamedTuple):
    """Columns of values at a process's stations. Both arrays are shaped (columns, stations)."""

    values: Array
    noise: Array | None = None
    """Each value's variance: the process's own or more, and infinite where the value is missing."""


class Posterior(NamedTuple):
    """What a process says of places, shaped (columns, places)."""

    mean: Array
    variance: Array


class _Update(NamedTuple):
    """Columns that share one set of stations M whose noise is more than usual."""

    columns: list[int]
    changed: Indices
    missing: Mask
    """Over all stations."""
    factor: Array
    """L, the lower Cholesky factor of G⁻¹."""

    def whiten(self, at_changed: Array) -> Array:
        """L⁻¹ x, for x shaped (changed, any). Then xᵀ G y is (L⁻¹ x)ᵀ (L⁻¹ y)."""
        return (
            blas.dtrsm(1.0, self.factor, at_changed, lower=True) if at_changed.size else at_changed
        )


@dataclass(frozen=True, eq=False)
class Process:
    """The stations of a Gaussian process, and how their values vary together."""

    members: Indices
    """The stations' rows in the network's station table."""
    sites: Sites
    covariance: Covariance
    noise: Array
    """The variance of each station's own error."""
    covariates: Array
    """Shaped (covariates, stations), each times the standard deviation of its slope."""
    covariates_at: Callable[[Sites], Array] | None = None
    """The same at any places, if they are smooth. Otherwise each call must bring them."""

    @cached_property
    def precision(self) -> Array:
        """P."""
        system = self.covariance.between(self.sites, self.sites)
        system += self.covariates.T @ self.covariates
        system[np.diag_indices(self.sites.size)] += self.noise
        return inverse_and_log_determinant(system)[0]

    def only(self, kept: Mask) -> "Process":
        """The same process from some of its stations."""
        return replace(
            self,
            members=self.members[kept],
            sites=self.sites.take(kept),
            noise=self.noise[kept],
            covariates=self.covariates[:, kept],
        )

    def with_stations(self, sites: Sites, covariates: Array | None) -> Array:
        """The covariance of places with the stations, shaped (places, stations)."""
        covariance = self.covariance.between(sites, self.sites)
        if self.covariates_at is not None:
            covariates = self.covariates_at(sites)
        if covariates is not None:
            covariance += covariates.T @ self.covariates
        return covariance

    def dual_weights(self, readings: Readings) -> Array:
        """P' y for each column y, shaped (columns, stations): zero for a missing station."""
        dual = np.nan_to_num(readings.values) @ self.precision
        for update in self._updates(readings):
            shift = update.whiten(dual[np.ix_(np.array(update.columns), update.changed)].T)
            if shift.size:
                shift = blas.dtrsm(1.0, update.factor, shift, lower=True, trans_a=True)
                dual[update.columns] -= shift.T @ self.precision[update.changed]
        return dual

    def posterior(
        self,
        sites: Sites,
        readings: Readings,
        covariates: Array | None = None,
        excluded: Indices | None = None,
    ) -> Posterior:
        """The mean and variance at places, each as if some stations did not exist.

        Parameters
        ----------
        sites, covariates
            The places.
        excluded
            Positions among the members, shaped (places, any) and padded with `NOBODY`.
        """
        if excluded is None:
            excluded = np.full((sites.size, 1), NOBODY)
        precision = self.precision
        with_stations = self.with_stations(sites, covariates)
        weights = precision @ with_stations.T  # (stations, places)
        usual_variance = self.covariance.variance(sites) - (weights * with_stations.T).sum(axis=0)
        if self.covariates_at is not None:
            covariates = self.covariates_at(sites)
        if covariates is not None:
            usual_variance += (covariates**2).sum(axis=0)
        # E, the stations that any place excludes, and where each place finds its own among them.
        listed, own = np.unique(excluded, return_inverse=True)
        own = own.reshape(excluded.shape)
        place = np.arange(sites.size)[:, None]
        to_listed = precision[:, listed]

        values = np.nan_to_num(readings.values).astype(float)
        mean = values @ weights
        listed_dual = values @ to_listed
        variance = np.empty_like(mean)
        for update in self._updates(readings):
            # First the update that holds for all places: of the mean, w[E], P[E, E] and (P y)[E].
            columns = update.columns
            of_values = update.whiten(precision[update.changed] @ values[columns].T)
            of_weights = update.whiten(weights[update.changed])
            of_listed = update.whiten(to_listed[update.changed])
            mean[columns] -= of_values.T @ of_weights
            dual = (listed_dual[columns] - of_values.T @ of_listed)[:, own]
            own_weights = (weights[listed] - of_listed.T @ of_weights)[own, place]
            block = (to_listed[listed] - of_listed.T @ of_listed)[own[:, :, None], own[:, None, :]]
            # Then each place's own stations go, unless they are missing already.
            to_remove = (excluded != NOBODY) & ~update.missing[excluded]
            removal = removal_weights(block, own_weights, to_remove)
            mean[columns] -= (removal * dual).sum(axis=2)
            added = (of_weights**2).sum(axis=0) + (removal * own_weights).sum(axis=1)
            variance[columns] = usual_variance + added
        return Posterior(mean, np.maximum(variance, 0))

    def _updates(self, readings: Readings) -> Iterator[_Update]:
        noise = readings.noise
        if noise is None:
            noise = np.broadcast_to(self.noise, readings.values.shape)
        alike: dict[bytes, list[int]] = defaultdict(list)
        for column, variances in enumerate(noise):
            alike[variances.tobytes()].append(column)
        for columns in alike.values():
            added = noise[columns[0]] - self.noise  # Δ
            changed = np.flatnonzero(added > 1e-4 * self.noise)
            system = self.precision[changed].take(changed, axis=1)
            system[np.diag_indices(len(changed))] += 1 / added[changed]
            yield _Update(columns, changed, np.isinf(added), _cholesky(system))
