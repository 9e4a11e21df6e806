import datetime
import pickle

import numpy as np
import pytest

from calib.spatial.background import Series
from calib.spatial.raster import KM_PER_DEGREE, Lattice, Raster
from calib.spatial.sites import Sites
from sunsky.errors import InputError
from sunsky.periods import MONTHS, one_day, one_month


def lattice(rows, columns, west=0.0, step=0.1):
    steps = {"latitude_step_deg": step, "longitude_step_deg": step}
    return Lattice(
        south_deg=-step * (rows - 1) / 2, west_deg=west, rows=rows, columns=columns, **steps
    )


def on_equator(longitudes):
    longitudes = np.array(longitudes, float)
    return Sites(0 * longitudes, longitudes, 0 * longitudes)


def test_a_quadratic_is_exact_between_cells_and_across_the_180th_meridian():
    row, column = np.indices((9, 9))
    raster = Raster.of(np.array([row * column + column**2]), lattice(9, 9, west=179.6))
    sites = Sites(np.array([0.03, -0.17]), np.array([179.85, -179.87]), np.zeros(2))
    np.testing.assert_allclose(raster.at(sites), [[4.3 * 2.5 + 2.5**2, 2.3 * 5.3 + 5.3**2]], 0.001)


def test_a_raster_of_the_whole_earth_has_no_seam():
    wave = np.sin(np.radians(np.arange(0, 360, 5)))
    raster = Raster.of(np.array([[wave]]), lattice(1, 72, step=5))
    sites = on_equator([-7, -3, -1, 358, 2])
    np.testing.assert_allclose(raster.at(sites)[0], np.sin(np.radians(sites[1])), atol=0.001)
    assert raster.cover(sites).min() == 1


@pytest.mark.parametrize("columns", [10, 40])
def test_cover_fades_alike_over_a_gap_and_beyond_the_edge(columns):
    values = np.where(np.arange(columns) < 10, np.arange(columns), np.nan) * np.ones((1, 3, 1))
    raster = Raster.of(values, lattice(3, columns))
    sites = on_equator(1.0 + np.array([-50, 0, 12.5, 25, 50, 300]) / KM_PER_DEGREE)
    np.testing.assert_allclose(raster.cover(sites), [1, 1, 27 / 32, 0.5, 0, 0], atol=0.001)
    np.testing.assert_allclose(raster.at(sites)[0, 2:], 9, atol=0.01)


def test_storing_changes_nothing_and_takes_about_a_byte_a_value():
    values = np.random.default_rng(0).normal(size=(2, 60, 80)).cumsum(axis=1).cumsum(axis=2)
    values[:, :20, :20] = np.nan
    raster = Raster.of(values, lattice(60, 80))
    text = raster.model_dump_json()
    np.testing.assert_array_equal(Raster.model_validate_json(text).bands, raster.bands)
    np.testing.assert_allclose(raster.bands, values, atol=np.ptp(values[:, 20:]) / 4000)
    assert len(text) < 2 * values.size


def test_a_series_lives_in_a_file_beside_its_json(tmp_path):
    days = [one_day(datetime.date(2016, 2, 1) + datetime.timedelta(n)) for n in range(40)]
    codes = np.arange(40, dtype=np.uint8)[:, None] + np.array([[100, 110]], np.uint8)
    series = Series.of(codes, days, Raster.of(np.ones((1, 1, 2)), lattice(1, 2)))
    series.write(tmp_path)
    stored = Series.model_validate_json(series.model_dump_json(), context={"folder": tmp_path})
    periods = [days[3], one_month(2016, 2), one_month(2016, 3), one_month(2015, 2), MONTHS[1]]
    part = pickle.loads(pickle.dumps(stored.part(periods)))
    for each in (series, stored, part):
        found = 255 * each.at(on_equator([0.05]), periods)[:, 0]
        np.testing.assert_allclose(found, [108, 119, np.nan, np.nan, np.nan], 1e-6)
    (tmp_path / series.file).unlink()
    with pytest.raises(InputError, match="Put it back"):
        stored.at(on_equator([0]), periods)
