"""The regions of the temperature model: named, drawn, found from the climate, or Cao's."""

import re

import numpy as np
import pandas as pd

from calib.models.bristow_campbell.model import Curve, TemperatureModel
from calib.spatial.sites import Sites
from calib.stored import Array, Mask
from sunsky.errors import InputError

Polygons = dict[str, list[Array]]
"""For each region, rings of (longitude, latitude). A ring inside another is a hole."""

_MOST_FOUND = 7
_CALIBRATED_STATIONS_PER_REGION = 8

# Cao and Zhu (2021), for daily records: B, C, and other names of the region.
_CAO = {
    "NW": (0.034, 1.642, "northwest", "西北"),
    "Tibet": (0.036, 1.523, "tibetanplateau", "qinghaitibet", "xizang", "西藏", "青藏", "青藏高原"),
    "SW": (0.017, 2.301, "southwest", "西南"),
    "Inner Mongolia": (0.085, 1.399, "neimenggu", "内蒙", "内蒙古"),
    "Central": (0.016, 2.341, "华中", "中部"),
    "South": (0.014, 2.199, "southern", "华南", "南部", "南方"),
    "NE": (0.023, 1.577, "northeast", "东北"),
}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]|china|region|地区$|区$", "", name.lower())


def cao_model(regions: pd.Series) -> TemperatureModel:
    """Cao's curves under the names that the stations give their regions."""
    known = {
        _plain(str(alias)): Curve(b=np.full(13, b), c=np.full(13, c))
        for name, (b, c, *aliases) in _CAO.items()
        for alias in (name, *aliases)
    }
    for station, region in regions.items():
        if _plain(region) not in known:
            problem = f"is in the region {region!r}" if region else "has no region"
            raise InputError(
                f"Station {station} {problem}, and Cao's preset knows {', '.join(_CAO)}. Name one "
                "for every station, in a `region` column or with --regions FILE.geojson."
            )
    return TemperatureModel(curves={name: known[_plain(name)] for name in regions})


def _inside(sites: Sites, ring: Array) -> Mask:
    """Whether a ray to the east crosses the ring an odd number of times."""
    (x0, y0), (x1, y1) = ring.T, np.roll(ring, -1, axis=0).T
    found = np.zeros(sites.size, bool)
    for index, (y, x) in enumerate(zip(sites.latitude_deg, sites.longitude_deg, strict=True)):
        spans = np.flatnonzero((y0 > y) != (y1 > y))
        crossings = x0[spans] + (y - y0[spans]) * (x1 - x0)[spans] / (y1 - y0)[spans]
        found[index] = (crossings > x0.min() + (x - x0.min()) % 360).sum() % 2
    return found


def drawn_regions(sites: Sites, polygons: Polygons) -> list[str]:
    """The first region that holds each site, or ""."""
    names = np.full(sites.size, "", dtype=object)
    for name, rings in polygons.items():
        names[(names == "") & np.logical_xor.reduce([_inside(sites, ring) for ring in rings])] = (
            name
        )
    return list(names)


def found_regions(sites: Sites, records: pd.DataFrame) -> list[str]:
    """Ward's clusters of position, height, temperature and its range.

    No radiation value takes part, so the regions are the same in every fold of a validation.
    """
    from scipy.cluster.hierarchy import fcluster, linkage

    range_c = records["tmax_c"] - records["tmin_c"]
    calibrated = records["station"][range_c.notna() & records["global_mj"].notna()].nunique()
    count = min(calibrated // _CALIBRATED_STATIONS_PER_REGION, _MOST_FOUND)
    if count < 2:
        return [""] * sites.size
    by = [records["station"], records["date"].dt.quarter]
    climate = [x.groupby(by, observed=False).mean().unstack() for x in (range_c, records["tmin_c"])]
    groups = [2 * _standard(sites.vectors), _standard(sites.elevation_m[:, None])]
    groups += [_standard(each.to_numpy()) for each in climate]
    labels = fcluster(linkage(np.hstack(groups), "ward"), count, "maxclust")
    return [f"region {label}" for label in labels]


def _standard(columns: Array) -> Array:
    """Centred, and scaled together to a variance of 1. Unknown values are the mean."""
    centred = np.nan_to_num(columns - np.nanmean(columns, axis=0))
    return centred / max(np.sqrt((centred**2).sum(axis=1).mean()), 1e-12)
