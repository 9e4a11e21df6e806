"""Snow on the ground, and the weather that is carried to a place to find it."""

import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.models.snow import SWISS_CONSTANTS, ground_albedo, usual_precipitation_mm_a_day
from calib.models.snow_weather import SnowWeather, monthly_weather
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from stations.network import Network
from sunsky.periods import MONTHS, one_day, one_month
from sunsky.sun import extraterrestrial_mj
from tests.simulation import scattered

SNOW = SWISS_CONSTANTS.snow_albedo
SEASON = -np.cos(np.arange(12) * np.pi / 6)
LAPSE_K_PER_KM = -7.0


def albedo_of(temperature_c, precipitation_mm_a_day, top_mj_a_day=10.0):
    weather = np.broadcast_arrays(temperature_c, precipitation_mm_a_day, top_mj_a_day)
    return ground_albedo(*(np.array(part, float).reshape(-1, 1) for part in weather))[:, 0]


def network(stations, step="month", rain_mm_a_day=3.0, warm_year=None):
    """Three years of 12 °C ± 10 K at sea level."""
    dates = pd.date_range("2001-01-01", "2003-12-31", freq="MS" if step == "month" else "D")
    rows = stations.merge(pd.DataFrame({"date": dates, "step": step}), how="cross")
    date = rows["date"].dt
    mean_c = 12 + 10 * SEASON[date.month - 1] + LAPSE_K_PER_KM * rows["elevation_m"] / 1000
    mean_c += 9 * (date.year == warm_year)
    days = date.days_in_month if step == "month" else 1
    records = rows[["station", "date", "step"]].assign(
        tmax_c=mean_c + 4, tmin_c=mean_c - 4, precipitation_mm=rain_mm_a_day * days
    )
    return Network(stations, records, pd.DataFrame())


def at(elevation_m, latitude=46.0, longitude=6.0):
    return Points(Sites(*np.array([[latitude], [longitude], [elevation_m]], float)))


def test_the_limits_are_bare_ground_and_whole_snow():
    assert_allclose(albedo_of([20, 20, np.nan], 5), 0.2, atol=1e-6)
    assert_allclose(albedo_of([-20, -20], 5), SNOW)
    assert_allclose(albedo_of([-20, -20], 0), 0.2)


def test_a_deep_pack_outlasts_the_frost_and_a_thin_one_does_not():
    spring = [-10, -10, -10, 2]
    assert albedo_of(spring, [6, 6, 6, 0])[-1] > 0.6
    assert albedo_of(spring, [0.3, 0.3, 0.3, 0])[-1] < 0.25


def test_a_few_millimetres_vanish_under_a_high_sun_and_last_under_a_low_one():
    assert albedo_of([-7, -11, -12], 0.1, top_mj_a_day=21)[-1] < 0.28
    assert albedo_of([-6, -15, -18], [0.4, 0.25, 0.15], top_mj_a_day=11)[-1] > 0.6


def test_temperature_is_carried_to_a_place_by_the_lapse_rate_of_the_network():
    snow = SnowWeather.fit(network(scattered(40, span=1, highest_m=2500)))
    assert_allclose(snow.lapse_k_per_km, LAPSE_K_PER_KM, atol=0.1)
    summit_c = 12 + 10 * SEASON + LAPSE_K_PER_KM * 1.5
    top_mj = [extraterrestrial_mj(44.5, month.days).mean() for month in MONTHS]
    expected = albedo_of(np.tile(summit_c, 2), 3, 2 * top_mj)[12:]
    assert np.ptp(expected) > 0.5
    assert_allclose(snow.albedo(at(1500, 44.5, 4.5), MONTHS)[:, 0], expected, atol=0.01)


def test_each_place_takes_the_precipitation_of_the_stations_near_it():
    wet = scattered(5, span=1)
    dry = scattered(5, west=14, span=1).assign(station=list("VWXYZ"))
    records = pd.concat([network(wet).records, network(dry, rain_mm_a_day=0.02).records])
    snow = SnowWeather.fit(Network(pd.concat([wet, dry]), records, pd.DataFrame()))
    assert snow.albedo(at(1500, 44.5, 4.5), MONTHS)[0] > 0.7
    assert snow.albedo(at(1500, 44.5, 14.5), MONTHS)[0] < 0.22


