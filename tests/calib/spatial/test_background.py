import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.spatial.background import Background
from calib.spatial.sites import Sites
from sunsky.errors import InputError
from sunsky.periods import MONTHS, one_day, one_month
from tests.calib.networks import LATTICE, background_of, raster_of
from tests.simulation import scattered

SITES = Sites.of(scattered(2))
DAYS = [one_day(day) for day in pd.date_range("2003-12-08", "2004-02-24").date]
WANTED = [one_month(2003, 12), one_month(2004, 1), one_month(2004, 2)]


def grid_of(periods):
    """Its clearness rises by one level with each step."""
    clearness = (50 + np.c_[: len(periods)] + np.zeros(np.prod(LATTICE.shape))) / 255
    return background_of(lambda places: places["longitude"] / 10, periods, clearness)


def test_a_month_needs_four_in_five_of_its_days():
    grid = grid_of(DAYS)
    assert grid.series.periods == DAYS
    expected = np.array([np.nan, 50 + 24 + 15, 50 + 55 + 11.5]) / 255
    assert_allclose(grid.at(SITES, WANTED), np.c_[expected, expected], 1e-5)
    assert_allclose(grid.at(SITES, DAYS[30:32])[:, 0], [80 / 255, 81 / 255], 1e-5)
    part = pickle.loads(pickle.dumps(grid.series.part(WANTED[2:])))
    assert part.periods == DAYS[55:]
    assert_allclose(part.at(SITES, WANTED)[:, 0], [np.nan, np.nan, expected[2]], 1e-5)


def test_months_say_nothing_of_days():
    grid = grid_of(WANTED)
    assert grid.series.periods == WANTED
    assert_allclose(grid.at(SITES, WANTED[1:])[:, 0], [51 / 255, 52 / 255], 1e-5)
    assert np.isnan(grid.at(SITES, DAYS[24:26])).all()


def test_normals_come_from_each_months_band():
    bands = raster_of(lambda places: [places["longitude"] / 10, places["latitude"] / 100])
    grid = Background(name="", quantity="global", clearness=bands, band_of_month=(1, -1, *[0] * 10))
    expected = [SITES.latitude_deg / 100, [np.nan] * 2, SITES.longitude_deg / 10]
    assert_allclose(grid.at(SITES, MONTHS[:3]), expected, atol=2e-4)
    assert np.isnan(grid.at(SITES, WANTED)).all()


def test_a_series_lives_beside_its_json(tmp_path):
    grid = grid_of(WANTED)
    stored = Background.model_validate_json(grid.model_dump_json(), context={"folder": tmp_path})
    with pytest.raises(InputError, match="missing or damaged"):
        stored.at(SITES, WANTED)
    grid.series.write(tmp_path)
    assert_allclose(stored.at(SITES, WANTED), grid.at(SITES, WANTED))


def test_a_normal_month_is_no_month_of_a_series_and_clearness_stays_within_limits():
    """Cubic convolution overshoots on both sides of a step from 0 to 1."""
    step = 1.0 * (np.tile(LATTICE.longitudes_deg, LATTICE.rows) > 6.05)
    series = background_of(lambda places: places["latitude"], WANTED[:1], step[None]).series
    sites = Sites(np.full(3, 46.0), np.array([5.95, 6.05, 6.15]), np.zeros(3))
    found = series.at(sites, [WANTED[0], MONTHS[11]])
    assert_allclose(found, [[0, 0.5, 1], [np.nan] * 3], atol=1e-5)


def test_normals_come_from_the_first_band_and_are_unknown_in_months_without_one():
    grid = background_of(lambda places: places["longitude"] / 10)
    half_a_year = grid.model_copy(update={"band_of_month": (0,) * 6 + (-1,) * 6})
    found = half_a_year.at(SITES, MONTHS)
    assert_allclose(found[:6], np.tile(SITES.longitude_deg / 10, (6, 1)), atol=1e-3)
    assert np.isnan(found[6:]).all()
