"""Cells to named columns: by the user's map, the provider's table, the headers or a legend."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stations.columns.descriptions import describes_another_thing
from stations.columns.preamble import legend_of, numbered_headers
from stations.columns.vocabulary import (
    Meaning,
    meaning_in_legend,
    meaning_of,
    quantity_of,
    unit_in,
    unit_in_title,
)
from stations.options import ReadOptions
from stations.parse.header_row import RECORDS_SCORE, Judge
from stations.parse.numbers import decimal_mark
from stations.parse.table import Column, Row, Table, matches
from stations.providers.catalogue import keys_of, provider_of
from stations.providers.declaration import UNUSED, Field, Provider
from stations.units import Unit, our_unit, parse_unit, squeeze
from stations.variables import ALWAYS_PRESENT, POSITION, TIME_PARTS, VARIABLES
from sunsky.errors import InputError

_LONGEST_ABBREVIATION = 3
_DATE = r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./]\d\d?[./]\d{4}|(19|20)\d\d[01]\d[0-3]\d)([ T].*)?"


class Named(NamedTuple):
    """A column whose meaning is known."""

    column: Column
    unit: Unit | None = None
    """None for labels and dates."""
    is_unit_stated: bool = False
    unread: str = ""
    """Words in the header's brackets that are no unit known to us."""
    field: Field = UNUSED
    """What its provider says of it."""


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
    def is_declared(self) -> bool:
        """Whether a provider's declaration says all there is to know of the table."""
        return bool(self.provider and self.provider.is_complete)

    @property
    def unused(self) -> list[Column]:
        """The columns that mean nothing to us."""
        used: list[Column | None] = []
        for named in self.named.values():
            field = named.field
            helpers = (field.flag, field.day_count, field.spare, field.times)
            used += [named.column, *map(self.headed, helpers)]
        return [column for column in self.table.columns if column not in used]

    def column(self, name: str) -> Column | None:
        """The column that has one of our names."""
        return self.named[name].column if name in self.named else None

    def headed(self, header: str) -> Column | None:
        """The column that has one of the provider's headers."""
        return self._by_key.get(squeeze(header)) if header else None

    @cached_property
    def _by_key(self) -> dict[str, Column]:
        return _columns_by_key(self.table)


def header_judge(options: ReadOptions) -> Judge:
    """Scores a row by the headers in it that we, a provider or the user know."""
    mapped = {squeeze(h): name for name, h in options.columns.items() if isinstance(h, str) and h}

    def judge(row: Row) -> int:
        words = [cell for cell in row[:400] if cell and len(cell) < 200]
        keys = {key for cell in words for key in keys_of(cell)}
        names = {meaning.name for cell in words if (meaning := meaning_of(cell))}
        if "mm" in keys and "year" not in names:  # millimetres, in a legend or a row of units
            names.discard("month")
        names |= {mapped[key] for key in keys & mapped.keys()}
        if provider := provider_of(words):
            names |= {field.name for h, field in provider.fields.items() if squeeze(h) in keys}
        # A title row may give a station's position, but only a header has dates and variables.
        kinds = bool(names & set(TIME_PARTS)) + bool(names & set(VARIABLES))
        return len(names) + (0, 2, RECORDS_SCORE)[kinds]

    return judge


def name_columns(table: Table, options: ReadOptions) -> Layout:
    """Find which column holds what, and in which unit."""
    if not any(table.headers) and (headers := numbered_headers(table)):
        columns = list(map(Column.headed, table.columns, headers))
        table = replace(table, columns=columns).remarking("headers taken from the legend")
    provider = provider_of(table.headers, table.title)
    provided = dict(_provided(table, provider)) if provider else {}
    mapped = dict(_mapped(table, options, provided))
    chosen = [entry.column for entry in mapped.values()]
    named = {name: entry for name, entry in provided.items() if entry.column not in chosen} | mapped
    ignored = {"", *(name for name, header in options.columns.items() if header == "")}
    taken = [entry.column for entry in named.values()]
    named |= _recognised(table, provider, taken, set(named) | ignored)
    if not set(TIME_PARTS) & named.keys() and (dates := _plain_dates(table, named)):
        named = {name: entry for name, entry in named.items() if entry.column is not dates}
        named["date"] = Named(dates)
    named = {name: entry for name, entry in named.items() if name not in ignored}
    if "direct_mj" in named or "direct_mj" in ignored:
        named.pop("direct_normal", None)
    named |= dict(_with_quality_codes(table, named))
    if "station" not in named and "name" in named and "station" not in ignored:
        named["station"] = named["name"]
    return Layout(table, provider, _with_units(table, named, options), options)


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


def _columns_by_key(table: Table) -> dict[str, Column]:
    """A header in full outranks one without its brackets, and the first outranks later ones."""
    columns = table.columns[::-1]
    return {keys_of(column.header)[kind]: column for kind in (1, 0) for column in columns}


def _provided(table: Table, provider: Provider) -> Iterator[tuple[str, Named]]:
    by_key = _columns_by_key(table)
    found: dict[str, tuple[Column, Field]] = {}
    for header, field in provider.fields.items():
        if column := by_key.get(squeeze(header)):
            found.setdefault(field.name, (column, field))
    for name, (column, field) in found.items():
        quantity = quantity_of(name)
        if quantity is None:
            yield name, Named(column, field=field)
        elif field.unit is None:
            yield name, _measuring(column, quantity)._replace(field=field)
        else:
            unit = parse_unit(field.unit, quantity) or our_unit(quantity)
            yield name, Named(column, unit, is_unit_stated=True, field=field)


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
        else:
            quantity = quantity_of(name)
            yield name, _measuring(column, quantity) if quantity else Named(column)


