"""Maps and the charts made from them, against geometry."""

import numpy as np
import pyproj
import pytest
from affine import Affine
from matplotlib import colormaps
from matplotlib.figure import Figure
from PIL import Image
from pyproj import CRS

from gridding.grid import Grid
from heliocal import figures
from reports.charts.geography import tallness, unwrapped_deg
from reports.charts.picture import Picture, shrunk
from tests.reports.pages import maps_of


def blank():
    return Figure().add_subplot()


def test_a_square_of_degrees_at_60_north_is_twice_as_tall_as_wide():
    grid = Grid(CRS(4326).to_wkt(), Affine(0.01, 0, 10, 0, -0.01, 60.5), 100, 100)
    assert tallness(grid) == pytest.approx(2, rel=0.01)


def test_stations_across_the_date_line_stay_together():
    assert unwrapped_deg(np.array([-179.0, 178.0, 179.5])).tolist() == [181, 178, 179.5]
    assert unwrapped_deg(np.array([-5.0, 9.0])).tolist() == [-5, 9]


def test_shrinking_passes_over_nodata():
    values = np.array([[1, 3, np.nan, np.nan], [np.nan, 5, np.nan, 7]], np.float32)
    np.testing.assert_allclose(shrunk(values, 2, 1), [[3, np.nan]])


def test_a_saved_picture_has_north_at_the_top(tmp_path):
    figure = Figure((1, 1))
    values = np.array([[0, 1], [1, np.nan]], np.float32)
    axes = figure.add_axes((0, 0, 1, 1), facecolor="red")
    Picture(values, colormaps["gray"], (0, 1)).add_to(axes, (0, 1, 0, 1))
    figure.savefig(tmp_path / "picture.png", dpi=40)
    with Image.open(tmp_path / "picture.png") as saved:
        quarters = np.asarray(saved)[10::20, 10::20, :3].tolist()
    assert quarters == [[[0, 0, 0], [255, 255, 255]], [[255, 255, 255], [255, 0, 0]]]


def test_extrapolated_cells_are_paled_and_the_sea_is_tinted():
    heights_m = np.full((40, 40), 100.0)
    heights_m[:10] = 0
    layers = {"clearness": 0 * heights_m + 0.5, "elevation": heights_m}
    layers["extrapolation"] = np.zeros((40, 40)) + 2 * (np.arange(40) >= 30)
    axes = figures.map_layer(maps_of(layers), "clearness", blank())
    pixels = np.asarray(axes.images[0].get_array())[..., :3].astype(float)
    height, width, _ = pixels.shape
    land = pixels[height // 4 + 2 :]
    plain = land[0, 0]
    assert (land[:, : 3 * width // 4 - 2] == plain).all()
    veiled = np.median(land[:, 3 * width // 4 + 2 :], axis=(0, 1))
    assert veiled == pytest.approx((plain + 255) / 2, abs=1)
    assert (pixels[: height // 4 - 2] == (0xE3, 0xED, 0xF4)).all()


def test_the_graticule_and_the_scale_of_a_projected_map_are_true():
    # Far from its central meridian, so that grid north is not true north.
    maps = maps_of({"slope": np.ones((30, 40))}, 32632, 100_000, 5_300_000, cell=5000)
    axes = figures.map_layer(maps, "slope", blank())
    to_degrees = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform
    left, _ = axes.get_xlim()
    bottom, _ = axes.get_ylim()
    assert min(len(axes.get_xticks()), len(axes.get_yticks())) >= 2
    for x, label in zip(axes.get_xticks(), axes.get_xticklabels(), strict=True):
        assert to_degrees(x, bottom)[0] == pytest.approx(float(label.get_text()[:-2]), abs=1e-4)
    for y, label in zip(axes.get_yticks(), axes.get_yticklabels(), strict=True):
        assert to_degrees(left, y)[1] == pytest.approx(float(label.get_text()[:-2]), abs=1e-4)


def test_the_scale_of_a_map_in_degrees_holds_at_the_latitude_that_it_names():
    axes = figures.map_layer(
        maps_of({"slope": np.ones((20, 20))}, 4326, 0, 70, 1), "slope", blank()
    )
    assert axes.texts[0].get_text() == "200 km at 60°N"
    bar_deg = 20 * axes.patches[0].get_width()
    assert pyproj.Geod(ellps="WGS84").inv(0, 60, bar_deg, 60)[2] == pytest.approx(200e3, rel=0.001)


def test_radiation_by_aspect_and_slope_gives_back_a_known_law():
    slope_deg, aspect_deg = np.meshgrid(np.arange(0.25, 40, 0.5), np.arange(0.25, 360, 0.5))
    ratio = 1 - slope_deg / 100 * np.cos(np.radians(aspect_deg))
    flat_mj = 4000 + 0 * ratio
    maps = maps_of(
        {
            "slope": slope_deg,
            "aspect": aspect_deg,
            "global": ratio * flat_mj,
            "global_horizontal": flat_mj,
        }
    )
    lines = {x.get_label(): x for x in figures.radiation_by_aspect(maps, blank()).lines}
    x, y = lines["20–30°"].get_data()
    assert y == pytest.approx(100 - 25 * np.sinc(1 / 16) * np.cos(np.radians(x)), abs=0.01)
    lines = {x.get_label(): x for x in figures.radiation_by_slope(maps, blank()).lines}
    x, y = (each[:10] for each in lines["South"].get_data())
    assert y == pytest.approx(100 + x * np.sinc(1 / 4), abs=0.01)
