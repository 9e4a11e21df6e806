import numpy as np
import pytest

from calib.predict.climate import Climate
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
