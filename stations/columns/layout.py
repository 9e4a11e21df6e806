"""Cells to named columns: by the user's map, by the provider's table, or by the usual headers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stations.columns.vocabulary import Meaning, meaning_of, quantity_of, unit_in, unit_in_title
from stations.options import ReadOptions
from stations.parse.header_row import Judge, Row
from stations.parse.numbers import decimal_mark
from stations.parse.table import Column, Table
from stations.providers.catalogue import (
    PROVIDER_KEYS,
    Field,
    Provider,
    headers_for,
    keys_of,
    provider_of,
)
from stations.units import Unit, our_unit, parse_unit, squeeze
from stations.variables import ALWAYS_PRESENT, POSITION, TIME_PARTS, VARIABLES
from sunsky.errors import InputError


class Named(NamedTuple):
    """A column whose meaning is known."""

    column: Column
    unit: Unit | None = None
    """None for labels and dates."""
    is_unit_stated: bool = False
    unread: str = ""
    """Words in the header's brackets that are no unit known to us."""
    flags: Column | None = None
    counts: Column | None = None
    trace: float | None = None
    is_extreme: bool = False


@dataclass(frozen=True, eq=False)
class Layout:
    """A table's columns by our names for them."""

    table: Table
    provider: Provider | None
    named: dict[str, Named]
    options: ReadOptions

    @cached_property
    def decimal_mark(self) -> str:
        """Judged from all the columns of numbers together."""
        columns = [named.column for named in self.named.values() if named.unit]
        return decimal_mark(self.table, columns, self.options)

    @property
    def variables(self) -> list[str]:
        """The measured variables that the table has."""
        return [name for name in (*VARIABLES, "direct_normal") if name in self.named]

    @property
    def has_dates(self) -> bool:
        """Whether any column tells the time."""
        return any(name in self.named for name in TIME_PARTS)

    @property
    def unused(self) -> list[Column]:
        """The columns that mean nothing to us."""
        used = [
            c for named in self.named.values() for c in (named.column, named.flags, named.counts)
        ]
        return [column for column in self.table.columns if column not in used]

    def column(self, name: str) -> Column | None:
        """The column that has one of our names."""
        return self.named[name].column if name in self.named else None


def header_judge(options: ReadOptions) -> Judge:
    """Scores a row by the headers in it that we, a provider or the user know."""
    mapped = {squeeze(header) for header in options.columns.values() if isinstance(header, str)}

    def judge(row: Row) -> int:
        words = [cell for cell in row[:400] if cell and len(cell) < 200]
        names = {meaning.name for cell in words if (meaning := meaning_of(cell))}
        others = {key for cell in words if not meaning_of(cell) for key in keys_of(cell)} - {""}
        # A title row may give a station's position, but only a header has dates and variables.
        is_records = bool(names & set(TIME_PARTS)) + bool(names & set(VARIABLES))
        return len(names) + len(others & PROVIDER_KEYS) + 2 * len(others & mapped) + 2 * is_records

    return judge


def name_columns(table: Table, options: ReadOptions) -> Layout:
    """Find which column holds what, and in which unit."""
    table = _with_provider_headers(table)
    provider = provider_of(table.headers)
    named = dict(_provided(table, provider)) if provider else {}
    mapped = dict(_mapped(table, options, named))
    ignored = {name for name, header in options.columns.items() if header == ""}
    named = _free(named, mapped) | mapped
    taken = [entry.column for entry in named.values()]
    named |= _recognised(table, provider, taken, set(named) | ignored)
    named = {name: entry for name, entry in named.items() if name not in ignored}
    if "direct_mj" in named or "direct_mj" in ignored:
        named.pop("direct_normal", None)
    if "station" not in mapped and _counts_rows(named):
        del named["station"]
    if not provider:
        named |= dict(_with_quality_codes(table, named))
    if "station" not in named and "name" in named:
        named["station"] = named["name"]
    variables = [name for name in named if name in VARIABLES]
    quantities = set(map(quantity_of, variables))
    if len(quantities) == 1 and (unit := unit_in_title(table.title, *quantities)):
        for name in variables:
            if not named[name].is_unit_stated:
                named[name] = named[name]._replace(unit=unit, is_unit_stated=True)
    for name, spelling in options.units.items():
        if name in named:
            unit = parse_unit(spelling, quantity_of(name))
            named[name] = named[name]._replace(unit=unit, is_unit_stated=True, unread="")
    return Layout(table, provider, named, options)


def _counts_rows(named: dict[str, Named]) -> bool:
    """Whether the column headed "id" is 1, 2, 3 down rows of different dates."""
    if "station" not in named or not set(named) & set(VARIABLES):
        return False
    column = named["station"].column
    if len(column.texts) < max(len(column.codes), 3) or column.cell(2) not in ("2", "3"):
        return False
    is_dated = any(len(named[name].column.texts) > 1 for name in TIME_PARTS if name in named)
    return is_dated and squeeze(column.header) in ("id", "编号")


