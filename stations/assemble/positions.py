"""One position for each station, and doubts about it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stations import periods
from stations.assemble.merging import Records
from stations.columns.station_details import Place
from stations.network import STATION_COLUMNS, Network
from stations.notes import some_of
from stations.parse.table import Indices
from stations.qc_log import joined, qc_table
from sunsky.sun import EARTH_RADIUS_KM, Floats, day_length_h

MOVED_KM = 5.0
MOVED_M = 50.0
"""A move beyond either is flagged."""
FAR_FROM_DEM_M = 300.0
"""Coarse cells in mountains are often 200 m from a station's height."""
_SAMPLED_DAYS = 2000
_TROPICS_DEG = 23.5
_ALONE_KM = 1000.0
_AMONG_KM = 300.0

Doubt = tuple[str, str, str, float, str, str]


def settle_places(
    claims: Mapping[str, Sequence[Sequence[Place]]], spans: Mapping[str, tuple[int, int]]
) -> tuple[pd.DataFrame, list[Doubt]]:
    """The table of stations, and rows for qc.csv.

    ``claims`` has, for each station, what each kind of table says, the most trusted first.
    ``spans`` has the first and last day of its records.
    """
    places = []
    doubts = []
    for station in sorted(claims):
        histories = [_history(kind, spans.get(station)) for kind in claims[station]]
        place = _merged(station, [place for history in histories for place in reversed(history)])
        places.append(place)
        if place.was_swapped:
            doubts.append(_doubt(station, "latitude", place.longitude, "swapped_coordinates"))
        doubts += next(filter(None, (_moves(station, history) for history in histories)), [])
    table = pd.DataFrame(places, columns=list(Place._fields))[list(STATION_COLUMNS)]
    table = table.astype(dict.fromkeys(("station", "name", "region"), "str"))
    for row in _lone_swaps(table["latitude"].to_numpy(), table["longitude"].to_numpy()):
        doubts.append(_swap_position(table, row))
    return table, doubts


def check_against_sunshine(stations: pd.DataFrame, records: Records) -> list[Doubt]:
    """Find latitudes at which sunshine often outlasts the day, where at another it never would.

    Swapped coordinates are put right. A lost minus sign is flagged: the longitude may lack one too.
    """
    doubts = []
    edges = np.searchsorted(records.station, np.arange(len(stations) + 1, dtype=np.int32))
    position = stations[["latitude", "longitude"]].to_numpy(float)
    for row, (latitude, longitude) in enumerate(position):
        stride = (edges[row + 1] - edges[row]) // _SAMPLED_DAYS + 1
        span = slice(edges[row], edges[row + 1], stride)
        sunshine_h = records.values["sunshine_h"][span]
        is_day = (records.steps[span] == periods.DAY) & ~np.isnan(sunshine_h)
        if is_day.sum() < 30:
            continue
        day = periods.day_of_year(records.days[span][is_day])
        as_given = _count_overlong(sunshine_h[is_day], day, latitude, 1)
        if as_given < max(10, 0.02 * len(day)):
            continue
        mirrored = _count_overlong(sunshine_h[is_day], day, -latitude, 0.5)
        swapped = _count_overlong(sunshine_h[is_day], day, np.clip(longitude, -90, 90), 0.5)
        if mirrored <= as_given / 50:
            station = stations["station"][row]
            doubts.append(_doubt(station, "latitude", latitude, "wrong_hemisphere"))
        elif swapped <= as_given / 50 and abs(longitude) < 67:
            doubts.append(_swap_position(stations, row))
    return doubts


def _count_overlong(sunshine_h: Floats, day: Indices, latitude_deg: float, margin_h: float) -> int:
    """On how many days the sun shone for longer than it was up."""
    daylight_h = day_length_h(latitude_deg, np.arange(367))[day]
    return int((sunshine_h > daylight_h + margin_h).sum())


def check_against_seasons(stations: pd.DataFrame, records: Records) -> list[Doubt]:
    """Find stations outside the tropics whose global radiation peaks in their winter."""
    doubts = []
    edges = np.searchsorted(records.station, np.arange(len(stations) + 1, dtype=np.int32))
    for row, latitude in enumerate(stations["latitude"]):
        span = slice(edges[row], min(edges[row + 1], edges[row] + 20_000))
        global_mj = records.values["global_mj"][span]
        known = ~np.isnan(global_mj) & (records.steps[span] == records.steps[span][-1:])
        if not abs(latitude) > _TROPICS_DEG or not known.any():
            continue
        month = periods.month_number(records.days[span][known]) % 12
        count = np.bincount(month, minlength=12)
        if not count.all():
            continue
        course = np.bincount(month, global_mj[known]) / count
        june_over_december = course[4:7].sum() / max(course[[10, 11, 0]].sum(), 1e-9)
        if june_over_december < 1 / 1.3 if latitude > 0 else june_over_december > 1.3:
            station = stations["station"][row]
            doubts.append(_doubt(station, "latitude", latitude, "wrong_hemisphere"))
    return doubts


