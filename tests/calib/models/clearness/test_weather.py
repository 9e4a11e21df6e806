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
    fit_weather,
    with_backgrounds,
)
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from sunsky.periods import one_day
from tests.calib.networks import LATTICE, background_of, raster_of
from tests.calib.spatial.plain_covariance import pattern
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
