"""Planes behind a jagged horizon of few rays, where each ray and each step shows."""

import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sunsky.periods import MONTHS, one_day
from sunsky.planes import plane_exposure
from tests.sunsky.minute_by_minute import beam_ratio

HORIZON_DEG = np.array([25, 3, 30, 12, 0, 21, 8, 17.0])


def skyline_deg(azimuth_deg):
    sines = np.interp(azimuth_deg, np.arange(8) * 45, np.sin(np.radians(HORIZON_DEG)), period=360)
    return np.degrees(np.arcsin(sines))


@pytest.mark.parametrize("latitude_deg", [-40.0, 72.0])
def test_the_skyline_runs_straight_from_ray_to_ray_and_round_the_north(latitude_deg):
    for periods in (MONTHS[3:6], [one_day(datetime.date(2001, 8, 20))]):
        found = plane_exposure(latitude_deg, periods, 40, 20, [HORIZON_DEG]).beam_ratio[:, 0]
        expected = [beam_ratio(latitude_deg, x.days, 40, 20, skyline_deg) for x in periods]
        assert_allclose(found, expected, atol=0.001)


def test_the_default_plane_is_level_and_a_tilted_one_faces_south():
    assert_allclose(np.vstack(plane_exposure(45, MONTHS)), 1, rtol=1e-5)
    found = plane_exposure(45, MONTHS[:1], 30)
    assert found.beam_ratio.item() == pytest.approx(beam_ratio(45, MONTHS[0].days, 30, 180), 0.002)


def test_the_sky_view_is_a_sum_over_the_visible_sky():
    azimuth, height = np.radians(np.meshgrid(np.arange(8) * 45, np.arange(0.005, 90, 0.01)))
    tilt, aspect = np.radians([50, 100])
    incidence = np.cos(tilt) * np.sin(height) + np.sin(tilt) * np.cos(height) * np.cos(
        azimuth - aspect
    )
    solid_angle = np.cos(height) / np.cos(height).sum()
    seen = (height > np.radians(HORIZON_DEG)) & (incidence > 0)
    found = plane_exposure(45, MONTHS[:1], 50, 100, [HORIZON_DEG])
    assert_allclose(found.sky_view, 2 * (incidence * solid_angle)[seen].sum(), atol=1e-4)
    assert_allclose(found.openness, solid_angle[seen].sum(), atol=1e-4)


def test_more_days_than_fit_the_cache_are_all_found():
    days = [one_day(datetime.date(2001, 1, 1) + datetime.timedelta(n)) for n in range(4 * 365)]
    found = plane_exposure([45, 45], days, [0, 30]).beam_ratio
    assert_allclose(found[-1], [1, beam_ratio(45, days[-1].days, 30, 180)], rtol=0.002)
