import numpy as np
import pytest

import heliocal
from calib.predict.climate import Climate
from calib.spatial.places import Points
from calib.spatial.sites import Sites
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
    results = heliocal.fit(records, method=method, base="extraterrestrial", min_stations=1)
    flat = Climate(results.calibration).at(Points(Sites.of(stations)))
    assert np.all(flat.diffuse_mj >= 0) and np.all(flat.diffuse_mj <= flat.global_mj)
    share = flat.global_mj.sum(axis=0) / flat.extraterrestrial_mj.sum(axis=0)
    np.testing.assert_allclose(share, A + B / 2, atol=0.03)
    if method == "default":
        table = heliocal.validate(results).scores.query(
            "model == 'sunshine' and variable == 'global'"
        )
        assert ("station_out" in set(table["test"])) == (len(stations) > 1)
        assert table.query("test != 'site_out'")["mre_pct"].max() < 3


@pytest.mark.parametrize("method", ["default", "paper"])
def test_equal_values_everywhere(method):
    stations = scattered(8).assign(latitude=45.0, elevation_m=0.0)
    one = simulated_records(stations[:1], noise=0).drop(columns=stations.columns)
    calibration = heliocal.fit(stations.merge(one, how="cross"), method=method).calibration
    flat = Climate(calibration).at(Points(Sites(np.array([45.0]), np.array([9.0]), np.zeros(1))))
    assert flat.global_mj.sum() == pytest.approx(one["global_mj"].sum() / 10, rel=0.002)


def test_stations_without_position_or_height_are_named(caplog):
    records = simulated_records(scattered(5))
    records.loc[records["station"] == "S001", ["latitude", "longitude"]] = np.nan
    records.loc[records["station"] == "S002", "elevation_m"] = np.nan
    results = heliocal.fit(records)
    assert "latitude and longitude: S001" in caplog.text
    assert "No elevation for S002" in caplog.text
    assert heliocal.validate(results).scores["stations"].max() == 4


def test_radiation_alone_is_interpolated():
    records = simulated_records(scattered(6)).drop(columns=["sunshine_h", "tmax_c", "tmin_c"])
    table = heliocal.validate(heliocal.fit(records)).scores.query("model == 'interpolation'")
    assert set(table["test"]) == {"site_out"}
    assert table.query("variable == 'global'")["mre_pct"].max() < 3
