"""Where a map is worst, and what would help it most, from the figures of its own run."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from calib.spatial.sites import Sites
from gridding.grid import wrap_deg
from reports.inputs.subject import Subject
from sunsky.sun import EARTH_RADIUS_KM

_FEWEST_IN_A_GROUP = 4
_CLEARLY_WORSE = 2.5
"""Standard errors. More than the usual two, because the worst of several groups is taken."""
_HEIGHTS_M = (500, 1000, 1500, 2000, 3000, 4000)
_QUARTERS = ("north_east", "south_east", "south_west", "north_west")
_NOT_REMOTE = 0.85
_THIN_NETWORK_KM = 60
_MUCH_ABOVE_STATIONS = 0.05
_FEW_DIFFUSE_STATIONS = 20


class Finding(NamedTuple):
    """The key of a sentence, and the figures for its blanks."""

    key: str
    figures: dict[str, Any]


def worst_place(stations: pd.DataFrame) -> Finding:
    """The group of stations that most clearly errs more than the rest, else the worst station.

    ``stations`` is `Scores.by_station`. Groups are compared with the rest by Student's t, and a
    group's error is pooled over its values, as the headline is.
    """
    stations = stations.dropna(subset="mre_pct")
    errors_pct = stations["mre_pct"].to_numpy()
    # A station that was tested in a month or two would often be the worst by chance.
    worst = stations.iloc[(errors_pct * (stations["n"] >= stations["n"].median() / 2)).argmax()]
    found = Finding("station", {"name": worst["name"] or worst.name, "error": worst["mre_pct"]})
    greatest_t = _CLEARLY_WORSE
    for key, figures, inside in _groups(stations):
        count = inside.sum()
        rest = len(inside) - count
        if not _FEWEST_IN_A_GROUP <= count <= rest:
            continue
        excess_pct = errors_pct[inside].mean() - errors_pct[~inside].mean()
        squares = count * errors_pct[inside].var() + rest * errors_pct[~inside].var()
        standard_error_pct = np.sqrt(squares / (len(inside) - 2) * (1 / count + 1 / rest))
        t = excess_pct / max(standard_error_pct, 1e-9)
        if t > greatest_t:
            greatest_t = t
            error_pct = np.average(errors_pct[inside], weights=stations["n"][inside])
            found = Finding(key, figures | {"error": error_pct, "stations": int(count)})
    return found


def _groups(stations: pd.DataFrame) -> Iterator[tuple[str, dict[str, Any], np.ndarray]]:
    """The high stations, the remote ones, and those in each quarter of the network."""
    latitude_deg = stations["latitude_deg"].to_numpy()
    longitude_deg = stations["longitude_deg"].to_numpy()
    elevation_m = stations["elevation_m"].to_numpy()
    for height_m in _HEIGHTS_M:
        yield "high", {"height": height_m}, elevation_m > height_m
    vectors = Sites(latitude_deg, longitude_deg, elevation_m).vectors
    gaps_km = EARTH_RADIUS_KM * KDTree(vectors).query(vectors, 2)[0][:, 1]
    if len(stations) > 1:
        remote_km = np.ceil(np.quantile(gaps_km, _NOT_REMOTE))
        yield "remote", {"km": remote_km}, gaps_km > remote_km
    east_deg = wrap_deg(longitude_deg - longitude_deg[0])
    bearing = np.arctan2(east_deg - np.median(east_deg), latitude_deg - np.median(latitude_deg))
    quarters = np.floor(bearing / (np.pi / 2)) % 4
    for quarter, name in enumerate(_QUARTERS):
        yield name, {}, quarters == quarter


def best_remedy(subject: Subject) -> Finding | None:
    """The first of these that the run lacks: see "The opening" in docs/report.md."""
    calibration = subject.calibration
    if calibration is None or calibration.reach is None or subject.coverage is None:
        return None
    reach = calibration.reach
    measuring = subject.coverage.by_station.sum()
    diffuse_stations = int(measuring.get("diffuse", 0))
    spacing_km = np.median(reach.sites.gaps_km())
    share_above = 0.0
    if subject.rasters and subject.rasters.has("elevation"):
        heights_m = subject.rasters.fine("elevation").known
        share_above = (heights_m > reach.highest_m).sum() / max(heights_m.size, 1)
    best = subject.next_station
    low_ground_is_better = best and best.elevation_m < np.quantile(reach.sites.elevation_m, 0.9)

    if not calibration.has_background and spacing_km > _THIN_NETWORK_KM:
        return Finding("background", {"km": spacing_km})
    if share_above > _MUCH_ABOVE_STATIONS and not low_ground_is_better:
        return Finding("height", {"share": 100 * share_above, "height": reach.highest_m})
    if "diffuse" in calibration.uncalibrated:
        return Finding("first_diffuse", {})
    if diffuse_stations < _FEW_DIFFUSE_STATIONS and calibration.has_background:
        return Finding("more_diffuse", {"count": diffuse_stations})
    if not calibration.has_background:
        return Finding("background", {"km": spacing_km})
    return Finding("stations", {"km": spacing_km})
