"""The covariance of a Gaussian process, chosen by its likelihood and by weak priors.

The search is Fisher's scoring with the average information matrix (Gilmour, Thompson and Cullis
1995), on the logarithms of the hyperparameters. It settles in about eight steps.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from calib.spatial.process import cauchy, inverse_and_log_determinant
from calib.spatial.sites import Sites
from calib.stored import Array
from sunsky.sun import EARTH_RADIUS_KM

_MOST_STEPS = 25
_LONGEST_STEP = 1.2
_SETTLED = 0.15
"""A step that gains less log-likelihood than this ends the search."""
_JITTER = 1e-8
"""A variance that keeps stations at one place, with no error at all, from a singular system."""


class Hyperparameters(NamedTuple):
    """Of a `calib.spatial.process.Process`. All are positive."""

    sd: float
    range_km: float
    vertical: float
    noise_sd: Array
    """One for each kind of noise."""
    slope_sd: Array
    """One for each covariate."""
    elongation: Array = np.ones(2)
    """exp(p) and exp(q). A step (east, north) on the ground counts, squared, as
    √(1 + p² + q²) (east² + north²) + p (east² - north²) + 2 q east north."""

    def flat(self) -> Array:
        return np.hstack(self)

    def like(self, flat: Array) -> "Hyperparameters":
        noise_sd, slope_sd = np.split(flat[3:-2], [len(self.noise_sd)])
        return Hyperparameters(flat[0], flat[1], flat[2], noise_sd, slope_sd, flat[-2:])

    def stretch(self, axes: Array) -> Array:
        """The elongation as `Covariance.stretch`, given the `ground_axes`."""
        p, q = np.log(self.elongation)
        mean = np.sqrt(1 + p**2 + q**2)
        metric = np.array([[mean + p, q], [q, mean - p]])
        root = (metric + np.eye(2)) / np.sqrt(2 * mean + 2)  # since its determinant is 1
        return np.eye(3) + axes.T @ (root - np.eye(2)) @ axes

    def noise(self, noise_terms: Array) -> Array:
        """Each station's variance, from its share (kinds, stations) of each kind of noise."""
        return self.noise_sd**2 @ noise_terms + _JITTER


class Prior(NamedTuple):
    """Log-normal priors of the hyperparameters, and normal priors of the backgrounds' weights."""

    median: Hyperparameters
    log_sd: Hyperparameters
    weight_mean: Array = np.zeros(0)
    weight_sd: Array = np.zeros(0)


class Block(NamedTuple):
    """Columns of values that all of some stations have. Columns and blocks are independent."""

    sites: Sites
    values: Array
    """Shaped (stations, columns)."""
    noise_terms: Array
    """Shaped (kinds of noise, stations)."""
    covariates: Array
    """Shaped (covariates, stations)."""
    known_terms: Array
    """Covariates whose slopes have a standard deviation of 1, which is not searched."""
    backgrounds: Array | None = None
    """Shaped (backgrounds, stations, columns). Their weighted sum is the values' mean."""


class Optimum(NamedTuple):
    """The most probable hyperparameters."""

    hyperparameters: Hyperparameters
    weights: Array
    """Of the backgrounds."""
    log_evidence: float
    """Comparable between priors of the weights, on the same values."""


class _Separations(NamedTuple):
    """Squared distances between stations, each shaped (stations, stations)."""

    ground_km2: Array
    """east² + north²."""
    along_axes_km2: Array
    """east² - north²."""
    along_diagonals_km2: Array
    """2 east north."""
    curvature_km2: Array
    """The rest of the chord."""
    rise_km2: Array

    @classmethod
    def of(cls, sites: Sites, axes: Array) -> "_Separations":
        coordinates_km = EARTH_RADIUS_KM * np.vstack([axes, np.cross(*axes)]) @ sites.vectors.T
        east, north, out = coordinates_km[:, :, None] - coordinates_km[:, None, :]
        rise_km = (sites.elevation_m[:, None] - sites.elevation_m) / 1000
        return cls(east**2 + north**2, east**2 - north**2, 2 * east * north, out**2, rise_km**2)


class _Slope(NamedTuple):
    """Minus the log-posterior, with its derivatives by the logarithms of the hyperparameters."""

    cost: float
    gradient: Array
    information: Array
    weights: Array


def most_probable(
    blocks: Sequence[Block], prior: Prior, axes: Array, start: Hyperparameters | None = None
) -> Optimum:
    """The hyperparameters of greatest posterior density.

    Backgrounds need a single block. ``axes`` are the `ground_axes` of all the blocks' stations.
    """
    centre = np.log(prior.median.flat())
    prior_precision = prior.log_sd.flat() ** -2.0
    distances = [_Separations.of(block.sites, axes) for block in blocks]

    def slope_at(logs: Array) -> _Slope:
        trial = prior.median.like(np.exp(logs))
        parts = [_slope(x, km2, trial, prior) for x, km2 in zip(blocks, distances, strict=True)]
        return _Slope(
            cost=sum(part.cost for part in parts) + prior_precision @ (logs - centre) ** 2 / 2,
            gradient=sum(part.gradient for part in parts) + prior_precision * (logs - centre),
            information=sum(part.information for part in parts) + np.diag(prior_precision),
            weights=parts[0].weights,
        )

    logs = centre if start is None else np.log(start.flat())
    here = slope_at(logs)
    for _ in range(_MOST_STEPS):
        step = np.linalg.solve(here.information, here.gradient)
        if step @ here.gradient / 2 < _SETTLED:
            break
        step /= max(1, np.abs(step).max() / _LONGEST_STEP)
        for share in (1, 0.4, 0.1):
            there = slope_at(logs - share * step)
            if there.cost < here.cost:
                break
        gain = here.cost - there.cost
        if gain > 0:
            logs = logs - share * step
            here = there
        if gain < _SETTLED:
            break
    return Optimum(prior.median.like(np.exp(logs)), here.weights, -here.cost)


