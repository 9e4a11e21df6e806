"""What is written, as GDAL and xarray read it."""

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import xarray
from affine import Affine
from numpy.testing import assert_allclose, assert_array_equal

from gridding.io import tiff_directory
from gridding.io.compression import COMPACT_BITS
from gridding.io.reading import open_maps, read_preview
from gridding.run.engine import compute_maps, write_maps
from sunsky.errors import InputError
from sunsky.periods import MONTH_NAMES
from tests.gridding.terrains import (
    JUNE_21,
    PlainSky,
    hills,
    radiation_job,
    terrain_job,
    write_raster,
    write_surface,
)


@pytest.fixture(scope="module")
def job(hills_dem, tmp_path_factory):
    with rasterio.open(hills_dem) as raster:
        heights, transform = raster.read(1)[:150], raster.transform
    heights[:70, :70] = np.nan  # more than a whole tile
    path = write_raster(tmp_path_factory.mktemp("dem") / "山.tif", heights, transform)
    return radiation_job(path, azimuths=8, tile_size=64, output_format="both")


@pytest.fixture(scope="module")
def folder(job, tmp_path_factory):
    folder = tmp_path_factory.mktemp("地图")
    write_maps(job, folder)
    return folder


def read(path):
    with rasterio.open(path) as raster:
        return raster.read()


def test_a_geotiff_says_what_it_holds(job, folder):
    with rasterio.open(folder / "global.tif") as raster, rasterio.open(job.dem.name) as dem:
        assert (raster.crs, raster.transform, raster.shape) == (dem.crs, dem.transform, dem.shape)
        assert raster.descriptions == (*MONTH_NAMES, "Year")
        assert set(raster.units) == {"MJ m-2"} and np.isnan(raster.nodata)
        assert raster.profile["tiled"] and raster.profile["compress"] == "deflate"
        assert raster.overviews(13) == [4]
        assert raster.tags()["note"] == PlainSky().tags["note"]
        assert_allclose(raster.read(), compute_maps(job)["global"], rtol=4e-6)
    assert read(folder / "coefficients/a.tif").shape[0] == 12


def test_compact_maps_are_small_and_move_no_value_by_a_two_thousandth(job, folder, tmp_path):
    write_maps(job, tmp_path, stack_bits=COMPACT_BITS)
    for name, exact in compute_maps(job).items():
        assert_allclose(open_maps(tmp_path)[name], exact, rtol=4.9e-4)
    compact, fine = ((each / "global.tif").stat().st_size for each in (tmp_path, folder))
    assert compact < 0.6 * fine


def test_stored_sums_hold(folder):
    whole, *parts = (
        read(folder / f"{n}.tif") for n in ("global", "direct", "diffuse", "reflected")
    )
    assert_allclose(whole, sum(parts), rtol=1e-5)
    for layer in (whole, *parts, read(folder / "global_horizontal.tif")):
        assert_allclose(layer[12], layer[:12].sum(axis=0), rtol=1e-5)


def test_xarray_opens_the_netcdf_with_its_coordinate_system(job, folder):
    with xarray.open_dataset(folder / "maps.nc") as maps:
        assert pyproj.CRS.from_cf(maps[maps.direct.grid_mapping].attrs).to_epsg() == 32632
        assert maps.x.standard_name == "projection_x_coordinate" and maps.direct.units == "MJ m-2"
        assert maps.period_name.values.tolist() == [*MONTH_NAMES, "Year"]
        assert_array_equal(maps.direct, read(folder / "direct.tif"))
    with rasterio.open(f'NETCDF:"{folder / "maps.nc"}":direct') as raster:
        assert raster.crs.to_epsg() == 32632
        assert raster.transform.almost_equals(job.dem.grid.transform)


@pytest.mark.parametrize("output_format", ["geotiff", "netcdf"])
def test_maps_are_read_back_as_they_were_computed(tmp_path, output_format, monkeypatch):
    monkeypatch.delattr(netCDF4, "Dataset")  # which on Windows cannot open such a path
    tmp_path /= "地图"
    tmp_path.mkdir()
    dem = write_surface(tmp_path / "dem.tif", hills, crs="EPSG:4326", cell=0.0005, size=90)
    job = terrain_job(dem, azimuths=8, output_format=output_format)
    write_maps(job, tmp_path / "maps")
    stored, computed = open_maps(tmp_path / "maps"), compute_maps(job)
    assert not stored.sunlit_hours.variable._in_memory
    for index in ({}, {"x": 3, "period": -1}, {"y": slice(70, 5, -4), "period": [7, 2]}):
        xarray.testing.assert_allclose(stored.isel(index), computed.isel(index), rtol=4e-6)

    preview = read_preview(tmp_path / "maps", "sunlit_hours", max_side=30)
    assert preview.values.shape == (13, 30, 30)
    x, y = preview.grid.xy(preview.grid.window.rows, preview.grid.window.columns)
    there = computed.sunlit_hours.sel(x=x, y=y, method="nearest")
    assert_allclose(preview.values, there, rtol=1e-5)
    year = read_preview(tmp_path / "maps", "sunlit_hours", max_side=30, band=-1)
    assert_allclose(year.values, there.sel(period=["Year"]), rtol=1e-5)


def test_overviews_are_means_but_directions_are_not_averaged(tmp_path):
    heights = np.random.default_rng(0).uniform(0, 20, (48, 2112)) + 30 * np.arange(48)[:, None]
    dem = write_raster(tmp_path / "dem.tif", heights, Affine(30, 0, 5e5, 0, -30, 5e6))
    write_maps(terrain_job(dem, layers=["slope", "aspect"]), tmp_path)
    slope = read(tmp_path / "slope.tif")[0]
    for level, factor in enumerate([4, 8, 16]):
        with rasterio.open(tmp_path / "slope.tif", overview_level=level) as raster:
            means = slope.reshape(48 // factor, factor, -1, factor).mean(axis=(1, 3))
            assert_allclose(raster.read(1), means, rtol=2e-5)
        with rasterio.open(tmp_path / "aspect.tif", overview_level=level) as raster:
            assert np.cos(np.radians(raster.read(1))).min() > 0.5


def test_kilowatt_hours_apply_to_radiation_only(hills_dem):
    mj, kwh = (compute_maps(terrain_job(hills_dem, JUNE_21, output_unit=u)) for u in ("MJ", "kWh"))
    assert kwh.extraterrestrial.units == "kWh m-2"
    assert_allclose(kwh.extraterrestrial * 3.6, mj.extraterrestrial, rtol=1e-6)
    assert_array_equal(kwh.sunlit_hours, mj.sunlit_hours)


def test_a_file_beyond_four_gigabytes_is_a_bigtiff(job, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(tiff_directory, "_CLASSIC_LIMIT_BYTES", 0)
    write_maps(job, tmp_path)
    assert (tmp_path / "direct.tif").read_bytes()[:4] == b"II+\0"
    assert_array_equal(read(tmp_path / "direct.tif"), read(folder / "direct.tif"))


def test_a_rotated_pole_which_geotiff_cannot_hold_is_kept_beside_it(tmp_path):
    crs = "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +o_lon_p=0 +lon_0=10 +datum=WGS84"
    dem = write_raster(tmp_path / "dem.tif", np.eye(9), Affine(0.01, 0, 0, 0, -0.01, 0), crs)
    write_maps(terrain_job(dem, layers=["slope"]), tmp_path)
    with rasterio.open(tmp_path / "slope.tif") as raster, rasterio.open(dem) as source:
        assert raster.crs == source.crs


def test_a_folder_without_maps_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no finished maps"):
        open_maps(tmp_path)