def _measuring(column: Column, quantity: str) -> Named:
    """A column of a known quantity, in the unit that its header gives."""
    meaning = meaning_of(column.header)
    if meaning and quantity_of(meaning.name) == quantity:
        return _named(column, meaning)
    unit = unit_in(column.header, quantity)
    return Named(column, unit or our_unit(quantity), is_unit_stated=unit is not None)


def _meanings(table: Table) -> Iterator[tuple[Column, Meaning]]:
    """Each column's meaning. A legend overrules a header that is only an abbreviation."""
    for column in table.columns:
        meaning = meaning_of(column.header)
        if (meaning is None or meaning.name in VARIABLES) and column.header not in VARIABLES:
            legend = legend_of(table, column.header)
            # It may add to the header, as "max" to "Lufttemperatur", or stand by itself.
            described = meaning_in_legend(f"{column.header} {legend}") if legend else None
            if meaning is None or len(keys_of(column.header)[1]) <= _LONGEST_ABBREVIATION:
                described = described or meaning_in_legend(legend)
            if describes_another_thing(legend):
                meaning = None
            elif described and (meaning is None or described.name != meaning.name):
                meaning = described
        is_length = (
            meaning and meaning.name == "time" and matches(column.texts[:1], r"PT?\d+\w").any()
        )
        if meaning and not is_length:  # a "period" of PT60M
            yield column, meaning
    # Single letters are a date only as a group: Y, M, D.
    letters = [squeeze(header) for header in table.headers]
    for start, letter in enumerate(letters):
        if letter in ("y", "year", "yr") and letters[start + 1 : start + 2] == ["m"]:
            parts = ("year", "month", "day")[: 2 + (letters[start + 2 : start + 3] == ["d"])]
            yield from zip(table.columns[start:], (Meaning(n, 999) for n in parts), strict=False)


def _recognised(
    table: Table, provider: Provider | None, taken: list[Column], settled: set[str]
) -> dict[str, Named]:
    best: dict[str, tuple[Meaning, Column]] = {}
    rivals: dict[str, Column] = {}
    for column, meaning in _meanings(table):
        if meaning.name in settled or column in taken:
            continue
        # A provider's short names may mean something else than they usually do.
        is_foreign = meaning.name in VARIABLES and column.header != meaning.name
        if is_foreign and provider and provider.is_complete:
            continue
        held, other = best.get(meaning.name, (None, column))
        if held is None or meaning.rank < held.rank or other.is_empty().all():
            best[meaning.name] = meaning, column
            rivals.pop(meaning.name, None)
        elif meaning.rank == held.rank and meaning.unit == held.unit and _differ(column, other):
            rivals[meaning.name] = column
    for name, rival in rivals.items():
        if name in (*ALWAYS_PRESENT, *POSITION):
            pair = best[name][1], rival
            choices = (
                f"--columns {name}={table.columns.index(c) + 1} for {c.header!r}" for c in pair
            )
            raise InputError(
                f"{table.name}: two columns may be {name}. Pass {', or '.join(choices)}."
            )
    return {name: _named(column, meaning) for name, (meaning, column) in best.items()}


def _plain_dates(table: Table, named: dict[str, Named]) -> Column | None:
    """The first column whose cells can be nothing but dates, whatever its header."""
    is_records = bool(named.keys() & set(VARIABLES)) and len(table.rows) > 1
    labels = [entry.column for name, entry in named.items() if name not in VARIABLES]
    columns = (column for column in table.columns if is_records and column not in labels)
    return next((c for c in columns if len(c.texts) > 1 and matches(c.texts, _DATE).all()), None)


def _differ(one: Column, other: Column) -> bool:
    return not np.all(one.is_empty()) and not one.cells().equals(other.cells())


def _named(column: Column, meaning: Meaning) -> Named:
    quantity = quantity_of(meaning.name)
    unit = meaning.unit or (our_unit(quantity) if quantity else None)
    return Named(column, unit, meaning.is_unit_stated, meaning.unread)


def _with_quality_codes(table: Table, named: dict[str, Named]) -> Iterator[tuple[str, Named]]:
    """Tables exported from CMA's portal have a column of codes for each variable."""
    for header in table.headers:
        words = re.fullmatch(r"(.+?)(?:质量控制码|质控码)", header)
        if words and (meaning := meaning_of(words[1])) and meaning.name in named:
            yield meaning.name, named[meaning.name]._replace(field=Field(meaning.name, flag=header))


def _with_units(table: Table, named: dict[str, Named], options: ReadOptions) -> dict[str, Named]:
    """A unit comes from the settings, or else the header, the legend or the title."""
    quantities = {quantity_of(name) for name in named if name in VARIABLES}
    for name, entry in named.items():
        quantity = quantity_of(name)
        unit = None
        if quantity and name in options.units:
            unit = parse_unit(options.units[name], quantity)
        elif quantity and not entry.is_unit_stated and (table.title or table.footnotes):
            unit = unit_in(legend_of(table, entry.column.header), quantity)
            # A title's unit is for the one quantity of the table, or is one of radiation.
            if not unit and (quantities == {quantity} or quantity == "radiation"):
                unit = unit_in_title([*table.title, *table.footnotes], quantity)
        if unit:
            named[name] = entry._replace(unit=unit, is_unit_stated=True, unread="")
    return named
