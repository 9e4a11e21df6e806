import numpy as np
import pytest

from sunsky.shade import level_shade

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
