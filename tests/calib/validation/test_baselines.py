"""The baselines, against their formulas worked by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.spatial.kriging import Field, Variogram
from calib.spatial.sites import Sites
from calib.validation import baselines
from sunsky import day_length_h, extraterrestrial_mj
from sunsky.periods import one_day, one_month
from tests.calib.networks import LATTICE, background_of, calibrator_of
from tests.simulation import simulated_network

TOP_MJ = extraterrestrial_mj(0, np.array([1, 2]))
# On the equator; the last is the first's twin, and the second is silent on the second day.
STATIONS = pd.DataFrame({"station": list("ABCD"), "longitude": [0, 1, 3, 0.0]})
CLEARNESS = np.array([[0.3, 0.4], [0.5, np.nan], [0.7, 0.6], [0.2, 0.2]])


class Notebook(dict):
    def add(self, model, test, scale, rows, estimate, **choices):
        self[model] = estimate
        self[model, "choices"] = choices


def observations_at(stations):
    records = stations.merge(pd.DataFrame({"date": ["2001-01-01", "2001-01-02"]}), how="cross")
    global_mj = (CLEARNESS * TOP_MJ).ravel()
    records = records.assign(elevation_m=0.0, global_mj=global_mj, diffuse_mj=global_mj / 2)
    records = records.assign(sunshine_h=0.6 * day_length_h(0, 1), tmax_c=29.0, tmin_c=20.0)
    return calibrator_of(records).observations


@pytest.fixture(scope="module")
def observations():
    return observations_at(STATIONS.assign(latitude=0.0))


def clearness_of(estimate):
    return estimate.global_mj.reshape(4, 2) / TOP_MJ


def test_the_nearest_and_inverse_distance_pass_over_twins_and_gaps(observations):
    found = Notebook()
    baselines.from_neighbours(observations, "day", found)
    assert_allclose(clearness_of(found["nearest"])[[0, 2]][:, 0], [0.5, 0.5], 1e-5)
    assert_allclose(clearness_of(found["nearest"])[0], [0.5, 0.6], 1e-5)
    at_a = (0.5 + 0.7 / 9) / (1 + 1 / 9), 0.6
    at_c = (0.3 / 9 + 0.5 / 4 + 0.2 / 9) / (2 / 9 + 1 / 4), 0.3
    assert_allclose(clearness_of(found["inverse_distance"])[[0, 2]], [at_a, at_c], 1e-5)


def test_fields_by_inverse_distance(observations):
    variogram = Variogram(range_km=1, nugget=1)
    field = Field.of(observations.sites, np.arange(4), CLEARNESS[:, :1], np.ones(4), [variogram])
    places = baselines.ByInverseDistance.stations(observations.sites, np.array([0]))
    assert_allclose(places.kriged(field), [[(0.5 + 0.7 / 9) / (1 + 1 / 9)]])


def test_published_formulas(observations):
    found = Notebook()
    baselines.published_formulas(observations, "day", found)
    assert_allclose(clearness_of(found["fao"]), 0.25 + 0.5 * 0.6, 1e-5)
    assert_allclose(clearness_of(found["hargreaves"]), 0.16 * 3, 1e-5)
    # Collares-Pereira and Rabl's polynomial at a clearness of 0.3.
    share = 1.188 - 2.272 * 0.3 + 9.473 * 0.3**2 - 21.865 * 0.3**3 + 14.648 * 0.3**4
    assert found["page"].diffuse_mj[0] == pytest.approx(share * 0.3 * TOP_MJ[0], 1e-5)


def test_a_raw_grid_is_scored_only_where_and_when_it_has_values():
    stations = STATIONS.assign(latitude=45.0, longitude=[4, 5, 6, 60.0])
    observations = observations_at(stations)
    second_day = [one_day(pd.Timestamp("2001-01-02").date())]
    by_cell = np.tile(LATTICE.longitudes_deg / 10, LATTICE.rows)[None]
    grid = background_of(lambda places: places["longitude"] / 20, second_day, by_cell)
    found = Notebook()
    baselines.raw_grid(grid, "background", observations, "day", found)
    top_mj = extraterrestrial_mj(45, np.array([1, 2]))
    expected = np.c_[np.full(4, np.nan), [0.4, 0.5, 0.6, np.nan]]
    assert_allclose(found["background"].global_mj.reshape(4, 2) / top_mj, expected, atol=0.003)
    assert found["background", "choices"] == {"normals_only": False}


def test_each_baseline_splits_by_the_formula_of_its_scale():
    observations = calibrator_of(simulated_network(2, years=[2001])).observations
    found = Notebook()
    baselines.published_formulas(observations, "month", found)
    baselines.from_neighbours(observations, "month", found)
    rows = observations.measured("month")
    assert_allclose(
        found["nearest"].global_mj / rows["extraterrestrial_mj"],
        np.roll(rows["clearness"], 12),
        1e-6,
    )
    for model in ("fao", "hargreaves", "page", "nearest", "inverse_distance"):
        global_mj, diffuse_mj = found[model][:2]
        assert_allclose(
            diffuse_mj / global_mj, 1 - 1.13 * global_mj / rows["extraterrestrial_mj"], 1e-5
        )


@pytest.mark.parametrize("series_year", [None, 1990])
def test_a_grid_without_the_stations_months_is_scored_on_its_normals(series_year):
    """The second station is just off the grid, where its cover has begun to fade."""
    records = simulated_network(2, years=[2001]).assign(
        latitude=46.0, longitude=np.repeat([5, 9.2], 12)
    )
    observations = calibrator_of(records).observations
    periods = [one_month(series_year, 1)] if series_year else []
    grid = background_of(lambda x: x["longitude"] / 20, periods, np.ones((1, 61 * 61)))
    found = Notebook()
    baselines.raw_grid(grid, "background", observations, "month", found)
    clearness = found["background"].global_mj / observations.months["extraterrestrial_mj"]
    assert_allclose(clearness, np.repeat([0.25, np.nan], 12), atol=1e-4)
    assert np.isnan(found["background"].diffuse_mj).all() and not found["background"].clipped.any()
    assert found["background", "choices"] == {"normals_only": True}


def test_a_neighbour_nearer_than_ten_metres_counts_as_that_far():
    sites = Sites(np.zeros(3), np.degrees(np.array([0, 0, 0.015]) / 6371.0088), np.zeros(3))
    places = baselines.ByInverseDistance(sites.take([0]), np.array([0]), np.arange(3))
    assert_allclose(places.inverse_distances(sites, np.arange(3)), [[0, 0.01**-2, 0.015**-2]])


def test_a_series_of_months_is_scored_by_its_months_and_a_normal_says_nothing_of_days():
    records = simulated_network(2, years=[2001], step="day").assign(latitude=46.0, longitude=5.0)
    observations = calibrator_of(records).observations
    periods = [one_month(2001, month) for month in range(1, 13)]
    grid = background_of(lambda x: x["longitude"] / 20, periods, np.full((12, 61 * 61), 0.6))
    by_month, by_day = Notebook(), Notebook()
    baselines.raw_grid(grid, "background", observations, "month", by_month)
    baselines.raw_grid(grid, "background", observations, "day", by_day)
    top_mj = observations.months["extraterrestrial_mj"]
    assert_allclose(by_month["background"].global_mj, 0.6 * top_mj, rtol=1e-4)
    assert np.isnan(by_day["background"].global_mj).all()
