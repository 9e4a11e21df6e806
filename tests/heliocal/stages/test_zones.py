"""Statistics by polygon, against exactextract and against closed forms."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from affine import Affine
from numpy.testing import assert_allclose

import heliocal
from gridding.grades import GRADE_LAYERS
from gridding.grid import Grid
from gridding.io.datasets import as_dataset
from gridding.layers import Layer
from tests.gridding.polygons.writing import write_polygons
from tests.gridding.terrains import write_raster

RANDOM = np.random.default_rng(0)
GLOBAL = Layer("global", "MJ m-2", "Invented", ("January", "July"))
# Europe's equal-area projection, so that a cell's area is that on the paper. Two tiles wide.
EQUAL_AREA = Grid("EPSG:3035", Affine(100, 0, 4_200_000, 0, -100, 2_700_000), 40, 600)
# In columns and rows.
SHAPES = {
    "within a cell": shapely.box(3.2, 4.3, 3.6, 4.5),
    "small, on a corner": shapely.Point(20.1, 9.9).buffer(0.3),
    "with a hole": shapely.Point(512, 20).buffer(17) - shapely.Point(515, 22).buffer(6.5),
    "islands": shapely.box(30, 2, 35, 7) | shapely.Polygon([(50, 1), (590.5, 9.3), (70.2, 30)]),
    "half off": shapely.Polygon([(-20, -5), (25.5, 12.25), (-10, 55)]),
    "off the map": shapely.box(700, 0, 720, 20),
}


def placed(shapes, grid):
    return [shapely.affinity.affine_transform(x, grid.transform.to_shapely()) for x in shapes]


def test_zones_agree_with_exactextract(tmp_path, caplog):
    exactextract = pytest.importorskip("exactextract")
    values = RANDOM.uniform(100, 800, (2, 40, 600)).astype(np.float32)
    values[:, 10:12, 500:520] = np.nan
    maps = as_dataset(EQUAL_AREA, [GLOBAL], [values], {})
    shapes = placed(SHAPES.values(), EQUAL_AREA)
    path = write_polygons(tmp_path / "zones.gpkg", shapes, "EPSG:3035", {"name": list(SHAPES)})
    table = heliocal.zones(maps, path)

    raster = write_raster(
        tmp_path / "july.tif", values[1], EQUAL_AREA.transform, "EPSG:3035", nodata=np.nan
    )
    features = [{"type": "Feature", "geometry": x.__geo_interface__} for x in shapes]
    operations = ["count", "mean", "min", "max", "stdev"]
    with rasterio.open(raster) as opened:
        results = exactextract.exact_extract(opened, features, operations)
    expected = pd.DataFrame([x["properties"] for x in results], dtype=float)[operations]
    july = table[table["period"] == "July"]
    assert list(july["zone"]) == list(SHAPES)
    assert_allclose(july.iloc[:, 3:], expected * [0.01, 1, 1, 1, 1], rtol=1e-5)
    assert "without statistics: off the map" in caplog.text
    assert "does not count: half off." in caplog.text


def test_cells_in_degrees_count_by_their_true_area(tmp_path):
    grid = Grid("EPSG:4326", Affine(0.5, 0, 100, 0, -0.5, 60), 120, 4)
    codes = np.repeat(np.float32([4, 2]), 240).reshape(120, 4)  # D north of 30 N, B south of it
    path = write_polygons(tmp_path / "strip.shp", [shapely.box(100.25, 0, 101.25, 60)])
    table = heliocal.zones(as_dataset(grid, GRADE_LAYERS[:1], [codes], {}), path)

    def area_km2(south, north):
        outline = shapely.box(0, south, 1, north).segmentize(0.01)
        return pyproj.Geod(ellps="WGS84").geometry_area_perimeter(outline)[0] / 1e6

    assert list(table["layer"]) == [f"grade_total_{grade}" for grade in "ABCD"]
    assert_allclose(table["area_km2"], area_km2(0, 60), rtol=1e-5)
    expected = np.array([0, area_km2(0, 30), 0, area_km2(30, 60)]) / area_km2(0, 60)
    assert_allclose(table["mean"], expected, rtol=1e-5)


def test_polygons_that_share_a_name_are_joined_only_on_request(tmp_path):
    maps = as_dataset(EQUAL_AREA, [GLOBAL], [np.ones((2, 40, 600), np.float32)], {})
    shapes = placed([shapely.box(0, 0, 10, 10), shapely.box(5, 0, 25, 10)], EQUAL_AREA)
    path = write_polygons(tmp_path / "a.gpkg", shapes, "EPSG:3035", {"县": ["朝阳区"] * 2})
    apart = heliocal.zones(maps, path).groupby("zone")["area_km2"].max()
    assert apart.to_dict() == pytest.approx({"朝阳区 (1)": 1, "朝阳区 (2)": 2})
    assert list(heliocal.zones(maps, path, zone_field="县")["area_km2"]) == pytest.approx([2.5] * 2)
    with pytest.raises(heliocal.InputError, match="--zone-field one of: 县"):
        heliocal.zones(maps, path, zone_field="省")


def test_the_command_on_a_result_folder(command, finished, tmp_path):
    maps = heliocal.load(finished).maps
    with rasterio.open(finished / "maps/global.tif") as raster:
        cell = placed([shapely.box(7.25, 5.25, 7.75, 5.75)], raster)
        to_mercator = pyproj.Transformer.from_crs(raster.crs, 3857, always_xy=True).transform
    shapes = shapely.transform(cell, to_mercator, interleaved=False)
    path = write_polygons(
        tmp_path / "a.shp", shapes, "EPSG:3857", {"名称": ["=田"]}, encoding="GBK"
    )
    assert command("zones", finished, path, "--out", "zones.csv").status == 0

    table = pd.read_csv("zones.csv")
    assert ", ".join(table) == (
        "zone, layer, period, area_km2, mean, minimum, maximum, standard_deviation"
    )
    assert set(table["zone"]) == {"'=田"}
    means = table.set_index(["layer", "period"])["mean"]
    assert_allclose(means["global"], maps["global"][:, 5, 7], rtol=1e-5)
    annual_mj = maps["global_horizontal"].sel(period="Year")[5, 7]
    grade = "DCBA"[np.searchsorted([3780, 5040, 6300], annual_mj)]
    assert means[f"grade_total_{grade}", "Year"] == 1

    for arguments, message in [
        ((finished, path, "--out", path.with_suffix(".dbf")), "would replace their input"),
        ((finished, path, "--out", finished / "scores.csv"), "would replace their input"),
        ((finished, path, "--out", "a.csv", "--layers", "extrapolation"), "no mean"),
        ((tmp_path, path, "--out", "a.csv"), "holds no maps"),
    ]:
        outcome = command("zones", *arguments)
        assert outcome.status and message in outcome.text