def test_a_real_month_has_its_own_snow_and_a_day_that_of_its_month():
    snow = SnowWeather.fit(network(scattered(5), warm_year=2002))
    snow = SnowWeather.model_validate_json(snow.model_dump_json())
    februaries = [one_month(year, 2) for year in (2001, 2002, 2003, 1950)]
    cold, warm, cold_again, unrecorded = snow.albedo(at(1000), februaries)[:, 0]
    assert min(cold, cold_again) > 0.65
    assert warm < 0.23
    assert unrecorded == snow.albedo(at(1000), MONTHS)[1, 0]
    days = [one_day(datetime.date(year, 2, day)) for year in (2002, 2003) for day in (1, 28)]
    assert snow.albedo(at(1000), days)[:, 0].tolist() == [warm, warm, cold_again, cold_again]


def test_january_begins_with_the_snow_of_its_own_december():
    whole = network(scattered(5))
    dates = whole.records["date"]
    whole.records.loc[dates.between("2001-09-01", "2002-01-31"), "precipitation_mm"] = 0
    whole.records.loc[dates == "2003-01-01", "precipitation_mm"] = 0
    januaries = [one_month(2002, 1), one_month(2003, 1)]
    assert_allclose(
        SnowWeather.fit(whole).albedo(at(2000), januaries)[:, 0], [0.2, SNOW], atol=0.05
    )


def test_a_few_days_make_no_month():
    whole = network(scattered(1), "day")
    records = whole.records[whole.records["date"].between("2001-01-23", "2001-02-10")]
    mean_c = monthly_weather(Network(whole.stations, records, None))[1]
    assert np.isnan(mean_c[0, 0, :3]).tolist() == [True, False, True]


def test_a_short_record_in_a_warm_year_does_not_warm_the_normal():
    whole = network(scattered(6, span=0.3), warm_year=2002)
    records = whole.records
    short = records[(records["station"] != "S000") | (records["date"].dt.year == 2002)]
    fits = map(SnowWeather.fit, (whole, Network(whole.stations, short, whole.qc)))
    assert_allclose(*(fit.sea_level_temperature_c.normals for fit in fits), atol=0.02)


@pytest.mark.parametrize("step", ["day", "month"])
def test_records_become_monthly_means(step):
    stations = scattered(2).assign(elevation_m=0)
    years, mean_c, range_k, precipitation = monthly_weather(network(stations, step))
    assert years.tolist() == [2001, 2002, 2003]
    assert_allclose(mean_c[1, 2], 12 + 10 * SEASON)
    assert_allclose(range_k, 8)
    assert_allclose(precipitation, 3)


def test_without_gauges_it_warns_and_without_thermometers_there_is_no_snow():
    whole = network(scattered(3))

    def without(*names):
        return SnowWeather.fit(Network(whole.stations, whole.records.drop(columns=[*names]), None))

    guessed = without("precipitation_mm")
    assert guessed.albedo(at(1500), MONTHS)[0] > 0.6
    assert "precipitation_mm" in guessed.note
    assert without("tmax_c", "tmin_c") is None


def hargreaves_mm(mean_c, range_k, top_mj):
    """FAO-56, equation 52."""
    return 0.0023 * max(mean_c + 17.8, 0) * range_k**0.5 * top_mj / 2.45


def test_the_balance_is_that_of_the_manual():
    random = np.random.default_rng(0)
    temperature_c = random.uniform(-22, 9, 300)
    precipitation_mm = random.exponential(15, 300)
    top_mj = random.uniform(100, 1000, 300)
    temperature_c[100] = np.nan
    pack_mm, expected = 0, []
    for t, p, q in zip(temperature_c, precipitation_mm, top_mj, strict=True):
        supply = pack_mm + p / (1 + np.exp((t - 2.88) / 0.95))
        loss = 1.76 * 365 / 12 * 0.95 * np.log(1 + np.exp(t / 0.95))
        loss += hargreaves_mm(t, 10, q) / 2
        expected.append(0.2 + (0.72 - 0.2) * np.tanh(supply / (10 + 3.66 * loss)))
        pack_mm = np.fmax(supply - loss, 0)
    found = albedo_of(temperature_c, precipitation_mm * 12 / 365, top_mj * 12 / 365)
    assert_allclose(found, np.nan_to_num(expected, nan=0.2))


def test_guessed_precipitation_is_less_in_the_cold_and_under_a_wide_range():
    """At 0 °C and 10 K it is 48 mm a month, and it halves with 8.7 K of cold or 4.8 K of range."""
    temperature_c, range_k = np.array([[0, -8.7, 0, 0, 5, 25], [10, 10, 14.8, np.nan, 10, 10]])
    found_mm = usual_precipitation_mm_a_day(temperature_c, range_k) * 365 / 12
    assert_allclose(found_mm, [48, 24, 24, 48, 71.7, 71.7], rtol=0.01)
