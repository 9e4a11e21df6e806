"""Tables of points, with their planes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from heliocal.inputs.points import read_points
from stations.options import ReadOptions
from sunsky.errors import InputError

HERE = {"latitude": [45.0, 46.0], "longitude": [6.0, 7.0]}


def test_a_chinese_list_with_two_planes_at_one_place(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text(
        "站号,纬度,经度,海拔,倾角(°),方位角\n007,39°48′,116°28′,31,best,\n"
        "007,39°48′,116°28′,31,90,270\n屋顶,30.5,114.25,,,\n",
        encoding="gbk",
    )
    points = read_points(path, ReadOptions())
    assert points.names.tolist() == ["007", "007", "屋顶"]
    assert_allclose(np.array(points.sites)[:, 1], [39.8, 116 + 28 / 60, 31])
    assert_allclose(points.tilt_deg, [np.nan, 90, np.nan])
    assert_allclose(points.azimuth_deg, [np.nan, 270, np.nan])
    assert points.wants_best_tilt.tolist() == [True, False, False]


def test_flags_win_over_columns_and_points_without_names_are_numbered():
    table = pd.DataFrame(HERE | {"tilt_deg": 10, "Azimuth": [90, 100]})
    points = read_points(table, ReadOptions(), tilt="35")
    assert points.names.tolist() == ["1", "2"]
    assert points.tilt_deg.tolist() == [35, 35]
    assert points.azimuth_deg.tolist() == [90, 100]


@pytest.mark.parametrize(
    ("columns", "flags", "message"),
    [
        ({"tilt": [30, 95]}, {}, "column 'tilt': '95' is no tilt"),
        ({"tilt": 30, "azimuth": -90}, {}, "clockwise from north"),
        ({"tilt": 30, "tilt_deg": 20}, {}, "2 columns of tilt"),
        ({"latitude": [45, None]}, {}, "is no latitude"),
        ({}, {"tilt": "steep"}, "--tilt: 'steep'"),
        ({}, {"azimuth": 90}, "needs a tilt"),
    ],
)
def test_unfit_points_are_refused(columns, flags, message):
    with pytest.raises(InputError, match=message):
        read_points(pd.DataFrame(HERE | columns), ReadOptions(), **flags)
