"""Planes and instruments at points, and the weight of their beam."""

import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sunsky.atmosphere import Atmosphere
from sunsky.beam import SEA_LEVEL_DEPTH, beam_depth
from sunsky.exposure import Exposure
from sunsky.periods import MONTHS, one_day
from sunsky.planes import plane_exposure
from sunsky.shade import level_shade
from tests.sunsky.minute_by_minute import beam_of, beam_ratio, meinel

SEASONS = MONTHS[0], MONTHS[2], MONTHS[6]
AZIMUTHS_DEG = np.arange(72) * 5.0


def skyline_deg(azimuth_deg):
    """Highest in the east, so that east and west cannot be mistaken for each other."""
    return 12 + 10 * np.sin(np.radians(azimuth_deg))


@pytest.mark.parametrize("latitude", [-35.0, 3.0, 52.3])
@pytest.mark.parametrize("horizon", [None, skyline_deg])
@pytest.mark.parametrize(("depth", "strength"), [(0, np.ones_like), (SEA_LEVEL_DEPTH, meinel)])
def test_planes_meet_a_sum_over_minutes(latitude, horizon, depth, strength):
    planes = np.array([(0, 0), (35, 180), (60, 100), (90, 270), (25, 0)])
    periods = (*SEASONS, one_day(datetime.date(2024, 2, 29)))
    horizon_deg = horizon and [horizon(AZIMUTHS_DEG)]
    found = plane_exposure(latitude, periods, planes[:, :1], planes[:, 1:], horizon_deg, depth)
    expected = [
        [beam_ratio(latitude, period.days, *plane, horizon, strength) for plane in planes[1:4]]
        for period in periods
    ]
    assert_allclose(found.beam_ratio[:, 1:4, 0], expected, rtol=0.003, atol=0.001)
    if horizon is None:
        assert_allclose(found.beam_ratio[:, 0], 1, rtol=1e-5)
        assert_allclose(found.sky_view[:, 0], (1 + np.cos(np.radians(planes[:, 0]))) / 2, 0.001)


def test_each_place_keeps_its_own_latitude_plane_horizon_and_air():
    random = np.random.default_rng(0)
    latitude = random.choice([-20, 45, 45.5], 60)
    tilt, azimuth = random.uniform(0, [[90], [360]], (2, 60))
    horizon_deg = random.uniform(0, 30, (60, 72))
    depth = random.uniform(0, 1, (12, 60))
    together = plane_exposure(latitude, MONTHS, tilt, azimuth, horizon_deg, depth)
    for i in (0, 31, 59):
        alone = plane_exposure(
            latitude[i], MONTHS, tilt[i], azimuth[i], horizon_deg[i], depth[:, [i]]
        )
        for all_places, one_place in zip(together, alone, strict=True):
            assert_allclose(all_places[..., [i]], one_place, rtol=1e-5)


def test_sky_view_and_openness_have_their_closed_forms():
    horizons_deg = [np.full(72, np.nan), np.full(72, 30.0)]
    found = plane_exposure([45, 45], MONTHS, [30, 0], 70, horizons_deg)
    assert_allclose(found.sky_view, [(1 + np.sqrt(3) / 2) / 2, 0.75], rtol=0.001)
    assert_allclose(found.openness, [1 - 30 / 180, 0.5], rtol=0.001)


def test_polar_night_is_dark_and_has_no_nan():
    depth = beam_depth("clear-sky", [80], MONTHS, Atmosphere.standard(0))
    found = plane_exposure(80, MONTHS, 45, 180, skyline_deg(AZIMUTHS_DEG), depth)
    assert depth.min() > 0.3 and depth.max() < 0.5
    assert np.isfinite(found.beam_ratio).all() and found.beam_ratio[11] == 1
    assert (found.irradiation(*np.zeros((3, 12, 1)), 0.8).global_mj == 0).all()


@pytest.mark.parametrize(
    ("base", "air", "tolerance"),
    [
        ("clear-sky", Atmosphere.standard(0), 0.003),
        ("clear-sky", Atmosphere.standard(3000), 0.003),
        ("clear-sky", Atmosphere.standard(500)._replace(aerosol_depth=0.7), 0.004),
        ("dry-clean", Atmosphere.standard(0), 0.008),
    ],
)
def test_one_depth_stands_for_a_whole_atmosphere(base, air, tolerance):
    depth = beam_depth(base, [47], SEASONS, air)
    for plane in ((60, 180), (45, 90)):
        expected = [beam_ratio(47, x.days, *plane, strength=beam_of(base, air)) for x in SEASONS]
        found = plane_exposure(47, SEASONS, *plane, beam_depth=depth).beam_ratio[:, 0]
        assert_allclose(found, expected, rtol=tolerance)


def test_a_stations_pyranometer_is_a_level_plane():
    shade = level_shade(46, skyline_deg(AZIMUTHS_DEG), SEA_LEVEL_DEPTH)
    for day in (11, 81, 171):
        expected = beam_ratio(46, [day], horizon=skyline_deg, strength=meinel)
        assert shade.beam[day - 1] == pytest.approx(expected, abs=0.004)


@pytest.mark.parametrize(
    ("settings", "diffuse_mj", "reflected_mj"),
    [
        ({}, 4 * (0.3 * 1.5 + 0.7 * 0.9), 0.5),
        ({"sky_factor": "openness"}, 4 * (0.3 * 1.5 + 0.7 * 0.8), 1.0),
        ({"diffuse_sky": "isotropic"}, 4 * 0.9, 0.5),
    ],
)
def test_the_step_to_a_slope_by_hand(settings, diffuse_mj, reflected_mj):
    found = Exposure(1.5, sky_view=0.9, openness=0.8).irradiation(10, 4, 20, 0.5, **settings)
    assert_allclose(found, [9, diffuse_mj, reflected_mj])
    assert found.global_mj == pytest.approx(9 + diffuse_mj + reflected_mj)
