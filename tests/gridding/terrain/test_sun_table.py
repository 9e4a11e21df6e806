"""A table's sums, against the sun's positions every few seconds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gridding.terrain.sun_table import EAST, NORTH, TIME, UP, sun_table, zeros_on_cache_lines
from sunsky import sun
from sunsky.beam import SEA_LEVEL_DEPTH
from tests.sunsky.minute_by_minute import meinel

SPANS = range(172, 173), range(340, 350)
STEPS = 20_000


@pytest.mark.parametrize("latitude_deg", [-30.0, 10.0, 70.0])
def test_each_entry_sums_the_beam_and_the_time_above_its_height(latitude_deg):
    """Eight rays make sixteen sectors. Time is counted in radians of the hour angle."""
    table = sun_table(latitude_deg, SPANS, 8, SEA_LEVEL_DEPTH)
    assert ((table.rays[:, 1] - table.rays[:, 0]) % 8 <= 1).all()
    sectors = 2 * table.rays[:, 0] + (table.rays[:, 0] != table.rays[:, 1])
    hour_angles_rad = (np.arange(STEPS) + 0.5) * 2 * np.pi / STEPS - np.pi
    for period, span in enumerate(SPANS):
        days = np.c_[span]
        east, north, up = np.broadcast_arrays(*sun.sun_vector(latitude_deg, days, hour_angles_rad))
        beam = sun.normal_irradiance_w_m2(days) * meinel(np.degrees(np.arcsin(up.clip(0))))
        sector = np.rint(np.arctan2(east, north) * 8 / np.pi).astype(int) % 16
        for part, values in (
            (EAST, beam * east),
            (NORTH, beam * north),
            (UP, beam * up),
            (TIME, up**0),
        ):
            tolerance = 2e-3 * np.abs(values[up > 0]).sum() * 2 * np.pi / STEPS
            for row in (0, 20, 45, 63):
                above = up > (row / 64) ** 2
                sums = np.bincount(sector[above], values[above], 16) * 2 * np.pi / STEPS
                found = np.bincount(sectors.astype(int), table.above[:, row, part + period], 16)
                assert_allclose(found, sums, atol=tolerance)
            whole = values[up > 0].sum() * 2 * np.pi / STEPS
            assert table.open_ground[part + period] == pytest.approx(whole, abs=tolerance)


def test_zeros_begin_on_a_line_of_the_cache():
    for size in range(1, 40):
        zeros = zeros_on_cache_lines((size, 3))
        assert zeros.ctypes.data % 64 == 0
        assert zeros.tolist() == [[0, 0, 0]] * size
