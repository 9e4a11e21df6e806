"""The one predictor, on simulated networks."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.calibration import Calibration, Reported
from calib.predict.climate import Climate
from calib.predict.open_ground import Normals
from calib.predict.uncertainty import standard_errors, sunshine_error
from calib.spatial.places import Points, Withheld
from calib.spatial.sites import Sites
from sunsky import Atmosphere, base_month_mj
from sunsky.periods import MONTHS, one_month
from tests.calib.networks import TEMPERATURE, calibration_of, calibrator_of, ground_at
from tests.simulation import A, B, C, D, scattered, simulated_records

STATIONS = scattered(12)
PLACES = scattered(5, seed=7)


@pytest.fixture(scope="module")
def records():
    """January of the first year is hazy everywhere, and in March 2003 only two stations report."""
    records = simulated_records(
        STATIONS,
        range(2001, 2007),
        a=lambda x: A + 0.01 * np.sin(5 * x["longitude"]) - 0.06 * (x["date"] == "2001-01-01"),
        sunshine=lambda x: 0.5 + 0.05 * np.sin(2 * x["latitude"]),
    ).query("date != '2003-03' or station < 'S002'")
    return records.drop(columns=TEMPERATURE)


@pytest.fixture(scope="module")
def process(records):
    return calibration_of(records, base="wet-clean")


@pytest.fixture(scope="module")
def kriged(records):
    return calibration_of(records, interpolation="kriging", base="wet-clean")


@pytest.fixture(scope="module", params=["process", "kriging"])
def calibration(records, request):
    return calibration_of(records, interpolation=request.param, base="wet-clean")


def test_the_coefficients_give_the_radiation(calibration):
    ground = ground_at(calibration, PLACES)
    a, b, c, d = ground.coefficients
    sunshine = ground.sunshine
    air = Atmosphere.standard(PLACES["elevation_m"].to_numpy())
    latitude = PLACES["latitude"].to_numpy()
    base_mj = np.array([base_month_mj("wet-clean", latitude, x, air).total for x in range(1, 13)])
    assert_allclose(ground.global_mj, base_mj * (a + b * sunshine), rtol=1e-3)
    direct_mj = ground.global_mj - ground.diffuse_mj
    assert_allclose(direct_mj, base_mj * (c + d * sunshine) * sunshine, rtol=1e-3)


def test_a_real_month_has_its_own_haze_even_in_the_first_year(calibration, records):
    names = ["2001-01", "2001-02", "2004-02"]
    ground = ground_at(calibration, STATIONS, [one_month(*map(int, x.split("-"))) for x in names])
    measured = records.groupby("date")["global_mj"].mean()[names]
    assert_allclose(ground.global_mj.mean(axis=1), measured, rtol=0.03)


def test_a_month_of_too_few_stations_is_unknown_or_the_normal(calibration):
    months = [one_month(2003, 3), one_month(2003, 4), one_month(1999, 3)]
    ground = ground_at(calibration, PLACES, months)
    assert ground.climate.reporting.tolist() == [2, 12, 0]
    assert np.isnan(ground.global_mj).all(axis=1).tolist() == [True, False, True]
    filled = ground_at(calibration, PLACES, months, fill_with_normal=True)
    normal_mj = ground_at(calibration, PLACES).global_mj[2]
    assert_allclose(filled.global_mj, [normal_mj, ground.global_mj[1], normal_mj])
    assert ground_at(calibration, PLACES, months, at_points=True).climate.known[0]
    part = ground.climate.part(slice(1, 2)).at(ground.places)
    assert_allclose(part.diffuse_mj, ground.diffuse_mj[1:2], rtol=1e-6)


def test_a_filled_month_errs_by_the_spread_of_the_years(process):
    """Sunshine varies by 0.08 from year to year, of which six years show √(5/6)."""
    months = [one_month(1999, month) for month in range(1, 13)]
    ground = ground_at(process, PLACES, months, fill_with_normal=True)
    error = ground.standard_errors_mj[0] / ground.extraterrestrial_mj
    assert np.sqrt(np.mean(error**2)) == pytest.approx(B * 0.0825 * np.sqrt(5 / 6), rel=0.15)


def test_a_month_that_only_the_withheld_reported_errs_as_the_normal_does():
    records = simulated_records(STATIONS[:6], range(2001, 2005)).drop(columns=TEMPERATURE)
    calibration = calibration_of(records.query("date != '2003-03' or station == 'S000'"))
    climate = Climate(calibration, [one_month(2003, 3), one_month(1999, 3)], True, True)
    ground = climate.at(Withheld.stations(calibration.sites, np.array([0])))
    for unheard, unknown in (ground.global_mj, ground.standard_errors_mj[0]):
        assert unheard == pytest.approx(unknown, rel=1e-5)


def test_the_error_of_a_kriged_map_is_that_of_a_and_b_and_of_sunshine(kriged):
    ground = ground_at(kriged, PLACES)
    of_level, of_sunshine = (
        each.error_scale[:, None] * each.field.spread(Sites.of(PLACES))
        for each in (kriged.sunshine["month"].global_pair, kriged.sky)
    )
    a, b, *_ = ground.coefficients
    share = np.hypot(of_level, b * of_sunshine) / (a + b * ground.sunshine)
    assert_allclose(ground.standard_errors_mj[0], share * ground.global_mj)


def test_errors_grow_away_from_the_stations(process):
    places = pd.concat([STATIONS[:1], STATIONS[:1].assign(longitude=30.0)])
    for periods in (MONTHS, [one_month(2002, 5)]):
        ground = ground_at(process, places, periods)
        near, far = ground.standard_errors_mj[0].T
        assert (far > near).all()
    assert ground.extrapolation.tolist() == [[0, 2]]


def test_a_stored_calibration_gives_the_same_numbers(calibration, tmp_path):
    calibration.save(tmp_path / "calibration.json")
    stored = Calibration.load(tmp_path / "calibration.json")
    for periods in (MONTHS, [one_month(2002, 5)]):
        before, after = (ground_at(each, PLACES, periods) for each in (calibration, stored))
        assert_allclose(after.diffuse_mj, before.diffuse_mj, rtol=1e-6)
        if before.climate.has_errors[0]:
            assert_allclose(after.standard_errors_mj[0], before.standard_errors_mj[0], rtol=1e-6)


def days_at(records, places, **options):
    calibrator = calibrator_of(records, **options)
    calibration, reported = calibrator.fit(calibrator.everyone)
    days = calibrator.observations.periods("day")
    return Climate(calibration, days, False, True, reported["day"]).at(Points(Sites.of(places)))


@pytest.mark.parametrize("lacking", [[], ["sunshine_h", *TEMPERATURE]])
def test_a_lone_stations_series_is_followed(lacking):
    records = simulated_records(STATIONS[:1], [2004], "day")[:70].drop(columns=lacking)
    ground = days_at(records, STATIONS[:1])
    assert_allclose(ground.global_mj[:, 0], records["global_mj"], rtol=0.01)
    assert_allclose(ground.diffuse_mj[:, 0], records["diffuse_mj"], rtol=0.02)


def test_each_day_is_told_by_the_best_that_was_measured():
    """From March the pyranometer is gone, and from April the sunshine recorder too."""
    truth = simulated_records(STATIONS[:1], [2001, 2002], "day", noise=0.001)[:485]
    records = truth.copy()
    records.loc[records["date"] >= "2002-03", ["global_mj", "diffuse_mj"]] = np.nan
    records.loc[records["date"] >= "2002-04", "sunshine_h"] = np.nan
    ground = days_at(records, STATIONS[:1])
    sources = ground.climate.departures.reports.sources[:, 0]
    assert sources.tolist() == [0] * 424 + [1] * 31 + [2] * 30
    error = (ground.global_mj[:, 0] - truth["global_mj"]) / ground.extraterrestrial_mj[:, 0]
    assert (error.abs().groupby(sources).mean() < [0.002, 0.004, 0.03]).all()
    sunshine = ground.sunshine[424:455]
    assert_allclose(ground.shares.direct[424:455], (C + D * sunshine) * sunshine, atol=0.004)


def test_measured_diffuse_corrects_the_published_split():
    records = simulated_records(STATIONS[:5], range(2001, 2004))
    records = records.drop(columns=["sunshine_h", *TEMPERATURE])
    calibration = calibration_of(records.assign(diffuse_mj=0.7 * records["global_mj"]))
    assert calibration.uncalibrated == ()
    for periods in (MONTHS, [one_month(2002, 5)]):
        ground = ground_at(calibration, STATIONS[:5], periods)
        assert_allclose(ground.diffuse_mj / ground.global_mj, 0.7, atol=0.025)


def test_the_errors_of_a_process_are_its_scaled_spread(process):
    ground = ground_at(process, PLACES)
    error = process.spatial.error_scale[:, None] * process.spatial.spread(ground.places)
    share, top_mj = ground.normals.base_share, ground.extraterrestrial_mj
    model = process.sunshine["month"]
    levels = model.level_errors(ground.places)
    of_sunshine = sunshine_error(error, levels[0], ground.coefficients.b)
    parts = ground.coefficients, ground.sunshine, share, levels, of_sunshine
    expected = share * error, standard_errors(model, *parts)[1]
    assert_allclose(ground.standard_errors_mj, top_mj * expected)
    only_global = {"month": model.model_copy(update={"direct_pair": None})}
    other = ground_at(process.model_copy(update={"sunshine": only_global}), PLACES)
    assert_allclose(other.standard_errors_mj[0], top_mj * expected[0])

    ground = ground_at(
        process, PLACES, [one_month(2002, 5), one_month(2003, 3)], fill_with_normal=True
    )
    variability = process.variability["month"]
    in_may = variability.error_scale[4] * ground.climate.departures.spread(ground.places)[0]
    in_march = np.full(5, variability.departure_sd[2])
    assert_allclose(ground.standard_errors_mj[0] / ground.extraterrestrial_mj, [in_may, in_march])


@pytest.mark.parametrize("departure", [-0.9, 0.05, 0.9])
def test_a_day_lies_between_near_darkness_and_the_cleanest_sky(departure):
    """Where S cannot follow so far, a takes the rest."""
    records = simulated_records(STATIONS[:1], [2004], "day")[:31].drop(columns=TEMPERATURE)
    calibrator = calibrator_of(records, base="wet-clean")
    calibration, reported = calibrator.fit(calibrator.everyone)
    reports = reported["day"].clearness
    reported = Reported(reports._replace(departures=0 * reports.departures + departure), None)
    climate = Climate(calibration, calibrator.observations.periods("day"), False, True, reported)
    ground = climate.at(Points(calibration.sites))
    latitude, elevation_m = STATIONS.loc[0, ["latitude", "elevation_m"]]
    top_mj, cleanest_mj = (
        base_month_mj(base, latitude, 1, Atmosphere.standard(elevation_m)).total
        for base in ("extraterrestrial", "dry-clean")
    )
    expected = np.clip(records["global_mj"].sum() / top_mj + departure, 0.01, cleanest_mj / top_mj)
    assert_allclose(ground.shares.clearness, expected, rtol=1e-3)
    a, b, *_ = ground.coefficients
    assert_allclose(ground.normals.base_share[0] * (a + b * ground.sunshine), expected, rtol=1e-3)


def test_a_kriged_sky_gives_real_months_their_own_sunshine_within_limits(kriged):
    sky = kriged.sky
    sunshine = np.linspace(-0.2, 1.2, 72).reshape(6, 12)
    sky = sky.model_copy(update={"series": 0 * sky.series + sunshine})
    months = [(2006, 12), (2001, 1), (2002, 6), (2004, 2), (2003, 3), (2005, 2)]
    periods = [one_month(*month) for month in months]
    ground = ground_at(kriged.model_copy(update={"sky": sky}), PLACES, periods)
    expected = np.array([sunshine[year - 2001, month - 1] for year, month in months]).clip(0, 1)
    expected[4] = np.nan
    assert_allclose(ground.sunshine.T, np.tile(expected, (5, 1)), atol=1e-6)
    a, b, *_ = ground.coefficients
    assert np.isnan(a[4]).all()
    base_share = kriged.air.base_share("wet-clean", Sites.of(PLACES), periods)
    assert_allclose(ground.shares.clearness, base_share * (a + b * ground.sunshine), rtol=1e-6)
    assert ground.standard_errors_mj == (None, None)


@pytest.mark.parametrize("level", [-0.1, 1.1])
def test_a_kriged_normal_stays_between_no_sunshine_and_all(kriged, level):
    field = kriged.sky.field.with_values(np.full((12, 12), level))
    sky = kriged.sky.model_copy(update={"field": field})
    ground = ground_at(kriged.model_copy(update={"sky": sky}), PLACES)
    assert (ground.sunshine == round(level)).all()


def test_places_keep_the_normals_of_one_calibration_only(process, kriged):
    places = Points(Sites.of(PLACES))
    first, again, other = (Normals.at(places, each) for each in (process, process, kriged))
    assert first is again
    assert other.calibration is kriged
    a, b, *_ = other.coefficients("day")
    assert_allclose(other.clearness, other.base_share * (a + b * other.kriged_sky))


def test_the_ways_to_extrapolate_add_up(kriged):
    places = STATIONS.iloc[[0] * 6].assign(elevation_m=np.repeat([-200, 600, 1400], 2))
    places["longitude"] += [0, 20] * 3
    assert ground_at(kriged, places).extrapolation.tolist() == [[1, 3, 0, 2, 1, 3]]


def test_without_sunshine_a_kriged_sky_is_the_clearness_itself():
    records = simulated_records(STATIONS[:4], [2001], "day")
    records = records.query("date < '2001-02'").drop(
        columns=["sunshine_h", "diffuse_mj", *TEMPERATURE]
    )
    days = days_at(records, PLACES, interpolation="kriging")
    sky = days.climate.calibration.sky
    normals = ground_at(days.climate.calibration, PLACES)
    assert_allclose(normals.shares.clearness[0], sky.field.at(Sites.of(PLACES))[0])
    assert np.isnan(normals.shares.clearness[1:]).all()
    expected = normals.shares.clearness[0] + days.climate.departures.at(days.places)
    assert_allclose(days.shares.clearness, expected, rtol=1e-6)
    assert_allclose(normals.normal_errors[0], sky.standard_error(normals.places, range(12)))
