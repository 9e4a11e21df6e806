"""Standard errors are judged at simulated stations that no fit has seen."""

from operator import itemgetter

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

from calib.calibration import Reported
from calib.models.clearness.blend import Blend, Rivals
from calib.models.clearness.weather import Reports
from calib.predict import map_errors
from calib.predict.at_stations import AtStations
from calib.predict.climate import Climate
from calib.spatial.interpolation import error_scale
from calib.spatial.places import Withheld
from sunsky.periods import MONTHS, one_month
from tests.calib.networks import RADIATION, TEMPERATURE, calibration_of, calibrator_of, ground_at
from tests.simulation import A, B, C, D, scattered, simulated_network, simulated_records

STATIONS = scattered(300, highest_m=3000)
UNSEEN = STATIONS[100:]
YEARS = 2001, 2002, 2003, 2005, 2006


@pytest.fixture(scope="module")
def world():
    """Each place has levels of its own, which vary more the higher it lies."""
    random = np.random.default_rng(0)
    # Each 25 stations of like height, seen or unseen, get the same 25 quantiles, in any order.
    rank = STATIONS.groupby(STATIONS.index < 100)["elevation_m"].rank(method="first").to_numpy(int)
    quantiles = random.permuted(np.tile(ndtri(np.arange(0.02, 1, 0.04)), (2, 12, 1)), axis=2)
    of_global, of_direct = quantiles.reshape(2, 300)[:, rank - 1 + 100 * (STATIONS.index >= 100)]
    haze = 0.006 * of_global * np.exp(0.3 * STATIONS["elevation_m"] / 1000)
    gain = (1 + haze / (A + B / 2)) ** 1.5  # cleaner air adds to the beam
    truth = {"a": A + haze, "c": gain * (C + 0.02 * of_direct), "d": gain * D}
    by_station = {name: itemgetter(name) for name in truth}
    records = simulated_records(STATIONS.assign(**truth), range(2001, 2007), **by_station)
    records = records[~records["date"].str.startswith("2004")].drop(columns=[*truth, *TEMPERATURE])
    measured_mj = records[RADIATION].to_numpy().reshape(300, 5, 12, 2).T[..., 100:]
    return calibration_of(records.query("station < 'S100'")), measured_mj


def cover(error_mj, standard_error_mj):
    return np.mean(np.abs(error_mj) < 1.645 * standard_error_mj)


def test_normals_are_covered_low_and_high(world):
    calibration, (global_mj, diffuse_mj) = world
    ground = ground_at(calibration, UNSEEN, MONTHS)
    global_se, diffuse_se = ground.standard_errors_mj
    error_mj = ground.global_mj - global_mj.mean(axis=1)
    is_high = UNSEEN["elevation_m"].to_numpy() > 1500
    for part in (is_high, ~is_high):
        assert 0.85 < cover(error_mj[:, part], global_se[:, part]) < 0.95
    assert 0.85 < cover(ground.diffuse_mj - diffuse_mj.mean(axis=1), diffuse_se) < 0.95


def test_real_months_are_covered(world):
    calibration, (global_mj, _) = world
    months = [one_month(year, month) for month in range(1, 13) for year in YEARS]
    ground = ground_at(calibration, UNSEEN, months)
    global_se, diffuse_se = ground.standard_errors_mj
    assert 0.87 < cover(ground.global_mj - global_mj.reshape(60, -1), global_se) < 0.93
    assert diffuse_se is None


@pytest.mark.parametrize(("long_records", "judges"), [(4, 4), (3, 6)])
def test_the_error_of_the_normals_is_fitted_to_the_donors_left_out(long_records, judges):
    """Five years make a judge, if four stations have them. The seventh station has no
    pyranometer, and the eighth is no donor."""
    stations = scattered(8, highest_m=2500).assign(number=range(8))
    records = simulated_records(stations, range(2001, 2006), a=lambda x: A + x["number"] % 3 / 50)
    records = records.query("number < @long_records or number == 7 or date < '2005'")
    records.loc[records["number"] == 6, RADIATION] = np.nan
    calibrator = calibrator_of(records.drop(columns=["number", *TEMPERATURE]), base="wet-clean")
    donors = np.arange(8) < 7
    calibration = calibrator.fit(donors).calibration
    field = calibration.spatial

    places = Withheld.stations(calibration.sites, np.arange(judges), donors)
    ground = Climate(calibration).at(places)
    measured = calibration.monthly_reports.clearness.normals[:, :judges]
    errors = ((ground.shares.clearness - measured) / ground.normals.base_share).T
    spread = field.model_copy(update={"error_growth_per_km": 0}).spread(places)
    log_size = np.log(np.abs(errors).mean(axis=1) / spread)
    # Least squares, with one more row for the prior of the slope: 0 ± 0.3 a km.
    design = np.c_[np.ones(judges), places.elevation_m / 1000]
    design = np.vstack([design, [0, log_size.std() / 0.3]])
    growth = np.linalg.lstsq(design, np.r_[log_size, 0])[0][1]
    assert field.error_growth_per_km == pytest.approx(growth, rel=1e-4)
    assert_allclose(field.error_scale, error_scale(errors, field.spread(places)), rtol=1e-4)


