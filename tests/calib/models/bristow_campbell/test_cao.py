"""The preset against table 1 of Cao and Zhu (2021)."""

import pandas as pd
import pytest

from calib.models.bristow_campbell.cao import cao_model
from sunsky.errors import InputError


@pytest.mark.parametrize(
    ("b", "c", "names"),
    [
        (0.034, 1.642, "西北区(NW),西北区,NW,西北地区,Northwest China,新疆维吾尔自治区,甘肃省"),
        (0.036, 1.523, "青藏区(TB),青藏区,TB,青藏高原地区,Tibet,西藏"),
        (0.017, 2.301, "西南区(SW),西南区,SW,西南地区,四川盆地,云南,Guizhou Province"),
        (0.085, 1.399, "内蒙区(N),内蒙区,N,内蒙地区,内蒙古,Inner Mongolia"),
        (0.016, 2.341, "中原区（C）,中原区,C,中原地区,Central,华中,河南,河北,山东"),
        (0.014, 2.199, "华南区 (S),华南区,s,South China,江西,湖南"),
        (0.023, 1.577, "东北区(NE),东北区,NE,东北三省,North-East,黑龙江省"),
    ],
)
def test_every_name_of_a_region_gives_its_printed_coefficients(b, c, names):
    curves = cao_model(pd.Series(names.split(","))).curves
    assert list(curves) == names.split(",")
    for curve in curves.values():
        assert set(curve.b) == {b}
        assert set(curve.c) == {c}


def test_a_region_that_cao_lacks_is_refused_with_the_provinces_of_his():
    with pytest.raises(InputError, match=r"(?s)54511 .* 'North China'.*C or 中原区: Henan, Hebei"):
        cao_model(pd.Series({"54511": "North China"}))
