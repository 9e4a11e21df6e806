import base64
import datetime
import pickle
import zlib

import numpy as np
import pytest
from pyproj import Geod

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


OBLONG = Lattice(
    south_deg=58, west_deg=10, latitude_step_deg=1, longitude_step_deg=0.5, rows=5, columns=7
)


def at_cells(rows, columns):
    rows, columns = np.array([rows, columns], float)
    return Sites(58 + rows, 10 + columns / 2, 0 * rows)


def test_values_are_keys_convolution_with_the_edges_held():
    def weights(position, count):
        cells = np.arange(-2, count + 2)
        s = np.abs(np.clip(position, 0, count - 1) - cells)
        near, far = 1.5 * s**3 - 2.5 * s**2 + 1, -0.5 * s**3 + 2.5 * s**2 - 4 * s + 2
        return np.bincount(cells.clip(0, count - 1), np.select([s < 1, s < 2], [near, far]))

    random = np.random.default_rng(0)
    values = 1.0 * random.integers(3, 6, (2, 5, 7))
    rows, columns = random.uniform(-1.5, [[5.5], [7.5]], (2, 80))
    expected = [weights(i, 5) @ values @ weights(j, 7) for i, j in zip(rows, columns, strict=True)]
    found = Raster.of(values, OBLONG).at(at_cells(rows, columns))
    np.testing.assert_allclose(found.T, np.clip(expected, 3, 5), atol=1e-5)


def test_a_cells_size_is_that_on_the_sphere():
    sphere = Geod(a=6371.0088, f=0)
    expected_km = sphere.inv(0, 60, 0, 61)[2], sphere.inv(0, 60, 0.5, 60)[2]
    raster = Raster.of(np.ones((1, 5, 7)), OBLONG)
    assert raster.cell_km == pytest.approx(expected_km, rel=1e-4)
    assert raster.spacing_km**2 == pytest.approx(np.prod(expected_km), rel=1e-4)
    for pole in (-90, 90):
        row = OBLONG.model_copy(update={"south_deg": pole, "rows": 1})
        assert row.cell_km[1] == pytest.approx(sphere.inv(0, 85, 0.5, 85)[2], rel=1e-4)


def test_cover_fades_over_three_coarse_cells_on_every_side():
    """A cell is four times as high as it is wide, and its height is what counts."""
    raster = Raster.of(np.ones((1, 5, 7)), OBLONG)
    rows = [-1, 5, -2.5, 6.5, 2, 2, -1.5, 8]
    columns = [3, 3, 3, 3, -10, 16, -8, 3]
    expected = [1, 1, 0.5, 0.5, 0.5, 0.5, 0.5, 0]
    np.testing.assert_allclose(raster.cover(at_cells(rows, columns)), expected, atol=1e-6)


def test_only_a_lattice_that_closes_circles_the_earth():
    steps = 5, 360 / 72.05, 360 / 72.15, 360 / 73
    found = [lattice(1, 72, step=step).circles_the_earth for step in steps]
    assert found == [True, True, False, False]


def test_each_band_fills_its_own_gaps_from_the_nearest_values_blurred():
    gap = np.nan
    bands = np.array([[3, gap, gap, gap, gap, 9], [gap, gap, 6, 0, gap, gap], [gap] * 6])
    filled = lattice(1, 6).fill_gaps(bands[[0, 0, 2, 1], None])[:, 0]
    expected = [[3, 3, 5, 7, 9, 9], [3, 3, 5, 7, 9, 9], [gap] * 6, [6, 6, 6, 0, 0, 0]]
    np.testing.assert_allclose(filled, expected, atol=1e-6)


def test_a_cell_is_covered_if_any_band_has_it():
    values = np.ones((2, 1, 30))
    values[0, :, 10:] = np.nan
    assert Raster.of(values, lattice(1, 30)).cover(on_equator([2.8])) == 1


def test_a_stored_raster_of_this_format_is_read():
    """Differences along rows, first their low bytes and then their high ones. 0 is a gap."""
    deflated = base64.b64encode(zlib.compress(bytes([0, 1, 254, 1, 0, 0, 15, 248]))).decode()
    codes = {"shape": [1, 1, 4], "deflated": deflated}
    raster = Raster(lattice=lattice(1, 4), lowest=[10], highest=[20], codes=codes)
    np.testing.assert_allclose(raster.bands[0, 0], [np.nan, 10, 20, 15], rtol=1e-9)
    assert Raster.of(raster.bands, raster.lattice).codes.tolist() == [[[0, 1, 4095, 2048]]]
    with pytest.raises(ValueError, match="damaged"):
        Raster(**dict(raster) | {"codes": codes | {"deflated": deflated[4:]}})


def test_a_place_beyond_a_wide_lattice_belongs_to_the_nearer_end():
    """The centres run from 0° to 300° E, so the ends meet at 330°."""
    columns = lattice(1, 31, step=10).index(np.zeros(2), np.array([329.0, 331]))[1]
    np.testing.assert_allclose(columns, [32.9, -2.9])
