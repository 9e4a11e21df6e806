"""Columns of latitude, longitude and elevation, in the many ways that they are written."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from stations.columns.layout import Layout
from stations.columns.vocabulary import meaning_of
from stations.parse.numbers import parse_angle, parse_numbers
from stations.parse.table import Column, Indices, Mask
from stations.units import squeeze
from stations.variables import POSITION
from sunsky.errors import InputError
from sunsky.sun import Floats

_ESTIMATED_HEIGHT = 100000
"""CMA adds this to elevations, in tenths of a metre, that were not surveyed."""
# 999 m and 8888 ft are real heights, and CMA's 32766 is 3276.6 m, so the usual codes do not hold.
_CODES = (-999, -999.9, -9999, -99999, 999999)
_PARTS_OF_DEGREE = {60: r"(.+?)(?:min|minutes?|分)", 3600: r"(.+?)(?:sec|seconds?|秒)"}


class Coordinates(NamedTuple):
    """Degrees north, degrees east and metres; NaN where unknown."""

    latitude: Floats
    longitude: Floats
    elevation_m: Floats
    was_swapped: Mask
    remarks: list[str]


def read_coordinates(layout: Layout, rows: Indices) -> Coordinates:
    """The positions on these rows of a table."""
    reader = _Reader(layout, rows)
    latitude = reader.angle("latitude")
    longitude = reader.angle("longitude")
    # A latitude beyond 90° is a longitude. If many are, the whole columns were swapped.
    could_be = (np.abs(longitude) <= 90) & (np.abs(latitude) <= 180)
    swapped = could_be & (np.abs(latitude) > 90)
    if swapped.mean() > 0.2 and not (np.abs(longitude) > 90).any():
        swapped = could_be
    position = *np.where(swapped, (longitude, latitude), (latitude, longitude)), reader.height()
    for (name, limits), values in zip(POSITION.items(), position, strict=True):
        if (bad := (values < limits.lowest) | (values > limits.highest)).any():
            example = '"0.1 m" or ft' if name == "elevation_m" else 'DDMM or "0.01 degrees"'
            projected = (
                "" if name == "elevation_m" else " Convert a projection's metres to degrees."
            )
            raise reader.fault(
                name,
                bad,
                f"is no {name.removesuffix('_m')} on Earth. Correct it, or give the column's "
                f"unit, such as --units {name}={example}.{projected}",
            )
    latitude, longitude, elevation = position
    longitude = np.where(longitude > 180, longitude - 360, longitude)
    return Coordinates(latitude, longitude, elevation, swapped, reader.remarks)


class _Reader:
    def __init__(self, layout: Layout, rows: Indices) -> None:
        self._layout = layout
        self._rows = rows
        self._table = replace(layout.table, rows=layout.table.rows[rows])
        self._is_packed = False
        self.remarks: list[str] = []

    def fault(self, name: str, bad: Mask, problem: str) -> InputError:
        return self._table.fault(self._layout.named[name].column.take(self._rows), bad, problem)

    def angle(self, name: str) -> Floats:
        if not (named := self._layout.named.get(name)) or not named.unit:
            return np.full(len(self._rows), np.nan)
        values = self._numbers(named.column, (32766, -99, 999), parse_angle)
        sizes = np.abs(values[~np.isnan(values)])
        if not len(sizes):
            return values
        if (
            named.unit.basis == "degrees_minutes"
            and not named.column.where(r".*\d[°度:′'].*").any()
        ):
            has_point = named.unit.factor != 1 or (sizes.max() <= 180 and (sizes % 1).any())
            return self._unpacked(name, np.round(values * 100, 8) if has_point else values)
        if named.unit.factor == 1 and np.median(sizes) > 360 and _are_packed(sizes):
            self._is_packed = True
            per_minute = 1 if sizes.max() <= 18000 else 100
            self.remarks.append(f"{name} read as {'DDMM' if per_minute == 1 else 'DDMMSS'}")
            seconds = np.fmod(values, per_minute)
            return self._unpacked(name, (values - seconds) / per_minute) + seconds / 3600
        if not named.is_unit_stated and _look_like_minutes(sizes):
            raise self.fault(
                name,
                ~np.isnan(values),
                "and all the others end in .00 to .59, like degrees and minutes. "
                f"Pass --units {name}=DD.MM if they are, or --units {name}=degrees.",
            )
        return (values + np.copysign(self._other_columns(name), values)) * named.unit.factor

    def height(self) -> Floats:
        if not (named := self._layout.named.get("elevation_m")) or not named.unit:
            return np.full(len(self._rows), np.nan)
        factor = named.unit.factor
        values = self._numbers(named.column, (), _parse_metres)
        # Records cut from CMA's files keep its DDMM, and often its tenths of a metre.
        if self._is_packed and not named.is_unit_stated and not (values % 1 > 0).any():
            if (values > 9999).any():
                factor = 0.1
                self.remarks.append("elevation_m read as 0.1 m")
            elif self._layout.variables and (values > 0).any():
                raise self.fault(
                    "elevation_m",
                    values > 0,
                    "may be in metres or, as in CMA's files, in tenths. "
                    'Pass --units elevation_m=m or --units elevation_m="0.1 m".',
                )
        if factor == 0.1:
            values[values > 0.9 * _ESTIMATED_HEIGHT] -= _ESTIMATED_HEIGHT
        elif factor == 1:
            values[np.isin(values, (9999, 99999, 32766))] = np.nan
        return values * factor

    def _numbers(
        self, column: Column, codes: tuple[int, ...], other_form: Callable[[str], float | None]
    ) -> Floats:
        return parse_numbers(
            self._table,
            column.take(self._rows),
            self._layout.decimal_mark,
            (*self._layout.options.missing, *_CODES, *codes),
            usual_codes=False,
            other_form=other_form,
        ).values

    def _unpacked(self, name: str, ddmm: Floats) -> Floats:
        minutes = np.fmod(ddmm, 100)
        if (bad := np.abs(minutes) > 60).any():
            raise self.fault(name, bad, f"has over 60 minutes. Try --units {name}=degrees.")
        return (ddmm - minutes) / 100 + minutes / 60

    def _other_columns(self, name: str) -> Floats:
        """What columns of minutes and seconds add to one of whole degrees."""
        extra = np.zeros(len(self._rows))
        if not self._layout.named[name].column.where(r"[-+]?\d*(\.0*)?").all():
            return extra
        for column, (size, pattern) in product(self._layout.unused, _PARTS_OF_DEGREE.items()):
            header = re.fullmatch(pattern, squeeze(column.header))
            if header and (meaning := meaning_of(header[1])) and meaning.name == name:
                extra += np.nan_to_num(np.abs(self._numbers(column, (), parse_angle))) / size
                self.remarks.append(f"{column.header!r} added to {name}")
        return extra


def _parse_metres(text: str) -> float | None:
    number = re.fullmatch(r"(-?\d+(?:\.\d+)?)\s*(?:m|米)", text)
    return float(number[1]) if number else None


def _are_packed(sizes: Floats) -> bool:
    return not (sizes % 1).any() and not (sizes % 100 >= 60).any()


def _look_like_minutes(sizes: Floats) -> bool:
    """Twenty decimal fractions all fall under 0.6 once in 27,000 times."""
    hundredths = np.unique(np.round(sizes % 1 * 100, 6))
    return bool(len(hundredths) >= 20 and np.ptp(sizes) > 2 and hundredths.max() < 60)
