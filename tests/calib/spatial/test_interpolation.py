import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.spatial.interpolation import error_scale, interpolate
from calib.spatial.kriging import Variogram
from calib.spatial.places import FromDonors, Points, Withheld
from calib.spatial.sites import Sites
from calib.spatial.variograms import pykrige_variogram
from tests.simulation import scattered

RANDOM = np.random.default_rng(0)


def test_the_scale_holds_nine_errors_in_ten_and_follows_the_seasons():
    spread = RANDOM.uniform(1, 3, 400)
    errors = RANDOM.standard_t(3, (400, 12)) * spread[:, None] * np.repeat([1, 4], 6)
    scale = error_scale(errors, spread)
    inside = np.abs(errors) < 1.644854 * scale * spread[:, None]
    assert inside.mean() == pytest.approx(0.9, abs=0.001)
    assert scale[8:10].mean() > 2.5 * scale[2:4].mean()


def test_a_few_stations_get_a_wider_scale_and_three_get_none():
    errors = np.full((8, 12), np.nan)
    errors[:6, :9] = -0.4
    assert_allclose(error_scale(errors, np.full(8, 2)), 0.2 * (1 + 3 / 6))
    assert error_scale(errors[2:], np.ones(6)) is not None
    assert error_scale(errors[3:], np.ones(5)) is None


def test_withheld_places_equal_a_field_without_their_group():
    """The first two stations are twins, and the last is no donor."""
    sites = Sites.of(scattered(9)).take([0, *range(9)])
    values = RANDOM.normal(size=(10, 12))
    donors = np.arange(10) < 9
    variogram = Variogram(range_km=300, nugget=0.1, vertical=100, drift=True)
    found = interpolate(sites, np.arange(10), values, np.ones(10), donors, variogram)
    places = Withheld.stations(sites, np.arange(9), donors)
    afresh = [FromDonors(sites.take([x]), donors & (sites[0] != sites[0][x])) for x in range(9)]
    kriged = np.hstack([each.kriged(found.field) for each in afresh])
    spread = np.hstack([each.spread(found.field) for each in afresh])
    assert_allclose(places.kriged(found.field), kriged, atol=1e-6)
    assert_allclose(places.spread(found.field), spread, atol=1e-6)
    assert_allclose(found.error_scale, error_scale(kriged.T - values[:9], spread), 1e-6)
    expected = found.error_scale[3] * found.field.spread(sites)
    assert_allclose(found.standard_error(Points(sites), [3])[0], expected)


@pytest.mark.parametrize("count", [4, 29, 30])
def test_each_months_scale_is_the_root_mean_square_of_its_season(count):
    errors = np.random.default_rng(1).normal(0, np.arange(1, 13), (count, 12))
    apart = np.abs(np.arange(12) - np.c_[:12])
    season = 0.2 ** np.minimum(apart, 12 - apart)
    size = np.sqrt([np.average(np.mean(errors**2, axis=0), weights=each) for each in season])
    widening = np.quantile(abs(errors) / size, 0.9) / 1.644854 if count == 30 else 1 + 3 / count
    assert_allclose(error_scale(errors, np.ones(count)), size * widening, rtol=1e-6)


def test_errors_of_nothing_still_have_a_positive_scale():
    assert 0 < error_scale(np.zeros((5, 12)), np.ones(5)).min() < 1e-9


def test_separate_variograms_bridge_only_the_months_that_no_donor_has():
    """Two coefficients. Nobody has the first in March, and one station lacks the second in May."""
    sites = Sites.of(scattered(6))
    values = np.repeat(np.random.default_rng(2).normal(size=(6, 2)), 12, axis=1)
    whole = values.copy()
    values[:, 2] = values[0, 16] = np.nan
    noise = np.arange(1.0, 7)
    found = interpolate(sites, np.arange(6), values, noise, np.arange(6) < 5, None)
    march, may = (found.field.surfaces[column] for column in (2, 16))
    assert_allclose(march.values[:, 0], whole[:, 2])
    assert may.members.tolist() == [1, 2, 3, 4, 5]
    assert may.variogram == pykrige_variogram(sites.take(slice(1, 5)), whole[1:5, 16])
    assert (march.noise == 1).all()
    assert found.error_scale is None


def test_errors_are_measured_at_the_judges_that_are_donors():
    sites = Sites.of(scattered(8))
    values = np.random.default_rng(3).normal(size=(8, 12))
    donors, judges = np.arange(8) > 0, np.arange(8) < 6
    variogram = Variogram(range_km=300, nugget=0.1)
    found = interpolate(sites, np.arange(8), values, np.ones(8), donors, variogram, None, judges)
    places = Withheld.stations(sites, np.arange(1, 6), donors)
    errors = places.kriged(found.field).T - values[1:6]
    assert_allclose(found.error_scale, error_scale(errors, places.spread(found.field)))
