import numpy as np
from numpy.testing import assert_allclose

from calib.spatial.kriging import Field, Variogram
from calib.spatial.places import Points, Withheld, extraterrestrial_at
from calib.spatial.process import Covariance, Process, Readings
from calib.spatial.sites import Sites
from sunsky import extraterrestrial_mj
from sunsky.periods import MONTHS
from tests.simulation import scattered

STATIONS = Sites.of(scattered(5))
VALUES = np.random.default_rng(0).normal(size=(5, 2))
VARIOGRAMS = [Variogram(range_km=x, nugget=0.1) for x in (300, 900)]


def test_thousands_of_points_or_none_get_what_each_would_get_alone():
    field = Field.of(STATIONS, np.arange(5), VALUES, np.ones(5), VARIOGRAMS[:1])
    sizes = {"sd": 1, "range_km": 200, "vertical": 50, "level_sd": 1, "slope_sd_per_km": 0}
    covariance = Covariance(**sizes, heights_m=(0, 1200))
    process = Process(np.arange(5), STATIONS, covariance, np.full(5, 0.1), VALUES.T[:1])
    readings = Readings(VALUES.T)

    def everything_at(sites):
        places = Points(sites)
        mean = places.mean(process, readings, sites.latitude_deg[None])
        variance = places.variance(process, readings)
        return np.vstack([places.kriged(field), places.spread(field), mean, variance])

    few = Sites.of(scattered(7, seed=1))
    which = np.arange(5000) % 7
    assert_allclose(everything_at(few.take(which)), everything_at(few)[:, which])
    assert Points(few.take(slice(0))).kriged(field).shape == (2, 0)


def test_with_a_variogram_for_each_column_a_withheld_station_hears_only_the_other_donors():
    field = Field.of(STATIONS, np.arange(5), VALUES, np.ones(5), VARIOGRAMS)
    places = Withheld.stations(STATIONS, np.array([0]), np.arange(5) < 4)
    others = np.array([False, True, True, True, False])
    assert_allclose(places.kriged(field), field.only(others).at(places.sites))
    assert places.spread(field).tolist() == [1]


def test_each_place_has_the_extraterrestrial_radiation_of_its_latitude():
    sites = Sites(np.array([61.23456, -12.0, 61.23456]), np.arange(3.0), np.zeros(3))
    expected_mj = [extraterrestrial_mj(sites[0], np.c_[x.days]).sum(axis=0) for x in MONTHS]
    assert_allclose(extraterrestrial_at(Points(sites), MONTHS), expected_mj, rtol=1e-7)