def test_the_error_of_months_and_the_blends_are_fitted_to_the_donors_left_out():
    records = simulated_network(5, step="day", years=[2001]).drop(columns="diffuse_mj")
    calibrator = calibrator_of(records)
    calibration = calibrator.calibrate()
    variability = calibration.variability["month"]
    observations = calibrator.observations
    rows = observations.measured("month")
    places = Withheld.stations(calibration.sites, np.arange(5))
    ground = Climate(calibration, observations.periods("month")).at(places)
    measured = rows["clearness"].to_numpy()
    errors = ground.shares.clearness.T - measured.reshape(5, 12)
    spread = ground.climate.departures.spread(places)
    assert_allclose(variability.error_scale, error_scale(errors, spread.T), rtol=1e-4)

    stations = AtStations(calibration, observations, places)
    mapped = ground.shares.clearness.T.ravel(), ground.period_error.T.ravel()
    for name in ("sunshine", "temperature"):
        own_mj = getattr(stations, f"from_{name}")(rows, "month").global_mj
        rivals = Rivals(
            own_mj / rows["extraterrestrial_mj"].to_numpy(), *mapped, np.arange(60), False
        )
        expected = Blend.fit(rivals, measured)
        assert dict(variability.blends[name]) == pytest.approx(dict(expected), rel=1e-4)


@pytest.mark.parametrize(("rows_wanted", "months"), [(100, 60), (280, 70), (4000, 84)])
def test_a_sample_of_whole_periods_bounds_the_work(rows_wanted, months, monkeypatch):
    judged = []
    from_map = map_errors.from_map
    monkeypatch.setitem(map_errors._ROWS_WANTED, "month", rows_wanted)
    monkeypatch.setattr(map_errors, "from_map", lambda *x: judged.append(x[2]) or from_map(*x))
    records = simulated_network(5, years=range(2001, 2008))
    calibrator = calibrator_of(records.drop(columns=["sunshine_h", "diffuse_mj", *TEMPERATURE]))
    calibrator.fit(np.arange(5) > 0)
    assert judged[0].groupby("date").size().tolist() == [4] * months


@pytest.mark.parametrize(
    ("places", "months", "expected"),
    [
        ([0, 1, 2, 3], 2, [True, True]),
        ([0, 1, 2, 2], 4, [False, False]),
        ([0, 1, 2, 3], 1, [True, False]),
    ],
)
def test_errors_need_four_separate_sites_and_more_than_one_period(places, months, expected):
    stations = scattered(4).iloc[places].assign(station=list("ABCD"))
    records = simulated_records(stations, range(2001, 2001 + months)).drop(columns=TEMPERATURE)
    calibration = calibration_of(records[records["date"].str.endswith("06")])
    found = calibration.spatial.error_scale, calibration.variability["month"].error_scale
    assert [each is not None for each in found] == expected


def test_the_normal_errs_by_the_donors_departures_in_its_calendar_month():
    departures = np.array([[0.1, 0.3, 9], [np.nan, 0.1, 9], [0.2, -0.2, 9]])
    reported = Reported(Reports(np.array([0, 2, 3]), None, departures, None), None)
    found = map_errors.departure_sd(reported, np.array([0, 0, 2]), np.arange(4) < 3)
    assert_allclose(found[:3] ** 2, [0.03, 0.035, 0.04])


@pytest.mark.parametrize(
    ("options", "has_errors", "blends"),
    [
        ({}, True, {"sunshine", "temperature"}),
        ({"interpolation": "kriging"}, True, set()),
        ({"preset": "fao"}, False, set()),
    ],
)
def test_only_a_process_is_blended_and_a_preset_has_no_errors(options, has_errors, blends):
    records = simulated_network(4, step="day", years=[2001]).query("date < '2001-02'")
    variability = calibration_of(records.drop(columns="diffuse_mj"), **options).variability["day"]
    assert (variability.error_scale is not None) == has_errors
    assert set(variability.blends) == blends
