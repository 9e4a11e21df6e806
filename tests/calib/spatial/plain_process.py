"""A Gaussian process by dense algebra and a general optimiser, written apart from the product."""

import numpy as np
from scipy import optimize

from tests.calib.spatial.plain_covariance import pattern


def most_probable_sizes(values, covariance_of, **priors):
    """Each of the ``priors`` is log-normal: a median, and the deviation of the logarithm.

    ``values`` are (stations, columns), and ``covariance_of`` takes the sizes by their names.
    The ``deviance`` that is left comes with them.
    """
    medians = [np.atleast_1d(median) for median, _ in priors.values()]
    log_sd = np.hstack([log_sd + 0 * np.atleast_1d(median) for median, log_sd in priors.values()])
    ends = np.cumsum([len(median) for median in medians])[:-1]

    def sizes(scores):
        parts = np.split(np.hstack(medians) * np.exp(log_sd * scores), ends)
        return dict(zip(priors, parts, strict=True))

    def deviance(scores):
        system = covariance_of(**sizes(scores))
        misfit = np.vdot(values, np.linalg.solve(system, values))
        return values.shape[1] * np.linalg.slogdet(system)[1] + misfit + scores @ scores

    bounds = [(-6, 6)] * len(log_sd)
    found = optimize.minimize(deviance, 0 * log_sd, bounds=bounds, options={"eps": 1e-5})
    return sizes(found.x) | {"deviance": found.fun}


def signal(sites, level_sd, covariates, sd, range_km, vertical, elongation, slope_sd, **_):
    """The covariance of a pattern, a level, and a slope for each of the covariates."""
    of_pattern = pattern(sites, sites, sd, range_km, vertical, elongation)
    return of_pattern + level_sd**2 + covariates.T * slope_sd**2 @ covariates


def conditional(covariance, noise, values, heard, place):
    """The mean of each column, and the variance, at one place given the stations ``heard``."""
    system = covariance[np.ix_(heard, heard)] + np.diag(noise[heard])
    weights = np.linalg.solve(system, covariance[heard, place])
    return weights @ values[heard], covariance[place, place] - weights @ covariance[heard, place]


def search_to_the_end(monkeypatch):
    """The product stops within a fraction of a unit of log-likelihood, and SciPy does not."""
    monkeypatch.setattr("calib.spatial.likelihood._SETTLED", 1e-7)
    monkeypatch.setattr("calib.spatial.likelihood._MOST_STEPS", 200)
