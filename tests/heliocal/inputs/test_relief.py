import numpy as np
import pytest

from calib.spatial.sites import Sites
from gridding.dem.elevation_model import open_dem
from heliocal.inputs.backgrounds import relief
from tests.simulation import write_dem


@pytest.mark.parametrize("sea_m", [0, -9999])
def test_height_roughness_and_sea_of_a_coast_with_a_void_inland(sea_m, tmp_path):
    """From the west: sea, a ramp of 5 m a cell, ridges 200 m high, and nodata beyond a border."""
    column = np.arange(400)
    profile = np.select(
        [column < 100, column < 200, column < 300],
        [sea_m, 5 * (column - 99), 900 + 200 * (column % 2)],
        -9999,
    )
    path = write_dem(tmp_path / "coast.tif", np.tile(profile, (100, 1)), 0, 0, 0.36, 0.09)
    sites = Sites(np.full(4, 0.045), 0.0009 * np.array([50, 150, 250, 399]), np.zeros(4))
    raster = relief(open_dem(path), sites)
    expected = [[0, 252.5, 1000], [0, 5 * np.sqrt(99 / 12), 100], [1, 0, 0]]
    np.testing.assert_allclose(raster.at(sites)[:, :3], expected, rtol=0.002, atol=0.02)
    assert raster.spacing_km == pytest.approx(1, 0.01)
    assert np.isnan(raster.bands[:, :, -5]).all()
