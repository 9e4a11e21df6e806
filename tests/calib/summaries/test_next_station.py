import numpy as np
import pytest

from calib.spatial.sites import Sites
from calib.summaries.next_station import best_next_station
from tests.calib.networks import calibration_of
from tests.simulation import scattered, simulated_records


def test_the_best_place_is_found_as_by_adding_a_station_at_each():
    records = simulated_records(
        scattered(6, span=2), [2001], sunshine=lambda x: x["longitude"] / 10
    )
    calibration = calibration_of(records)
    field = calibration.spatial
    land = Sites.of(scattered(25, seed=2))
    covariance = field.parts[0].covariance

    def mean_error(added):
        sites = Sites(*np.hstack([field.sites, land.take(added)]))
        noise = np.r_[field.parts[0].noise, [field.sensor_variance] * len(added)]
        system = covariance.between(sites, sites) + np.diag(noise)
        rows = covariance.between(sites, land)
        variance = covariance.variance(land) - (rows * np.linalg.solve(system, rows)).sum(axis=0)
        return np.sqrt(variance + field.sensor_variance).mean()

    gains = [1 - mean_error([place]) / mean_error([]) for place in range(25)]
    best, gain = best_next_station(calibration, land)
    assert (best, gain) == (np.argmax(gains), pytest.approx(max(gains)))
    assert max(land.latitude_deg[best] - 46, land.longitude_deg[best] - 6) > 0
    assert best_next_station(calibration, land.take([])) is None
    assert best_next_station(calibration_of(records, interpolation="kriging"), land) is None
