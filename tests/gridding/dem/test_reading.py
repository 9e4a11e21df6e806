"""Elevation models in the forms in which they arrive."""

import numpy as np
import pytest
import rasterio
import xarray
from affine import Affine
from numpy.testing import assert_allclose, assert_array_equal

from gridding.dem.elevation_model import open_dem
from gridding.options import GridOptions
from sunsky.errors import InputError
from tests.gridding.terrains import JUNE_21, terrain_maps, write_raster

HEIGHTS = np.random.default_rng(0).integers(100, 3000, (20, 30)).astype(float)
UTM = Affine(30, 0, 500_000, 0, -30, 5_000_000)
DEGREES = Affine(0.01, 0, -70, 0, -0.01, -30)


def heights_of(source, **settings):
    dem = open_dem(source, GridOptions(**settings))
    return dem.mapped(dem.area.window)


def labelled(values):
    latitude, longitude = -30.005 - 0.01 * np.arange(20), -69.995 + 0.01 * np.arange(30)
    return xarray.DataArray(values, {"lat": latitude, "lon": longitude})


def test_south_up_with_longitudes_to_360(tmp_path):
    transform = Affine(0.01, 0, 290, 0, 0.01, -30.2)
    path = write_raster(tmp_path / "dem.tif", HEIGHTS[::-1], transform, "EPSG:4326")
    assert open_dem(path).grid.transform.almost_equals(DEGREES)
    assert_array_equal(heights_of(path), HEIGHTS)


@pytest.mark.parametrize("fill", [-32768, -9999, -999, 32767])
@pytest.mark.parametrize("declared", [True, False])
def test_fill_values_are_nodata_and_an_undeclared_one_is_reported(tmp_path, fill, declared):
    values, nodata = np.where(HEIGHTS < 400, fill, HEIGHTS), fill if declared else None
    path = write_raster(tmp_path / "dem.tif", values, UTM, dtype="int16", nodata=nodata)
    assert_array_equal(heights_of(path), np.where(HEIGHTS < 400, np.nan, HEIGHTS))
    assert declared != any(str(fill) in note for note in open_dem(path).notes)


def test_a_fill_value_that_could_be_a_height_is_given(tmp_path):
    path = write_raster(tmp_path / "dem.tif", HEIGHTS * (HEIGHTS >= 400), UTM)
    assert_array_equal(np.isnan(heights_of(path, dem_nodata=0)), HEIGHTS < 400)


def test_feet(tmp_path):
    state_plane = Affine(100, 0, 2e6, 0, -100, 2e5)
    path = write_raster(tmp_path / "dem.tif", HEIGHTS, state_plane, "EPSG:2271")
    assert open_dem(path).cell_size_m == pytest.approx(30.48, rel=1e-3)
    assert_allclose(heights_of(path), HEIGHTS * 0.3048, rtol=1e-5)
    assert_array_equal(heights_of(path, dem_unit="m"), HEIGHTS)
    with pytest.raises(InputError, match="--dem-unit"):
        open_dem(write_raster(tmp_path / "high.tif", HEIGHTS * 4, UTM))


def test_scale_and_offset(tmp_path):
    path = write_raster(tmp_path / "dem.tif", (HEIGHTS - 50) * 10, UTM, dtype="uint16")
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = [0.1], [50]
    assert_allclose(heights_of(path), HEIGHTS, rtol=1e-6)


def test_a_missing_coordinate_system_is_asked_for(tmp_path):
    path = write_raster(tmp_path / "dem.asc", HEIGHTS, UTM, None, driver="AAIGrid")
    with pytest.raises(InputError, match="--crs"):
        open_dem(path)
    with pytest.raises(InputError, match="cannot be longitude and latitude"):
        heights_of(path, crs="EPSG:4326")
    assert_array_equal(heights_of(path, crs="EPSG:32632"), HEIGHTS)


def test_a_folder_of_overlapping_tiles_across_the_date_line(tmp_path):
    for name, columns, west in [("w", np.s_[:16], 179.85), ("e", np.s_[15:], -180)]:
        transform = Affine(0.01, 0, west, 0, -0.01, 0)
        write_raster(tmp_path / f"{name}.tif", HEIGHTS[:, columns], transform, "EPSG:4326")
    (tmp_path / "readme.txt").touch()
    assert_array_equal(heights_of(tmp_path), HEIGHTS)
    assert "readme.txt" in open_dem(tmp_path).notes[0]


def test_netcdf_with_several_variables(tmp_path):
    path = tmp_path / "dem.nc"
    xarray.Dataset({"mask": labelled(HEIGHTS * 0), "elevation": labelled(HEIGHTS).T}).to_netcdf(
        path
    )
    assert_array_equal(heights_of(path), HEIGHTS)
    xarray.Dataset({"u": labelled(HEIGHTS * 0), "v": labelled(HEIGHTS)}).to_netcdf(
        tmp_path / "2.nc"
    )
    with pytest.raises(InputError, match="--dem-variable: u, v"):
        open_dem(tmp_path / "2.nc")
    assert_array_equal(heights_of(tmp_path / "2.nc", dem_variable="v"), HEIGHTS)


def test_an_array_gives_the_maps_of_its_file(tmp_path):
    path = write_raster(tmp_path / "dem.tif", HEIGHTS, DEGREES, "EPSG:4326")
    from_array, from_file = (terrain_maps(source, JUNE_21) for source in (labelled(HEIGHTS), path))
    xarray.testing.assert_allclose(from_array, from_file, rtol=1e-4)


def test_resampling_takes_means(tmp_path):
    path = write_raster(tmp_path / "dem.tif", HEIGHTS, UTM)
    means = HEIGHTS.reshape(4, 5, 6, 5).mean(axis=(1, 3))
    assert_allclose(heights_of(path, resolution=150), means, rtol=1e-6)
    with pytest.raises(InputError, match="in metres"):
        heights_of(path, resolution=0.01)


def test_bounds_in_the_dem_s_own_coordinates_and_beside_it(tmp_path):
    path = write_raster(tmp_path / "dem.tif", HEIGHTS, UTM)
    box = 500_060, 4_999_700, 500_300, 4_999_910
    assert_array_equal(heights_of(path, bounds=box), HEIGHTS[3:10, 2:10])
    with pytest.raises(InputError, match="longitude before latitude"):
        heights_of(path, bounds=(45.1, 8.9, 45.2, 9.1))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), "does not exist"),
        (lambda path: path.write_text("<html>Not found</html>"), "cannot be read as a raster"),
        (lambda path: path.write_bytes(path.read_bytes()[:1000]), "damaged or cut short"),
    ],
)
def test_a_broken_file_is_named(tmp_path, spoil, message):
    spoil(write_raster(tmp_path / "dem.tif", HEIGHTS, UTM))
    with pytest.raises(InputError, match=rf"dem\.tif.*{message}"):
        open_dem(tmp_path / "dem.tif")