def ground_axes(sites: Sites) -> Array:
    """Unit vectors to the east and to the north, in the middle of some sites: shaped (2, 3)."""
    x, y, z = sites.vectors.sum(axis=0)
    longitude = np.arctan2(y, x)
    latitude = np.arctan2(z, np.hypot(x, y))
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    north = np.sin(latitude) * np.array([-np.cos(longitude), -np.sin(longitude), 0])
    north[2] = np.cos(latitude)
    return np.stack([east, north])


def _slope(block: Block, km2: _Separations, trial: Hyperparameters, prior: Prior) -> _Slope:
    """One block's part. The covariance is K, its inverse P, and the residuals r."""
    columns = block.values.shape[1]
    vertical_lag2 = (trial.vertical / trial.range_km) ** 2 * km2.rise_km2
    p, q = np.log(trial.elongation)
    mean = np.sqrt(1 + p**2 + q**2)
    ground_km2 = mean * km2.ground_km2 + p * km2.along_axes_km2 + q * km2.along_diagonals_km2
    lag = np.sqrt((ground_km2 + km2.curvature_km2) / trial.range_km**2 + vertical_lag2)
    pattern = trial.sd**2 * cauchy(lag)
    covariates = trial.slope_sd[:, None] * block.covariates
    terms = np.vstack([covariates, block.known_terms])
    covariance = pattern + terms.T @ terms
    covariance[np.diag_indices(len(lag))] += trial.noise(block.noise_terms)
    precision, log_determinant = inverse_and_log_determinant(covariance)

    weights, residuals, cost_of_weights = _weigh_backgrounds(block, precision, prior)
    dual = precision @ residuals  # P r
    cost = (columns * log_determinant + np.vdot(residuals, dual)) / 2 + cost_of_weights

    # Each hyperparameter's derivative of K, as its trace with P and its product with P r.
    fall = pattern / (1 + lag / 2)  # minus the pattern's derivative by the lag
    by_lag2 = -fall / (2 * lag + 1e-12)
    by_pattern = [2 * pattern, fall * lag, 2 * by_lag2 * vertical_lag2]
    by_ground_km2 = by_lag2 / trial.range_km**2
    by_elongation = [
        by_ground_km2 * (km2.along_axes_km2 + p / mean * km2.ground_km2),
        by_ground_km2 * (km2.along_diagonals_km2 + q / mean * km2.ground_km2),
    ]
    by_noise = 2 * trial.noise_sd[:, None] ** 2 * block.noise_terms
    traces = np.hstack(
        [
            [np.vdot(precision, derivative) for derivative in by_pattern],
            by_noise @ precision.diagonal(),
            2 * (covariates @ precision * covariates).sum(axis=1),
            [np.vdot(precision, derivative) for derivative in by_elongation],
        ]
    )
    products = np.concatenate(  # (hyperparameters, stations, columns)
        [
            [derivative @ dual for derivative in by_pattern],
            by_noise[:, :, None] * dual,
            2 * covariates[:, :, None] * (covariates @ dual)[:, None, :],
            [derivative @ dual for derivative in by_elongation],
        ]
    )
    gradient = (columns * traces - (products * dual).sum(axis=(1, 2))) / 2
    solved = np.tensordot(products, precision, (1, 0))  # (hyperparameters, columns, stations)
    information = np.tensordot(solved, products, ([2, 1], [1, 2])) / 2
    return _Slope(cost, gradient, information, weights)


def _weigh_backgrounds(block: Block, precision: Array, prior: Prior) -> tuple[Array, Array, float]:
    """Generalised least squares: the weights, what they leave, and their cost under the prior."""
    if block.backgrounds is None or not len(block.backgrounds):
        return np.zeros(0), block.values, 0.0
    # In units of their prior standard deviations, so that one of zero holds a weight fixed.
    scaled = prior.weight_sd[:, None, None] * block.backgrounds
    residuals = block.values - np.tensordot(prior.weight_mean, block.backgrounds, 1)
    solved = precision @ scaled
    information = np.tensordot(solved, scaled, ([1, 2], [1, 2])) + np.eye(len(scaled))
    shifts = np.linalg.solve(information, np.tensordot(solved, residuals, 2))
    cost = (shifts @ shifts + np.linalg.slogdet(information)[1]) / 2
    weights = prior.weight_mean + prior.weight_sd * shifts
    return weights, residuals - np.tensordot(shifts, scaled, 1), cost
