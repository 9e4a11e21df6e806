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