def _with_quality_codes(table: Table, named: dict[str, Named]) -> Iterator[tuple[str, Named]]:
    """Tables exported from CMA's portal have a column of codes for each variable."""
    for column in table.columns:
        words = re.fullmatch(r"(.+?)(?:质量控制码|质控码)", column.header)
        if words and (meaning := meaning_of(words[1])) and meaning.name in named:
            yield meaning.name, named[meaning.name]._replace(flags=column)


def _free(named: dict[str, Named], mapped: dict[str, Named]) -> dict[str, Named]:
    taken = [entry.column for entry in mapped.values()]
    return {name: entry for name, entry in named.items() if entry.column not in taken}


def _with_provider_headers(table: Table) -> Table:
    headers = None if any(table.headers) or not table.labels else headers_for(table.labels[-1])
    if headers is None:
        return table
    if len(headers) != len(table.columns):
        raise InputError(
            f"{table.name} has {len(table.columns)} columns, where files of this name have "
            f"{len(headers)}. Rename it, and give the columns by position: --columns station=1."
        )
    pairs = zip(table.columns, headers, strict=True)
    return replace(table, columns=[replace(column, header=header) for column, header in pairs])


def _provided(table: Table, provider: Provider) -> Iterator[tuple[str, Named]]:
    by_key = {key: column for column in reversed(table.columns) for key in keys_of(column.header)}
    found: dict[str, tuple[Column, Field]] = {}
    for header, field in provider.fields.items():
        if column := by_key.get(squeeze(header)):
            found.setdefault(field.name, (column, field))
    for name, (column, field) in found.items():
        quantity = quantity_of(name)
        unit = (parse_unit(field.unit, quantity) or our_unit(quantity)) if quantity else None
        flags, counts = (
            by_key.get(squeeze(h)) if h else None for h in (field.flag, field.day_count)
        )
        yield name, Named(column, unit, True, "", flags, counts, field.trace, field.is_extreme)


def _mapped(
    table: Table, options: ReadOptions, provided: dict[str, Named]
) -> Iterator[tuple[str, Named]]:
    """One map serves all files, so a header that this one lacks is passed over."""
    for name, wanted in options.columns.items():
        column = find_column(table, wanted)
        if column is None:
            continue
        if name in provided and provided[name].column is column:
            yield name, provided[name]
        elif quantity := quantity_of(name):
            meaning = meaning_of(column.header)
            if meaning and quantity_of(meaning.name) == quantity:
                yield name, _named(column, meaning)
            else:
                unit = unit_in(column.header, quantity)
                yield name, Named(column, unit or our_unit(quantity), unit is not None)
        else:
            yield name, Named(column)


def find_column(table: Table, wanted: int | str) -> Column | None:
    """The column with this header, or at this position."""
    text = str(wanted).strip()
    if text and isinstance(wanted, str):
        for spell in (str, squeeze, lambda header: keys_of(header)[1]):
            headers = [spell(header) for header in table.headers]
            if spell(text) and spell(text) in headers:
                return table.columns[headers.index(spell(text))]
    is_position = text.isdecimal() and 0 < int(text) <= len(table.columns)
    return table.columns[int(text) - 1] if is_position else None


def _recognised(
    table: Table, provider: Provider | None, taken: list[Column], settled: set[str]
) -> dict[str, Named]:
    best: dict[str, tuple[Meaning, Column]] = {}
    rivals: dict[str, Column] = {}
    for column in table.columns:
        meaning = meaning_of(column.header)
        if not meaning or meaning.name in settled or column in taken:
            continue
        # A provider's short names may mean something else than they usually do.
        if provider and meaning.name in VARIABLES and column.header != meaning.name:
            continue
        held, other = best.get(meaning.name, (None, column))
        if held is None or meaning.rank < held.rank or other.is_empty().all():
            best[meaning.name] = meaning, column
            rivals.pop(meaning.name, None)
        elif meaning.rank == held.rank and meaning.unit == held.unit and _differ(column, other):
            rivals[meaning.name] = column
    for name, rival in rivals.items():
        if name in (*ALWAYS_PRESENT, *POSITION):
            first = best[name][1]
            raise InputError(
                f"{table.name}: both {first.header!r} and {rival.header!r} may be {name}. Choose "
                f"one by header or position: --columns {name}={table.columns.index(first) + 1}"
            )
    return {name: _named(column, meaning) for name, (meaning, column) in best.items()}


def _differ(one: Column, other: Column) -> bool:
    return not np.all(one.is_empty()) and not one.cells().equals(other.cells())


def _named(column: Column, meaning: Meaning) -> Named:
    quantity = quantity_of(meaning.name)
    unit = meaning.unit or (our_unit(quantity) if quantity else None)
    return Named(column, unit, meaning.is_unit_stated, meaning.unread)
