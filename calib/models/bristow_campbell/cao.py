"""The published Bristow-Campbell coefficients of seven regions of China.

Cao and Zhu (2021), section 1.2.1 and table 1. They hold for daily records.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from calib.models.bristow_campbell.model import Curve, TemperatureModel
from sunsky.errors import InputError


class _Region(NamedTuple):
    code: str
    name: str
    b: float
    c: float
    extent: str
    """As the paper's text gives it. The other provinces are only drawn, in its figure 1."""
    aliases: str
    """Other names of the region, and the provinces that the paper names as part of it."""


_REGIONS = (
    _Region(
        "NW", "西北区", 0.034, 1.642, "Xinjiang, Gansu and others",
        "northwest northwestern Xinjiang Gansu 新疆 新疆维吾尔 甘肃",
    ),
    _Region(
        "TB", "青藏区", 0.036, 1.523, "the plateau of Qinghai and Tibet",
        "Tibet Tibetan-Plateau Qinghai-Tibet Qinghai-Tibet-Plateau Qingzang Xizang Qinghai "
        "青藏高原 西藏 青海",
    ),
    _Region(
        "SW", "西南区", 0.017, 2.301, "the Sichuan Basin, Yunnan, Guizhou",
        "southwest southwestern Sichuan Sichuan-Basin Yunnan Guizhou 四川 四川盆地 云南 贵州",
    ),
    _Region(
        "N", "内蒙区", 0.085, 1.399, "Inner Mongolia",
        "Inner-Mongolia Neimeng Neimenggu 内蒙古",
    ),
    _Region(
        "C", "中原区", 0.016, 2.341, "Henan, Hebei, Shandong and others of the middle latitudes",
        "central Central-Plain Central-Plains Zhongyuan Henan Hebei Shandong "
        "华中 中部 河南 河北 山东",
    ),
    _Region(
        "S", "华南区", 0.014, 2.199, "the south-east coast, Jiangxi, Hunan and others",
        "south southern Jiangxi Hunan 南部 南方 东南沿海 江西 湖南",
    ),
    _Region(
        "NE", "东北区", 0.023, 1.577, "Heilongjiang, Jilin, Liaoning",
        "northeast northeastern Heilongjiang Jilin Liaoning 东北三省 黑龙江 吉林 辽宁",
    ),
)  # fmt: skip


def cao_model(regions: pd.Series) -> TemperatureModel:
    """Cao's curves, under the names that the stations give their regions.

    Parameters
    ----------
    regions
        The name of each station's region or province, indexed by station.

    Returns
    -------
    TemperatureModel
        One curve for each distinct name, the same in every month.

    Examples
    --------
    >>> model = cao_model(pd.Series({"Lhasa": "TB", "Zhengzhou": "中原区"}))
    >>> float(model.curves["中原区"].c[0])
    2.341
    """
    known = {}
    for region in _REGIONS:
        as_in_table = f"{region.name}({region.code})"
        for name in (region.code, region.name, as_in_table, *region.aliases.split()):
            known[_plain(name)] = Curve(b=np.full(13, region.b), c=np.full(13, region.c))
    for station, name in regions.items():
        if _plain(name) not in known:
            problem = f"is in the region {name!r}" if name else "has no region"
            choices = "".join(f"\n  {x.code} or {x.name}: {x.extent}" for x in _REGIONS)
            raise InputError(
                f"Station {station} {problem}. Name one of Cao's regions for every station, in a "
                f"`region` column or as polygons with --regions FILE:{choices}"
            )
    return TemperatureModel(curves={name: known[_plain(name)] for name in regions})


def _plain(name: str) -> str:
    """A name without case, punctuation, or words such as "region" and "province"."""
    return re.sub(r"[\W_]|china|region|province|(自治区|地区|区|省)$", "", name.strip().lower())
