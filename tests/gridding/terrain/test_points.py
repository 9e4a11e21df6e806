"""The horizons of stations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import RegularGridInterpolator

from gridding.dem.elevation_model import open_dem
from gridding.grid import Window
from gridding.options import GridOptions
from gridding.terrain.points import cell_ground, cell_horizons_deg, ground_m, site_horizons_deg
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


def test_places_get_the_ground_and_the_horizon_of_their_own_cells(tmp_path):
    """East of the middle the ground rises. One place is on nodata, and one off the DEM."""

    def surface(east, north):
        return np.where(north > 2000, np.nan, 500 + np.maximum(east, 0) / 2)

    dem = open_dem(write_surface(tmp_path / "dem.tif", surface, size=201))
    rows, columns = np.array([[100, 5, 90, 100, 400], [170, 100, 80, 170, 100]])
    places = dem.grid.locate(rows, columns)
    on_the_slope, nothing = [1550, np.degrees(np.arctan(0.5)), 270], [np.nan] * 3
    expected = [on_the_slope, nothing, [500, 0, np.nan], on_the_slope, nothing]
    assert_allclose(cell_ground(dem, *places, EIGHT).T, expected, atol=0.05)
    near = GridOptions(azimuths=4, radius_km=0.91)
    expected = np.outer([0.5, 0, 150 / 900, 0.5, 0], [0, 1, 0, 0])
    assert_allclose(np.tan(np.radians(cell_horizons_deg(dem, *places, near))), expected, atol=1e-3)


@pytest.mark.parametrize("radius_km", [0.5, 3.84, 6, 9])
def test_a_stations_rays_meet_a_plain_walk_in_half_steps_that_double(tmp_path, radius_km):
    """In a rough bowl, the skyline is near the end of the radius."""

    def bowl(east, north):
        return 100 + (east**2 + north**2) / 3e4 + np.random.default_rng(0).uniform(0, 9, east.shape)

    dem = open_dem(write_surface(tmp_path / "dem.tif", bowl, size=641))
    place = np.array([320.3, 319.6])
    options = GridOptions(azimuths=12, radius_km=radius_km + 0.001)
    found_deg = site_horizons_deg(dem, *dem.grid.locate(*place[:, None]), 110, options)[0]

    azimuths = np.radians(np.arange(12) * 30)
    headings = np.c_[-np.cos(azimuths), np.sin(azimuths)]
    step_m = 30 / np.abs(headings).max(axis=1, keepdims=True)
    tangents = np.zeros(12)
    for stride, first, last in ((1, 1, 128), (2, 128, 256), (4, 256, 512)):
        heights_m = dem.read(Window(0, 0, 641, 641), stride).astype(float)
        surface = RegularGridInterpolator(
            [np.arange(641) * stride] * 2, heights_m, bounds_error=False
        )
        distance_m = np.arange(first, last + 0.1, stride / 2) * step_m
        rise_m = surface(place + distance_m[..., None] * headings[:, None] / 30) - 110
        seen = (rise_m - distance_m**2 / (2 * 6371e3)) / distance_m
        tangents = np.fmax(
            tangents, np.where(distance_m < 1000 * options.radius_km, seen, 0).max(axis=1)
        )
    assert_allclose(np.tan(np.radians(found_deg)), tangents, atol=2e-5)


def test_the_ground_beside_nodata_is_that_of_the_cells_that_have_any(tmp_path):
    heights_m = np.array([[900, 900, 900], [900, 100, 200], [900, np.nan, 400.0]])
    dem = open_dem(write_surface(tmp_path / "dem.tif", lambda *_: heights_m, cell=300, size=3))
    found_m = ground_m(dem, *dem.grid.locate(np.array([1.25, 1.6]), np.array([1.4, 1])))
    expected_m = np.average([100, 200, 400], weights=[0.75 * 0.6, 0.75 * 0.4, 0.25 * 0.4])
    assert_allclose(found_m, [expected_m, np.nan], rtol=1e-4)
