import numpy as np
import pytest
from pykrige import OrdinaryKriging, UniversalKriging

from calib.spatial.kriging import NOBODY, Field, Surface, Variogram
from calib.spatial.sites import Sites
from calib.spatial.variograms import choose_shared, pykrige_variogram
from tests.simulation import scattered

KM_PER_DEGREE = np.radians(6371.0088)
STATIONS, PLACES = Sites.of(scattered(40)), Sites.of(scattered(60, seed=5))
VALUES = np.sin(STATIONS.latitude_deg) + np.random.default_rng(0).normal(0, 0.3, 40)


def surface(sites, values, variogram):
    members, values = np.arange(sites.size), values.reshape(sites.size, -1)
    return Surface(
        members=members, sites=sites, values=values, noise=np.ones(sites.size), variogram=variogram
    )


def pykrige(sites, values, **parameters):
    return OrdinaryKriging(
        sites.longitude_deg,
        sites.latitude_deg,
        values,
        "spherical",
        coordinates_type="geographic",
        **parameters,
    )


@pytest.mark.parametrize("nugget", [0, 0.3])
def test_values_and_errors_equal_pykrige(nugget):
    theirs = pykrige(
        STATIONS, VALUES, variogram_parameters={"psill": 1, "range": 2, "nugget": nugget}
    )
    expected, variance = theirs.execute("points", PLACES.longitude_deg, PLACES.latitude_deg)
    ours = surface(STATIONS, VALUES, Variogram(range_km=2 * KM_PER_DEGREE, nugget=nugget))
    np.testing.assert_allclose(ours.at(PLACES)[0], expected, atol=1e-6, rtol=0)
    np.testing.assert_allclose(ours.spread(PLACES) ** 2, variance, atol=1e-6, rtol=0)


def test_the_papers_method_is_pykrige_with_its_own_variogram():
    values = VALUES + np.random.default_rng(1).normal(0, 1, 40)
    expected = pykrige(STATIONS, values).execute(
        "points", PLACES.longitude_deg, PLACES.latitude_deg
    )[0]
    ours = surface(STATIONS, values, pykrige_variogram(STATIONS, values))
    np.testing.assert_allclose(ours.at(PLACES)[0], expected, atol=1e-6, rtol=0)


def test_drift_equals_pykriges_universal_kriging_on_the_equator():
    stations, places = (x._replace(latitude_deg=0 * x.latitude_deg) for x in (STATIONS, PLACES))
    ours = surface(stations, VALUES, Variogram(range_km=2 * KM_PER_DEGREE, nugget=0.2, drift=True))
    theirs = UniversalKriging(
        stations.longitude_deg,
        stations.latitude_deg,
        VALUES,
        "spherical",
        {"psill": 1, "range": 2, "nugget": 0.2},
        drift_terms=["specified"],
        specified_drift=[stations.elevation_m],
    )
    heights_m = places.elevation_m.clip(stations.elevation_m.min(), stations.elevation_m.max())
    expected = theirs.execute(
        "points", places.longitude_deg, places.latitude_deg, specified_drift_arrays=[heights_m]
    )
    np.testing.assert_allclose(ours.at(places)[0], expected[0], atol=1e-6, rtol=0)


@pytest.mark.parametrize("use", [{}, {"drift": True}, {"vertical": 100}])
def test_the_closed_form_equals_leaving_each_station_out(use):
    whole = surface(STATIONS, VALUES, Variogram(range_km=200, nugget=0.1, **use))
    each = np.eye(40, dtype=bool)
    expected = [whole.only(~one).at(STATIONS.take(one))[0, 0] for one in each]
    np.testing.assert_allclose(whole.leave_one_out()[:, 0], expected, atol=1e-8)


