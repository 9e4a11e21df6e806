"""The exposure of cells: under each cell's own air, and for any periods."""

import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gridding.dem.elevation_model import open_dem
from gridding.grid import Window
from gridding.options import GridOptions
from gridding.terrain.cells import Cells
from gridding.terrain.exposure import Relief
from gridding.terrain.points import cell_ground, cell_horizons_deg
from sunsky.beam import SEA_LEVEL_DEPTH
from sunsky.periods import MONTHS, one_day, one_month
from sunsky.planes import plane_exposure
from tests.gridding.terrains import plane, write_surface
from tests.sunsky.minute_by_minute import beam_ratio, meinel

LEAP_YEAR = [one_day(datetime.date(2024, 1, 1) + datetime.timedelta(n)) for n in range(366)]


def relief_of(path, window):
    return Relief(Cells(open_dem(path), window, GridOptions()))


@pytest.fixture(scope="module")
def slope(tmp_path_factory):
    """Three cells of an open plane of 50° that faces south-east, at 47.04° N."""
    path = write_surface(tmp_path_factory.mktemp("plane") / "dem.tif", plane(50, 135), 47.04)
    return relief_of(path, Window(20, 19, 1, 3))


def test_each_cell_and_month_has_its_own_beam_depth(slope):
    powers = np.array([[0, 1, 2.2], [0.6, 1.5, 1]])  # of Meinel's curve
    periods = MONTHS[0], MONTHS[6]
    expected = [
        [beam_ratio(47.04, month.days, 50, 135, None, lambda h, p=p: meinel(h) ** p) for p in row]
        for month, row in zip(periods, powers, strict=True)
    ]
    found = slope.exposure(periods, powers * SEA_LEVEL_DEPTH)
    assert_allclose(found.beam_ratio, expected, rtol=0.003)


def test_every_day_of_a_leap_year(slope):
    found = slope.exposure(LEAP_YEAR, 0.7 * SEA_LEVEL_DEPTH).beam_ratio[:, 1]
    days = np.r_[1:367:13, 173, 356, 366]
    expected = [beam_ratio(47.04, [day], 50, 135, None, lambda h: meinel(h) ** 0.7) for day in days]
    assert_allclose(found[days - 1], expected, rtol=0.003)


def test_more_months_than_a_table_holds(slope):
    months = [one_month(year, month) for year in (2023, 2024) for month in range(1, 13)][9:]
    expected = [beam_ratio(47.04, month.days, 50, 135) for month in months[10:]]
    assert_allclose(slope.exposure(months).beam_ratio[10:, 1], expected, rtol=0.003)


def test_interpolated_days_are_those_of_their_own_tables_in_mountains(hills_dem):
    relief = relief_of(hills_dem, Window(64, 64, 32, 64))
    days = LEAP_YEAR[3::31]
    exact = relief.sunlight([day.days for day in days], SEA_LEVEL_DEPTH)[0]
    error = np.abs(relief.exposure(days, SEA_LEVEL_DEPTH).beam_ratio - exact)
    assert error.mean() < 0.001 and error.max() < 0.05


def test_cells_in_the_hills_are_planes_behind_their_horizons(hills_dem):
    """The window begins within a run, and has more cells than are worked on at once."""
    cells = Cells(open_dem(hills_dem), Window(70, 50, 3, 90), GridOptions())
    place = cells.dem, cells.latitude_deg, cells.longitude_deg, cells.options
    _, slope_deg, aspect_deg = cell_ground(*place)
    horizons_deg = cell_horizons_deg(*place)
    expected = plane_exposure(cells.latitude_deg, MONTHS, slope_deg, aspect_deg, horizons_deg, 0.3)
    found = Relief(cells).exposure(MONTHS, 0.3)
    assert_allclose(found[1:], expected[1:], atol=1e-4)
    assert_allclose(found.beam_ratio, expected.beam_ratio, atol=0.03)
    assert np.abs(found.beam_ratio - expected.beam_ratio).mean() < 0.001


@pytest.mark.parametrize(
    ("latitude_deg", "tolerance"), [(-30.45, 0.001), (50.45, 0.004), (-50.45, 0.004)]
)
def test_a_steep_slope_at_the_edge_of_its_belt_has_the_sun_of_its_own_latitude(
    tmp_path, latitude_deg, tolerance
):
    """Cells of 10 km share a table over nearly a degree."""
    path = write_surface(tmp_path / "dem.tif", plane(10, 30), latitude_deg, cell=1e4, size=3)
    found = relief_of(path, Window(1, 1, 1, 1)).exposure(MONTHS[::3]).beam_ratio[:, 0]
    expected = [beam_ratio(latitude_deg, month.days, 10, 30) for month in MONTHS[::3]]
    assert_allclose(found, expected, rtol=tolerance)


def test_where_the_sun_never_rises_a_slope_loses_nothing(tmp_path):
    path = write_surface(tmp_path / "dem.tif", plane(30, 0), 80)
    found = relief_of(path, Window(20, 20, 1, 1)).sunlight([MONTHS[11].days], 0.3)
    assert np.ravel(found).tolist() == [1, 1]


def test_ground_between_two_tables_has_the_beam_of_its_own_latitude(tmp_path):
    """Both places use the table of 47°, so its own small error cancels."""
    found, expected = [], []
    for latitude in (46.955, 47.045):
        path = write_surface(tmp_path / f"{latitude}.tif", plane(50, 180), latitude)
        found.append(relief_of(path, Window(20, 20, 1, 1)).exposure([MONTHS[5]]).beam_ratio.item())
        expected.append(beam_ratio(latitude, MONTHS[5].days, 50, 180))
    assert np.diff(found) == pytest.approx(np.diff(expected), rel=0.1)
