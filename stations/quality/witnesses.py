"""What a pyranometer should have read, according to each thing that can tell.

Every witness gives the log of measured over expected radiation, for each station and month. Each
can be deceived: neighbours by fog, clear days by a month that had none, sunshine by a new recorder.
A failing sensor shows against all of them at once.
"""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from stations.quality.averages import by_year, median
from stations.quality.monthly import Months
from sunsky.sun import EARTH_RADIUS_KM, Floats

HIGH_SUN_MJ = 24.0
"""With this much extraterrestrial radiation in a day, mountains cast little shade."""

_NEIGHBOURS = 7
_FEWEST_NEIGHBOURS = 3
_CANDIDATES = 25
_FARTHEST_KM = 600.0
_KM_PER_M_OF_HEIGHT = 0.1


class Neighbours:
    """For each station, those nearest in place and height: a summit's are other summits."""

    def __init__(self, stations: pd.DataFrame) -> None:
        latitude = np.radians(stations["latitude"].to_numpy(float))
        longitude = np.radians(stations["longitude"].to_numpy(float))
        height_km = _KM_PER_M_OF_HEIGHT * stations["elevation_m"].fillna(0).to_numpy(float)
        points_km = np.column_stack(
            [
                EARTH_RADIUS_KM * np.cos(latitude) * np.cos(longitude),
                EARTH_RADIUS_KM * np.cos(latitude) * np.sin(longitude),
                EARTH_RADIUS_KM * np.sin(latitude),
                height_km,
            ]
        )
        placed = np.flatnonzero(~np.isnan(longitude))
        tree = KDTree(points_km[placed])
        _, found = tree.query(tree.data, _CANDIDATES, distance_upper_bound=_FARTHEST_KM)
        self._nearest = np.full((len(stations), _CANDIDATES), -1)
        """Rows of other stations, nearest first; -1 for none."""
        self._nearest[placed] = np.append(placed, -1)[found]
        self._nearest[self._nearest == np.arange(len(stations))[:, np.newaxis]] = -1

    def median(self, values: Floats) -> Floats:
        """For each column of (stations, n), the median at the nearest that have a value."""
        medians = np.empty_like(values)
        or_none = np.pad(values, [(0, 1), (0, 0)], constant_values=np.nan)
        stations_at_once = 1 + 20_000 // values.shape[1]
        for start in range(0, len(values), stations_at_once):
            rows = slice(start, start + stations_at_once)
            around = or_none[self._nearest[rows]]  # (stations, candidates, n)
            rank = np.cumsum(~np.isnan(around), axis=1, dtype=np.int8)
            around[rank > _NEIGHBOURS] = np.nan
            is_enough = rank[:, -1] >= _FEWEST_NEIGHBOURS
            medians[rows] = np.where(is_enough, median(around, axis=1), np.nan)
        return medians

    def log_clearness(self, clearness: Floats) -> Floats:
        """What each station's neighbours alone suggest, from clearness as (stations, months)."""
        # Normals and anomalies are taken apart, so that a neighbour that closes makes no step.
        years = clearness.shape[1] // 12
        normals = median(by_year(np.log(clearness)), axis=1)
        anomalies = np.log(clearness) - np.tile(normals, years)
        return np.tile(self.median(normals), years) + self.median(anomalies)


def log_ratios(
    months: Months, stations: pd.DataFrame, neighbours: Neighbours, background: Floats | None
) -> dict[str, Floats]:
    """The log of measured over expected radiation as (stations, months), for each witness.

    ``background`` is a grid's normal clearness, as (12, stations).
    """
    clearness = np.log(months.clearness)
    elevation_m = stations["elevation_m"].fillna(0).to_numpy(np.float32)[:, np.newaxis]
    # The slope is that of FAO-56, equation 37. Its 0.75 is for clearer days than most months have.
    clear_sky = 0.70 + 2e-5 * elevation_m
    # As Hargreaves' formula, but months follow the range more steeply than its square root.
    by_temperature = 0.52 * (np.maximum(months.temperature_range_c, 1) / 12) ** 0.75
    ratios = {
        "clear_days": np.log(months.clear_day_clearness / clear_sky),
        "sunshine": np.log(months.by_sunshine) - 5e-5 * elevation_m,
        "temperature": clearness - np.log(by_temperature),
    }
    if background is not None:
        expected = np.log(np.where(background > 0, background, np.nan).T)
        # An annual grid is given the station's own seasons.
        is_annual = np.ptp(expected, axis=1, keepdims=True) == 0
        normals = median(by_year(clearness), axis=1)
        seasons = normals - normals.mean(axis=1, keepdims=True)
        expected += np.where(is_annual, seasons, 0)
        ratios["background"] = clearness - np.tile(expected, len(months.numbers) // 12).astype(
            np.float32
        )

    # What the stations around share is the region's haze or a formula's bias, and no fault.
    for ratio in ratios.values():
        level = median(np.where(months.top_mj > HIGH_SUN_MJ, ratio, np.nan))
        ratio -= np.nan_to_num(neighbours.median(level[:, np.newaxis]))
    return {"neighbours": clearness - neighbours.log_clearness(months.clearness)} | ratios
