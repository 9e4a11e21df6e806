import numpy as np
from numpy.testing import assert_allclose

from calib.predict.climate import Climate
from calib.spatial.places import Points
from calib.spatial.sites import Sites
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
