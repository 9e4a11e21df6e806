"""What the report computes for itself, against values known beforehand."""

import numpy as np
import pandas as pd
import pytest
from affine import Affine
from matplotlib import colormaps
from matplotlib.figure import Figure
from PIL import Image
from pyproj import CRS

from calib.spatial.kriging import Surface, Variogram
from calib.spatial.sites import Sites
from gridding.grid import Grid
from reports.charts.geography import tallness, unwrapped_deg
from reports.charts.picture import Picture, shrunk
from reports.inputs.coverage import Coverage
from reports.inputs.variograms import semivariances
from stations.network import Network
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


def test_a_square_of_degrees_at_60_north_is_twice_as_tall_as_wide():
    grid = Grid(CRS(4326).to_wkt(), Affine(0.01, 0, 10, 0, -0.01, 60.5), 100, 100)
    assert tallness(grid) == pytest.approx(2, rel=0.01)


def test_stations_across_the_date_line_stay_together():
    assert unwrapped_deg(np.array([-179.0, 178.0, 179.5])).tolist() == [181, 178, 179.5]
    assert unwrapped_deg(np.array([-5.0, 9.0])).tolist() == [-5, 9]


def test_shrinking_passes_over_nodata():
    values = np.array([[1, 3, np.nan, np.nan], [np.nan, 5, np.nan, 7]], np.float32)
    np.testing.assert_allclose(shrunk(values, 2, 1), [[3, np.nan]])


def test_a_saved_picture_has_north_at_the_top(tmp_path):
    figure = Figure((1, 1))
    values = np.array([[0, 1], [1, np.nan]], np.float32)
    axes = figure.add_axes((0, 0, 1, 1), facecolor="red")
    Picture(values, colormaps["gray"], (0, 1)).add_to(axes, (0, 1, 0, 1))
    figure.savefig(tmp_path / "picture.png", dpi=40)
    with Image.open(tmp_path / "picture.png") as saved:
        quarters = np.asarray(saved)[10::20, 10::20, :3].tolist()
    assert quarters == [[[0, 0, 0], [255, 255, 255]], [[255, 255, 255], [255, 0, 0]]]


def test_coverage_counts_half_a_year_as_half_a_station():
    dates = [*pd.date_range("2001-01-01", "2001-06-30"), *pd.date_range("2005-01-01", "2005-12-31")]
    records = pd.DataFrame({"station": "A", "date": dates, "global_mj": 1.0})
    records[["diffuse_mj", "direct_mj", "sunshine_h", "tmax_c", "tmin_c"]] = np.nan
    network = Network(pd.DataFrame({"station": ["A"]}), records, pd.DataFrame())
    counts, monthly = Coverage(network).stations_over_time()
    assert not monthly
    assert counts.to_dict() == {"global": {2001: 0.5, 2002: 0, 2003: 0, 2004: 0, 2005: 1}}
