"""Smooth fields on the cells of a tile."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gridding.dem.elevation_model import open_dem
from gridding.grid import Window
from gridding.options import GridOptions
from gridding.terrain.cells import Cells
from tests.gridding.terrains import hills, write_surface


@pytest.fixture
def dem(tmp_path):
    def with_a_lake(east, north):
        return np.where(np.hypot(east, north) > 9000, hills(east, north) - 1200, np.nan)

    return open_dem(write_surface(tmp_path / "dem.tif", with_a_lake, 45, "EPSG:4326", 0.01, 75))


def curved(latitude, longitude, elevation_m):
    return np.array([np.sin(latitude * k) * np.cos(longitude) + elevation_m**2 for k in range(19)])


@pytest.mark.parametrize("spacing_km", [0.1, 7, 500])
def test_a_function_linear_in_each_coordinate_is_exact(dem, spacing_km):
    def linear(latitude, longitude, elevation_m):
        return np.array([latitude, longitude, elevation_m, (latitude - 45) * elevation_m])

    cells = Cells(dem, Window(10, 20, 65, 55), GridOptions())
    expected = linear(cells.latitude_deg, cells.longitude_deg, cells.elevation_m)
    assert_allclose(cells.smooth(linear, spacing_km, 300), expected, atol=2e-4)


def test_a_cell_gets_the_same_value_in_any_window(dem):
    whole, part = (Cells(dem, w, GridOptions()) for w in (dem.grid.window, Window(13, 29, 40, 46)))
    everywhere, there = (cells.on_window(cells.smooth(curved, 7, 200)) for cells in (whole, part))
    assert np.isnan(there).any()
    assert_array_equal(there, everywhere[:, *part.window.within(whole.window)])


def test_the_function_is_called_at_far_fewer_places_than_there_are_cells(dem):
    cells, asked = Cells(dem, dem.grid.window, GridOptions()), []
    cells.smooth(lambda *place: asked.append(place[0].size) or curved(*place), 10, 500)
    assert sum(asked) < len(cells) / 10
