import numpy as np
from numpy.testing import assert_allclose

from gridding.dem.elevation_model import open_dem
from gridding.options import GridOptions
from gridding.terrain.cells import Cells
from gridding.terrain.slope import slope_and_aspect_deg
from tests.gridding.terrains import write_surface


def horns_rise(around_m):
    """Along the rows of three by three heights: each row's mean step, weighted 1, 2, 1."""
    steps = np.ma.masked_invalid(np.diff(around_m)).mean(axis=1)
    across_a_gap = np.ma.masked_invalid((around_m[:, 2] - around_m[:, 0]) / 2)
    rises = np.ma.where(steps.mask, across_a_gap, steps)
    return np.ma.average(rises, weights=[1, 2, 1]) if rises.count() else 0


def test_slope_and_aspect_are_horns_even_beside_gaps(tmp_path):
    random = np.random.default_rng(0)
    heights_m = np.where(random.random((11, 11)) < 0.4, np.nan, random.integers(100, 160, (11, 11)))
    heights_m[:3, :3] = [[100] * 3, [110] * 3, [120] * 3]  # it faces due north
    heights_m[-3:, -3:] = 130
    dem = open_dem(
        write_surface(tmp_path / "dem.tif", lambda *_: heights_m, cell=(30, 40), size=11)
    )
    cells = Cells(dem, dem.grid.window, GridOptions())
    padded_m = np.pad(heights_m, 1, constant_values=np.nan)
    around_m = [
        padded_m[i : i + 3, j : j + 3] for i, j in zip(cells.rows, cells.columns, strict=True)
    ]
    east, south = np.transpose([(horns_rise(x) / 30, horns_rise(x.T) / 40) for x in around_m])

    slope_deg, aspect_deg = slope_and_aspect_deg(cells)
    assert_allclose(np.tan(np.radians(slope_deg)), np.hypot(east, south), atol=1e-4)
    sloping = slope_deg > 0
    assert np.isnan(aspect_deg).tolist() == (~sloping).tolist()
    downhill = np.exp(1j * np.arctan2(-east, south))
    assert_allclose(np.exp(1j * np.radians(aspect_deg))[sloping], downhill[sloping], atol=1e-3)
    assert 0 <= np.nanmin(aspect_deg) < np.nanmax(aspect_deg) < 360
