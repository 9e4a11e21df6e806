import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.models.bristow_campbell.model import Curve, TemperatureModel
from calib.prepare.regions import WHOLE_NETWORK


def curve_of(b):
    return Curve(
        b=b * np.arange(1, 14),
        c=np.linspace(1, 2.2, 13),
        clear=(0.7, 0.1),
        heights_m=(500, 3000),
        weights={"warmth": 0.2, "warmth_by_sun": -0.1},
    )


@pytest.mark.parametrize("run", [1, 5000])
def test_each_row_takes_the_curve_of_its_region_and_its_rain_gauge(run):
    """The west has no curve of its own. Rows come singly, or in runs as a station's days do."""
    random = np.random.default_rng(0)
    count = 5 * run
    rows = pd.DataFrame(
        {
            "region": pd.Categorical(np.repeat(["east", "west", "east", "west", "east"], run)),
            "rain": np.repeat([np.nan, 0, 1, np.nan, np.nan], run),
            "elevation_m": np.repeat([0, 800, 1500, 2100, 4000.0], run),
            "month_index": random.integers(0, 12, count),
            "range_c": random.uniform(2, 15, count),
            "sin_noon": random.uniform(0.3, 1, count),
            "warmth": random.normal(size=count),
        }
    )
    model = TemperatureModel(
        curves={"east": curve_of(0.001), WHOLE_NETWORK: curve_of(0.002)},
        rain_curves={"east": curve_of(0.003), WHOLE_NETWORK: curve_of(0.004)},
    )
    month = rows["month_index"] + 1
    b = np.repeat([0.001, 0.004, 0.003, 0.002, 0.001], run) * (month + 1)
    b *= np.exp(rows["warmth"] * (0.2 - 0.1 * 3 * (rows["sin_noon"] - 0.7)))
    clear = np.repeat([0.75, 0.78, 0.85, 0.91, 0.92], run)
    expected = clear * (1 - np.exp(-b * rows["range_c"] ** (1 + month / 10)))
    assert_allclose(model.clearness(rows), expected)
    only_east = TemperatureModel(curves={"east": curve_of(0.001)}).clearness(rows)
    assert np.isnan(only_east).tolist() == (rows["region"] == "west").tolist()
