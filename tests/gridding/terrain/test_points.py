"""The horizons of stations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gridding.dem.elevation_model import open_dem
from gridding.options import GridOptions
from gridding.terrain.points import ground_m, site_horizons_deg
from tests.gridding.terrains import plane, write_surface

EIGHT = GridOptions(azimuths=8)


def test_a_place_on_a_plane_on_a_turned_grid(tmp_path):
    dem = open_dem(write_surface(tmp_path / "dem.tif", plane(45, 180), crs="EPSG:3413", size=101))
    assert_allclose(ground_m(dem, [45, 46], [10, 10]), [4000, np.nan], atol=0.01)
    inside, outside = site_horizons_deg(dem, [45, 46], [10, 10], np.nan, EIGHT)
    assert_allclose(inside, [45, 35.26, 0, 0, 0, 0, 0, 35.26], atol=0.02)
    assert np.isnan(outside).all()


def test_rays_start_at_the_stated_height_but_not_underground(tmp_path):
    path = write_surface(tmp_path / "dem.tif", lambda east, _: 500 + 300 * (east > 890), size=101)
    dem = open_dem(path)
    on_a_mast, too_low = site_horizons_deg(dem, [45, 45], [10, 10], [600, 400], EIGHT)
    assert_allclose(on_a_mast[[2, 6]], [np.degrees(np.arctan(200 / 900)), 0], atol=0.01)
    assert_allclose(too_low[[2, 6]], [np.degrees(np.arctan(300 / 900)), 0], atol=0.01)


def test_the_ground_between_the_centres_of_cells(tmp_path):
    dem = open_dem(write_surface(tmp_path / "dem.tif", lambda east, north: 900 + east - north / 2))
    rows, columns = np.array([[20.3, 19.6], [20.2, 19.9]])
    expected_m = 900 + 30 * (columns - 20) + 15 * (rows - 20)
    assert_allclose(ground_m(dem, *dem.grid.locate(rows, columns)), expected_m, atol=0.01)


@pytest.mark.parametrize(("radius_km", "is_seen"), [(60, True), (45, False)])
def test_a_far_plateau_and_a_near_ridge(tmp_path, radius_km, is_seen):
    def surface(east, north):
        return 10 + 800 * (east > 49_950) + 100 * (np.abs(north - 2000) < 50) * (east < 500)

    dem = open_dem(write_surface(tmp_path / "dem.tif", surface, cell=(100, 500), size=1101))
    options = GridOptions(azimuths=4, radius_km=radius_km)
    plateau = (800 - 50e3**2 / (2 * 6371e3)) / 50e3
    expected_deg = np.degrees(np.arctan([100 / 2000, plateau * is_seen, 0, 0]))
    assert_allclose(site_horizons_deg(dem, [45], [10], np.nan, options)[0], expected_deg, rtol=0.01)


def test_a_station_below_the_surface_looks_past_the_adjacent_cells(tmp_path):
    """On a coarse grid, the cells of a narrow valley lie above its floor."""
    heights_m = {-30: 470, 30: 560, 90: 515}

    def surface(east, _):
        return np.select([np.abs(east - x) < 1 for x in heights_m], heights_m.values(), 500.0)

    dem = open_dem(write_surface(tmp_path / "dem.tif", surface))
    found_deg = site_horizons_deg(dem, [45], [10], [480], EIGHT)[0, [2, 6]]
    assert_allclose(found_deg, np.degrees(np.arctan([35 / 90, 20 / 75])), atol=0.01)
