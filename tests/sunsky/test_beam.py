import numpy as np
import pytest
from numpy.testing import assert_allclose

from sunsky import sun
from sunsky.atmosphere import Atmosphere
from sunsky.bases import transmittance
from sunsky.beam import beam_depth
from sunsky.periods import MONTHS
from tests.sunsky.minute_by_minute import meinel

AFTERNOON = (np.arange(2000) + 0.5) / 2000
AIR = Atmosphere.standard(400)


def depth_along(sine):
    """Instrumental variables: ln(strength) against Meinel's path, by the sine of the height."""
    strength = transmittance("clear-sky", sine, AIR).direct
    path = np.log(meinel(np.degrees(np.arcsin(sine)))) / np.log(0.7)
    covariance = np.cov([sine, np.log(strength), path], aweights=strength)
    return -covariance[0, 1] / covariance[0, 2]


@pytest.mark.parametrize(("latitude_deg", "month"), [(47, 3), (-20, 6), (64, 1), (75, 6)])
def test_the_depth_is_that_of_a_sum_over_the_middle_days_afternoon(latitude_deg, month):
    period = MONTHS[month - 1]
    day = np.mean(period.days)
    hour_angles_rad = AFTERNOON * sun.sunset_angle_rad(latitude_deg, day)
    expected = depth_along(sun.sin_sun_height(latitude_deg, day, hour_angles_rad))
    assert_allclose(beam_depth("clear-sky", [latitude_deg], [period], AIR), expected, rtol=0.002)


def test_polar_night_has_the_depth_of_a_sun_that_rises_to_three_degrees():
    expected = depth_along(np.sin(np.radians(2.87)) * (1 - AFTERNOON**2))
    assert_allclose(beam_depth("clear-sky", [66, 85], MONTHS[11:], AIR), expected, rtol=0.002)


def test_the_other_weights_ignore_the_air_and_the_densest_haze_leaves_some_beam():
    haze = AIR._replace(aerosol_depth=5)
    assert np.exp(-beam_depth("clear-sky", [0], MONTHS[:1], haze)) == pytest.approx(0.02, abs=0.002)
    assert_allclose(np.exp(-beam_depth("clear-sky", [0, 9], MONTHS, haze, "sea-level")), 0.7)
    for base, weight in (("extraterrestrial", "sea-level"), ("clear-sky", "extraterrestrial")):
        assert beam_depth(base, [0, 9], MONTHS[:1], haze, weight).tolist() == [[0, 0]]
