"""The sea is left out of maps, and land at or below its level is not."""

import numpy as np
import pytest
from affine import Affine
from numpy.testing import assert_array_equal

from gridding.grid import Window
from tests.gridding.dem.ground import RISE_M, opened, save

KILOMETRES = Affine(1000, 0, 400_000, 0, -1000, 5_800_000)
ROWS, COLUMNS = np.mgrid[:60, :600]
# A wavy coast that crosses the seam between blocks, with the sea to its east.
INLAND_KM = np.rint(510 + 12 * np.sin(ROWS / 7)) - COLUMNS
SEA = INLAND_KM <= 0


def coast_m(depth_m=0):
    heights_m = np.where(SEA, depth_m * (INLAND_KM - 1), 2 * INLAND_KM)
    heights_m[20:30, 480:490] = -4  # a polder
    heights_m[35:50, 470:490] = 0  # another, exactly at sea level
    heights_m[10:40, 100:140] = -150  # a depression
    return heights_m


@pytest.mark.parametrize("depth_m", [0, 30], ids=["surface", "floor"])
def test_only_the_sea_is_left_out(tmp_path, depth_m):
    heights_m = coast_m(depth_m)
    dem, mapped_m = opened(save(tmp_path / "dem.tif", heights_m, KILOMETRES))
    assert_array_equal(mapped_m, np.where(SEA, np.nan, heights_m))
    assert_array_equal(dem.read(dem.grid.window), np.where(SEA, 0, heights_m))
    assert_array_equal(dem.is_sea(Window(-5, 500, 20, 30))[5:], SEA[:15, 500:530])
    assert "left out of the maps" in dem.notes[0]
    assert not dem.warnings


def test_the_flag_maps_it_or_draws_the_line_at_zero(tmp_path):
    heights_m = coast_m(30)
    path = save(tmp_path / "dem.tif", heights_m, KILOMETRES)
    expected = {
        "land": heights_m,
        "level": np.maximum(heights_m, 0),
        "nodata": np.where(heights_m > 0, heights_m, np.nan),
    }
    for sea, expected_m in expected.items():
        dem, mapped_m = opened(path, sea=sea)
        assert_array_equal(mapped_m, expected_m)
        assert_array_equal(dem.is_sea(dem.grid.window), SEA)


def test_nodata_beyond_the_sea_is_sea_and_nodata_inland_is_not(tmp_path):
    heights_m = np.where((COLUMNS > 560) | (COLUMNS < 50), np.nan, coast_m())
    share, grid = opened(save(tmp_path / "dem.tif", heights_m, KILOMETRES))[0].sea_share(100)
    assert grid.transform.a * grid.width == 600_000
    assert share.mean() == pytest.approx(SEA.mean(), abs=2 / 600)  # the coast to two cells
    assert not share[:, :80].any()


def test_a_plain_that_lies_wholly_at_zero_is_land(tmp_path):
    dem, mapped_m = opened(save(tmp_path / "dem.tif", 0))
    assert not mapped_m.any()
    assert not dem.sea_share()[0].any()


def test_a_slope_that_ends_at_zero_has_no_sea(tmp_path):
    assert np.isfinite(opened(save(tmp_path / "dem.tif", RISE_M))[1]).all()


def test_the_coasts_of_france(shared):
    dem, mapped_m = opened(shared / "data/dem/france_30s.tif")
    places = {"Channel": (50, -1), "Gulf of Lion": (43.2, 4), "Rotterdam": (51.97, 4.6)}
    places |= {"Les Moëres": (51.02, 2.55), "Paris": (48.85, 2.35)}
    rows, columns = np.rint(dem.grid.index(*np.transpose(list(places.values())))).astype(int)
    assert list(np.isfinite(mapped_m[rows, columns])) == [False, False, True, True, True]
