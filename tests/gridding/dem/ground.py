"""One piece of ground, a plane of 30 degrees facing south, to be saved as users meet it."""

import numpy as np
from affine import Affine
from numpy.testing import assert_allclose

from gridding.dem.elevation_model import open_dem
from gridding.options import GridOptions
from tests.gridding.terrains import write_raster

CELL_M = 30
UTM = Affine(CELL_M, 0, 498_500, 0, -CELL_M, 4_984_450)
ROWS, COLUMNS = np.mgrid[:100, :100]
RISE_M = (99 - ROWS) * CELL_M * np.tan(np.radians(30))
PLANE_M = 600 + RISE_M
DISC = np.hypot(ROWS - 50, COLUMNS - 50) < 45
CLIPPED_M = np.where(DISC, PLANE_M, np.nan)


def save(path, values, transform=UTM, **profile):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_raster(
        path, values + np.zeros(np.shape(values) or (100, 100)), transform, **profile
    )


def opened(source, **settings):
    """The DEM, and its mapped heights."""
    dem = open_dem(source, GridOptions(**settings))
    return dem, dem.mapped(dem.area.window)


def assert_read_quietly(source, expected_m=PLANE_M, **settings):
    dem, heights_m = opened(source, **settings)
    assert_allclose(heights_m, expected_m, atol=0.051)
    assert not dem.warnings
    return dem
