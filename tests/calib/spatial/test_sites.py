import numpy as np
import pytest
from numpy.testing import assert_allclose
from pyproj import Geod

from calib.spatial.sites import Sites, arc_km, evenly
from tests.simulation import scattered

SPHERE = Geod(a=6371.0088, f=0)


def test_distances_equal_pyprojs_across_the_180th_meridian():
    sites = Sites.of(scattered(6, south=-30, west=150, span=70))
    latitude, longitude = (np.tile(x, (6, 1)) for x in sites[:2])
    expected_km = SPHERE.inv(longitude, latitude, longitude.T, latitude.T)[2]
    assert_allclose(sites.distances_km(sites), expected_km, atol=1e-6)
    distance_km, index = sites.take(slice(4)).nearest(sites.take(slice(4, 6)))
    assert_allclose(distance_km, expected_km[4:, :4].min(axis=1))
    assert index.tolist() == expected_km[4:, :4].argmin(axis=1).tolist()
    with_a_twin = sites.take([0, *range(6)])
    assert_allclose(np.sort(with_a_twin.gaps_km()), np.sort(np.sort(expected_km)[:, 1]))
    assert sites.take([0, 0]).gaps_km().tolist() == [0]


def test_thinning_keeps_the_best_of_each_cluster():
    centres = Sites.of(scattered(10))
    sites = centres.take(np.repeat(np.arange(10), 3))
    sites = sites._replace(latitude_deg=sites.latitude_deg + 1e-6 * np.arange(30))
    assert sites.thinned(30).tolist() == list(range(30))
    assert sites.thinned(29, np.tile([2, 0, 1], 10)).tolist() == list(range(1, 30, 3))
    assert 3 <= len(sites.thinned(5)) <= 5


def test_evenly():
    assert evenly(9, 5).tolist() == [0, 2, 4, 6, 8]
    assert evenly(3, 5).tolist() == [0, 1, 2]


def along_the_equator(distances_km):
    zeros = np.zeros(len(distances_km))
    return Sites(zeros, np.degrees(np.array(distances_km) / 6371.0088), zeros)


def test_antipodes_are_half_a_circle_apart():
    assert_allclose(arc_km(np.array([2, 2 + 1e-9])), np.pi * 6371.0088)


@pytest.mark.parametrize(
    ("distances_km", "groups"),
    [
        ([0, 1.9, 3.8, 5.9, 500], [0, 0, 0, 1, 2]),
        ([0, 0.99, 2, 10], [0, 0, 1, 2]),  # their spacing is 10/√4 km
    ],
)
def test_twins_are_linked_within_2_km_or_a_fifth_of_the_spacing(distances_km, groups):
    assert along_the_equator(distances_km).twin_groups().tolist() == groups


@pytest.mark.parametrize("most", [40, 100, 250])
def test_thinning_keeps_nearly_as_many_as_it_may(most):
    kept = along_the_equator(np.arange(1, 401) * 0.6).thinned(most)
    assert 0.85 * most < len(kept) <= most
    assert np.diff(kept).max() <= np.ceil(400 / (0.85 * most))


@pytest.mark.parametrize(
    ("longitudes_deg", "gaps_deg"), [([3, 3], [0]), ([3, 5, 5], [2, 2]), ([3, 4, 7], [1, 1, 3])]
)
def test_gaps_are_those_between_distinct_sites(longitudes_deg, gaps_deg):
    zeros = np.zeros(len(longitudes_deg))
    on_the_equator = Sites(zeros, np.array(longitudes_deg), zeros)
    assert_allclose(np.sort(on_the_equator.gaps_km()), 111.195 * np.array(gaps_deg), rtol=1e-4)
