"""A station's horizon, into its records and out of them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.options import FitOptions
from calib.prepare.station_shade import StationShade, open_sunshine, shaded, unshaded
from calib.spatial.sites import Sites
from sunsky import Atmosphere, day_length_h
from sunsky.periods import MONTHS
from tests.sunsky.minute_by_minute import beam_of, beam_ratio


@pytest.mark.parametrize("haze", [{}, {"aerosol_depth": 0.8}])
def test_the_beam_passes_through_the_air_above_each_station(haze):
    sites = Sites(np.full(3, 46.0), np.zeros(3), np.array([0.0, 3000, 500]))
    horizons_deg = np.repeat([[15.0], [15.0], [np.nan]], 72, axis=1)
    shade = StationShade.of(sites, horizons_deg, FitOptions(**haze)).by_month(sites.latitude_deg)
    for site, month in ((0, MONTHS[1]), (1, MONTHS[1]), (1, MONTHS[9])):
        air = Atmosphere.standard(sites.elevation_m[site])._replace(**haze)
        expected = beam_ratio(46, month.days, 0, 0, lambda _: 15, beam_of("clear-sky", air))
        assert shade.beam[site, month.month - 1] == pytest.approx(expected, abs=0.004)
    assert_allclose(shade.sky_view, [0.933, 0.933, 1], atol=1e-3)
    assert_allclose([part[2] for part in shade[:3]], 1)


def test_a_months_sunshine_is_the_sum_of_its_days():
    sites = Sites(np.array([46.0]), np.zeros(1), np.zeros(1))
    shade = StationShade.of(sites, np.full((1, 72), 15.0), FitOptions())
    days = np.array(MONTHS[1].days)
    weights = day_length_h(46, days)
    monthly = shade.by_month(sites.latitude_deg)
    for by_day, by_month in zip(shade[:2], monthly[:2], strict=True):
        assert by_month[0, 1] == pytest.approx(np.average(by_day[0, days - 1], weights=weights))


def test_shade_is_put_in_by_hand_and_taken_out_again():
    rows = pd.DataFrame({"beam_ratio": [0.6] * 2, "sky_view": 0.8, "sunshine": 0.5})
    clearness = np.full(2, 0.5)
    direct = np.array([0.3, 0.9 * 0.5 * 0.5])  # the second is what its sunshine suggests
    seen, seen_direct = shaded(clearness, direct, rows)
    assert_allclose(seen[0], 0.3 * 0.6 + 0.2 * (0.3 * 0.6 + 0.7 * 0.8) + 0.5 * 0.2 * 0.2)
    found, found_direct = unshaded(seen, seen_direct * [1, np.nan], rows, daily=False)
    assert_allclose(found, clearness, rtol=1e-4)
    assert_allclose(found_direct, [0.3, np.nan])


def test_recorded_sunshine_is_opened_up():
    sunshine = np.array([0, 0.3, 1])
    recorded = sunshine * (0.9 + (0.7 - 0.9) * sunshine)
    assert_allclose(open_sunshine(recorded, 0.7, 0.9), sunshine)
    assert open_sunshine(np.array(0.75), 0.7, 0.9) == 1


def test_unshading_keeps_direct_within_global_and_global_within_the_possible():
    rows = pd.DataFrame({"beam_ratio": [0.1, 0.1], "sky_view": 1.0, "sunshine": 1.0})
    clearness, direct = unshaded(np.array([0.05, 0.7]), np.array([0.06, 0.1]), rows, daily=True)
    assert (direct <= clearness).all() and clearness[1] == 1
