"""What the report computes for itself, against values known beforehand."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from calib.spatial.kriging import Surface, Variogram
from calib.spatial.sites import Sites
from reports.inputs import coverage
from reports.inputs.coverage import Coverage
from reports.inputs.rasters import Rasters
from reports.inputs.scores import Scores
from reports.inputs.variograms import semivariances
from reports.inputs.weak_points import best_remedy, worst_place
from stations.network import Network
from tests.reports.pages import maps_of
from tests.simulation import scattered


def test_semivariances_of_fields_drawn_from_the_variogram_follow_it():
    sites, variogram = Sites.of(scattered(60)), Variogram(range_km=200, nugget=0.2)
    lag = np.minimum(sites.distances_km(sites) / 200, 1)
    covariance = 1 - 1.5 * lag + 0.5 * lag**3 + 0.2 * np.eye(60)
    fields = np.random.default_rng(0).multivariate_normal(np.zeros(60), covariance, 400).T
    fields *= np.linspace(0.1, 10, 400)  # each has a sill of its own
    known = {"members": np.arange(60), "sites": sites, "noise": np.ones(60), "values": fields}
    surface = Surface(**known, variogram=variogram)
    found = semivariances(surface, fields)
    lag = np.minimum(found.distance_km / 200, 1)
    assert found.observed == pytest.approx(0.2 + 1.5 * lag - 0.5 * lag**3, rel=0.06)
    assert semivariances(surface, np.ones((60, 1))) is None


def test_coverage_counts_half_a_year_as_half_a_station(monkeypatch):
    monkeypatch.setattr(coverage, "_ROWS_AT_ONCE", 100)  # parts end in the middle of months
    dates = [*pd.date_range("2001-01-01", "2001-06-30"), *pd.date_range("2005-01-01", "2005-12-31")]
    records = pd.DataFrame({"station": "A", "date": dates, "global_mj": 1.0})
    records[["diffuse_mj", "direct_mj", "sunshine_h", "tmax_c", "tmin_c"]] = np.nan
    network = Network(pd.DataFrame({"station": ["A"]}), records, pd.DataFrame())
    counts, monthly = Coverage(network).stations_over_time()
    assert not monthly
    assert counts.to_dict() == {"global": {2001: 0.5, 2002: 0, 2003: 0, 2004: 0, 2005: 1}}


def test_shares_of_area_count_the_narrow_cells_of_the_north_for_less():
    codes = np.repeat([[1], [2]], 60, axis=0) * np.ones(4)
    rasters = Rasters.in_memory(maps_of({"grade_total": codes}, 4326, 0, 60, cell=0.5))
    south = np.sin(np.radians(30)) / np.sin(np.radians(60))
    assert rasters.area_shares("grade_total", range(1, 4)) == pytest.approx([1 - south, south, 0])


@pytest.fixture
def stations():
    table = scattered(60, highest_m=1300).set_index("station")
    table = table.rename(columns={"latitude": "latitude_deg", "longitude": "longitude_deg"})
    return table.assign(name="", n=12, mre_pct=np.random.default_rng(1).uniform(2, 4, 60))


def test_the_worst_place_is_the_group_that_errs(stations):
    high = stations["elevation_m"] > 1000
    found = worst_place(stations.assign(mre_pct=stations["mre_pct"].mask(high, 7)))
    assert found == ("high", {"height": 1000, "error": 7, "stations": high.sum()})
    corner = (stations["latitude_deg"] < 46) & (stations["longitude_deg"] > 6)
    assert worst_place(stations.assign(mre_pct=stations["mre_pct"] + 3 * corner))[0] == "south_east"


def test_no_group_is_blamed_for_chance(stations):
    key, figures = worst_place(stations)
    assert (key, figures["name"]) == ("station", stations["mre_pct"].idxmax())
    draws = np.abs(np.random.default_rng(2).normal(0, 3, (100, 60)))
    assert sum(worst_place(stations.assign(mre_pct=x)).key != "station" for x in draws) <= 10


@pytest.mark.parametrize(
    ("remedy", "changes"),
    [
        ("background", {"span_deg": 30, "has_background": False, "peak_m": 3000}),
        ("height", {"has_background": False, "peak_m": 3000}),
        ("first_diffuse", {"has_background": False, "diffuse": 0}),
        ("background", {"has_background": False}),
        ("more_diffuse", {}),
        ("more_diffuse", {"peak_m": 3000, "next": SimpleNamespace(elevation_m=300)}),
        ("stations", {"diffuse": 30}),
    ],
)
def test_the_remedy_follows_what_the_run_lacks(remedy, changes):
    run = {"span_deg": 2, "has_background": True, "peak_m": 900, "diffuse": 5} | changes
    reach = SimpleNamespace(sites=Sites.of(scattered(40, span=run["span_deg"])), highest_m=1300)
    subject = SimpleNamespace(
        calibration=SimpleNamespace(
            reach=reach,
            has_background=run["has_background"],
            uncalibrated=() if run["diffuse"] else ("direct", "diffuse"),
        ),
        next_station=run.get("next"),
        coverage=SimpleNamespace(by_station=pd.DataFrame({"diffuse": [True] * run["diffuse"]})),
        rasters=Rasters.in_memory(maps_of({"elevation": np.diag([run["peak_m"]] * 4) + 1})),
    )
    assert best_remedy(subject).key == remedy


def test_the_map_at_all_stations_is_set_beside_the_best_reading_of_the_papers():
    errors = {
        "sunshine": 2.0, "map": 3.0, "paper_sunshine": 3.6, "paper_shared": 3.2,
        "paper_inverse_distance": 3.4, "nearest": 4.0, "background": 9.0, "background_2": 5.0,
    }  # fmt: skip
    table = pd.DataFrame({"model": list(errors), "mre_pct": errors.values()})
    table = table.assign(variable="global", test="site_out", scale="normal")
    calibration = SimpleNamespace(positions=pd.DataFrame(), headline=lambda rows: rows[:1])
    calibration.grid_has_months = {"background": False, "background_2": True}
    scores = Scores(SimpleNamespace(scores=table), calibration, pd.Series())
    assert scores.strictest["global"]["model"] == "map"
    rivals = scores.rivals(scores.strictest["global"])
    assert [rival["model"] for rival in rivals] == ["paper_shared", "background_2", "nearest"]
