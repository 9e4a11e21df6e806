"""The coefficients of a place and of a real month, worked by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.models.angstrom.model import Coefficients, Pair, SunshineModel, direct_gain
from calib.models.angstrom.regression import StationFits
from calib.spatial.kriging import Field, Variogram
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from tests.simulation import scattered

NETWORK = Sites.of(scattered(5))
PLACES = Points(NETWORK.take(slice(3)))
SUNSHINE = np.linspace(0.3, 0.7, 12)
BASE_SHARE = np.random.default_rng(0).uniform(0.7, 0.9, (12, 3))


def pair_of(first, second, members):
    """The field is even. A station's own fits are its number, and ten more; but none in January."""
    values = np.repeat([[first, second]], 12, axis=1)
    field = Field.of(NETWORK, np.array([0]), values, np.ones(1), [Variogram(range_km=1, nugget=1)])
    own = np.c_[members] + np.r_[np.nan, np.zeros(11)]
    fits = StationFits(own, own + 10, *[0 * own] * 6)
    return Pair(field=field, error_scale=None, members=members, fits=fits)


def model_of(**more):
    pairs = {"global_pair": pair_of(0.2, 0.6, [1, 3]), "direct_pair": pair_of(0.9, 0.7, [3])}
    return SunshineModel(**pairs, **more)


@pytest.mark.parametrize("with_gain", [False, True])
def test_direct_follows_the_global_clearness_to_the_power_of_one_and_a_half(with_gain):
    offsets = np.random.default_rng(1).normal(0, 0.03, (2, 12))
    model = model_of(gain_sunshine=SUNSHINE if with_gain else None, offsets=offsets)
    normal = model.at(PLACES, BASE_SHARE)
    real = model.in_year(normal, np.array([1, -1, 0]), np.c_[:12])
    for found, haze in ((normal, 0), (real, np.c_[offsets[1], np.zeros(12), offsets[0]])):
        clearness = BASE_SHARE * (0.2 + haze + 0.6 * SUNSHINE[:, None])
        gain = clearness**1.5 / BASE_SHARE if with_gain else 1
        expected = np.broadcast_arrays(0.2 + haze, 0.6, 0.9 * gain, 0.7 * gain, BASE_SHARE)
        assert_allclose(found, expected[:4])
    assert_allclose(model.in_year(normal, np.array([0, 0, 0]), np.c_[:12]).a[:, 2], real.a[:, 2])
    without_direct = model.in_year(normal.for_days(), np.array([1, -1, 0]), np.c_[:12])
    assert_allclose(without_direct.a, real.a)
    assert without_direct[2:] == (None, None)


def test_a_level_below_nothing_leaves_next_to_no_beam():
    assert_allclose(direct_gain(np.array([-0.3, 0.04])), [0.001, 0.008])


def test_a_station_keeps_its_own_fits_where_it_has_any():
    kriged = Coefficients(*np.full((4, 12, 5), -1.0))
    found = np.array(model_of().with_own(kriged, np.array([3, -1, 1, 2, 4])))
    assert (found[:, 0] == -1).all()
    assert found[:, 1].T.tolist() == [[3, 13, 3, 13], [-1] * 4, [1, 11, -1, -1], [-1] * 4, [-1] * 4]


def test_global_and_direct_are_shares_of_the_base():
    found = Coefficients(0.2, 0.6, 0.3, 0.4).clearness(0.5, 0.8, daily=False)
    assert found == pytest.approx((0.8 * 0.5, 0.8 * 0.25))
    fao = SunshineModel().at(PLACES, BASE_SHARE).clearness(0.5, 1, daily=False)
    assert_allclose(fao, np.broadcast_to([[[0.5]], [[1.13 * 0.5**2]]], (2, 12, 3)))
