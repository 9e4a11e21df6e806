import numpy as np
import pytest
from scipy import linalg, stats

from calib.spatial.kriging import Field, Variogram
from calib.spatial.sites import Sites
from calib.spatial.variograms import _deviances, choose_shared, clearly_less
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
