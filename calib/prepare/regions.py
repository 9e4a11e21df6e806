"""The regions of the temperature model: drawn as polygons, or found from the climate."""

import numpy as np
import pandas as pd

from calib.spatial.sites import Sites
from calib.stored import Array

Polygons = dict[str, list[Array]]
"""For each region, rings of (longitude, latitude). A ring inside another is a hole."""

WHOLE_NETWORK = "all"
"""The region of stations that have no other, and the stand-in for regions without radiation."""

_MOST_FOUND = 7
_CALIBRATED_STATIONS_PER_REGION = 8
_WEIGHT_OF_POSITION = 2


def drawn_regions(sites: Sites, polygons: Polygons) -> list[str]:
    """The name of the first region that holds each site, or "" if none does."""
    import shapely  # slow to import

    names = np.full(sites.size, "", dtype=object)
    for name, rings in polygons.items():
        inside = np.zeros(sites.size, bool)
        for ring in rings:
            west_deg = ring[:, 0].min()
            longitude_deg = west_deg + (sites.longitude_deg - west_deg) % 360
            inside ^= shapely.intersects_xy(
                shapely.Polygon(ring), longitude_deg, sites.latitude_deg
            )
        names[inside & (names == "")] = name
    return list(names)


def found_regions(sites: Sites, records: pd.DataFrame) -> list[str]:
    """Ward's clusters of position, height, and the seasons' minimum temperature and daily range.

    No radiation value takes part, so the regions are the same in every fold of a validation.
    """
    from scipy.cluster.hierarchy import fcluster, linkage  # slow to import

    range_c = records["tmax_c"] - records["tmin_c"]
    calibrating = records["station"][range_c.notna() & records["global_mj"].notna()].nunique()
    count = min(calibrating // _CALIBRATED_STATIONS_PER_REGION, _MOST_FOUND)
    if count < 2:
        return [""] * sites.size

    features = [
        _WEIGHT_OF_POSITION * _standardise(sites.vectors),
        _standardise(sites.elevation_m[:, np.newaxis]),
    ]
    station_and_quarter = [records["station"], records["date"].dt.quarter]
    for temperature_c in (range_c, records["tmin_c"]):
        seasons_c = temperature_c.groupby(station_and_quarter, observed=False).mean().unstack()
        features.append(_standardise(seasons_c.to_numpy()))
    labels = fcluster(linkage(np.hstack(features), "ward"), count, "maxclust")
    return [f"region {label}" for label in labels]


def _standardise(columns: Array) -> Array:
    """Centre (sites, features), and scale them together to a variance of 1. Gaps become 0."""
    centred = np.nan_to_num(columns - np.nanmean(columns, axis=0))
    spread = np.sqrt((centred**2).sum(axis=1).mean())
    return centred / max(spread, 1e-12)
