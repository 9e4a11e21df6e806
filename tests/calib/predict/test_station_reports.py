import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.predict.station_reports import StationReports
from tests.calib.networks import RADIATION, calibrator_of
from tests.simulation import simulated_network


def reports_of(records):
    calibrator = calibrator_of(records)
    models = calibrator.station_models(calibrator.everyone)
    return StationReports(models, calibrator.observations, calibrator.everyone)


@pytest.fixture(scope="module")
def records():
    return simulated_network(5, years=range(2001, 2005), noise=0.001)


def test_each_kind_of_station_gives_its_normals(records):
    known = records.copy()
    known.loc[known["station"].isin(["S001", "S003"]), "sunshine_h"] = np.nan
    known.loc[known["station"].isin(["S002", "S003"]), RADIATION] = np.nan
    known = known.query("station != 'S004' or date < '2003'")
    normals = reports_of(known).normals
    assert normals.kinds.tolist() == [0, 1, 2, 3, 0]
    assert normals.years.tolist() == [4, 4, 4, 4, 2]
    truth = reports_of(records).observations.months["clearness"].to_numpy().reshape(5, 4, 12)
    errors = np.abs(normals.clearness.T - truth.mean(axis=1)).mean(axis=1)
    assert (errors < [1e-9, 1e-9, 0.001, 0.01, 0.01]).all()


def test_a_stations_bias_by_temperature_is_not_taken_for_weather(records):
    """For its last two years a station has only a thermometer, whose range is far too wide."""
    known = records.copy()
    late = (known["station"] == "S000") & (known["date"] >= "2003")
    known.loc[late, [*RADIATION, "sunshine_h"]] = np.nan
    known.loc[late, "tmax_c"] += 6
    reports = reports_of(known)
    departures = reports.departures("month")
    assert departures.sources[:, 0].tolist() == 24 * [0] + 24 * [2]
    days = reports.observations.day_blocks()
    raw = reports.stations.temperature_series(days)[0, 2:] - departures.normals[:, 0]
    assert raw.mean() > 0.03
    assert_allclose(departures.departures[24:, 0], raw.ravel() - raw.sum() / (24 + 6), atol=1e-5)
