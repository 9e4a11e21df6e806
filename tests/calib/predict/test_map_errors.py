"""Standard errors are judged at simulated stations that no fit has seen."""

from operator import itemgetter

import numpy as np
import pytest
from scipy.special import ndtri

from sunsky.periods import MONTHS, one_month
from tests.calib.networks import RADIATION, TEMPERATURE, calibration_of, ground_at
from tests.simulation import A, B, C, D, scattered, simulated_records

STATIONS = scattered(300, highest_m=3000)
UNSEEN = STATIONS[100:]
YEARS = 2001, 2002, 2003, 2005, 2006


@pytest.fixture(scope="module")
def world():
    """Each place has levels of its own, which vary more the higher it lies."""
    random = np.random.default_rng(0)
    # Each 25 stations of like height, seen or unseen, get the same 25 quantiles, in any order.
    rank = STATIONS.groupby(STATIONS.index < 100)["elevation_m"].rank(method="first").to_numpy(int)
    quantiles = random.permuted(np.tile(ndtri(np.arange(0.02, 1, 0.04)), (2, 12, 1)), axis=2)
    of_global, of_direct = quantiles.reshape(2, 300)[:, rank - 1 + 100 * (STATIONS.index >= 100)]
    haze = 0.006 * of_global * np.exp(0.3 * STATIONS["elevation_m"] / 1000)
    gain = (1 + haze / (A + B / 2)) ** 1.5  # cleaner air adds to the beam
    truth = {"a": A + haze, "c": gain * (C + 0.02 * of_direct), "d": gain * D}
    by_station = {name: itemgetter(name) for name in truth}
    records = simulated_records(STATIONS.assign(**truth), range(2001, 2007), **by_station)
    records = records[~records["date"].str.startswith("2004")].drop(columns=[*truth, *TEMPERATURE])
    measured_mj = records[RADIATION].to_numpy().reshape(300, 5, 12, 2).T[..., 100:]
    return calibration_of(records.query("station < 'S100'")), measured_mj


def cover(error_mj, standard_error_mj):
    return np.mean(np.abs(error_mj) < 1.645 * standard_error_mj)


def test_normals_are_covered_low_and_high(world):
    calibration, (global_mj, diffuse_mj) = world
    ground = ground_at(calibration, UNSEEN, MONTHS)
    global_se, diffuse_se = ground.standard_errors_mj
    error_mj = ground.global_mj - global_mj.mean(axis=1)
    is_high = UNSEEN["elevation_m"].to_numpy() > 1500
    for part in (is_high, ~is_high):
        assert 0.85 < cover(error_mj[:, part], global_se[:, part]) < 0.95
    assert 0.85 < cover(ground.diffuse_mj - diffuse_mj.mean(axis=1), diffuse_se) < 0.95


def test_real_months_are_covered(world):
    calibration, (global_mj, _) = world
    months = [one_month(year, month) for month in range(1, 13) for year in YEARS]
    ground = ground_at(calibration, UNSEEN, months)
    global_se, diffuse_se = ground.standard_errors_mj
    assert 0.87 < cover(ground.global_mj - global_mj.reshape(60, -1), global_se) < 0.93
    assert diffuse_se is None
