import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.spatial.interpolation import error_scale, interpolate
from calib.spatial.kriging import Variogram
from calib.spatial.places import FromDonors, Points, Withheld
from calib.spatial.sites import Sites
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
