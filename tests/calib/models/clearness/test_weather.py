"""The departures of real days, on draws from a known covariance."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.models.clearness.surroundings import Surroundings
from calib.models.clearness.weather import (
    SILENT,
    Departures,
    Reports,
    Weather,
    Wind,
    _windows,
    background_departures,
    fit_weather,
    with_backgrounds,
)
from calib.spatial.places import Points
from calib.spatial.process import Covariance
from calib.spatial.sites import Sites
from sunsky.periods import one_day
from tests.calib.networks import LATTICE, background_of, raster_of
from tests.calib.spatial.plain_covariance import pattern
from tests.calib.spatial.plain_process import (
    conditional,
    most_probable_sizes,
    search_to_the_end,
    signal,
)
from tests.simulation import scattered

EVERYWHERE = Sites.of(scattered(50))
STATIONS, PLACES = EVERYWHERE.take(slice(30)), EVERYWHERE.take(slice(30, None))
DONORS = np.ones(30, bool)
DAYS = [one_day(day) for day in pd.date_range("2001-01-01", periods=240).date]
NOISE_SD = np.array([0.015, 0.04, 0.1])
NOWHERE = Surroundings()


def reports_of(truth):
    """Stations of all three sources, each of which misses a day now and then."""
    random = np.random.default_rng(1)
    sources = np.tile(np.arange(30) % 3, (len(truth), 1)).astype(np.int8)
    values = truth[:, :30] + random.normal(0, NOISE_SD[sources])
    silent = random.random(values.shape) < 0.01
    values[silent] = np.nan
    sources[silent] = SILENT
    return Reports(np.arange(30), np.full((12, 30), 0.5), values, sources)


def draw(sd):
    root = np.linalg.cholesky(pattern(EVERYWHERE, EVERYWHERE, sd, 150, 100))
    return np.random.default_rng(0).normal(size=(len(DAYS), 50)) @ root.T


def departures_of(truth, surroundings=NOWHERE):
    reports = reports_of(truth)
    weather = fit_weather(reports, STATIONS, DONORS, surroundings)
    return Departures.of(DAYS, reports, weather, STATIONS, surroundings)


def test_the_noise_of_each_source_is_found_and_the_spread_is_honest():
    truth = draw(0.12)
    departures = departures_of(truth)
    assert_allclose(departures.weather.noise_sd[1:], NOISE_SD[1:], rtol=0.15)
    assert_allclose(departures.reporting, (~np.isnan(departures.reports.departures)).sum(axis=1))
    measured = truth[:, 30:] + np.random.default_rng(2).normal(0, NOISE_SD[0], (len(DAYS), 20))
    error = departures.at(Points(PLACES)) - measured
    true = pattern(STATIONS, EVERYWHERE, 0.12, 150, 100)
    weights = np.linalg.solve(true[:, :30] + np.diag(np.tile(NOISE_SD**2, 10)), true[:, 30:])
    best_error = np.nan_to_num(departures.reports.departures) @ weights - measured
    assert error.std() < 1.02 * best_error.std()
    assert (error / departures.spread(Points(PLACES))).std() == pytest.approx(1, abs=0.06)

    some = departures.part(np.array([7, 3]))
    assert_allclose(some.at(Points(PLACES)), departures.at(Points(PLACES))[[7, 3]], atol=1e-6)


@pytest.mark.parametrize("weight", [0, 0.5])
def test_the_weight_of_a_time_series_is_found(weight):
    def clouds(latitude, longitude):
        phase = np.random.default_rng(3).uniform(0, 7, (2, len(DAYS), 1))
        return 0.3 * np.sin(3 * longitude + phase[0]) * np.sin(3 * latitude + phase[1])

    longitude, latitude = np.meshgrid(LATTICE.longitudes_deg, LATTICE.latitudes_deg)
    series = 0.6 + clouds(latitude.ravel(), longitude.ravel())
    grid = background_of(lambda x: 0.6 + 0 * x["latitude"], DAYS[:200], series[:200])
    surroundings = Surroundings.of(STATIONS, backgrounds=[grid])
    truth = draw(0.03)
    truth[:200] += weight * clouds(*EVERYWHERE[:2])[:200]
    departures = departures_of(truth, surroundings)
    weather = with_backgrounds(departures, DONORS)
    assert weather.background_weights == pytest.approx([weight], abs=0.03)
    departures = Departures.of(DAYS, departures.reports, weather, STATIONS, surroundings)
    error = departures.at(Points(PLACES), np.full((12, 20), 0.5)) - truth[:, 30:]
    assert error.std() < 0.035


def test_each_days_wind_clouds_one_side_of_a_range():
    def ridges(places):
        return [1000 + 900 * np.sin(3 * places["latitude"]), *np.zeros((2, len(places)))]

    wind = np.random.default_rng(4).normal(0, 0.1, (len(DAYS), 1))
    truth = draw(0.03) + wind * np.cos(3 * EVERYWHERE.latitude_deg)
    with_relief, without = (
        (departures_of(truth, each).at(Points(PLACES)) - truth[:, 30:]).std()
        for each in (Surroundings(relief=raster_of(ridges)), NOWHERE)
    )
    assert with_relief < 0.7 * without


RIDGES = Surroundings(
    relief=raster_of(
        lambda x: [1000 + 900 * np.sin(3 * x["latitude"] + x["longitude"]), *np.zeros((2, len(x)))]
    )
)


@pytest.mark.parametrize(
    ("surroundings", "donors", "level_sd", "has_wind"),
    [(RIDGES, 8, 1, True), (RIDGES, 7, 1, False), (None, 7, 0, False)],
)
def test_the_weather_is_the_most_probable_one(
    surroundings, donors, level_sd, has_wind, monkeypatch
):
    search_to_the_end(monkeypatch)
    sources = np.tile(np.arange(30) % 3, (14, 1))
    values = draw(0.12)[:14, :30] + np.random.default_rng(1).normal(0, NOISE_SD[sources])
    reports = Reports(np.arange(30), np.zeros((12, 30)), values, sources)
    weather = fit_weather(reports, STATIONS, np.arange(30) < donors, surroundings)

    sites = STATIONS.take(slice(donors))
    height_km = (sites.elevation_m - (sites.elevation_m.min() + sites.elevation_m.max()) / 2) / 1000
    slopes = RIDGES.broad_slopes_at(sites)
    covariates = np.vstack([height_km, slopes / slopes.std()])[: 3 if has_wind else 1]
    size = np.sqrt(np.mean(values[:, :donors] ** 2))
    sizes = most_probable_sizes(
        values[:, :donors].T,
        lambda **x: (
            signal(sites, level_sd, covariates, **x)
            + np.diag(x["noise_sd"][sources[0, :donors]] ** 2)
        ),
        sd=(size, 0.75),
        range_km=(300, 1),
        vertical=(100, 1),
        elongation=([1, 1], 0.4),
        noise_sd=(size * np.array([0.1, 0.25, 0.7]), 0.75),
        slope_sd=(np.full(len(covariates), size / 10), 1),
    )
    assert_allclose(weather.noise_sd, sizes["noise_sd"], rtol=0.005)
    assert weather.covariance.slope_sd_per_km == pytest.approx(sizes["slope_sd"][0], rel=0.005)
    process = Departures.of(DAYS[:14], reports, weather, STATIONS, RIDGES).process
    found = process.with_stations(sites, None)[:, :donors]
    assert_allclose(found, signal(sites, level_sd, covariates, **sizes), atol=5e-5)
    assert (weather.wind is not None) == has_wind


def test_a_single_year_has_a_slight_weather_and_no_donor_a_usual_one():
    reports = Reports(np.arange(3), np.zeros((12, 3)), np.zeros((12, 3)), np.zeros((12, 3), int))
    assert_allclose(fit_weather(reports, STATIONS, DONORS, NOWHERE).noise_sd, 0.001)
    unseen = fit_weather(reports, STATIONS, ~DONORS, NOWHERE)
    assert_allclose(unseen.noise_sd, [0.01, 0.025, 0.07])
    assert unseen.covariance.height_km(np.array([-100, 3000])).tolist() == [0, 0]


KNOWN = Weather(
    covariance=Covariance(
        sd=0.1, range_km=150, vertical=100, level_sd=1, slope_sd_per_km=0, heights_m=(0, 1200)
    ),
    noise_sd=NOISE_SD,
)
COVARIANCE = pattern(EVERYWHERE, EVERYWHERE, 0.1, 150, 100) + 1


def fickle_reports(days):
    """Each day a station reports by any source, or not at all. The first has only a thermometer."""
    random = np.random.default_rng(5)
    sources = random.integers(SILENT, 3, (days, 30))
    sources[:, 0] = 2
    values = np.where(sources == SILENT, np.nan, random.normal(0, 0.1, sources.shape))
    return Reports(np.arange(30), random.uniform(0.4, 0.6, (12, 30)), values, sources)


def test_each_day_is_kriged_with_the_noise_of_that_days_sources():
    reports = fickle_reports(3)
    wind = Wind(slope_sd=[4, 9], lowest=[-0.01, -0.005], highest=[0.015, 0.004])
    weather = KNOWN.model_copy(update={"wind": wind})
    departures = Departures.of(DAYS[:3], reports, weather, STATIONS, RIDGES)
    lift = [4, 9] * RIDGES.broad_slopes_at(EVERYWHERE).T.clip(wind.lowest, wind.highest)
    for day, (values, sources) in enumerate(zip(*reports[2:], strict=True)):
        given = COVARIANCE + lift @ lift.T, NOISE_SD[sources] ** 2, values
        heard = np.flatnonzero(sources != SILENT)
        mean, variance = np.transpose([conditional(*given, heard, x) for x in range(30, 50)])
        assert_allclose(departures.at(Points(PLACES))[day], mean, atol=1e-6)
        spread = departures.spread(Points(PLACES))[day]
        assert_allclose(spread**2, variance + NOISE_SD[0] ** 2, rtol=1e-4)


def series_of(days, seed):
    """A grid whose normal is 0.5, with waves of cloud."""
    longitude, latitude = np.meshgrid(LATTICE.longitudes_deg, LATTICE.latitudes_deg)
    phase = np.random.default_rng(seed).uniform(0, 7, (len(days), 1))
    clearness = 0.5 + 0.05 * np.sin((2 * longitude + 3 * latitude).ravel() + phase)
    return background_of(lambda x: 0.5 + 0 * x["latitude"], days, clearness)


def test_the_weights_of_several_series_are_those_of_generalised_least_squares():
    """The second series starts a day late, and is too short for a normal of its own."""
    days = DAYS[29:33]
    reports = fickle_reports(4)
    first = series_of(days[:3], 0)
    second = series_of(days[1:], 1).model_copy(update={"band_of_month": (-1,) * 12})
    no_series = background_of(lambda x: x["latitude"] / 100)
    grids = no_series, first, first.model_copy(update={"quantity": "diffuse"}), second
    departures = Departures.of(days, reports, KNOWN, STATIONS, Surroundings(backgrounds=grids))
    donors = np.arange(30) % 4 > 0

    own_normals = reports.normals[[0, 0, 1, 1]]
    shown = [first.at(STATIONS, days) - 0.5, second.at(STATIONS, days) - own_normals]
    information, evidence = np.eye(2) / 0.3**2, np.full(2, 0.8 / 2) / 0.3**2
    for day, (values, sources) in enumerate(zip(*reports[2:], strict=True)):
        heard = np.flatnonzero(donors & (sources != SILENT))
        system = COVARIANCE[np.ix_(heard, heard)] + np.diag(NOISE_SD[sources[heard]] ** 2)
        design = np.nan_to_num(shown)[:, day, heard]
        information += design @ np.linalg.solve(system, design.T)
        evidence += design @ np.linalg.solve(system, values[heard])
    one, other = np.linalg.solve(information, evidence)
    found = with_backgrounds(departures, donors).background_weights
    assert_allclose(found, [0, one, 0, other], rtol=1e-4)


def test_a_series_says_nothing_beyond_its_grid_or_its_days():
    grid = series_of(DAYS[:1], 0)
    places = Sites(np.full(3, 46.0), np.array([6, 9.4, 20]), np.zeros(3))
    found = background_departures(grid, Points(places), DAYS[:2], np.zeros((12, 3)))
    cover = grid.clearness.cover(places)
    assert 0.1 < cover[1] < 0.9
    assert_allclose(found, [cover * (grid.at(places, DAYS[:1])[0] - 0.5), np.zeros(3)], atol=1e-6)


def windows_of(sources, sites):
    """The days and the stations of each block, read from values that number them."""
    days, count = sources.shape
    numbers = 1000.0 * np.c_[:days] + np.arange(count)
    reports = Reports(np.arange(count), None, numbers, sources)
    blocks = _windows(reports, np.arange(count), sites, np.zeros((1, count)), 1)
    return [(x.values[0] // 1000, (x.values[:, 0] % 1000).astype(int)) for x in blocks]


def test_a_long_record_is_sampled_in_every_year_and_every_season():
    ((days, stations),) = windows_of(np.zeros((12 * 360, 3), int), STATIONS.take(slice(3)))
    assert stations.tolist() == [0, 1, 2]
    assert np.bincount((days // 360).astype(int)).tolist() == [30] * 12
    assert sorted(days % 360) == list(range(360))


def test_a_large_network_is_sampled_in_neighbourhoods_all_along_it():
    sites = Sites(np.zeros(240), np.arange(240) ** 1.001 / 10, np.zeros(240))
    windows = windows_of(np.zeros((12, 240), int), sites)
    stations = [each for _, each in windows]
    assert all(np.ptp(each) + 1 == len(each) == 90 for each in stations)
    assert sorted(set(np.concatenate(stations))) == list(range(240))


@pytest.mark.parametrize(("changing", "days", "stations"), [(2, 8, 2), (3, 4, 4)])
def test_a_window_is_halved_until_half_of_its_stations_keep_their_source(changing, days, stations):
    """The last station never reports."""
    sources = np.zeros((12 * 8, 5), int)
    sources[:, 4] = SILENT
    sources[np.arange(12 * 8) % 8 == 5, :changing] = 1
    ((found_days, found_stations),) = windows_of(sources, STATIONS.take(slice(5)))
    assert found_days.tolist() == [day for day in range(12 * 8) if day % 8 < days]
    assert found_stations.tolist() == list(range(4 - stations, 4))
