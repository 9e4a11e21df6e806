"""The updates of a Gaussian process, against solving each case afresh."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.spatial.kriging import NOBODY
from calib.spatial.places import Points, Withheld
from calib.spatial.process import Covariance, Process, Readings, inverse_and_log_determinant
from calib.spatial.sites import Sites
from tests.calib.spatial.plain_covariance import pattern
from tests.simulation import scattered

RANDOM = np.random.default_rng(0)
STATIONS = Sites.of(scattered(9))
PLACES = Sites.of(scattered(4, seed=3, highest_m=2000))
NOISE = RANDOM.uniform(0.01, 0.05, 9)
COVARIANCE = Covariance(
    sd=0.7, range_km=150, vertical=80, level_sd=2, slope_sd_per_km=0.4, heights_m=(200, 1000)
)
VALUES = RANDOM.normal(size=(5, 9))
# As usual; two missing; the same two missing; two noisier; both kinds of change.
VARIANCES = np.tile(NOISE, (5, 1))
VARIANCES[1:3, [2, 5]] = VARIANCES[4, 0] = np.inf
VARIANCES[3:, [1, 7]] *= [6, 1.3]
READINGS = Readings(np.where(np.isinf(VARIANCES), np.nan, VALUES), VARIANCES)
EXCLUDED = np.array([[NOBODY, NOBODY], [8, NOBODY], [2, 3], [1, 0]])
NONE = np.zeros((0, 9))


def covariance(first, second):
    first, second = (x._replace(elevation_m=x.elevation_m.clip(200, 1000)) for x in (first, second))
    slope = 0.4**2 * np.outer(first.elevation_m - 600, second.elevation_m - 600) / 1e6
    return pattern(first, second, 0.7, 150, 80) + 2**2 + slope


def solve_afresh(column, place, excluded=(), of_stations=NONE, of_places=NONE[:, :4]):
    """The mean and the variance by Rasmussen and Williams' equations 2.25 and 2.26."""
    kept = np.isfinite(VARIANCES[column]) & ~np.isin(np.arange(9), excluded)
    system = covariance(STATIONS, STATIONS) + of_stations.T @ of_stations
    system = system[kept][:, kept] + np.diag(VARIANCES[column, kept])
    row = (covariance(PLACES, STATIONS)[place] + of_places[:, place] @ of_stations)[kept]
    weights = np.linalg.solve(system, row)
    prior = covariance(PLACES, PLACES)[place, place] + (of_places[:, place] ** 2).sum()
    return weights @ VALUES[column, kept], prior - weights @ row


def process(covariates=NONE):
    return Process(np.arange(9), STATIONS, COVARIANCE, NOISE, covariates)


def test_missing_noisier_and_excluded_stations():
    expected = [[solve_afresh(c, p, EXCLUDED[p]) for p in range(4)] for c in range(5)]
    found = process().posterior(PLACES, READINGS, excluded=EXCLUDED)
    assert_allclose(np.dstack(found), expected, atol=1e-9)


def test_points_get_the_same_by_dual_weights():
    expected = np.array([[solve_afresh(c, p) for p in range(4)] for c in range(5)])
    assert_allclose(Points(PLACES).mean(process(), READINGS), expected[..., 0], atol=1e-9)
    assert_allclose(Points(PLACES).variance(process(), READINGS), expected[..., 1], atol=1e-9)
    assert_allclose(process().dual_weights(READINGS)[np.isinf(VARIANCES)], 0, atol=1e-9)


def test_covariates():
    of_stations, of_places = np.split(np.random.default_rng(1).normal(size=(2, 13)), [9], axis=1)
    expected = [solve_afresh(0, p, EXCLUDED[p], of_stations, of_places) for p in range(4)]
    usual = Readings(VALUES[:1])
    found = process(of_stations).posterior(PLACES, usual, of_places, EXCLUDED)
    assert_allclose(np.dstack(found)[0], expected, atol=1e-9)
    at_points = Points(PLACES).mean(process(of_stations), usual, of_places)
    assert at_points[0, 0] == pytest.approx(expected[0][0])


def test_withheld_places_hear_only_donors_outside_their_group():
    groups = np.array([0, 1, 1, 2, 3, 3, 3, 4, 5])
    places = Withheld(PLACES, np.array([NOBODY, 1, 3, 5]), groups, np.arange(9) != 3)
    unheard = [[3], [3, 1, 2], [3, 4, 5, 6], [3, 8]]
    expected = [[solve_afresh(c, p, unheard[p]) for p in range(4)] for c in range(5)]
    found = places.mean(process(), READINGS), places.variance(process(), READINGS)
    assert_allclose(np.dstack(found), expected, atol=1e-9)


def test_with_no_station_left_the_prior_holds():
    silent = Readings(np.full((1, 9), np.nan), np.full((1, 9), np.inf))
    found = process().posterior(PLACES, silent, excluded=EXCLUDED)
    assert_allclose(found.mean, 0, atol=1e-9)
    assert_allclose(found.variance[0], covariance(PLACES, PLACES).diagonal())


def test_the_inverse_and_determinant_equal_numpys():
    system = covariance(STATIONS, STATIONS)
    inverse, log_determinant = inverse_and_log_determinant(system.copy())
    assert_allclose(inverse, np.linalg.inv(system), atol=1e-9)
    assert log_determinant == pytest.approx(np.linalg.slogdet(system)[1])
    with pytest.raises(np.linalg.LinAlgError):
        inverse_and_log_determinant(-system)
