"""A station's horizon, into its records and out of them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.options import FitOptions
from calib.prepare.station_shade import StationShade, likely_direct, open_sunshine, shaded, unshaded
from calib.spatial.sites import Sites
from sunsky import Atmosphere, day_length_h, extraterrestrial_mj
from sunsky.beam import beam_depth
from sunsky.periods import MONTHS
from sunsky.shade import level_shade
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


def test_each_day_has_its_months_air_and_each_month_the_beam_of_its_days():
    """The first horizon is a low one on a single ray. The second station has none."""
    sites = Sites(np.array([60.0, 46, 85]), np.zeros(3), np.zeros(3))
    horizons_deg = np.array([[0, 0, 0.9, 0], [0, 0, 0, 0], [9, 9, 9, 9]])
    shade = StationShade.of(sites, horizons_deg, FitOptions())
    depth = beam_depth("clear-sky", [60], MONTHS, Atmosphere.standard(0))[:, 0]
    by_day = np.repeat(depth, [len(month.days) + (month.month == 12) for month in MONTHS])
    assert_allclose(shade.beam[0], level_shade(60, horizons_deg[0], by_day).beam, rtol=1e-7)
    monthly = shade.by_month(sites.latitude_deg)
    for month in MONTHS:
        days = np.array(month.days)
        expected = np.average(shade.beam[0, days - 1], weights=extraterrestrial_mj(60, days))
        assert monthly.beam[0, month.month - 1] == pytest.approx(expected, rel=1e-9)
    assert monthly.beam[2, 11] == 1  # polar night
    assert (StationShade.of(sites, None, FitOptions()).beam == shade.beam[1]).all()


def test_the_hidden_beam_follows_sunshine_or_else_pages_split():
    found = likely_direct(np.full(2, 0.5), np.array([0.4, np.nan]), daily=False)
    assert_allclose(found, [0.9 * 0.4 * 0.5, 1.13 * 0.5**2])


def test_sunshine_behind_a_wall_stays_finite_and_darkness_stays_dark():
    assert_allclose(open_sunshine(np.array([0, 0.01, 0.5]), 0, 0), [0, 0.2, 1])
    assert open_sunshine(np.array(0.3), 0.1, 0.8) == pytest.approx(0.75)
    rows = pd.DataFrame({"beam_ratio": [0.5], "sky_view": 0.8, "sunshine": 0.0})
    assert_allclose(unshaded(np.zeros(1), np.zeros(1), rows, daily=True), 0)
