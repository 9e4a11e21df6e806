import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.models.snow import ground_albedo
from calib.models.snow_weather import MonthlyField, SnowWeather, _weighted_mean, monthly_weather
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from stations.network import Network
from sunsky.periods import MONTHS, one_month
from sunsky.sun import extraterrestrial_mj
from tests.simulation import scattered


def test_a_station_with_a_gap_has_no_weight_there():
    values = np.array([[2, np.nan, np.nan], [6, 5, np.nan]])
    np.testing.assert_allclose(_weighted_mean(np.array([[3.0, 1.0]]), values), [[3, 5, np.nan]])


def plain_mean(places, stations, values, reach_km):
    weights = (1 + (places.distances_km(stations) / reach_km) ** 2) ** -2.0
    return np.array([np.average(values, axis=0, weights=each) for each in weights])


@pytest.mark.parametrize("span", [1, 8])
def test_the_albedo_follows_from_the_stations_weighted_weather(span):
    """The reach is 40 km, or half of the usual gap between stations where that is more."""
    random = np.random.default_rng(0)
    stations = scattered(6, span=span, highest_m=1500)
    sites = Sites.of(stations)
    places = Sites.of(scattered(2, span=span, seed=1)).take([0, 1, 0])
    places.elevation_m[:] = 1200, 1500, 2200
    season_c = 10 - 9 * np.cos(np.arange(12) * np.pi / 6)
    mean_c = (
        season_c - 8 * sites.elevation_m[:, None, None] / 1000 + random.normal(0, 2, (6, 2, 12))
    )
    rain_mm_a_day = random.exponential(0.7, (6, 2, 12)) * (random.random((6, 2, 12)) > 0.1)
    dates = pd.date_range("2001-01", "2002-12", freq="MS")
    records = stations[["station"]].merge(pd.DataFrame({"date": dates}), how="cross")
    rain_mm = (rain_mm_a_day.reshape(6, 24) * dates.days_in_month.to_numpy()).ravel()
    records = records.assign(step="month", tmean_c=mean_c.ravel(), precipitation_mm=rain_mm)
    snow = SnowWeather.fit(Network(stations, records, None))

    reach_km = max(40, np.median(np.sort(sites.distances_km(sites))[:, 1]) / 2)
    assert (reach_km > 40) == (span == 8)
    height_km, normals_c = sites.elevation_m / 1000, mean_c.mean(axis=1)
    rise_km, warming_k = (x - plain_mean(sites, sites, x, reach_km) for x in (height_km, normals_c))
    # The usual -5.5 K a km counts as two more stations, 500 m above and below their neighbours.
    more_km = np.array([0.5, -0.5])
    warming_k = np.vstack([warming_k, np.outer(more_km, np.full(12, -5.5))])
    lapse = np.linalg.lstsq(np.c_[np.r_[rise_km, more_km]], warming_k)[0][0]
    assert_allclose(snow.lapse_k_per_km, lapse, atol=0.01)

    def carried(series):
        """The years 2000, which has only the normal, to 2002: (36, places)."""
        normals = series.mean(axis=1, keepdims=True)
        anomalies = plain_mean(sites, sites, series - normals, reach_km)
        years = normals + np.concatenate([0 * normals, anomalies], axis=1)
        return plain_mean(places, sites, years, reach_km).reshape(3, 36).T

    temperature_c = carried(mean_c - height_km[:, None, None] * lapse)
    temperature_c += np.outer(np.tile(lapse, 3), places.elevation_m / 1000)
    precipitation = np.exp(carried(np.log(rain_mm_a_day + 0.02))) - 0.02
    top_mj = [[extraterrestrial_mj(x, month.days).mean() for x in places[0]] for month in MONTHS]
    for year, two_years in ((2001, slice(24)), (2002, slice(12, 36))):
        weather = temperature_c[two_years], precipitation[two_years], np.tile(top_mj, (2, 1))
        found = snow.albedo(Points(places), [one_month(year, month) for month in range(1, 13)])
        assert_allclose(found, ground_albedo(*weather)[12:], atol=0.003)


