"""Albedo as a number, as twelve, and as a raster."""

import numpy as np
import pydantic
import pytest
import rasterio
from affine import Affine
from numpy.testing import assert_allclose

from gridding.options import GridOptions
from gridding.terrain.albedo import albedo_at, albedo_name, check_albedo
from sunsky.errors import InputError
from sunsky.periods import MONTHS, one_month
from tests.gridding.terrains import (
    PlainSky,
    plane,
    radiation_job,
    radiation_maps,
    write_raster,
    write_surface,
)

BY_MONTH = np.linspace(0.8, 0.25, 12)
AROUND_10_EAST = Affine(1, 0, 9, 0, -2, 46)


@pytest.fixture
def dem(tmp_path):
    return write_surface(tmp_path / "dem.tif", plane(60, 180), size=20)


def albedo_used(dem, albedo, sky=None):
    """A plane of 60 degrees sees a quarter ground."""
    maps = radiation_maps(dem, sky, albedo=albedo)
    return (4 * maps.reflected / maps.global_horizontal).values[:12]


def test_twelve_numbers(dem):
    assert_allclose(albedo_used(dem, tuple(BY_MONTH))[:, 5, 5], BY_MONTH, rtol=0.003)
    march = PlainSky((one_month(2020, 3),))
    assert_allclose(albedo_used(dem, tuple(BY_MONTH), march), BY_MONTH[2], rtol=0.003)


def test_a_monthly_raster_in_another_projection(dem, tmp_path):
    values = BY_MONTH[:, None, None] * [[1, 0.5]]
    used = albedo_used(dem, write_raster(tmp_path / "a.tif", values, AROUND_10_EAST, "EPSG:4326"))
    assert_allclose(used[:, 5, [9, 10]], values[:, 0], rtol=0.003)


def test_a_scaled_raster_with_a_gap_says_so(dem, tmp_path):
    path = write_raster(
        tmp_path / "a.tif", [[600, 32767]], AROUND_10_EAST, "EPSG:4326", dtype="int16", nodata=32767
    )
    with rasterio.open(path, "r+") as raster:
        raster.scales = [0.001]
    assert_allclose(albedo_used(dem, path)[0, 5, [0, -1]], [0.6, 0.2], rtol=0.003)
    assert "about 50% of the map" in radiation_job(dem, albedo=path).notes[0]


@pytest.mark.parametrize(
    ("values", "transform", "crs", "message"),
    [
        ([[20, 30]], AROUND_10_EAST, "EPSG:4326", "holds 20, but albedo is a fraction"),
        (np.zeros((3, 1, 2)), AROUND_10_EAST, "EPSG:4326", "has 3 bands"),
        ([[0.2, 0.3]], Affine(1, 0, 100, 0, -1, 30), "EPSG:4326", "has no value on"),
        ([[0.2, 0.3]], AROUND_10_EAST, None, "states no coordinate system"),
    ],
)
def test_an_unfit_raster_is_refused(dem, tmp_path, values, transform, crs, message):
    with pytest.raises(InputError, match=message):
        radiation_job(dem, albedo=write_raster(tmp_path / "a.tif", values, transform, crs))


@pytest.mark.parametrize("albedo", [20, -0.1, (0.2, 0.3)])
def test_unfit_numbers_are_refused(albedo):
    with pytest.raises(pydantic.ValidationError, match="albedo"):
        GridOptions(albedo=albedo)


def on_45_north(*longitudes_deg):
    return lambda: (np.full(len(longitudes_deg), 45.0), np.array(longitudes_deg))


def test_a_rasters_scale_and_offset_may_give_black_and_white(tmp_path):
    path = write_raster(tmp_path / "a.tif", [[2, 6]], AROUND_10_EAST, "EPSG:4326", dtype="int16")
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = [0.25], [-0.5]
    assert albedo_at(path, MONTHS, on_45_north(9.5, 10.5)).tolist() == [[0, 1]]
    assert check_albedo(path, on_45_north(9.5, 10.5), "the map") == []
    assert "about 1% of" in check_albedo(path, on_45_north(*[9.5] * 999, 20), "the map")[0]


@pytest.mark.parametrize(
    ("values", "transform", "message"),
    [
        ([[0.5, 1.2]], AROUND_10_EAST, "holds 1.2,"),
        ([[-0.1, 0.5]], AROUND_10_EAST, "holds -0.1,"),
        ([[0.2, 0.3]], Affine(1, 0.1, 9, 0, -2, 46), "askew"),
        ([[0.2, 0.3]], Affine(1, 0, 9, 0.1, -2, 46), "askew"),
    ],
)
def test_a_raster_just_out_of_bounds_is_refused(tmp_path, values, transform, message):
    path = write_raster(tmp_path / "a.tif", values, transform, "EPSG:4326")
    with pytest.raises(InputError, match=message):
        check_albedo(path, on_45_north(9.5, 10.5), "the map")


def test_the_albedo_is_named_as_it_was_given(tmp_path):
    given = (None, True), (None, False), (0.3, True), (tmp_path / "a.tif", True)
    assert [albedo_name(*each) for each in given] == ["snow", "0.2", "0.3", "a.tif"]
