"""Real mountains, against a slow ray march and against GRASS."""

import numpy as np
import pytest
import rasterio

from tests.gridding.ray_march import RayMarch
from tests.gridding.terrains import DECEMBER_21, JUNE_21, terrain_maps


def relative_difference(found, expected):
    return np.abs(found - expected).mean() / expected.mean()


@pytest.mark.parametrize(("name", "cells"), [("rhone_glacier_25m", 300), ("sierra_nevada_30m", 80)])
def test_against_a_plain_ray_march(shared, name, cells):
    path = shared / f"data/dem/{name}.tif"
    march = RayMarch(path)
    rows, columns = march.random_cells(cells)
    sky_view, beam_mj = np.transpose([march.at(*at, 355) for at in zip(rows, columns, strict=True)])
    maps = terrain_maps(path, DECEMBER_21)
    assert np.abs(maps.sky_view.values[rows, columns] - sky_view).mean() <= 0.004
    assert relative_difference(maps.extraterrestrial.values[0, rows, columns], beam_mj) <= 0.01


@pytest.mark.parametrize(("band", "day", "limit"), [(1, JUNE_21, 0.01), (2, DECEMBER_21, 0.025)])
def test_against_r_sun(shared, band, day, limit):
    with rasterio.open(shared / "reference/rhone_glacier_rsun.tif") as raster:
        expected = raster.read(band, masked=True).filled(np.nan)
    maps = terrain_maps(shared / "data/dem/rhone_glacier_25m.tif", day)
    r_sun_errs = (maps.slope > 90 - 46.6) & (np.cos(np.radians(maps.aspect)) > 0)
    compared = np.isfinite(expected) & ~r_sun_errs.values
    assert compared.mean() > 0.8
    assert (
        relative_difference(maps.extraterrestrial.values[0][compared], expected[compared]) <= limit
    )


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("rofental_no_crs.asc", {"crs": "EPSG:32632"}),
        ("several_variables.nc", {}),
        ("south_up_undeclared_fill.nc", {}),
        ("state_plane_feet.tif", {}),
    ],
)
def test_awkward_files_give_plausible_maps(shared, name, settings):
    maps = terrain_maps(shared / "data/dem/awkward" / name, JUNE_21, azimuths=16, **settings)
    assert maps.slope.count() > 10_000
    assert maps.slope.max() < 80 and maps.sky_view.median() > 0.7
    assert 35 < maps.extraterrestrial.median() < 43
