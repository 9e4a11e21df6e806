import itertools

import numpy as np
import pytest
from pykrige import OrdinaryKriging
from scipy import linalg, stats

from calib.spatial.kriging import Field, Variogram
from calib.spatial.sites import Sites
from calib.spatial.variograms import (
    _deviances,
    choose_shared,
    clearly_less,
    plain_variogram,
    pykrige_variogram,
    record_noise,
    without_bulls_eyes,
)
from tests.simulation import scattered


def test_the_restricted_deviance_is_that_of_the_contrasts():
    """Contrasts are the combinations of the values in which the trend cancels."""
    random = np.random.default_rng(0)
    spectra = random.uniform(0.2, 3, (4, 9))
    trend, values = np.split(random.normal(size=(9, 5)), [2], axis=1)
    contrasts = linalg.null_space(trend.T).T
    expected = []
    for spectrum in spectra:
        covariance = contrasts * spectrum @ contrasts.T
        columns = (contrasts @ values).T
        sills = [x @ np.linalg.solve(covariance, x) / 7 for x in columns]
        pairs = zip(columns, sills, strict=True)
        expected.append(
            -2
            * np.mean(
                [stats.multivariate_normal.logpdf(x, cov=sill * covariance) for x, sill in pairs]
            )
        )
    np.testing.assert_allclose(np.diff(_deviances(spectra, trend, values)), np.diff(expected))


@pytest.mark.parametrize(("extents", "nugget"), [(0.4, 0.01), (1, 0.1)])
def test_a_known_variogram_is_chosen_and_its_error_told(extents, nugget):
    sites = Sites.of(scattered(50))
    distances_km = sites.distances_km(sites)
    lag = np.minimum(distances_km / (extents * distances_km.max()), 1)
    noise = np.tile([1.0, 3.0], 25)
    root = np.linalg.cholesky(1 - 1.5 * lag + 0.5 * lag**3 + np.diag(nugget * noise))
    values = 20 + root @ np.random.default_rng(0).normal(size=(50, 600))
    (choice,) = choose_shared(sites, noise, [values], use_elevation=False)
    assert choice.variogram.range_km == pytest.approx(extents * distances_km.max())
    assert abs(np.log10(choice.variogram.nugget / nugget)) < 0.51
    (surface,) = Field.of(sites, np.arange(50), values, noise, [choice.variogram]).surfaces
    misses = np.abs(surface.leave_one_out() - values).mean(axis=1)
    assert choice.error == pytest.approx(np.average(misses, weights=noise**-0.5) / 20, 0.01)


def test_height_that_sets_stations_apart_is_found():
    sites = Sites.of(scattered(50, highest_m=2500))
    range_km = 0.4 * sites.distances_km(sites).max()
    rise_km = np.subtract.outer(sites.elevation_m, sites.elevation_m) / 1000
    lag = np.minimum(np.hypot(sites.distances_km(sites), 100 * rise_km) / range_km, 1)
    root = np.linalg.cholesky(1 - 1.5 * lag + 0.5 * lag**3 + 0.1 * np.eye(50))
    values = root @ np.random.default_rng(0).normal(size=(50, 600))
    found = choose_shared(sites, np.ones(50), [values])[0].variogram
    assert (found.range_km, found.nugget, found.vertical) == pytest.approx((range_km, 0.1, 100))


def test_a_dozen_stations_must_gain_two_standard_errors():
    errors = np.tile([1.0, 3.0], 6)
    two_standard_errors = 2 * stats.sem(errors)
    assert clearly_less(errors, np.full(12, 2 + 1.02 * two_standard_errors))
    assert not clearly_less(errors, np.full(12, 2 + 0.98 * two_standard_errors))


def test_separate_variograms_give_one_size_of_error_everywhere():
    sites = Sites.of(scattered(5))
    variograms = [Variogram(range_km=x, nugget=0.1) for x in (100, 300)]
    field = Field.of(sites, np.arange(5), np.eye(5, 2), np.ones(5), variograms)
    assert field.spread(sites).tolist() == [1] * 5


def spherical_system(sites, noise, range_km, nugget, vertical):
    rise_km = np.subtract.outer(sites.elevation_m, sites.elevation_m) / 1000
    lag = np.minimum(np.hypot(sites.distances_km(sites), vertical * rise_km) / range_km, 1)
    return 1 - 1.5 * lag + 0.5 * lag**3 + np.diag(nugget * noise)


def searched_plainly(sites, noise, values, vertical, drift):
    """The likeliest range and nugget by the density of contrasts, and the stations' misses."""
    trend = np.c_[np.ones(sites.size), sites.elevation_m][:, : 1 + drift]
    contrasts = linalg.null_space(trend.T).T

    def deviance(choice):
        covariance = contrasts @ spherical_system(sites, noise, *choice, vertical) @ contrasts.T
        sills = (contrasts @ values * np.linalg.solve(covariance, contrasts @ values)).sum(axis=0)
        misfit = len(contrasts) * np.log(sills).mean() + np.linalg.slogdet(covariance)[1]
        return misfit + np.log10(choice[1] / 0.1) ** 2

    ranges_km = sites.distances_km(sites).max() * np.array([0.15, 0.4, 1, 2.5])
    nuggets = 10 ** np.arange(-3, 1.1, 0.5)
    range_km, nugget = min(itertools.product(ranges_km, nuggets), key=deviance)
    variogram = Variogram(range_km=range_km, nugget=nugget, vertical=vertical, drift=drift)
    (surface,) = Field.of(sites, np.arange(sites.size), values, noise, [variogram]).surfaces
    return variogram, np.abs(surface.leave_one_out() - values).mean(axis=1) / np.sqrt(noise)


