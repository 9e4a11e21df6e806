"""Units, fills and masks, and what is said of a DEM that cannot be right."""

import re

import numpy as np
import pyproj
import pytest
import rasterio
import xarray
from affine import Affine
from numpy.testing import assert_allclose
from rasterio.enums import ColorInterp
from rasterio.warp import Resampling, reproject

from gridding.dem.elevation_model import open_dem
from gridding.options import GridOptions
from sunsky.errors import InputError
from tests.gridding.dem.ground import (
    CLIPPED_M,
    COLUMNS,
    DISC,
    PLANE_M,
    RISE_M,
    ROWS,
    UTM,
    assert_read_quietly,
    opened,
    save,
)

FOOT_M = 0.3048
SHADING = 170 + 85 * np.sin(ROWS / 2) * np.cos(COLUMNS / 3)


def test_an_alpha_band_clips(tmp_path):
    path = save(tmp_path / "dem.tif", np.array([PLANE_M * DISC, 255 * DISC]))
    with rasterio.open(path, "r+") as raster:
        raster.colorinterp = [ColorInterp.gray, ColorInterp.alpha]
    assert_read_quietly(path, CLIPPED_M)


@pytest.mark.parametrize(
    ("dtype", "fill", "offset_m"),
    [("uint16", 65535, 0), ("int16", -32768, 3000), ("int16", 32767, 0)],
)
def test_a_fill_is_found_before_scaling(tmp_path, dtype, fill, offset_m):
    stored = np.where(DISC, np.rint((PLANE_M - offset_m) * 10), fill).astype(dtype)
    path = save(tmp_path / "dem.tif", stored, dtype=dtype)
    with rasterio.open(path, "r+") as raster:
        raster.scales = [0.1]
        raster.offsets = [offset_m]
    x, y = UTM @ (np.arange(100) + 0.5, np.arange(100) + 0.5)
    packing = {"scale_factor": 0.1, "add_offset": offset_m, "crs": "EPSG:32632"}
    xarray.DataArray(stored, {"y": y, "x": x}, name="z", attrs=packing).to_netcdf(tmp_path / "z.nc")
    for source in (path, tmp_path / "z.nc"):
        assert f"does not declare {fill}" in assert_read_quietly(source, CLIPPED_M).notes[0]


@pytest.mark.parametrize(
    "projection",
    [
        "Projection UTM\nZone 32\nDatum WGS84\nUnits METERS\nZunits FEET\nParameters\n",
        pyproj.CRS("EPSG:32632+8228").to_wkt("WKT1_ESRI"),
    ],
    ids=["ArcInfo", "well-known text"],
)
def test_feet_stated_in_the_prj(tmp_path, projection):
    path = save(tmp_path / "heights.asc", PLANE_M / FOOT_M, driver="AAIGrid")
    path.with_suffix(".prj").write_text(projection)
    assert_read_quietly(path)
    assert_read_quietly(tmp_path)


@pytest.mark.parametrize(
    ("band", "tags", "metres_per_unit"),
    [(0, {"VERTICAL_UNITS": "feet"}, FOOT_M), (1, {"units": "cm"}, 0.01), (0, {"UNITS": "deg"}, 1)],
)
def test_a_unit_stated_in_a_tag(tmp_path, band, tags, metres_per_unit):
    path = save(tmp_path / "dem.tif", PLANE_M / metres_per_unit)
    with rasterio.open(path, "r+") as raster:
        raster.update_tags(band, **tags)
    assert_read_quietly(path)


@pytest.mark.parametrize("angle_deg", [25, 90, -140])
def test_a_rotated_grid_is_straightened(tmp_path, angle_deg):
    transform = UTM @ Affine.rotation(angle_deg)
    _, north = transform @ (COLUMNS + 0.5, ROWS + 0.5)
    dem, heights_m = opened(save(tmp_path / "dem.tif", 3000 + (north - UTM.f) / 2, transform))
    _, north = dem.grid.xy(dem.grid.window.rows[:, np.newaxis], 0)
    assert np.isfinite(heights_m).sum() > 9700
    assert np.nanmax(np.abs(heights_m - 3000 - (north - UTM.f) / 2)) < 0.01


