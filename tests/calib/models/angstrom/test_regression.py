"""The steadied regression, on station-months whose true lines are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.models.angstrom.regression import Sums, fit_stations, monthly_offsets
from calib.spatial.sites import Sites
from tests.simulation import scattered


def sums_of(sunshine, clearness):
    """From monthly values shaped (stations, years, 12)."""
    one = np.ones_like(clearness)
    return Sums(one, one, sunshine, sunshine**2, clearness, sunshine * clearness, clearness**2)


def fitted(sums, steady):
    count = len(sums.rows)
    sites = Sites.of(scattered(count))
    return fit_stations(sums, "clearness", False, steady, sites, np.ones(count, bool))


@pytest.mark.parametrize("years", [3, 12])
def test_steadying_beats_least_squares_and_knows_its_own_errors(years):
    random = np.random.default_rng(0)
    b = random.normal(0.55, 0.04, (60, 1, 12))
    level = random.normal(0.5, 0.01, (60, 1, 12)) + 0.03 * np.sin(np.arange(12))
    a = level - 0.5 * b
    sunshine = random.normal(0.5, 0.08, (60, years, 12))
    clearness = a + b * sunshine + random.normal(0, 0.02, sunshine.shape)
    steady, plain = (fitted(sums_of(sunshine, clearness), x) for x in (True, False))
    assert np.std(steady.second - b[:, 0]) < 0.043
    assert np.std((steady.second - b[:, 0]) / steady.second_se) == pytest.approx(1, abs=0.1)
    assert np.std((steady.first - a[:, 0]) / steady.first_se) == pytest.approx(1, abs=0.1)
    # Bayes' rule, for a prior of 0.01 and the mean of some years that each err by 0.02.
    best_sd = (0.01**-2 + years * 0.02**-2) ** -0.5
    assert np.std(steady.level(0.5) - level[:, 0]) < 1.1 * best_sd
    assert np.std(steady.level(0.5) - level[:, 0]) < np.std(plain.level(0.5) - level[:, 0])


def test_a_single_year_borrows_the_slope_and_the_scatter_of_all():
    random = np.random.default_rng(1)
    sunshine = random.normal(0.5, 0.1, (80, 1, 12))
    fits = fitted(
        sums_of(sunshine, 0.2 + 0.6 * sunshine + random.normal(0, 0.01, sunshine.shape)), False
    )
    assert fits.pooled.all()
    assert_allclose(fits.second.mean(), 0.55, atol=0.06)
    assert_allclose(fits.second_se, 0.04)
    assert_allclose(fits.first_se**2 - (0.04 * sunshine[:, 0]) ** 2, 0.01**2, rtol=0.1)


@pytest.mark.parametrize(("stations", "believed"), [(1, 0), (4, 0.5), (28, 0.9)])
def test_a_hazy_year_is_believed_as_far_as_stations_are_many(stations, believed):
    sunshine = np.ones((stations, 1, 12)) * np.c_[[0.4, 0.6, 0.4, 0.6, 0.5, 0.5]]
    haze = np.c_[[0, 0, 0, 0, 0.03, -0.03]] + np.zeros(12)
    sums = sums_of(sunshine, 0.2 + 0.5 * sunshine + haze)
    offsets = monthly_offsets(sums, fitted(sums, False), np.ones(stations, bool))
    assert_allclose(offsets, believed * haze, atol=1e-9)


def test_sums_over_a_base_are_those_of_the_divided_values():
    sunshine, clearness = np.random.default_rng(2).random((2, 3, 2, 12))
    assert_allclose(sums_of(sunshine, clearness).per(0.8), sums_of(sunshine, clearness / 0.8))