def _swap_position(stations: pd.DataFrame, row: int) -> Doubt:
    station, latitude, longitude = stations.loc[row, ["station", "latitude", "longitude"]]
    stations.loc[row, ["latitude", "longitude"]] = longitude, latitude
    return _doubt(station, "latitude", latitude, "swapped_coordinates")


def check_against_dem(network: Network, ground_m: ArrayLike) -> Network:
    """Flag elevations far from the DEM's, and take unknown ones from it.

    ``ground_m`` is the DEM's height at each station, NaN outside it.
    """
    stations = network.stations
    ground = np.asarray(ground_m, float)
    given = stations["elevation_m"].to_numpy(float)
    is_far = np.abs(given - ground) > FAR_FROM_DEM_M
    is_filled = np.isnan(given) & ~np.isnan(ground)
    ids = stations["station"]
    notes = list(network.notes)
    if is_far.any():
        gaps = zip(ids[is_far], (given - ground)[is_far], strict=True)
        notes.append(
            f"Elevation more than {FAR_FROM_DEM_M:g} m from the DEM's, and kept as given: "
            f"{some_of([f'{station} ({gap:+.0f} m)' for station, gap in gaps])}. "
            "Summits are often so; otherwise check the position."
        )
    if is_filled.any():
        notes.append(f"Elevation taken from the DEM: {some_of(list(ids[is_filled]))}.")
    doubts = [
        _doubt(station, "elevation_m", height, "far_from_dem")
        for station, height in zip(ids[is_far], given[is_far], strict=True)
    ]
    earlier = network.qc[network.qc["rule"] != "far_from_dem"]
    return replace(
        network,
        stations=stations.assign(elevation_m=np.where(is_filled, ground.round(1), given)),
        qc=joined(qc_table(doubts), earlier),
        notes=tuple(notes),
    )


def _history(places: Sequence[Place], span: tuple[int, int] | None) -> list[Place]:
    """Oldest first, without the places that the station had before or after its records."""
    places = sorted(places, key=lambda place: place.since)
    starts = [place.since for place in places if not np.isnan(place.latitude)]
    if span is None or not starts:
        return places
    start = max((since for since in starts if since <= span[0]), default=starts[0])
    end = max(span[1], start)
    return [place for place in places if start <= place.since <= end or np.isnan(place.latitude)]


def _merged(station: str, places: Sequence[Place]) -> Place:
    placed = next((p for p in places if not np.isnan(p.latitude + p.longitude)), None)
    placed = placed or next((p for p in places if not np.isnan(p.latitude)), Place(station))
    return placed._replace(
        station=station,
        name=_first(place.name for place in places),
        region=_first(place.region for place in places),
        elevation_m=next((p.elevation_m for p in places if not np.isnan(p.elevation_m)), np.nan),
        sunshine_derived=any(place.sunshine_derived for place in places),
    )


def _first(labels: Iterable[str]) -> str:
    return next(filter(None, labels), "")


def _moves(station: str, history: Sequence[Place]) -> list[Doubt]:
    """The earlier positions that lie far from the last, which is the one used."""
    if len(history) < 2:
        return []
    now = history[-1]
    doubts = []
    for then in dict.fromkeys(place._replace(since=0) for place in history[:-1]):
        if _distance_km(then.latitude, then.longitude, now.latitude, now.longitude) > MOVED_KM:
            doubts.append(_doubt(station, "latitude", then.latitude, "station_moved"))
            doubts.append(_doubt(station, "longitude", then.longitude, "station_moved"))
        if abs(then.elevation_m - now.elevation_m) > MOVED_M:
            doubts.append(_doubt(station, "elevation_m", then.elevation_m, "station_moved"))
    return list(dict.fromkeys(doubts))


def _lone_swaps(latitude: Floats, longitude: Floats) -> list[int]:
    """Stations far from the network that would lie within it with their coordinates exchanged."""
    known = np.flatnonzero(~np.isnan(latitude + longitude))
    if len(known) < 4:
        return []
    latitude = latitude[known]
    longitude = longitude[known]
    centre = np.median(latitude), np.median(longitude)
    from_centre = _distance_km(latitude, longitude, *centre)
    reach = np.quantile(from_centre, 0.75, method="lower")
    is_alone = (from_centre > _ALONE_KM + 3 * reach) & (np.abs(longitude) <= 90)
    would_be_among = _distance_km(longitude, latitude, *centre) < _AMONG_KM + 2 * reach
    is_suspect = is_alone & would_be_among
    others = latitude[~is_suspect], longitude[~is_suspect]
    return [
        int(known[row])
        for row in np.flatnonzero(is_suspect)
        if _distance_km(latitude[row], longitude[row], *others).min() > _ALONE_KM
    ]


def _distance_km(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> Floats:
    north = np.radians(latitude)
    to_north = np.radians(to_latitude)
    east = np.radians(np.subtract(to_longitude, longitude))
    cosine = np.sin(north) * np.sin(to_north) + np.cos(north) * np.cos(to_north) * np.cos(east)
    return EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1))


def _doubt(station: str, variable: str, value: float, rule: str) -> Doubt:
    return station, "", variable, value, rule, "flagged"
