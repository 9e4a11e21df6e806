"""The horizons of stations."""

import numpy as np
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