def test_drift_stops_at_the_highest_station():
    ours = surface(STATIONS, STATIONS.elevation_m, Variogram(range_km=200, nugget=0.1, drift=True))
    summit = Sites(np.array([46.0]), np.array([6.0]), np.array([8000.0]))
    assert ours.at(summit)[0, 0] == pytest.approx(STATIONS.elevation_m.max())


def test_elevation_is_used_only_where_it_tells_something():
    candidates = [(VALUES + slope * STATIONS.elevation_m)[:, None] for slope in (0, 0.003)]
    level, sloping = (x.variogram for x in choose_shared(STATIONS, np.ones(40), candidates))
    assert not level.drift and not level.vertical
    assert sloping.drift


@pytest.mark.parametrize("excluded", [[NOBODY, NOBODY], [0, 1], [5, 4], [2, NOBODY]])
def test_noisy_stations_in_three_dimensions_meet_the_kriging_equations(excluded):
    """Two of the places lie beyond the heights of the stations, which rise with their number."""
    stations = Sites.of(scattered(6).assign(elevation_m=[100, 250, 500, 600, 900, 1300]))
    places = Sites.of(scattered(3, seed=5).assign(elevation_m=[0, 550, 3000]))
    noise = np.array([1, 4, 2, 1, 9, 3.0])
    variogram = Variogram(range_km=500, nugget=0.2, vertical=150, drift=True)
    (ours,) = Field.of(stations, np.arange(6), VALUES[:6, None], noise, [variogram]).surfaces
    found = ours.without(places, np.tile(excluded, (3, 1)))

    kept = ~np.isin(np.arange(6), excluded)
    stations = stations.take(kept)

    def semivariance_and_trend(sites):
        height_km = sites.elevation_m.clip(*stations.elevation_m[[0, -1]]) / 1000
        rise_km = height_km[:, None] - stations.elevation_m / 1000
        lag = np.minimum(np.hypot(sites.distances_km(stations), 150 * rise_km) / 500, 1)
        return np.c_[1.5 * lag - 0.5 * lag**3, np.ones(sites.size), height_km]

    rows, wanted = semivariance_and_trend(stations), semivariance_and_trend(places).T
    system = np.vstack([rows, np.c_[rows[:, -2:].T, np.zeros((2, 2))]])
    weights = np.linalg.solve(system - np.diag([*0.2 * noise[kept], 0, 0]), wanted)
    np.testing.assert_allclose(found.values[0], VALUES[:6][kept] @ weights[:-2], atol=1e-6)
    np.testing.assert_allclose(found.spread**2, (weights * wanted).sum(axis=0) + 0.2, atol=1e-6)


def test_stations_at_one_height_give_no_drift_and_none_left_gives_no_value():
    level = STATIONS.take(slice(3))._replace(elevation_m=np.full(3, 500.0))
    with_drift, without = (
        surface(level, VALUES[:3], Variogram(range_km=300, nugget=0.1, drift=x))
        for x in (True, False)
    )
    np.testing.assert_allclose(with_drift.at(PLACES), without.at(PLACES), atol=1e-6)
    found = without.without(PLACES.take(slice(2)), np.array([[0, 1, 2], [0, 1, NOBODY]]))
    np.testing.assert_allclose(found.values, [[np.nan, VALUES[2]]])


def test_each_column_with_its_own_variogram_leaves_out_its_own_gaps():
    values = np.c_[VALUES, VALUES[::-1]]
    values[0, 0] = values[1, 1] = np.nan
    variograms = [Variogram(range_km=x, nugget=0.1) for x in (100, 300)]
    field = Field.of(STATIONS, np.arange(40), values, np.ones(40), variograms)
    expected = [
        surface(STATIONS.take(~np.isnan(x)), x[~np.isnan(x)], variogram).at(PLACES)[0]
        for x, variogram in zip(values.T, variograms, strict=True)
    ]
    np.testing.assert_allclose(field.at(PLACES), expected)
    np.testing.assert_allclose(field.with_values(2 * values).at(PLACES) / 2, expected)
