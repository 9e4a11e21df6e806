import numpy as np
from numpy.testing import assert_allclose

from calib.spatial import neighbours
from calib.spatial.sites import Sites
from tests.simulation import scattered

SITES = Sites.of(scattered(80))
DONORS = np.arange(80) % 10 > 0


def test_closeness_falls_with_the_cube_of_distance(monkeypatch):
    expected = (1 + (SITES.distances_km(SITES) / 50) ** 2) ** -1.5 * DONORS * (1 - np.eye(80))
    assert_allclose(neighbours.closeness(SITES, DONORS, 50), expected)
    monkeypatch.setattr(neighbours, "_MOST_FOR_ALL_PAIRS", 70)
    of_the_nearest = neighbours.closeness(SITES, DONORS, 50).toarray()
    assert_allclose(of_the_nearest, expected * (of_the_nearest > 0))
    assert (of_the_nearest.sum(axis=1) > 0.9 * expected.sum(axis=1)).all()


def test_a_missing_month_takes_its_neighbours_across_the_new_year():
    monthly = np.full(12, np.nan)
    monthly[[1, 10]] = 1, 7
    assert_allclose(neighbours.fill_seasons(monthly)[[0, 1, 11]], [2, 1, 6])


def test_short_records_get_the_normals_of_the_common_period():
    """Each value is a station's level, plus a season, plus a year's anomaly that all share."""
    random = np.random.default_rng(0)
    normals = random.normal(size=(80, 1)) + np.sin(np.arange(12))
    anomaly = np.c_[-3:4] + np.zeros(12)
    truth = normals[:, None] + anomaly
    series = truth.copy()
    series[::3, :4] = series[5, :, 6] = np.nan
    found, filled = neighbours.common_normals(series, SITES, DONORS)
    assert_allclose(found, normals, atol=0.1)
    assert_allclose(filled[::3], truth[::3], atol=0.1)


def test_the_expected_course_is_the_neighbours_at_a_stations_own_level():
    random = np.random.default_rng(0)
    own, years = random.random((2, 4, 12))
    own[0, :5] = own[1, 3] = np.nan
    nearness = random.random((4, 4)) * (1 - np.eye(4))
    nearness[3] = 0
    known = np.ma.masked_invalid(own)
    for station, found in enumerate(neighbours.expected(own, years, nearness)):
        weights = nearness[station, :, None] * years
        course = np.ma.average(known, 0, weights) if station < 3 else np.zeros(12)
        assert_allclose(found, course + np.ma.average(known[station] - course, 0, years[station]))


def test_a_gap_takes_the_weather_of_near_donors_and_a_month_the_climate_of_far_ones():
    """The first station lacks the last year, and every July. The last is no donor."""
    sites = Sites(np.zeros(4), np.degrees(np.array([0, 30, 300, 1]) / 6371.0088), np.zeros(4))
    series = np.zeros((4, 3, 12))
    series[1:] = np.outer([1, 4, -50], [-1, -1, 2])[..., None]
    series[1:, :, 6] += np.c_[[3, 9, 70]]
    series[0, 2] = series[0, :, 6] = np.nan
    normals, filled = neighbours.common_normals(series, sites, np.arange(4) < 3)
    of_weather, of_climate = ((1 + (np.array([30, 300]) / x) ** 2) ** -1.5 for x in (30, 300))
    anomaly = np.average([1, 4], weights=of_weather)
    assert_allclose(filled[0, :, 0], [0, 0, 3 * anomaly])
    assert_allclose(normals[0, [0, 6]], anomaly + np.array([0, np.average([3, 9], 0, of_climate)]))


def test_two_short_records_that_overlap_settle_on_one_series():
    series = np.array([[1, 2, 6, np.nan], [np.nan, 12, 16, 13]])[..., None]
    filled = neighbours.completed(series, 1 - np.eye(2))[..., 0]
    assert_allclose(filled, [[1, 2, 6, 3], [11, 12, 16, 13]], atol=1e-6)
