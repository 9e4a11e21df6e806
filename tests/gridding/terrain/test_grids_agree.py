"""The same ground gives the same maps, however it is projected, cut up or bounded."""

import json

import numpy as np
import pyproj
import pytest
import rasterio
import xarray
from affine import Affine
from numpy.testing import assert_allclose
from scipy.ndimage import map_coordinates

from gridding.dem.elevation_model import open_dem
from tests.gridding.terrains import (
    DECEMBER_21,
    hills,
    plane,
    radiation_maps,
    terrain_maps,
    write_raster,
    write_surface,
)


def test_the_same_hills_in_degrees_and_in_two_projections(tmp_path):
    latitude, longitude = (
        np.random.default_rng(0).uniform([44.98, 9.98], [45.02, 10.02], (500, 2)).T
    )
    found = []
    for crs, cell in [("EPSG:4326", 1 / 2400), ("EPSG:32632", 35), ("EPSG:3413", 40)]:
        path = write_surface(
            tmp_path / "dem.tif",
            lambda east, north: np.where(np.hypot(east, north) < 6000, hills(east, north), np.nan),
            crs=crs,
            cell=cell,
            size=401,
        )
        maps, places = terrain_maps(path), open_dem(path).grid.index(latitude, longitude)
        layers = maps.sky_view, maps.slope, *maps.extraterrestrial[[5, 11]], maps.sunlit_hours[12]
        found.append(np.array([map_coordinates(x.values, places, order=1) for x in layers]))
    for other in found[1:]:
        assert (np.abs(other - found[0]).mean(axis=1) < 0.01 * found[0].mean(axis=1)).all()


@pytest.mark.parametrize(("crs", "cell"), [("EPSG:32632", 30), ("EPSG:4326", 1 / 120)])
@pytest.mark.parametrize("maps", [terrain_maps, radiation_maps])
def test_tiles_and_threads_change_nothing(tmp_path, crs, cell, maps):
    def holed(east, north):
        return np.where(hills(north, east) > 1200, hills(east, north), np.nan)

    path = write_surface(tmp_path / "dem.tif", holed, crs=crs, cell=cell, size=203)
    whole = maps(path, tile_size=256, threads=1, azimuths=16)
    xarray.testing.assert_identical(maps(path, tile_size=64, threads=3, azimuths=16), whole)


def test_terrain_outside_a_box_still_casts_shadows(hills_dem):
    part = terrain_maps(hills_dem, bounds=(9.99, 44.98, 10.03, 45.01))
    assert 50 <= part.sizes["x"] <= 55 and 54 <= part.sizes["y"] <= 58
    whole = terrain_maps(hills_dem).sel(x=part.x, y=part.y, method="nearest")
    for name in part:
        np.testing.assert_array_equal(part[name], whole[name])


def test_a_polygon_with_a_hole(hills_dem, tmp_path):
    outer = [[9.95, 44.97], [10.05, 44.97], [10.0, 45.04], [9.95, 44.97]]
    hole = [[9.99, 44.99], [10.01, 44.99], [10.0, 45.0], [9.99, 44.99]]
    polygon = tmp_path / "area.geojson"
    polygon.write_text(json.dumps({"type": "Polygon", "coordinates": [outer, hole]}))
    part = terrain_maps(hills_dem, DECEMBER_21, polygon=polygon).sky_view
    outer_m2, hole_m2 = (
        pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*np.transpose(ring))[0]
        for ring in (outer, hole)
    )
    assert part.count() * 60**2 == pytest.approx(outer_m2 - hole_m2, rel=0.005)
    whole = terrain_maps(hills_dem, DECEMBER_21).sky_view.sel(x=part.x, y=part.y, method="nearest")
    assert np.nanmax(np.abs(part.values - whole.values)) == 0


def test_nodata_casts_no_shadow_and_does_not_spread(tmp_path):
    with rasterio.open(write_surface(tmp_path / "plane.tif", plane(25, 200), size=151)) as raster:
        heights, transform, crs = raster.read(1), raster.transform, raster.crs
    missing = np.random.default_rng(0).random(heights.shape) < 0.02
    missing[:, :9] = missing[60:90, 70:100] = True
    values = np.where(missing, 8000, heights)
    maps = terrain_maps(write_raster(tmp_path / "dem.tif", values, transform, crs, nodata=8000))
    for layer in maps.values():
        assert (layer.isnull().values == missing).all()
    assert_allclose(maps.slope.values[~missing], 25, atol=0.01)
    assert_allclose(maps.sky_view.values[~missing], (1 + np.cos(np.radians(25))) / 2, rtol=1e-3)


def test_shadows_reach_across_nodata(tmp_path):
    def coast(gap):
        return lambda _, north: 1 + np.select([north < -2000, north < -10], [1500, gap], 0)

    land, sea = (
        terrain_maps(write_surface(tmp_path / "dem.tif", coast(gap), size=201), DECEMBER_21)
        for gap in (0, np.nan)
    )
    assert land.sky_view[100, 100] < 0.97
    assert np.abs(sea.sky_view - land.sky_view)[90:101].mean() < 0.003


def test_a_map_of_the_world_is_whole_at_the_poles_and_the_date_line(tmp_path):
    heights = np.random.default_rng(0).uniform(0, 5000, (36, 72))
    transform = Affine(5, 0, -180, 0, -5, 90)
    maps, turned = (
        terrain_maps(
            write_raster(
                tmp_path / "dem.tif", np.roll(heights, columns, 1), transform, "EPSG:4326"
            ),
            DECEMBER_21,
        )
        for columns in (0, 36)
    )
    assert np.isfinite(maps.extraterrestrial).all()
    assert_allclose(np.roll(maps.slope, 36, 1), turned.slope, atol=1e-4)


def test_a_projection_whose_corners_are_off_the_earth(tmp_path):
    transform = Affine(5e5, 0, -18e6, 0, -5e5, 9e6)
    maps = terrain_maps(
        write_raster(tmp_path / "dem.tif", np.ones((36, 72)), transform, "ESRI:54009")
    )
    assert maps.sky_view[0, 0].isnull() and maps.extraterrestrial[:, 18, 36].notnull().all()
