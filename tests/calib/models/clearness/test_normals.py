"""The spatial model of the normals, on simulated worlds whose truth is known everywhere."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.models.clearness.fit import StationNormals, fit_normals, seasonal_shapes
from calib.models.clearness.normals import NormalField, Part, Scaling
from calib.models.clearness.surroundings import Surroundings
from calib.spatial.places import Points
from calib.spatial.process import Covariance
from calib.spatial.raster import Covariate
from calib.spatial.sites import Sites
from sunsky.errors import InputError
from tests.calib.networks import (
    RADIATION,
    background_of,
    calibration_of,
    ground_at,
    raster_of,
)
from tests.calib.spatial.plain_covariance import pattern
from tests.calib.spatial.plain_process import conditional
from tests.simulation import B, scattered, simulated_records

PLACES = scattered(200, seed=9)
SEASON = 0.05 * np.cos(2 * np.pi * np.c_[:12] / 12)


def patchy(places):
    return 0.5 + 0.04 * np.sin(3 * places["longitude"]) * np.cos(2.5 * places["latitude"])


def noise(places):
    return np.random.default_rng(4).normal(0.5, 0.02, len(places))


def mapper(stations, clearness, kinds=0, **grids):
    """The field of stations whose normals are ``clearness``, and its months at any places."""
    sites = Sites.of(stations)
    one = np.ones(sites.size, int)
    normals = StationNormals(
        np.arange(sites.size),
        sites,
        kinds * one,
        10 * one,
        SEASON + np.asarray(clearness),
        np.arange(12),
    )
    surroundings = Surroundings.of(sites, **grids)
    field = fit_normals(normals, np.ones((12, sites.size)), surroundings, one > 0)

    def at(places):
        return field.at(Points(Sites.of(places)), surroundings, np.ones((12, len(places)))) - SEASON

    return at, field.effects(surroundings)


def error_with(count=12, **grids):
    stations = scattered(count)
    at, effects = mapper(stations, patchy(stations) + (noise(stations) - 0.5) / 5, **grids)
    return np.abs(at(PLACES) - patchy(PLACES).to_numpy()).mean(), effects


@pytest.mark.parametrize("count", [12, 70])
def test_a_true_grid_helps_and_noise_does_no_harm(count):
    """The grid reads a fifth too high, as a reanalysis may."""
    alone = error_with(count)[0]
    error, effects = error_with(count, backgrounds=[background_of(lambda x: patchy(x) + 0.1)])
    assert error < alone / 3
    assert effects.background_weights["grid"] == pytest.approx(1, abs=0.1)
    assert error_with(count, backgrounds=[background_of(noise)])[0] < 1.03 * alone


def test_a_true_covariate_helps_and_noise_does_no_harm():
    def with_covariate(function):
        return error_with(30, covariates=[Covariate(name="cloud", raster=raster_of(function))])

    alone = error_with(30)[0]
    error, effects = with_covariate(lambda x: 90 - 100 * patchy(x))
    assert error < alone / 3
    per_sd = patchy(scattered(30)).std(ddof=0) / 0.5
    assert effects.covariates["cloud"] == pytest.approx(-per_sd, rel=0.1)
    assert with_covariate(noise)[0] < 1.03 * alone


def test_beyond_its_grid_the_map_is_that_of_the_stations():
    stations = scattered(12)
    at = mapper(stations, patchy(stations), backgrounds=[background_of(patchy)])[0]
    eastward = pd.DataFrame({"latitude": 46, "longitude": np.arange(8, 12, 0.01), "elevation_m": 0})
    clearness = at(eastward)[0]
    assert np.abs(np.diff(clearness)).max() < 0.002
    assert np.ptp(clearness[eastward["longitude"] > 10]) < 0.01


def test_the_offset_of_each_kind_is_found_and_kept_out_of_the_map():
    stations = scattered(60)
    kinds = np.arange(60) % 5 % 4
    offsets = np.array([0, 0.01, -0.015, 0.02])
    truth = 0.4 + stations["longitude"] / 60
    at, effects = mapper(stations, truth + offsets[kinds], kinds)
    assert_allclose(list(effects.offsets.values()), offsets / 0.5, atol=0.004)
    assert np.abs(at(PLACES) - (0.4 + PLACES["longitude"].to_numpy() / 60)).mean() < 0.002


def test_height_counts_only_a_little_beyond_the_stations():
    stations = scattered(20)
    at = mapper(stations, 0.45 + stations["elevation_m"] / 2e4)[0]
    top_m = stations["elevation_m"].max() + np.ptp(stations["elevation_m"]) / 10
    heights = pd.DataFrame({"latitude": 46, "longitude": 6, "elevation_m": [300, 900, 8000]})
    assert_allclose(at(heights)[0], 0.45 + np.array([300, 900, top_m]) / 2e4, atol=0.002)


def test_one_bad_sensor_draws_no_bulls_eye():
    stations = scattered(40)
    truth = (0.4 + stations["longitude"] / 60).to_numpy()
    at = mapper(stations, truth + (noise(stations) - 0.5) / 5 - 0.08 * (np.arange(40) == 7))[0]
    assert abs(at(stations[7:8]).mean() - truth[7]) < 0.008


def test_the_seasons_may_differ_from_place_to_place():
    def winter_fog(places):
        summer_rain = np.c_[:12] == 6
        return 0.5 + (SEASON + 0.03 * summer_rain) * (places["latitude"].to_numpy() - 46)

    stations = scattered(30)
    at = mapper(stations, winter_fog(stations))[0]
    assert np.abs(at(PLACES) - winter_fog(PLACES)).mean(axis=1).max() < 0.004


@pytest.mark.parametrize("months", [range(12), [0, 1, 2, 10, 11], [5, 6], [3]])
def test_the_seasonal_shapes_span_the_recorded_months(months):
    parts = seasonal_shapes(np.array(months))
    shapes = np.vstack(parts)[:, months]
    assert_allclose(shapes @ shapes.T, len(months) * np.eye(len(months)), atol=1e-9)
    assert_allclose(parts[0], 1)


def test_a_relief_finds_the_fog_of_valleys():
    def height_m(places):
        return 800 + 500 * np.sin(9 * places["longitude"]) * np.sin(9 * places["latitude"])

    def on_uneven_ground(places):
        """A place in a valley lies below the relief around it, and is duller."""
        depth_m = np.maximum(np.random.default_rng(1).normal(0, 300, len(places)), 0)
        return places.assign(elevation_m=height_m(places) - depth_m), 0.5 - depth_m / 1e4

    def error(**grids):
        at = mapper(*on_uneven_ground(scattered(50)), **grids)[0]
        places, truth = on_uneven_ground(PLACES)
        return np.abs(at(places) - truth).mean()

    relief = raster_of(lambda x: [height_m(x), 0 * height_m(x), 0 * height_m(x)])
    assert error(relief=relief) < error() / 2


@pytest.mark.parametrize(
    ("kind", "lacking"),
    [
        ("radiation", ["sunshine_h"]),
        ("sunshine", RADIATION),
        ("temperature", [*RADIATION, "sunshine_h"]),
    ],
)
def test_a_station_of_each_kind_informs_the_map(kind, lacking):
    """The east is sunnier, but for a far corner in which only stations of this kind stand."""

    def sunshine(rows):
        return np.where(rows["longitude"] > 9, 0.4, 0.5 + 0.05 * (rows["longitude"] - 6))

    corner = scattered(6, south=49, west=9, span=0.5)
    stations = pd.concat([scattered(18), corner.assign(station=corner["station"] + "c")])
    records = simulated_records(stations.assign(elevation_m=300.0), sunshine=sunshine)
    records.loc[records["station"].str.contains("S01|c"), lacking] = np.nan
    calibration = calibration_of(records)
    assert calibration.spatial.stations_by_source == {"radiation and sunshine": 10, kind: 14}
    places = pd.DataFrame({"latitude": [46, 49.25], "longitude": [6, 9.25], "elevation_m": 300})
    ground = ground_at(calibration, places)
    middle, in_corner = (ground.global_mj / ground.extraterrestrial_mj).mean(axis=0)
    assert middle - in_corner == pytest.approx(B * 0.1, rel=0.2)


def test_one_station_with_a_background_makes_a_map():
    station = scattered(1)
    records = simulated_records(station, range(2001, 2004))
    with pytest.raises(InputError, match="Too few stations for a map: 1"):
        ground_at(calibration_of(records), PLACES)
    calibration = calibration_of(
        records, {"backgrounds": [background_of(lambda x: patchy(x) + 0.1)]}
    )
    ground = ground_at(calibration, pd.concat([station, PLACES]))
    measured_mj = records.groupby(records["date"].str[5:])["global_mj"].mean()
    assert_allclose(ground.global_mj[:, 0], measured_mj, rtol=1e-3)
    clearness = ground.global_mj[0] / ground.extraterrestrial_mj[0]
    assert_allclose(
        clearness[1:] - clearness[0], 0.9 * (patchy(PLACES) - patchy(station)[0]), atol=0.006
    )


def test_the_map_its_spread_and_its_effects_follow_from_the_stored_process():
    """Six stations and three places. The last place is beyond the grids, and far too high."""
    random = np.random.default_rng(0)
    table = scattered(9)
    table.loc[8, ["longitude", "elevation_m"]] = 9.4, 4000
    everywhere = Sites.of(table)
    stations, places = everywhere.take(slice(6)), Points(everywhere.take(slice(6, 9)))
    cloud = raster_of(lambda x: x["latitude"])
    grid = background_of(patchy)
    surroundings = Surroundings.of(stations, None, [Covariate(name="cloud", raster=cloud)], [grid])
    covariate = (cloud.at(everywhere).clip(45, 47.5) - 46) / 2 * cloud.cover(everywhere)
    kinds, residuals, variances = (
        np.array([0, 1, 1, 3, 3, 1]),
        *random.random((2, 6)) / [[9], [999]],
    )
    sizes = {"sd": 0.03, "range_km": 200, "vertical": 50, "level_sd": 0.5, "slope_sd_per_km": 0}
    part = Part(
        shapes=np.ones((1, 12)),
        residuals=residuals[None],
        covariance=Covariance(**sizes, heights_m=(0, 2000)),
        noise=variances,
        slope_sd=[0.04],
        offset_sd=0.02,
        background_weights=[0.7],
    )
    field = NormalField(
        members=range(6),
        sites=stations,
        kinds=kinds,
        reference_kind=1,
        recorded_months=range(12),
        mean_ratio=np.r_[-1, np.full(11, 0.6)],
        scaling=Scaling(mean=[46], per_sd=[0.5], lowest=[45], highest=[47.5]),
        covariates=covariate[:, :6],
        background_means=np.full((1, 12), 0.55),
        parts=[part],
        sensor_variance=1e-4,
        error_growth_per_km=0.3,
    )

    bounded = everywhere._replace(elevation_m=everywhere.elevation_m.clip(0, 2000))
    smooth = pattern(bounded, bounded, 0.03, 200, 50) + 0.5**2
    terms = np.vstack([covariate, np.pad([kinds == 0, kinds == 3], ((0, 0), (0, 3)))])
    prior = np.array([0.04, 0.02, 0.02]) ** 2
    whole = smooth + terms.T * prior @ terms
    mean, variance = (
        np.array(
            [conditional(x, variances, residuals, np.arange(6), place)[k] for place in (6, 7, 8)]
        )
        for k, x in enumerate([whole, smooth])
    )
    base_share = np.full((12, 3), 0.8)
    of_grid = 0.7 * (surroundings.backgrounds_at(places, base_share)[0][0] - 0.55)
    found = field.at(places, surroundings, base_share)
    assert_allclose(found[:2], [np.full(3, 0.02), 0.6 + mean + of_grid], atol=1e-6)
    growth = np.exp(0.3 * (bounded.elevation_m[6:] - 1000) / 1000)
    assert_allclose(field.spread(places), np.sqrt(variance + 1e-4) * growth, rtol=1e-5)

    slopes = prior * (terms[:, :6] @ np.linalg.solve(whole[:6, :6] + np.diag(variances), residuals))
    of_cloud, of_both, of_temperature = slopes / field.mean_ratio.mean()
    effects = field.effects(surroundings)
    assert effects.covariates == pytest.approx({"cloud": of_cloud})
    assert list(effects.offsets.values()) == pytest.approx([of_both, 0, of_temperature])
