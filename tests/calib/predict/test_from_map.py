import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.models.clearness.blend import Blend
from calib.predict.at_stations import Estimate
from calib.predict.climate import Climate
from calib.predict.from_map import blended, from_map
from calib.prepare.station_shade import shaded
from calib.spatial.places import Points
from tests.calib.networks import TEMPERATURE, calibrator_of
from tests.simulation import simulated_network


@pytest.mark.parametrize("lacking", [[], ["diffuse_mj"]])
def test_rows_get_the_map_of_their_period_and_place_under_their_horizon(lacking, monkeypatch):
    """They come in any order, and the periods are taken a few at a time."""
    records = simulated_network(4, years=[2001, 2002]).drop(columns=TEMPERATURE + lacking)
    calibrator = calibrator_of(records, horizons_deg=np.full((4, 8), 15.0))
    calibration = calibrator.calibrate()
    rows = calibrator.observations.months.sample(30, random_state=0)
    where = rows["period"].to_numpy(), rows["site"].to_numpy()
    climate = Climate(calibration, calibrator.observations.periods("month"))
    places = Points(calibration.sites)
    monkeypatch.setattr("calib.predict.from_map._VALUES_AT_ONCE", 20)
    found = from_map(climate, places, rows, *where)

    ground = climate.at(places)
    clearness, direct, _ = (each[where] for each in ground.shares)
    hidden = 0.9 * ground.sunshine[where] * clearness if lacking else direct
    expected_mj = shaded(clearness, hidden, rows)[0] * rows["extraterrestrial_mj"]
    assert_allclose(found.global_mj, expected_mj, rtol=1e-6)
    seen, seen_direct = shaded(clearness, direct, rows)
    assert_allclose(found.diffuse_mj / found.global_mj, 1 - seen_direct / seen, rtol=1e-6)
    assert_allclose(found.period_se_mj, ground.standard_errors_mj[0][where], rtol=1e-5)
    of_normals_mj = Climate(calibration).at(places).standard_errors_mj[0]
    assert_allclose(found.normal_se_mj[0], of_normals_mj[where[0] % 12, where[1]], rtol=1e-5)
    assert (found.normal_se_mj[1] is None) == bool(lacking)
    assert found.clipped.dtype == bool


def test_a_blend_keeps_each_station_and_month_apart_and_its_own_share_of_diffuse():
    """Only the lasting part counts, by half. The last row is of polar night."""
    rows = pd.DataFrame({"site": [0, 0, 1, 1, 2], "month_index": [11, 11, 0, 11, 0]})
    rows["extraterrestrial_mj"] = top_mj = np.array([10, 20, 0.5, 10, 0])
    own_mj = top_mj * [0.6, 0.8, 0.2, 0, 0]
    own = Estimate(own_mj, own_mj / 4, np.zeros(5, bool))
    mapped = Estimate(0.5 * top_mj, None, None, period_se_mj=0.03 * top_mj)
    blend = Blend(lasting_sd=0.03, passing_sd=1e9, standard_error=0.02, own_standard_error=0.05)
    found = blended(blend, rows, own, mapped, daily=False)
    lasting = np.array([0.4 / 4, 0.4 / 4, -0.3 / 3, -0.5 / 3, 0])
    assert_allclose(found.global_mj, top_mj * (0.5 + lasting / 2))
    assert_allclose(found.diffuse_mj, found.global_mj * [0.25, 0.25, 0.25, 1, 1])
    assert_allclose(found.period_se_mj, 0.02 * top_mj)


def test_pages_split_follows_the_blended_global():
    rows = pd.DataFrame(
        {"site": [0, 1], "month_index": 0, "extraterrestrial_mj": 10, "sky_view": 1}
    )
    own = Estimate.split(rows, np.array([0.2, 0.7]), "month")
    mapped = Estimate(np.full(2, 5.0), None, None, period_se_mj=np.full(2, 0.3))
    blend = Blend(lasting_sd=0.1, passing_sd=0.1, standard_error=0.02, own_standard_error=0.05)
    found = blended(blend, rows, own, mapped, daily=False)
    assert (np.abs(found.global_mj - own.global_mj) > 0.5).all()
    assert_allclose(found.diffuse_mj / found.global_mj, 1 - 1.13 * found.global_mj / 10)
