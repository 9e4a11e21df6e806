"""The steadied regression, on station-months whose true lines are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import OLS

from calib.models.angstrom.regression import StationFits, Sums, fit_stations, monthly_offsets
from calib.spatial import neighbours
from calib.spatial.sites import Sites
from tests.calib.networks import calibrator_of
from tests.simulation import scattered, simulated_network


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


SEASON = np.array([[0.2 ** min(abs(i - j), 12 - abs(i - j)) for j in range(12)] for i in range(12)])


def patchy_sums(share, years):
    """Five stations with gaps: the sums, and the rows x, z and y, which are 0 in the gaps."""
    random = np.random.default_rng(3)
    sunshine = random.uniform(0.2, 0.8, (5, years, 12))
    seen = random.random(sunshine.shape) < np.reshape([1, 0.9, 0.7, 0.4, 0.8], (5, 1, 1))
    seen[:, 0] = True
    seen[3, :, 7] = False
    first, second = random.normal([[[[0.2]]], [[[0.6]]]], 0.03, (2, 5, 1, 12))
    x = seen * (sunshine if share == "direct" else 1.0)
    z = x * sunshine
    y = first * x + second * z + seen * random.normal(0, 0.02, x.shape)
    return Sums(1.0 * seen, x * x, x * z, z * z, x * y, z * y, y * y), (x, z, y)


def beyond_x(x, *others):
    """What least squares on x leaves of other rows."""
    x = x.reshape(-1, 1)
    return [each.ravel() - x @ np.linalg.lstsq(x, each.ravel())[0] for each in others]


def pooled_slopes(rows, donors, nearness, without_data):
    """Ridge regression on the whole network, then on its seasons, then on each neighbourhood."""

    def products(which):
        z, y = beyond_x(*(each[which] for each in rows))
        return z @ z, z @ y

    def ridge(prior, products):
        return (products[1] + 0.01 * prior) / (products[0] + 0.01)

    of_network = np.transpose([products(np.s_[donors, :, month]) for month in range(12)])
    own = np.transpose([[products(np.s_[i, :, month]) for i in range(5)] for month in range(12)])
    by_season = ridge(ridge(without_data, products(donors)), of_network @ SEASON)
    return ridge(by_season, (nearness + np.eye(5)) @ own @ SEASON)


@pytest.mark.parametrize(
    ("share", "slope_sd", "without_data"), [("clearness", 0.04, 0.5), ("direct", 0.15, 0)]
)
@pytest.mark.parametrize("years", [2, 7])
def test_the_steadied_fit_is_bayes_rule_station_by_station(share, slope_sd, without_data, years):
    sums, (x, z, y) = patchy_sums(share, years)
    sites, donors = Sites.of(scattered(5)), np.arange(5) < 4
    fits = fit_stations(sums, share, False, True, sites, donors)

    nearness = neighbours.closeness(sites, donors, 300)
    prior_slope = pooled_slopes((x, z, y), donors, nearness, without_data)
    count = (x > 0).sum(axis=1)
    if years == 2:  # every station's own line is exact, so one line for all tells the scatter
        left = beyond_x(x[donors], (y - prior_slope[donors].mean() * z)[donors])[0]
        scatter = np.full(12, left @ left / (count[donors].sum() - 2))
    else:
        squares, freedom = np.zeros((2, 12))
        for i, month in zip(*np.nonzero(count[donors] > 2), strict=True):
            line = OLS(y[i, :, month], np.c_[x[i, :, month], z[i, :, month]]).fit()
            squares[month] += line.ssr
            freedom[month] += count[i, month] - 2
        scatter = squares @ SEASON / (freedom @ SEASON)

    slope, slope_variance = np.empty((2, 5, 12))
    for i, month in np.ndindex(5, 12):
        own_z, own_y = beyond_x(x[i, :, month], z[i, :, month], y[i, :, month])
        precision = own_z @ own_z / scatter[month] + slope_sd**-2
        evidence = own_z @ own_y / scatter[month] + prior_slope[i, month] * slope_sd**-2
        slope[i, month], slope_variance[i, month] = evidence / precision, 1 / precision
    assert_allclose(fits.second, slope)
    assert_allclose(fits.second_se**2, slope_variance)

    xx = np.where(count, (x * x).sum(axis=1), np.nan)
    yearly = (y - slope[:, None] * z) / np.where(x > 0, x, np.nan)
    if share == "clearness":
        yearly = neighbours.completed(yearly, neighbours.closeness(sites, donors, 30))
    first = np.nansum(yearly * (x * x if share == "direct" else 1 / years), axis=1)
    usual = (x * z)[donors].sum(axis=(0, 1)) / (x * x)[donors].sum(axis=(0, 1))
    own = np.where(count, first / (xx if share == "direct" else 1) + slope * usual, np.nan)
    prior = neighbours.expected(own, np.nan_to_num(xx), nearness)
    own_variance = scatter / xx
    known = donors[:, None] & (count > 0)
    reliability = (own_variance[known] + np.median(own_variance[known])) ** -2
    prior_variance = np.average(((own - prior) ** 2 - own_variance)[known], weights=reliability)
    prior_variance = max(prior_variance, 0.005**2)
    variance = 1 / (1 / prior_variance + np.nan_to_num(1 / own_variance))
    level = variance * (prior / prior_variance + np.nan_to_num(own / own_variance))
    assert_allclose(fits.level(usual), level)
    mean_sunshine = np.where(count, (x * z).sum(axis=1) / xx, usual)
    assert_allclose(fits.first_se**2, variance + mean_sunshine**2 * slope_variance)
    assert fits.years.tolist() == count.tolist()


@pytest.mark.parametrize(("daily", "fewest"), [(False, 5), (True, 10)])
def test_a_record_that_is_long_enough_stands_alone_as_least_squares(daily, fewest):
    sums, (x, z, y) = patchy_sums("direct", fewest + 1)
    fits = fit_stations(sums, "direct", daily, False, Sites.of(scattered(5)), np.ones(5, bool))
    seen = x > 0
    assert fits.pooled.tolist() == (seen.sum(axis=1) < fewest).tolist()
    for i, month in zip(*np.nonzero(~fits.pooled), strict=True):
        rows = np.s_[i, seen[i, :, month], month]
        line = OLS(y[rows], np.c_[x[rows], z[rows]]).fit()
        assert_allclose([each[i, month] for each in fits[:4]], [*line.params, *line.bse])
    assert np.isnan([each[3, 7] for each in fits[:4]]).all()


def test_days_stand_in_only_where_they_are_enough_and_years_are_not():
    def fits_of(value, pooled):
        return StationFits(*np.full((6, 4), value), np.array(pooled), np.full(4, value))

    found = fits_of(1, [0, 0, 1, 1]).or_days(fits_of(2, [0, 1, 0, 1]))
    assert found.first.tolist() == [1, 1, 2, 1]


def test_levels_that_agree_exactly_are_still_not_believed_to_be_one():
    """Every station has the same four years, which scatter by 0.01 about the line."""
    sunshine = np.ones((3, 1, 12)) * np.c_[[0.4, 0.4, 0.6, 0.6]]
    fits = fitted(sums_of(sunshine, 0.2 + 0.5 * sunshine + np.c_[[0.01, -0.01] * 2]), True)
    of_the_mean = 4 * 0.01**2 / 2 / 4
    assert_allclose(fits.first_se**2 - (fits.second_se / 2) ** 2, 1 / (0.005**-2 + 1 / of_the_mean))


@pytest.mark.parametrize("share", ["clearness", "direct"])
def test_the_sums_of_a_network_are_those_of_its_rows(share):
    observations = calibrator_of(simulated_network(3, years=[2001, 2002])).observations
    rows = observations.months
    sunshine, y = (rows[name].to_numpy().reshape(3, 2, 12)[1:] for name in ("sunshine", share))
    x, z = (sunshine, sunshine**2) if share == "direct" else (sunshine**0, sunshine)
    found = Sums.of(observations, rows, share, np.array([1, 2]))
    assert_allclose(found, [x**0, x * x, x * z, z * z, x * y, z * y, y * y])


def test_a_factor_scales_the_coefficients_and_their_errors_alone():
    assert StationFits(*range(1, 9)).times(10) == (10, 20, 30, 40, 5, 6, 7, 8)


def test_three_years_of_one_station_already_tell_a_rough_month_from_a_calm_one():
    sunshine = np.ones((1, 1, 12)) * np.c_[[0.4, 0.5, 0.6]]
    rough_january = np.c_[[0.03, -0.06, 0.03]] * (np.arange(12) == 0)
    fits = fitted(sums_of(sunshine, 0.2 + 0.5 * sunshine + rough_january), False)
    level_variance = (fits.first_se**2 - (0.5 * fits.second_se) ** 2)[0]
    # January's one degree of freedom, among the months weighted by a fifth for each step away.
    scatter = 0.0054 / (1 + 2 * sum(0.2**step for step in range(1, 6)) + 0.2**6)
    assert_allclose(level_variance[:3], scatter / 3 * np.array([1, 0.2, 0.04]), rtol=1e-6)
