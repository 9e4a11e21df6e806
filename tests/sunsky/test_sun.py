import numpy as np
import pandas as pd
import pvlib
import pytest

from sunsky import day_length_h, extraterrestrial_mj, sun
from sunsky.periods import MONTHS, one_month

DAYS = np.arange(1, 366)


def test_declination_and_distance_equal_pvlib():
    declination = pvlib.solarposition.declination_spencer71(DAYS)
    irradiance = pvlib.irradiance.get_extra_radiation(DAYS, 1367, method="spencer")
    np.testing.assert_allclose(sun.declination_rad(DAYS), declination, atol=1e-12)
    np.testing.assert_allclose(sun.normal_irradiance_w_m2(DAYS), irradiance, rtol=1e-12)


@pytest.mark.parametrize("latitude_deg", [-70, -33, 0, 47, 78])
@pytest.mark.parametrize("date", ["2001-06-21", "2001-12-21"])
def test_a_day_equals_the_sum_of_pvlibs_sun_positions(latitude_deg, date):
    minutes = pd.date_range(date, periods=1440, freq="min", tz="UTC")
    zenith = pvlib.solarposition.get_solarposition(minutes, latitude_deg, 0)["zenith"]
    watts = pvlib.irradiance.get_extra_radiation(minutes, 1367) * np.cos(np.radians(zenith))
    day = minutes[0].day_of_year
    expected_mj = watts.clip(lower=0).sum() * 60e-6
    assert extraterrestrial_mj(latitude_deg, day) == pytest.approx(expected_mj, rel=0.003, abs=0.01)
    assert day_length_h(latitude_deg, day) == pytest.approx((zenith < 90).sum() / 60, abs=0.05)


def test_a_month_is_the_sum_of_its_days():
    assert sum(len(month.days) for month in MONTHS) == 365
    february_mj = sun.period_totals(extraterrestrial_mj, 50, [one_month(2004, 2)])
    assert february_mj[0] == pytest.approx(extraterrestrial_mj(50, np.arange(32, 61)).sum())