def test_places_follow_the_snow_of_a_year_once_and_of_no_other_weather():
    def weather_of(mean_c):
        records = pd.DataFrame({"date": pd.date_range("2001-01", "2002-12", freq="MS")})
        records = records.assign(station="S000", step="month", tmean_c=mean_c)
        return SnowWeather.fit(Network(scattered(1), records, None))

    asked = []

    class Counting(Points):
        def smooth(self, function, *_):
            asked.append(function)
            return function(self.sites)

    places = Counting(Sites.of(scattered(1)))
    cold, warm = weather_of(-10.0), weather_of(20.0)
    calls = (cold, 2001, 1), (cold, 2001, 2), (cold, 2002, 1), (warm, 2002, 1)
    found = [(x.albedo(places, [one_month(*when)]).item(), len(asked)) for x, *when in calls]
    assert found == [(0.72, 1), (0.72, 1), (0.72, 2), (0.2, 3)]


def test_a_station_alone_in_a_year_or_without_records_makes_no_anomaly():
    """The first station has no record, the second two years, and the third only the last."""
    series = np.full((3, 3, 12), np.nan)
    series[1, 1:] = [[4.111], [6.111]]
    series[2, 2] = 9.222
    sites = Sites(np.zeros(3), np.array([5, 0, 0.0]), np.zeros(3))
    found = MonthlyField.fit(sites, series).at(sites.take([0]), np.array([-1, 0, 1, 2]))
    normal = (5.111 + 8.222) / 2
    assert_allclose(found[:, 0, 0], [normal, normal, normal - 1, normal + 1], atol=0.05)


def test_too_many_stations_are_thinned_to_those_furthest_apart(monkeypatch):
    monkeypatch.setattr("calib.models.snow_weather._MOST_FOR_NORMALS", 4)
    monkeypatch.setattr("calib.models.snow_weather._MOST_FOR_ANOMALIES", 3)
    sites = Sites(np.zeros(7), np.array([0, 1, 30, 31, 77, 79, 170.0]), np.zeros(7))
    field = MonthlyField.fit(sites, np.ones((7, 1, 12)))
    assert field.sites.longitude_deg.tolist() == [0, 31, 79, 170]
    assert field.anchors.longitude_deg.tolist() == [0, 79, 170]


def test_normals_without_a_year_stand_beside_real_years():
    dates = np.array(["0001-02", "2001-03", "2003-12"], "datetime64[s]")
    records = pd.DataFrame({"station": "S000", "date": dates, "step": ["normal", "month", "month"]})
    records = records.assign(tmean_c=[1, 2, np.nan], tmax_c=9.0, tmin_c=-2.0)
    years, mean_c, *_ = monthly_weather(Network(scattered(1), records, None))
    assert years.tolist() == [1, 2001, 2003]
    assert mean_c[0, [0, 1, 2], [1, 2, 11]].tolist() == [1, 2, 3.5]
    assert np.isfinite(mean_c).sum() == 3


def test_a_month_is_the_mean_of_its_known_days_if_they_are_ten(monkeypatch):
    monkeypatch.setattr("calib.models.snow_weather._ROWS_AT_ONCE", 7)
    dates = pd.date_range("2001-12-23", "2002-01-11")
    tmin_c, range_k, rain_mm = np.random.default_rng(0).uniform(1, 9, (3, 20))
    tmin_c[9] = np.nan
    records = pd.DataFrame({"station": "S000", "date": dates, "step": "day", "tmin_c": tmin_c})
    records = records.assign(tmax_c=tmin_c + range_k, precipitation_mm=rain_mm)
    years, *found = monthly_weather(Network(scattered(1), records, None))
    assert years.tolist() == [2001, 2002]
    expected = np.full((3, 1, 2, 12), np.nan)
    expected[:, 0, 1, 0] = [
        x.mean() for x in ((tmin_c + range_k / 2)[10:], range_k[10:], rain_mm[9:])
    ]
    assert_allclose(found, expected)


def test_a_year_without_records_between_two_others_is_kept():
    records = pd.DataFrame({"station": "S000", "date": pd.to_datetime(["2001-05", "2003-05"])})
    network = Network(scattered(1), records.assign(step="month", tmean_c=5.0), None)
    assert monthly_weather(network)[0].tolist() == [2001, 2002, 2003]
