import numpy as np
import pytest
from numpy.testing import assert_allclose

from sunsky import sun
from sunsky.shade import level_shade
from tests.sunsky.minute_by_minute import meinel

EQUINOX = 79


def test_an_even_horizon_at_the_equator():
    """The sun rises straight up there, so the beam above a height h is cos h of the day's."""
    shade = level_shade(0, np.full(72, 30.0))
    assert shade.beam[EQUINOX] == pytest.approx(np.cos(np.radians(30)), abs=0.003)
    assert shade.sky_view == pytest.approx(0.75)
    assert shade.clear_sunshine[EQUINOX] == pytest.approx(60 / 87, abs=0.005)


@pytest.mark.parametrize(
    ("latitude_deg", "winter", "wall"), [(50, 355, slice(18, 55)), (-50, 172, np.r_[:19, 54:72])]
)
def test_a_wall_toward_the_equator_hides_the_winter_sun(latitude_deg, winter, wall):
    horizon_deg = np.zeros(72)
    horizon_deg[wall] = 20
    assert level_shade(latitude_deg, horizon_deg).clear_sunshine[winter] == 0
    assert level_shade(latitude_deg, 20 - horizon_deg).clear_sunshine[winter] == 1


def test_a_cloudy_days_sunshine_comes_from_a_high_sun():
    """Weighted by the sine of its height, the sun above h at the equator gives cos h."""
    shade = level_shade(0, np.full(72, 40.0), beam_depth=0.5)
    assert shade.dull_sunshine[EQUINOX] == pytest.approx(np.cos(np.radians(40)), abs=0.005)


def test_a_low_sun_is_shaded_too_and_polar_night_loses_nothing():
    shade = level_shade(66, np.full(72, 10.0))
    assert shade.beam[355] == shade.dull_sunshine[355] == 0
    assert level_shade(80, np.full(72, 10.0)).beam[355] == 1


@pytest.mark.parametrize("latitude_deg", [-40, 72])
def test_a_jagged_horizon_and_a_changing_haze_meet_a_sum_over_minutes(latitude_deg):
    horizon_deg = np.array([25, 3, 30, 12, 0, 21, 8, 17.0])
    days = np.c_[np.arange(101, 247, 5)]
    powers = np.linspace(0, 3, 366)  # of Meinel's curve
    shade = level_shade(latitude_deg, horizon_deg, -np.log(0.7) * powers)

    hour_angles_rad = np.radians(np.arange(-179.875, 180, 0.25))
    east, north, up = np.broadcast_arrays(*sun.sun_vector(latitude_deg, days, hour_angles_rad))
    sines = np.sin(np.radians(horizon_deg))
    seen = up > np.interp(np.degrees(np.arctan2(east, north)), np.arange(8) * 45, sines, period=360)
    height_deg = np.degrees(np.arcsin(up.clip(0)))
    weights = height_deg > 3, up.clip(0), up.clip(0) * meinel(height_deg) ** powers[days - 1]
    for found, weight in zip(shade, weights, strict=False):
        errors = found[days[:, 0] - 1] - np.average(seen, axis=1, weights=weight)
        assert abs(errors).max() < 0.02 and abs(errors.mean()) < 0.001


def test_a_horizon_and_its_mirror_image_cast_the_same_shade():
    horizon_deg = np.random.default_rng(0).uniform(0, 30, 36)
    shade, mirrored = (level_shade(46, x) for x in (horizon_deg, horizon_deg[-np.arange(36)]))
    assert_allclose(shade[:3], mirrored[:3], atol=1e-6)
    assert len(shade.beam) == 366