@pytest.mark.parametrize("ground_m", [PLANE_M, 40 + RISE_M / 100], ids=["mountain", "lowland"])
def test_a_border_of_zeros_is_left_out_with_a_warning(tmp_path, ground_m):
    path = save(tmp_path / "dem.tif", ground_m * DISC)
    dem, heights_m = opened(path)
    assert "border of zeros" in dem.warnings[0]
    assert_allclose(dem.read(dem.grid.window), np.where(DISC, ground_m, np.nan), 1e-6)
    assert_read_quietly(path, heights_m, dem_nodata=0)
    assert_allclose(opened(path, sea="land")[1], ground_m * DISC, 1e-6)


@pytest.mark.parametrize("method", [Resampling.bilinear, Resampling.cubic])
@pytest.mark.parametrize("fill", [-32768, -9999, 32767])
def test_a_fill_smeared_by_resampling_is_cut_away(tmp_path, fill, method):
    smeared = np.zeros((99, 99))
    shifted = UTM @ Affine.translation(0.3, 0.4)
    systems = {"src_crs": "EPSG:32632", "dst_crs": "EPSG:32632"}
    grids = {"src_transform": UTM, "dst_transform": shifted}
    reproject(np.where(DISC, PLANE_M, fill), smeared, resampling=method, **systems, **grids)
    dem, heights_m = opened(save(tmp_path / "dem.tif", smeared, shifted))
    assert "resampled while its fill value was not declared" in dem.warnings[0]
    assert np.isfinite(heights_m).sum() > 0.8 * DISC.sum()
    assert np.nanmax(np.abs(heights_m - (0.6 * PLANE_M[:-1, 1:] + 0.4 * PLANE_M[1:, 1:]))) < 0.01


@pytest.mark.parametrize(
    ("name", "values", "dtype", "cause"),
    [
        ("dem.tif", RISE_M[60:] * 10, "float32", "median slope of 80 degrees.*decimetres"),
        ("dem.tif", np.where(DISC, PLANE_M / 4, 5555), "float32", "higher than any cliff"),
        ("dem.tif", SHADING, "uint8", "picture.*8-bit"),
        ("dem.tif", SHADING, "float32", "picture.*rough"),
        ("tile_HEM.tif", RISE_M / 999, "float32", "picture.*name"),
    ],
)
def test_what_looks_wrong_is_warned_of(tmp_path, name, values, dtype, cause):
    (warning,) = opened(save(tmp_path / name, values, dtype=dtype))[0].warnings
    assert re.search(cause, warning)


@pytest.mark.parametrize(
    ("values", "profile", "cause"),
    [
        (np.rint(PLANE_M * 100) * DISC, {"dtype": "int32"}, "centimetres"),
        (PLANE_M, {"transform": Affine(1 / 3600, 0, 9, 0, -1 / 3600, 45)}, "look like degrees"),
        (PLANE_M, {"transform": Affine(0.1, 0, 9, 0, -0.1, 45)}, "look like degrees"),
        (np.array([SHADING] * 3), {"dtype": "uint8"}, "colour picture"),
    ],
)
def test_what_cannot_be_land_is_refused(tmp_path, values, profile, cause):
    with pytest.raises(InputError, match=cause):
        opened(save(tmp_path / "dem.tif", values, **profile))


def test_low_hills_on_coarse_cells_are_not_taken_for_shading(tmp_path):
    heights_m = SHADING - 20
    assert_read_quietly(save(tmp_path / "dem.tif", heights_m, UTM @ Affine.scale(30)), heights_m)


def test_no_real_dem_is_warned_of(shared):
    paths = sorted((shared / "data/dem").rglob("*.*"))
    assert len(paths) >= 10
    for path in paths:
        settings = {"crs": "EPSG:32632"} if "no_crs" in path.name else {}
        assert not open_dem(path, GridOptions(**settings)).warnings
