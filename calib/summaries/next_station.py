"""Where one more station would cut the map's error most."""

import numpy as np

from calib.calibration import Calibration
from calib.spatial.sites import Sites, evenly

_MOST_PLACES = 1500


def best_next_station(calibration: Calibration, land: Sites) -> tuple[int, float] | None:
    """The place whose long record of radiation would most lower the mean standard error.

    A kriging variance depends only on where the stations stand, so this needs no new values.

    Parameters
    ----------
    land
        Places spread evenly over the map. They are both the candidates and the judges.

    Returns
    -------
    tuple or None
        The index into ``land``, and the share by which the mean standard error of the annual mean
        would fall. None for a kriged sky.
    """
    field = calibration.spatial
    if field is None or not land.size:
        return None
    sample = evenly(land.size, _MOST_PLACES)
    places = land.take(sample)
    process = field.process_without_covariates
    with_stations = process.with_stations(places, None)
    explained = with_stations @ process.precision @ with_stations.T
    covariance = process.covariance.between(places, places) - explained  # of the errors
    variance = covariance.diagonal() + field.sensor_variance
    lowered = variance - covariance**2 / variance[:, None]  # (candidates, judges)
    mean_error = np.sqrt(np.maximum(lowered, 0)).mean(axis=1)
    best = int(mean_error.argmin())
    return int(sample[best]), float(1 - mean_error[best] / np.sqrt(variance).mean())
