import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.models.clearness.weather import SILENT
from calib.predict.station_reports import StationReports
from tests.calib.networks import RADIATION, TEMPERATURE, calibrator_of
from tests.simulation import scattered, simulated_network, simulated_records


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


@pytest.mark.parametrize("donors", [1, 2])
def test_the_beam_is_what_was_measured_beyond_pages_split(donors):
    """The second station has a gap, and a month too dark to tell. The third measures no diffuse."""
    records = simulated_network(3, years=[2001, 2002]).drop(columns=["sunshine_h", *TEMPERATURE])
    top_mj = calibrator_of(records).observations.months["extraterrestrial_mj"]
    records.loc[48:, "diffuse_mj"] = records.loc[26, "diffuse_mj"] = np.nan
    records.loc[[24, 25], RADIATION] = np.outer(top_mj[[24, 25]] * [0.049, 0.051], [1, 0.9])
    reports = reports_of(records)
    reports = StationReports(reports.models, reports.observations, np.arange(3) < donors)
    beam = reports.beam("month", reports.models)

    excess = 1 - records["diffuse_mj"] / records["global_mj"] - 1.13 * records["global_mj"] / top_mj
    excess[24] = np.nan
    excess = excess[:48].to_numpy().reshape(2, 2, 12)
    normals = np.nanmean(excess, axis=1, keepdims=True)
    assert beam.members.tolist() == [0, 1]
    assert reports.normals.members.tolist() == [0, 1, 2]
    assert_allclose(beam.normals, normals[:, 0].T, atol=5e-6)
    departures = (excess - normals * (donors > 1)).reshape(2, 24).T
    assert_allclose(beam.departures, departures, atol=5e-5)
    assert beam.sources.tolist() == np.where(np.isnan(departures), SILENT, 0).tolist()


def test_days_depart_from_their_months_normal_by_the_best_source():
    """In February the first station has only sunshine, and in March only a thermometer.

    The same holds on the sixth and on the seventh of January.
    The second lacks days in every month, so it has the normals of the nearest that has any.
    """
    stations = scattered(3).assign(longitude=[4, 6.9, 7], latitude=46.0)
    whole = simulated_records(stations, [2001], "day", noise=0).query("date < '2001-04'")
    records = whole.copy()
    first = records["station"] == "S000"
    records.loc[first & (records["date"] >= "2001-02"), RADIATION] = np.nan
    records.loc[first & (records["date"] >= "2001-03"), "sunshine_h"] = np.nan
    records.loc[first, "tmax_c"] += 3
    records.loc[5, RADIATION] = records.loc[6, ["sunshine_h", *RADIATION]] = np.nan
    kept = (records["station"] != "S001") | (records["date"].str[-2:] > "10")
    reports = reports_of(records[kept])
    found = reports.departures("day")
    assert found.sources.T.tolist() == [
        [0] * 5 + [1, 2] + [0] * 24 + [1] * 28 + [2] * 31,
        np.where(kept.to_numpy()[90:180], 0, SILENT).tolist(),
        [0] * 90,
    ]
    assert reports.normals.members.tolist() == [0, 2]
    assert reports.normals.recorded_months.tolist() == [0, 1, 2]
    assert_allclose(found.normals, reports.normals.clearness[:, [0, 1, 1]])

    truth = calibrator_of(whole).observations.radiation_days["clearness"].where(kept.to_numpy())
    normals = found.normals[np.repeat([0, 1, 2], [31, 28, 31])]
    expected = truth.to_numpy().reshape(3, 90).T - normals
    days = [6, *range(59, 90)]
    (rows,) = reports.observations.day_blocks()
    by_temperature = (
        reports.stations.clearness_from_temperature(rows, "day")[days] - normals[days, 0]
    )
    expected[days, 0] = by_temperature - by_temperature.sum() / (32 + 60)
    assert_allclose(found.departures, expected, atol=2e-5)


def test_a_preset_speaks_only_for_stations_without_radiation(records):
    known = records.query("station < 'S002' and date < '2002'").copy()
    known.loc[known["date"] >= "2001-07", RADIATION] = np.nan
    known.loc[known["station"] == "S001", RADIATION] = np.nan
    calibrator = calibrator_of(known, preset="fao")
    models = calibrator.station_models(calibrator.everyone)
    found = StationReports(models, calibrator.observations, calibrator.everyone).departures("month")
    assert found.sources.T.tolist() == [[0] * 6 + [SILENT] * 6, [1] * 12]
    by_fao = 0.25 + 0.5 * calibrator.observations.months["sunshine"][12:]
    assert_allclose(found.normals[:, 1] + found.departures[:, 1], by_fao, atol=1e-5)


def test_of_too_many_stations_those_with_radiation_stay(monkeypatch):
    """They stand in pairs, and the second of each has the pyranometer."""
    monkeypatch.setattr("calib.predict.station_reports.MOST_KRIGED", 2)
    records = simulated_network(4, step="day", years=[2001]).query("date < '2001-02'")
    records = records.assign(longitude=np.repeat([4, 4, 7, 7.0], 31), latitude=46.0)
    records.loc[records["station"].isin(["S000", "S002"]), RADIATION] = np.nan
    reports = reports_of(records)
    for scale in ("month", "day"):
        found = reports.departures(scale)
        assert found.members.tolist() == [1, 3]
        assert found.sources[0].tolist() == [0, 0]