@pytest.mark.parametrize(
    ("range_km", "nugget", "vertical", "slope"),
    [
        (60, 0.01, 0, 0),
        (200, 0.3, 0, 0),
        (2000, 0.001, 0, 0),
        (400, 30, 0, 0),
        (400, 0.03, 0, 3),
        (400, 0.01, 100, 0),
        (400, 0.01, 100, 3),
        (1000, 0.01, 400, 0),
    ],
)
def test_the_choice_is_that_of_a_plain_search(range_km, nugget, vertical, slope):
    random = np.random.default_rng(0)
    sites = Sites.of(scattered(40, highest_m=2500))
    noise = random.uniform(1, 5, 40)
    root = np.linalg.cholesky(spherical_system(sites, noise, range_km, nugget, vertical))
    values = 5 + root @ random.normal(size=(40, 24)) + slope * sites.elevation_m[:, None] / 1000
    uses = (0, False), (0, True), (100, False), (100, True), (300, False)
    level, *others = (searched_plainly(sites, noise, values, *use) for use in uses)
    better = [each for each in others if clearly_less(each[1], level[1])]
    variogram, misses = min([level, *better], key=lambda each: each[1].mean())
    (choice,) = choose_shared(sites, noise, [values])
    assert dict(choice.variogram) == pytest.approx(dict(variogram))
    assert choice.error == pytest.approx(misses.sum() / (noise**-0.5).sum() / abs(values).mean())


@pytest.mark.parametrize(
    ("count", "relief_m", "drift"), [(8, 101, True), (8, 100, False), (7, 900, False)]
)
def test_elevation_needs_eight_stations_and_some_relief(count, relief_m, drift):
    sites = Sites.of(scattered(count).assign(elevation_m=np.arange(count) % 2 * relief_m))
    values = sites.elevation_m[:, None] + np.random.default_rng(0).normal(size=(count, 12))
    found = choose_shared(sites, np.ones(count), [values])[0].variogram
    assert found.drift == drift
    assert drift or not found.vertical


def along_the_equator(count, extent_km):
    return Sites(
        np.zeros(count), np.degrees(np.linspace(0, extent_km, count) / 6371.0088), np.zeros(count)
    )


@pytest.mark.parametrize(("extent_km", "range_km"), [(0, 100), (400, 800), (5000, 6000)])
def test_three_stations_choose_nothing_and_get_a_range_beyond_them_all(extent_km, range_km):
    sites = along_the_equator(3, extent_km)
    (choice,) = choose_shared(sites, np.ones(3), [np.eye(3)])
    assert (choice.variogram.range_km, choice.variogram.nugget) == pytest.approx((range_km, 0.05))
    assert np.isnan(choice.error)
    assert pykrige_variogram(sites, np.arange(3.0)) == choice.variogram


def test_pykrige_is_asked_from_four_stations_whose_values_differ():
    sites = along_the_equator(5, 400)
    twins = sites.take([0, 0, 1, 2])
    assert pykrige_variogram(twins, np.arange(4.0)) == plain_variogram(twins)
    assert pykrige_variogram(sites, np.full(5, 0.3)) == plain_variogram(sites)
    straight = pykrige_variogram(sites, np.array([1, np.nan, 3, 4, 5]))
    assert straight.range_km <= 400.001
    assert straight.nugget > 0


@pytest.mark.parametrize(
    ("count", "chosen", "expected"),
    [(29, (50, 0.01), (600, 0.3)), (29, (900, 2), (900, 2)), (30, (50, 0.01), (50, 0.01))],
)
def test_a_few_stations_draw_no_bulls_eyes(count, chosen, expected):
    variogram = Variogram(range_km=chosen[0], nugget=chosen[1])
    found = without_bulls_eyes(variogram, along_the_equator(count, 400))
    assert (found.range_km, found.nugget) == pytest.approx(expected)


def test_equal_errors_are_not_clearly_less():
    assert not clearly_less(np.ones(5), np.ones(5))


def test_four_years_err_twice_as_much_as_an_endless_record():
    np.testing.assert_allclose(record_noise(np.array([np.inf, 4, 1, 0])), [1, 2, 5, 81])


def test_pykriges_variogram_is_given_in_kilometres_and_against_its_sill():
    sites = Sites.of(scattered(40))
    values = 5 * np.sin(sites.latitude_deg) + np.random.default_rng(1).normal(0, 5, 40)
    sill, range_deg, nugget = OrdinaryKriging(
        sites.longitude_deg, sites.latitude_deg, values, "spherical", coordinates_type="geographic"
    ).variogram_model_parameters
    assert 0.01 < nugget / sill < 100
    found = pykrige_variogram(sites, values)
    assert (found.range_km, found.nugget) == pytest.approx(
        (111.195 * range_deg, nugget / sill), 1e-5
    )
    assert pykrige_variogram(sites, sites.latitude_deg).nugget == pytest.approx(1e-4)
