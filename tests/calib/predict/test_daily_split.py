import datetime
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.formulas import published_direct
from calib.predict.climate import Climate
from calib.predict.daily_split import gain_of_direct
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from sunsky.periods import one_day
from tests.calib.networks import TEMPERATURE, calibrator_of
from tests.simulation import scattered, simulated_records


def test_days_add_up_to_pages_split_of_their_month_across_the_new_year():
    records = simulated_records(scattered(3), [2001, 2002], "day")
    records = records.query("'2001-12' <= date < '2002-02'")
    calibrator = calibrator_of(records.drop(columns=["diffuse_mj", *TEMPERATURE]))
    calibration, reported = calibrator.fit(calibrator.everyone)
    whole = Climate(calibration, calibrator.observations.periods("day"), reported=reported["day"])
    climate = whole.part(slice(None))
    climate.whole_months = whole
    ground = climate.at(Points(Sites.of(scattered(2, seed=4))))
    global_mj, diffuse_mj, top_mj = (
        np.reshape(each, (2, 31, 2)).sum(axis=1)
        for each in (ground.global_mj, ground.diffuse_mj, ground.extraterrestrial_mj)
    )
    assert_allclose(diffuse_mj / global_mj, 1 - 1.13 * global_mj / top_mj, 1e-4)


class EvenDays:
    """A climate of three days in January, each with one clearness at all places."""

    periods = tuple(one_day(datetime.date(2001, 1, day)) for day in (1, 2, 3))
    months = np.zeros(3, int)

    def __init__(self, clearness):
        self.clearness = np.c_[clearness]
        self.whole_months = self
        self.asked = 0

    def part(self, _):
        return self

    def at(self, _):
        self.asked += 1
        shares = SimpleNamespace(clearness=self.clearness)
        return SimpleNamespace(shares=shares, extraterrestrial_mj=np.c_[[0.1, 0.3, 0.5]])


@pytest.mark.parametrize("known", [[0.3, 0.6], [0.02, 0.15], [0.95, 0.95], [0.01, 0.99]])
def test_the_gain_is_of_the_known_days_and_within_limits_and_is_found_once(known):
    climate = EvenDays([*known, np.nan])
    places = Points(Sites.of(scattered(1)))
    clearness = np.array(known)
    direct = published_direct(clearness, daily=True)
    mean, by_days, room = np.average(
        [clearness, direct, direct * (clearness - direct) / clearness], axis=1, weights=[1, 3]
    )
    expected = np.clip((min(1.13 * mean, 1) * mean - by_days) / room, -1, 1)
    for _ in range(2):
        assert_allclose(gain_of_direct(climate, places), np.full((3, 1), expected), rtol=1e-5)
    assert climate.asked == 1
