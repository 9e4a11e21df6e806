import numpy as np

from calib.models.snow_weather import _weighted_mean


def test_a_station_with_a_gap_has_no_weight_there():
    values = np.array([[2, np.nan, np.nan], [6, 5, np.nan]])
    np.testing.assert_allclose(_weighted_mean(np.array([[3.0, 1.0]]), values), [[3, 5, np.nan]])
