import numpy as np
import pytest

from calib.predict.climate import Climate
from calib.spatial.places import Points
from sunsky.periods import one_month
from tests.calib.networks import RADIATION, TEMPERATURE, calibration_of, ground_at
from tests.simulation import scattered, simulated_records

STATIONS = scattered(6).assign(
    latitude=46.0, longitude=[4, 5, 6, 7, 8, 9.0], elevation_m=range(200, 1400, 200)
)


@pytest.fixture(scope="module")
def records():
    """The highest station has no radiation, and nobody has a December."""
    records = simulated_records(STATIONS, [2001, 2002]).drop(columns=TEMPERATURE)
    records.loc[records["station"] == "S005", RADIATION] = np.nan
    return records[~records["date"].str.endswith("12")]


@pytest.mark.parametrize("interpolation", ["process", "kriging"])
def test_the_reach_of_a_network(records, interpolation):
    calibration = calibration_of(records, interpolation=interpolation)
    places = STATIONS.assign(
        longitude=[6, 6, 6, 6, 9.9, 10.1], elevation_m=[90, 110, 1090, 1110, 500, 0]
    )
    ground = ground_at(calibration, places)
    assert ground.extrapolation.tolist() == [[1, 0, 0, 1, 0, 3]]
    assert ground.climate.missing_months == ["December"]
    for values in (ground.global_mj, *ground.standard_errors_mj):
        assert np.isnan(values).any(axis=1).tolist() == 11 * [False] + [True]


@pytest.mark.parametrize(
    ("lacking", "options", "expected"),
    [
        (["diffuse_mj"], {}, (True, False)),
        (["sunshine_h"], {}, (True, False)),
        (["sunshine_h"], {"interpolation": "kriging"}, (True, False)),
        ([], {"preset": "fao"}, (False, False)),
    ],
)
def test_only_what_is_calibrated_has_standard_errors(records, lacking, options, expected):
    ground = ground_at(calibration_of(records.drop(columns=lacking), **options), STATIONS)
    assert ground.climate.has_errors == expected
    assert tuple(each is not None for each in ground.standard_errors_mj) == expected
    assert np.nansum(ground.global_mj[:, :5]) == pytest.approx(records["global_mj"].sum() / 2, 0.03)


def test_the_fingerprint_follows_the_values(records):
    few = records.query("station < 'S003'")
    same, again, other = (Climate(calibration_of(x)).fingerprint for x in (few, few, few[1:]))
    assert same == again != other


@pytest.mark.parametrize(("interpolation", "quantile"), [("process", 0.99), ("kriging", 0.95)])
def test_the_reach_passes_over_the_loneliest_station(interpolation, quantile):
    """Only the second and the third measure radiation, and the third has no sunshine."""
    stations = STATIONS.assign(latitude=0.0, longitude=[0, 1, 2, 3, 4, 14.0])
    records = simulated_records(stations, [2001]).drop(columns=TEMPERATURE)
    records.loc[~records["station"].isin(["S001", "S002"]), RADIATION] = np.nan
    records.loc[records["station"] == "S002", "sunshine_h"] = np.nan
    reach = Climate(calibration_of(records, interpolation=interpolation)).reach
    assert reach[:2] == (300, 700 if interpolation == "process" else 500)
    gaps_deg = [1] * (reach.sites.size - 1) + [10]
    assert reach.distance_km == pytest.approx(np.quantile(gaps_deg, quantile) * 111.195, rel=1e-5)


@pytest.mark.parametrize("interpolation", ["process", "kriging"])
def test_each_real_month_counts_its_own_stations(records, interpolation):
    known = records.query(
        "(date != '2001-01' or station < 'S003') and (date != '2002-02' or station < 'S002')"
    )
    calibration = calibration_of(known, interpolation=interpolation)
    months = [(2001, 1), (2002, 1), (2002, 2), (2002, 12), (2003, 1), (2000, 2)]
    climate = Climate(calibration, [one_month(*month) for month in months])
    assert climate.reporting.tolist() == [3, 6, 2, 0, 0, 0]
    assert climate.known.tolist() == [True, True, False, False, False, False]
    assert climate.has_errors == (interpolation == "process", False)


def test_too_few_diffuse_stations_leave_only_global_its_errors(records):
    known = records.assign(diffuse_mj=records["diffuse_mj"].where(records["station"] < "S003"))
    assert Climate(calibration_of(known)).has_errors == (True, False)
    known = records.assign(sunshine_h=records["sunshine_h"].where(records["station"] > "S001"))
    assert Climate(calibration_of(known)).has_errors == (True, False)
    assert Climate(calibration_of(known, interpolation="kriging")).has_errors == (False, False)


def test_the_heights_are_not_those_of_stations_without_radiation(records):
    """Without sunshine, the highest station has only its temperature."""
    known = records.drop(columns="sunshine_h").assign(tmin_c=0, tmax_c=8 + records.index % 5)
    reach = Climate(calibration_of(known)).reach
    assert (reach.lowest_m, reach.highest_m, reach.sites.size) == (100, 1100, 6)


def test_real_months_follow_the_diffuse_that_was_measured(records):
    few = records.query("station == 'S000'")
    calibration = calibration_of(few)
    ground = Climate(calibration, [one_month(2002, 3)], at_points=True).at(
        Points(calibration.sites)
    )
    measured = few.set_index("date").loc["2002-03"]
    share = ground.diffuse_mj / ground.global_mj
    assert ground.climate.beam_departures.reporting.tolist() == [1]
    assert share.item() == pytest.approx(measured["diffuse_mj"] / measured["global_mj"], rel=0.005)
