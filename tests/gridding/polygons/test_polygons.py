"""One reader for the area to map, regions and zones."""

import json
import zipfile

import numpy as np
import pytest
import shapely
from affine import Affine
from numpy.testing import assert_allclose, assert_array_equal

from gridding.dem.elevation_model import open_dem
from gridding.grid import Grid
from gridding.options import GridOptions
from gridding.polygons import read_polygons
from heliocal.inputs.polygons import read_regions
from sunsky.errors import InputError
from tests.gridding.polygons.writing import projected, write_polygons
from tests.gridding.terrains import write_raster

BOXES = [shapely.box(116.1, 39.9, 116.2, 39.95), shapely.box(116.2, 39.8, 116.25, 39.9)]
NAMES = ["海淀区", "浉河区"]  # the first character of the second is in GBK but not in GB 2312
GRID = Grid("EPSG:4326", Affine(0.01, 0, 116, 0, -0.01, 40), 20, 30)


def zipped(shapefile, *others):
    path = shapefile.with_suffix(".zip")
    with zipfile.ZipFile(path, "w") as archive:
        for stem in (shapefile.stem, *others):
            for part in set(shapefile.parent.glob(f"{shapefile.stem}.*")) - {path}:
                archive.write(part, f"边界/{stem}{part.suffix}")
    return path


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4490", "EPSG:4527", "EPSG:3857"])
@pytest.mark.parametrize("suffix", ["shp", "zip", "gpkg", "geojson"])
def test_every_format_and_system_gives_the_same_cells(tmp_path, suffix, crs):
    path = tmp_path / f"区县.{suffix.replace('zip', 'shp')}"
    write_polygons(path, projected(BOXES, crs), crs, {"code": ["8", "9"], "名称": NAMES})
    polygons = read_polygons(zipped(path) if suffix == "zip" else path)
    assert polygons.names == NAMES
    assert_allclose(shapely.bounds(polygons.on(GRID)), [(10, 5, 20, 10), (20, 10, 25, 20)], 1e-4)


@pytest.mark.parametrize("claim", [None, "UTF-8", "ISO-8859-1", "true"])
@pytest.mark.parametrize(
    ("encoding", "field", "names"),
    [("GBK", "名称", NAMES), ("UTF-8", "名称", NAMES), ("ISO-8859-1", "NOM", ["Zürich", "Vallé"])],
)
def test_names_are_read_whatever_encoding_is_claimed(tmp_path, encoding, field, names, claim):
    path = write_polygons(tmp_path / "a.shp", BOXES, attributes={field: names}, encoding=encoding)
    path.with_suffix(".cpg").unlink()
    if claim:
        path.with_suffix(".cpg").write_text(encoding if claim == "true" else claim)
    polygons = read_polygons(path)
    assert (polygons.name_field, polygons.names) == (field, names)


def test_one_of_several_layers_is_asked_for(tmp_path):
    package = write_polygons(tmp_path / "admin.gpkg", BOXES[:1], layer="city")
    write_polygons(package, BOXES, layer="counties")
    archive = zipped(write_polygons(tmp_path / "counties.shp", BOXES), "city")
    for path in (package, archive):
        with pytest.raises(InputError, match=r"several layers.*counties"):
            read_polygons(path)
        assert len(read_polygons(path / "counties").shapes) == 2


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3832"])
def test_a_polygon_over_the_date_line(tmp_path, crs):
    box = shapely.box(179, -18, 181, -16)
    path = write_polygons(
        tmp_path / "fiji.gpkg", [box] if "4326" in crs else projected([box], crs), crs
    )
    for west in (178, -182):
        grid = Grid("EPSG:4326", Affine(1, 0, west, 0, -1, -15), 4, 4)
        assert read_polygons(path).on(grid)[0].area == pytest.approx(4)
    assert np.ptp(np.vstack(read_regions(path)["region 1"])[:, 0]) == pytest.approx(2)


def test_a_polygon_too_large_for_the_projection_still_covers_the_grid(tmp_path):
    path = write_polygons(tmp_path / "world.gpkg", [shapely.box(-180, -80, 180, 80)])
    grid = Grid("EPSG:32632", Affine(30, 0, 500_000, 0, -30, 5_000_000), 20, 30)
    assert read_polygons(path).on(grid)[0].contains(shapely.box(0, 0, 30, 20))


def test_the_area_to_map_may_be_in_the_dem_s_own_unstated_system(tmp_path):
    heights = np.arange(600.0).reshape(20, 30) + 100
    dem = write_raster(tmp_path / "dem.tif", heights, Affine(30, 0, 500_000, 0, -30, 5_000_000))
    box = shapely.box(500_060, 4_999_700, 500_300, 4_999_910)
    path = tmp_path / "area.json"
    path.write_text(shapely.to_geojson(box), "utf-8-sig")
    opened = open_dem(dem, GridOptions(polygon=path))
    assert_array_equal(opened.mapped(opened.area.window), heights[3:10, 2:10])
    with pytest.raises(InputError, match="states no coordinate system"):
        read_regions(path)


def test_an_outline_that_is_open_and_crosses_itself_is_mended(tmp_path):
    path = tmp_path / "bow.geojson"
    path.write_text(
        json.dumps({"type": "Polygon", "coordinates": [[[0, 0], [2, 2], [2, 0], [0, 2]]]})
    )
    assert read_polygons(path).shapes[0].area == 2


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.geojson", '{"type": "Point", "coordinates": [1, 2]}', "holds no polygons"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', "holds no polygons"),
        ("a.gpkg", "<html>Not found</html>", "cannot be read as polygons"),
        ("a.shp", "", r"\.shx and \.dbf"),
        ("a.zip", "PK", "cannot be unpacked"),
    ],
)
def test_a_file_without_polygons_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_polygons(tmp_path / name)
