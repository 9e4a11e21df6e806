import numpy as np
import pytest

from calib.spatial.sites import Sites
from calib.validation.folds import block_folds, station_folds, year_folds


def on_the_equator(longitudes_deg):
    zeros = np.zeros(len(longitudes_deg))
    return Sites(zeros, np.asarray(longitudes_deg, float), zeros)


@pytest.mark.parametrize(("stations", "count"), [(2, 2), (12, 12), (13, 12), (40, 12), (41, 5)])
def test_each_measuring_station_is_withheld_once(stations, count):
    measuring = np.arange(stations + 3) >= 3
    folds = np.array(station_folds(on_the_equator(range(stations + 3)), measuring))
    assert len(folds) == count
    np.testing.assert_array_equal(folds.sum(axis=0), measuring)
    assert np.ptp(folds.sum(axis=1)) <= 1


def test_stations_within_2_km_leave_together_even_without_radiation():
    sites = on_the_equator([0, 1, 1.017, 2, 2.019])  # 1.9 and 2.1 km
    measuring = np.array([True, True, False, True, True])
    for folds in (station_folds(sites, measuring), block_folds(sites, measuring, 9)):
        assert sorted(np.flatnonzero(x).tolist() for x in folds) == [[0], [1, 2], [3], [4]]


def test_a_farms_stations_are_not_all_one_site():
    farm = on_the_equator(0.003 * np.arange(9))
    assert len(station_folds(farm, np.ones(9, bool))) == 9


def test_one_site_or_one_year_cannot_be_withheld():
    assert station_folds(on_the_equator([3, 3]), np.ones(2, bool)) == []
    assert block_folds(on_the_equator([3, 3]), np.ones(2, bool), 2) == []
    assert year_folds(np.array([False, True])) == []


@pytest.mark.parametrize(("years", "count"), [(2, 2), (11, 5)])
def test_each_measured_year_is_withheld_once(years, count):
    measured = np.arange(years + 1) != 1
    folds = np.array(year_folds(measured))
    assert len(folds) == count
    np.testing.assert_array_equal(folds.sum(axis=0), measured)
    assert np.ptp(folds.sum(axis=1)) <= 1


@pytest.mark.parametrize("count", [2, 3, 4])
def test_blocks_are_neighbours_in_equal_numbers(count):
    sites = on_the_equator(np.random.default_rng(0).permutation(12))
    blocks = [sorted(sites.longitude_deg[x]) for x in block_folds(sites, np.ones(12, bool), count)]
    assert sorted(blocks) == np.arange(12).reshape(count, -1).tolist()


def test_years_are_dealt_in_turn_and_two_sites_make_two_blocks():
    years = [np.flatnonzero(fold).tolist() for fold in year_folds(np.ones(7, bool))]
    assert sorted(years) == [[0, 5], [1, 6], [2], [3], [4]]
    assert len(block_folds(on_the_equator([3, 4]), np.ones(2, bool), 5)) == 2


def test_blocks_are_cut_across_the_longest_way():
    """Two rows of six stations, far longer than they are apart."""
    longitudes_deg, latitudes_deg = np.reshape(np.meshgrid(np.arange(6.0), [50, 50.5]), (2, 12))
    blocks = block_folds(Sites(latitudes_deg, longitudes_deg, np.zeros(12)), np.ones(12, bool), 2)
    assert sorted(sorted(set(longitudes_deg[x])) for x in blocks) == [[0, 1, 2], [3, 4, 5]]
