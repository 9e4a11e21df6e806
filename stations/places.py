"""What one table says about its stations: names, positions, and since when."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from stations import periods
from stations.identity import tidy_label
from stations.layout import Layout
from stations.numbers import parse_angle, parse_numbers
from stations.periods import Days
from stations.table import Column, Indices, Table
from stations.variables import POSITION
from sunsky.sun import Floats

_ESTIMATED_HEIGHT = 100000
"""CMA adds this to elevations, in tenths of a metre, that were not surveyed."""
_TITLED = {
    "latitude": r"\blat(?:itude)?\b|纬度",
    "longitude": r"\blon(?:g|gitude)?\b|经度",
    "elevation_m": r"\b(?:elevation|altitude)\b|(?:海拔|拔海)(?:高度)?",
}
_TITLED_VALUE = r"\s*[:=]?\s*([-+]?\d+(?:\.\d+)?(?:\s*[°度](?:\s*[\d.]+\s*(?:′′|['′分\"秒]))*)?(?:\s*[NSEW]\b)?)"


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
    table = Table(layout.table.name, (), layout.table.rows[rows])
    remarks: list[str] = []
    latitude, longitude, elevation = (
        _position(layout, table, name, rows, remarks) for name in POSITION
    )
    swapped = _are_swapped(latitude, longitude)
    latitude, longitude = np.where(swapped, (longitude, latitude), (latitude, longitude))
    if swapped.any():
        remarks.append("latitude and longitude were swapped, and have been put right")
    for name, values in zip(POSITION, (latitude, longitude, elevation), strict=True):
        _require_on_earth(layout, table, name, rows, values)
    longitude = np.where(longitude > 180, longitude - 360, longitude)
    derived = next((c for c in layout.table.columns if c.header == "sunshine_derived"), None)
    places = zip(
        [distinct[code] for code in station[rows]],
        *(_labels(column, rows) for column in described[:2]),
        *(np.round(values, 8).tolist() for values in (latitude, longitude, elevation)),
        np.broadcast_to(periods.FIRST_DAY if days is None else days[rows], len(rows)).tolist(),
        derived.where("true|1|yes")[rows].tolist()
        if derived
        else [bool(layout.provider and layout.provider.sunshine_derived)] * len(rows),
        swapped.tolist(),
        strict=True,
    )
    return [*map(Place._make, places), *_titled_places(layout, distinct)], remarks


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


def _position(
    layout: Layout,
    table: Table,
    name: str,
    rows: Indices,
    remarks: list[str],
) -> Floats:
    if name not in layout.named:
        is_one_station = not layout.provider and len(rows) == 1
        return np.full(len(rows), _from_title(layout.table, name) if is_one_station else np.nan)
    named, is_angle = layout.named[name], name != "elevation_m"
    column, unit = named.column.take(rows), named.unit
    assert unit is not None
    # 999 m and 8888 ft are real heights, and CMA's 32766 is 3276.6 m.
    missing = (
        *layout.options.missing,
        -999,
        -999.9,
        -9999,
        -99999,
        999999,
        *(32766, -99, 999) * is_angle,
    )
    missing += (9999, 99999, 32766) * (unit.name == "m")
    values = parse_numbers(
        table,
        column,
        layout.decimal_mark,
        missing,
        usual_codes=False,
        other_form=parse_angle if is_angle else _parse_metres,
    ).values
    if not is_angle:
        if unit.name == "0.1 m":
            values = np.where(values > 0.9 * _ESTIMATED_HEIGHT, values - _ESTIMATED_HEIGHT, values)
        return values * unit.factor
    if unit.basis == "degrees_minutes":
        return _from_degrees_minutes(table, column, np.round(values * unit.factor, 8))
    if unit.factor == 1 and (packed := _packing(values)):
        remarks.append(f"{name} read as {'DDMM' if packed == 1 else 'DDMMSS'}")
        seconds = np.fmod(values, packed)
        return _from_degrees_minutes(table, column, (values - seconds) / packed) + seconds / 3600
    if not named.is_unit_stated and _looks_like_minutes(values):
        raise table.fault(
            column,
            ~np.isnan(values),
            "and all the others end in .00 to .59, like degrees and minutes. "
            f"Pass --units {name}=DD.MM if they are, or --units {name}=degrees.",
        )
    return values * unit.factor


def _parse_metres(text: str) -> float | None:
    number = re.fullmatch(r"(-?\d+(?:\.\d+)?)\s*(?:m|米)", text)
    return float(number[1]) if number else None


def _from_title(table: Table, name: str) -> float:
    title = unicodedata.normalize("NFKC", "\n".join(table.title))
    found = re.search(f"(?:{_TITLED[name]}){_TITLED_VALUE}", title, re.IGNORECASE)
    value = parse_angle(found[1]) if found else None
    is_feet = found and re.match(r"\s*(ft|feet)", title[found.end() :])
    if value is None or not POSITION[name].lowest <= value <= POSITION[name].highest:
        return np.nan
    return value * (0.3048 if is_feet else 1)


def _packing(values: Floats) -> int | None:
    """1 for angles like 3948, 100 for 394800, and None for plain degrees."""
    sizes = np.abs(values[~np.isnan(values)])
    if not len(sizes) or np.median(sizes) <= 360 or (sizes % 1).any() or (sizes % 100 >= 60).any():
        return None
    return 1 if sizes.max() <= 18000 else 100


def _looks_like_minutes(values: Floats) -> bool:
    """Twenty decimal fractions all fall under 0.6 once in 27,000 times."""
    hundredths = np.round(np.unique(np.abs(values[~np.isnan(values)])) % 1 * 100, 6)
    is_spread = len(np.unique(hundredths)) >= 15 and np.ptp(values[~np.isnan(values)]) > 2
    return len(hundredths) >= 20 and is_spread and hundredths.max() < 60


def _from_degrees_minutes(table: Table, column: Column, values: Floats) -> Floats:
    minutes = np.fmod(values, 100)
    if (bad := np.abs(minutes) > 60).any():
        raise table.fault(column, bad, "has over 60 minutes. Give the right unit with --units.")
    return (values - minutes) / 100 + minutes / 60


def _are_swapped(latitude: Floats, longitude: Floats) -> np.ndarray:
    """A latitude beyond 90° is a longitude. If most are, the whole columns were swapped."""
    could_be = (np.abs(longitude) <= 90) & (np.abs(latitude) <= 180)
    must_be = could_be & (np.abs(latitude) > 90)
    is_whole = must_be.sum() > 0.2 * len(must_be) and not (np.abs(longitude) > 90).any()
    return could_be if is_whole else must_be


def _require_on_earth(
    layout: Layout, table: Table, name: str, rows: Indices, values: Floats
) -> None:
    limits = POSITION[name]
    if (bad := (values < limits.lowest) | (values > limits.highest)).any():
        example = '"0.1 m" or ft' if name == "elevation_m" else 'DDMM or "0.01 degrees"'
        raise table.fault(
            layout.named[name].column.take(rows),
            bad,
            f"is no {name.removesuffix('_m')} on Earth. Correct it, or give the column's unit, "
            f"such as --units {name}={example}.",
        )
