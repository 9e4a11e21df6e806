"""What one table says about its stations: names, positions, and since when."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stations import periods
from stations.columns.coordinates import read_coordinates
from stations.columns.layout import Layout
from stations.columns.preamble import Facts, position_number, titled_facts
from stations.columns.station_ids import loosely, tidy_label
from stations.parse.table import Column, Indices
from stations.periods import Days
from stations.variables import POSITION


class Place(NamedTuple):
    """One table's word on one station."""

    station: str
    name: str = ""
    region: str = ""
    latitude: float = np.nan
    longitude: float = np.nan
    elevation_m: float = np.nan
    since: int = periods.FIRST_DAY
    sunshine_derived: bool = False
    was_swapped: bool = False


def read_places(
    layout: Layout, ids: tuple[list[str], Indices] | None, days: Days | None
) -> tuple[list[Place], list[str]]:
    """A place for each station and position in the table, and remarks on how they were read."""
    distinct, station = ids or ([""], np.zeros(len(layout.table.rows), np.int16))
    described = [layout.column(name) for name in ("name", "region", *POSITION)]
    rows = _first_rows(station, [column for column in described if column], days)
    position = read_coordinates(layout, rows)
    derived = next((c for c in layout.table.columns if c.header == "sunshine_derived"), None)
    places = zip(
        [distinct[code] for code in station[rows]],
        *(_labels(column, rows) for column in described[:2]),
        *(np.round(values, 8).tolist() for values in position[:3]),
        np.broadcast_to(periods.FIRST_DAY if days is None else days[rows], len(rows)).tolist(),
        derived.where("true|1|yes")[rows].tolist()
        if derived
        else [bool(layout.provider and layout.provider.sunshine_derived)] * len(rows),
        position.was_swapped.tolist(),
        strict=True,
    )
    return [*_titled_places(layout, distinct), *map(Place._make, places)], position.remarks


def _titled_places(layout: Layout, ids: list[str]) -> Iterator[Place]:
    """What the title says of each station. With one station, all it says is of that one."""
    facts = titled_facts(layout.table, layout.provider)
    listed: dict[str, list[Facts]] = {}
    for each in facts:
        if each.get("station"):
            listed.setdefault(loosely(each["station"]), []).append(each)
    for station in ids:
        is_only = len(ids) == 1 and (len(listed) < 2 or not station)
        own = facts if is_only else listed and listed.get(loosely(station))
        if not own:
            continue
        position = {}
        for name in POSITION:
            numbers = (position_number(name, each[name]) for each in own if each.get(name))
            position[name] = next((number for number in numbers if number is not None), np.nan)
        longitude = position["longitude"] - 360 * (position["longitude"] > 180)
        name = next((each["name"].strip() for each in own if each.get("name")), "")
        yield Place(station, name, "", position["latitude"], longitude, position["elevation_m"])


def _first_rows(station: Indices, columns: list[Column], days: Days | None) -> Indices:
    """The rows at which the station, or what is said of it, changes."""
    if not columns:
        starts = np.flatnonzero(np.r_[len(station) > 0, station[1:] != station[:-1]])
        return starts[np.unique(station[starts], return_index=True)[1]]
    order = np.arange(len(station))
    if days is not None and len(order) > 1:
        key = (station.astype(np.int64) << 32) + days
        if (key[1:] < key[:-1]).any():
            order = np.argsort(key, kind="stable")
    changes = np.zeros(len(order), bool)
    for codes in (station, *(column.codes for column in columns)):
        changes |= np.diff(codes[order], prepend=-1) != 0
    return order[changes]


def _labels(column: Column | None, rows: Indices) -> list[str]:
    if column is None:
        return [""] * len(rows)
    return [tidy_label(text) for text in column.texts.take(column.codes[rows]).to_pylist()]
