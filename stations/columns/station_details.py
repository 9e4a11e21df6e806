"""What one table says about its stations: names, positions, and since when."""

import re
from typing import NamedTuple

import numpy as np

from stations import periods
from stations.columns.coordinates import read_coordinates
from stations.columns.layout import Layout
from stations.columns.station_ids import tidy_label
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
    distinct, station = ids or ([""], np.zeros(len(layout.table.rows), np.int32))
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
    return [*map(Place._make, places), *_titled_places(layout, distinct)], position.remarks


def _titled_places(layout: Layout, ids: list[str]) -> list[Place]:
    pattern = layout.provider.titled_place if layout.provider else ""
    lines = (re.fullmatch(pattern, line) for line in layout.table.title if pattern)
    return [
        Place(
            line["station"],
            line["name"],
            latitude=float(line["latitude"]),
            longitude=float(line["longitude"]),
            elevation_m=float(line["elevation_m"]),
        )
        for line in lines
        if line and line["station"] in ids
    ]


def _first_rows(station: Indices, columns: list[Column], days: Days | None) -> Indices:
    """The rows at which the station, or what is said of it, changes."""
    order = np.arange(len(station))
    if days is not None and len(order) > 1 and columns:
        key = (station.astype(np.int64) << 32) + days
        if (key[1:] < key[:-1]).any():
            order = np.argsort(key, kind="stable")
    elif not columns:
        return np.unique(station, return_index=True)[1]
    changes = np.zeros(len(order), bool)
    for codes in (station, *(column.codes for column in columns)):
        changes |= np.diff(codes[order], prepend=-1) != 0
    return order[changes]


def _labels(column: Column | None, rows: Indices) -> list[str]:
    if column is None:
        return [""] * len(rows)
    return [tidy_label(text) for text in column.texts.take(column.codes[rows]).to_pylist()]
