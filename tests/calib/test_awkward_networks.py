import numpy as np
import pytest

import heliocal
from calib.predict.climate import Climate
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from calib.validation.folds import station_folds
from tests.calib.networks import calibration_of, calibrator_of, ground_at, trial
from tests.simulation import A, B, scattered, simulated_records

NETWORKS = {
    "one station": scattered(1),
    "two stations": scattered(2),
    "two at one place": scattered(6).assign(
        latitude=[45, 45, 46, 47, 44, 46], longitude=[5, 5, 6, 7, 7, 4]
    ),
    "all at one place": scattered(5).assign(latitude=45.0, longitude=5.0, elevation_m=100.0),
    "on a line": scattered(6).assign(latitude=45.0),
    "across 180°": scattered(6, south=-19, west=178),
    "southern": scattered(6, south=-40, west=145),
    "polar": scattered(6, south=76, west=10),
    "south pole": scattered(6, south=-90, west=10, span=8),
}


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("name", NETWORKS)
def test_the_result_is_sound(name, method):
    stations = NETWORKS[name]
    records = simulated_records(stations, range(2001, 2007))
    calibrator = calibrator_of(records, method=method, min_stations=1)
    calibration = calibrator.calibrate()
    flat = ground_at(calibration, stations)
    assert np.all(flat.diffuse_mj >= 0) and np.all(flat.diffuse_mj <= flat.global_mj)
    share = flat.global_mj.sum(axis=0) / flat.extraterrestrial_mj.sum(axis=0)
    np.testing.assert_allclose(share, A + B / 2, atol=0.03)
    if method == "default":
        folds = station_folds(calibration.sites, calibrator.everyone)
        # Stations at one place are withheld together, which leaves none to predict them.
        assert bool(folds) == (name not in ("one station", "all at one place"))
        arguments = ("stations_out", folds[1]) if folds else ("as_fitted",)
        table = trial(calibrator, *arguments, calibration).scores
        table = table.query("model == 'sunshine' and variable == 'global'")
        assert table.query("test != 'site_out'")["mre_pct"].max() < 3


@pytest.mark.parametrize("method", ["default", "paper"])
def test_equal_values_everywhere(method):
    stations = scattered(8).assign(latitude=45.0, elevation_m=0.0)
    one = simulated_records(stations[:1], noise=0).drop(columns=stations.columns)
    calibration = calibration_of(stations.merge(one, how="cross"), method=method)
    flat = Climate(calibration).at(Points(Sites(np.array([45.0]), np.array([9.0]), np.zeros(1))))
    assert flat.global_mj.sum() == pytest.approx(one["global_mj"].sum() / 10, rel=0.002)


def test_stations_without_position_or_height_are_named(caplog):
    records = simulated_records(scattered(4), [2001]).drop(columns=["tmax_c", "tmin_c"])
    records.loc[records["station"] == "S001", ["latitude", "longitude"]] = np.nan
    records.loc[records["station"] == "S002", "elevation_m"] = np.nan
    results = heliocal.fit(records)
    assert "latitude and longitude: S001" in caplog.text
    assert "No elevation for S002" in caplog.text
    assert heliocal.validate(results).scores["stations"].max() == 3


def test_radiation_alone_is_interpolated():
    records = simulated_records(scattered(4)).drop(columns=["sunshine_h", "tmax_c", "tmin_c"])
    table = heliocal.validate(heliocal.fit(records)).scores.query("model == 'interpolation'")
    assert set(table["test"]) == {"site_out"}
    assert table.query("variable == 'global'")["mre_pct"].max() < 3


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("stuck", [1, 5])
def test_sunshine_recorders_stuck_at_zero(method, stuck):
    stations = scattered(5)
    records = simulated_records(stations, range(2001, 2004)).drop(columns=["tmax_c", "tmin_c"])
    records.loc[records["station"].isin(stations["station"][:stuck]), "sunshine_h"] = 0.0
    flat = ground_at(calibration_of(records, method=method), stations)
    assert flat.global_mj.sum() == pytest.approx(records["global_mj"].sum() / 3, rel=0.05)
    assert np.all(flat.diffuse_mj > 0)
