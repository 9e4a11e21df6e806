"""The pyramid's horizons, against single rays that are followed step by step."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage

from gridding.dem.elevation_model import open_dem
from gridding.grid import Window
from gridding.options import GridOptions
from gridding.terrain.horizons import MARGIN, RUN, _eyes_m, find_horizons
from tests.gridding.terrains import write_surface

SIZE = 301
CELL_M = np.array([40, 30])
"""Down and across."""


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    """A rough bowl, so that the skyline is far away, with some cells of nodata."""

    def bowl(east, north):
        random = np.random.default_rng(0)
        heights_m = 100 + (east**2 + north**2) / 2e4 + random.uniform(0, 6, east.shape)
        heights_m[140, 124] = heights_m[144, 128] = heights_m[140, 150] = np.nan
        heights_m[[139, 141], [123, 125]] += 20, 30
        return heights_m

    path = tmp_path_factory.mktemp("bowl") / "dem.tif"
    true_to_north = "+proj=merc +datum=WGS84"
    return open_dem(write_surface(path, bowl, 0, true_to_north, CELL_M[::-1], SIZE))


def plain_tangents(dem, azimuth_deg, radius_m, cells):
    """Each level walks 32 of its cells, and takes the rest from the four nearest of the next."""
    azimuth = np.radians(azimuth_deg)
    cells_per_m = np.array([-np.cos(azimuth), np.sin(azimuth)]) / CELL_M
    step_m = 1 / np.abs(cells_per_m).max()
    levels = [
        dem.read(Window(-40, -40, SIZE + 80, SIZE + 80), 2**k).astype(float) for k in range(4)
    ]

    def between(position):
        return [
            (int(x), int(y))
            for x in (np.floor(position[0]), np.ceil(position[0]))
            for y in (np.floor(position[1]), np.ceil(position[1]))
        ]

    @functools.cache
    def skyline(level, row, column):
        """Its tangent, height and distance."""
        heights_m = levels[level]
        eye_m = heights_m[40 + row, 40 + column]
        if np.isnan(eye_m):
            eye_m = np.nanmax(heights_m[39 + row : 42 + row, 39 + column : 42 + column])
        seen = [(-np.inf, np.nan)]
        if level < 3:
            coarser = [skyline(level + 1, *x)[1:] for x in between((row / 2, column / 2))]
            height_m, distance_m = np.mean(coarser, axis=0)
            seen.append(((height_m - eye_m) / distance_m, distance_m))
        for step in range(17 if level else 1, 33):
            position = (40 + np.array([row, column]) + step * step_m * cells_per_m).round(6)
            corners = between(position)
            ground_m = np.interp(
                (position % 1).sum(), [0, 1], [heights_m[corners[0]], heights_m[corners[3]]]
            )
            distance_m = step * step_m * 2**level
            if distance_m <= radius_m:
                seen.append(((ground_m - eye_m) / distance_m - distance_m / 2 / 6371e3, distance_m))
        tangent, distance_m = max(each for each in seen if not np.isnan(each[0]))
        return tangent, eye_m + tangent * distance_m, distance_m

    return [skyline(0, *cell)[0] for cell in cells]


@pytest.mark.parametrize("radius_km", [0.71, 1.7, 4.3])
@pytest.mark.parametrize("window", [Window(139, 123, 7, 7), Window(142, 190, 2, 3)])
def test_every_ray_finds_the_skyline_of_a_plain_walk(dem, window, radius_km):
    horizons = find_horizons(dem, window, GridOptions(azimuths=12, radius_km=radius_km))
    rows, columns = np.nonzero(np.isfinite(dem.read(window)))
    in_runs = columns + window.left - horizons.window.left
    found = horizons.tangents[rows, in_runs // RUN, :, in_runs % RUN]
    cells = np.c_[rows + window.top, columns + window.left].tolist()
    for ray in (0, 1, 3, 5, 8, 10):
        expected = plain_tangents(dem, 30 * ray, 1000 * radius_km, cells)
        assert_allclose(found[:, ray], expected, atol=2e-5, err_msg=f"ray {ray}")


@pytest.mark.parametrize(("cell_deg", "rows_alike"), [(0.001, 64), (0.01, 8), (0.25, 1)])
def test_rays_are_aimed_from_the_middle_of_patches_under_16_km_high(tmp_path, cell_deg, rows_alike):
    path = write_surface(tmp_path / "dem.tif", lambda *_: 5, 50, "EPSG:4326", cell_deg, size=129)
    dem = open_dem(path)
    frames = find_horizons(dem, Window(3, 0, 125, 1), GridOptions(azimuths=4)).frames[:, 0]
    middles = np.arange(128).reshape(-1, rows_alike).mean(axis=1).repeat(rows_alike)[3:]
    assert_allclose(frames, dem.grid.frame(middles, 0).T, rtol=1e-7, atol=1e-8 * frames.max())


def test_on_a_turning_grid_each_run_is_aimed_from_its_middle(tmp_path):
    path = write_surface(tmp_path / "dem.tif", lambda *_: 5, 80, "EPSG:3413", 20_000, size=129)
    dem = open_dem(path)
    frames = find_horizons(dem, Window(7, 0, 1, 128), GridOptions(azimuths=4)).frames[0]
    assert_allclose(frames, dem.grid.frame(7, np.arange(128).reshape(-1, RUN).mean(axis=1)).T)


def test_a_node_on_nodata_looks_from_its_highest_neighbour():
    random = np.random.default_rng(0)
    heights_m = random.uniform(1, 900, (2 * MARGIN + 12,) * 2).astype(np.float32)
    heights_m[random.random(heights_m.shape) < 0.4] = np.nan
    highest_m = ndimage.maximum_filter(np.nan_to_num(heights_m), 3)
    expected_m = np.where(np.isnan(heights_m), highest_m, heights_m)
    assert_allclose(_eyes_m(heights_m), expected_m[MARGIN:-MARGIN, MARGIN:-MARGIN])
