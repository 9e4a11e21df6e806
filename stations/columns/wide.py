"""Tables with a column for each month, day, year or station, or a row for each variable."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stations.columns.layout import Layout, name_columns
from stations.columns.preamble import legend_of
from stations.columns.vocabulary import meaning_of, quantity_of, unit_in_title, variable_in
from stations.parse.date_spellings import month_named
from stations.parse.table import Column, Indices, NotATableError
from stations.providers.catalogue import keys_of
from stations.variables import TIME_PARTS, VARIABLES

_ELEMENT = re.compile("element|variable|parameter|datatype|(?:气象)?要素(?:名称?)?|项目|变量|指标")
_VALUE = re.compile("(?:數值|data)?values?|(?:数|數|观测|要素)?值|amount|wert|valor|valeur|hodnota")
_UNIT = re.compile("units?|单位")
_NUMBERED = re.compile(r"(.*?)[\s_.-]*(\d\d?[月日号]?|[一二三四五六七八九十]+月|[^\W\d_]+)")
_LEAST_COLUMNS = {"month": 12, "day": 28}


class _Spread(NamedTuple):
    """Columns that hold one variable, each for another month, day, year or station."""

    over: str
    columns: dict[Column, str]
    prefix: str = ""
    """What their headers share, which may name the variable."""


def lengthened(layout: Layout) -> Iterator[Layout]:
    """The table in long form: one for each variable, or itself if it is long already."""
    element = _headed(layout, _ELEMENT)
    value = _headed(layout, _VALUE)
    spreads = _spreads(layout)
    if not spreads and value and not layout.variables and layout.has_dates:
        spreads = [_Spread("", {value: ""}, value.header)]
    found = False
    for spread in spreads:
        for rows, header, name in _by_element(layout, element, spread):
            long = _melted(layout, spread, rows, header, name)
            if long.variables:
                found = True
                yield long
    if spreads and spreads[0].over not in ("", "station") and not found:
        raise NotATableError(
            f"{layout.table.name} has a column for each {spreads[0].over}, but does not say what "
            "they hold. Pass --wide-variable, such as --wide-variable sunshine_h.",
            is_near=True,
        )
    if not found:
        yield layout


def _headed(layout: Layout, pattern: re.Pattern[str]) -> Column | None:
    return next((c for c in layout.unused if pattern.fullmatch(keys_of(c.header)[1])), None)


def _spreads(layout: Layout) -> list[_Spread]:
    times = set(layout.named) & set(TIME_PARTS)
    if layout.variables and times - {"year"}:
        return []
    groups: dict[str, dict[Column, str]] = {}
    for column in layout.unused:
        if numbered := _numbered(column.header):
            groups.setdefault(numbered[0], {})[column] = numbered[1]
    over = "day" if times & {"month", "date", "time"} else "month"
    spreads = [
        _Spread(over, columns, prefix)
        for prefix, columns in groups.items()
        if sorted(map(int, columns.values())) == list(range(1, len(columns) + 1))
        and _LEAST_COLUMNS[over] <= len(columns) <= (31 if over == "day" else 13)
    ]
    has_day = bool(times & {"day", "day_of_year"}) or _has_whole_dates(layout)
    if spreads and not (over == "day" and has_day):
        # A thirteenth column is the year's total.
        return [
            spread._replace(
                columns={c: n for c, n in spread.columns.items() if over == "day" or n != "13"}
            )
            for spread in spreads
        ]
    years = {c: c.header[:4] for c in layout.unused if re.fullmatch(r"(1[89]|20)\d\d年?", c.header)}
    if years and "month" in times and not times & {"year", "date"}:
        return [_Spread("year", years)]
    if layout.variables or not times or "station" in layout.named:
        return []
    dated = [layout.column(name) for name in times]
    ids = {c: c.header for c in layout.table.columns if c.header and c not in dated}
    are_variables = all(legend_of(layout.table, header) for header in ids.values())
    are_variables |= any(variable_in(header) for header in ids.values())
    is_telling = (len(ids) > 1 and not are_variables) or layout.options.wide_variable
    return [_Spread("station", ids)] if ids and is_telling and not _headed(layout, _VALUE) else []


def _has_whole_dates(layout: Layout) -> bool:
    column = layout.column("date") or layout.column("time")
    return bool(column and column.where(r"\d+\D+\d+\D+\d+.*|\d{8}").any())


def _numbered(header: str) -> tuple[str, str] | None:
    """("tmax", "3") from "tmax_Mar", and ("", "3") from "3月"."""
    header = unicodedata.normalize("NFKC", header)
    parts = _NUMBERED.fullmatch(re.sub(r"(?<=\d)\.0$|份|\s*\(.*\)$", "", header))
    if not parts:
        return None
    number = month_named(parts[2]) or (
        int(parts[2].rstrip("月日号")) if parts[2][0].isdigit() else 0
    )
    brackets = re.search(r"\s*\(.*\)$", header)
    return (parts[1] + (brackets[0] if brackets else ""), str(number)) if number else None


def _by_element(
    layout: Layout, element: Column | None, spread: _Spread
) -> Iterator[tuple[Indices, str, str | None]]:
    """The rows of each variable, a header for it, and our name if the header may not show it."""
    table = layout.table
    if element is None:
        texts = [spread.prefix, *table.title, *table.labels]
        if named := _variable(texts, layout.options.wide_variable):
            name, header = named
            yield np.arange(len(table.rows)), header, name
        return
    unit = _headed(layout, _UNIT)
    pairs = element.codes.astype(np.int64) * len(table.rows) + (unit.codes if unit else 0)
    for pair in np.unique(pairs):
        rows = np.flatnonzero(pairs == pair)
        spelling = unit.cell(rows[0]) if unit else ""
        yield rows, element.cell(rows[0]) + (f" ({spelling})" if spelling else ""), None


def _variable(texts: Sequence[str], wanted: str | None) -> tuple[str, str] | None:
    """Our name for what the cells hold, and a header that says so with its unit."""
    if (meaning := meaning_of(texts[0])) and meaning.name in VARIABLES:
        return meaning.name, texts[0]
    name, words = next(filter(None, map(variable_in, texts)), (None, "values"))
    if wanted and wanted != name:
        name = wanted
        words = "values"
    if name is None:
        return None
    unit = unit_in_title(texts, quantity_of(name))
    return name, f"{words} ({unit.name})" if unit else words


def _melted(
    layout: Layout, spread: _Spread, rows: Indices, header: str, name: str | None
) -> Layout:
    table = layout.table
    count = len(spread.columns)
    kept = {
        role: named.column.take(np.tile(rows, count))
        for role, named in layout.named.items()
        if role not in layout.variables and named.column not in spread.columns
    }
    if spread.over == "day" and (months := kept.pop("date", None) or kept.pop("time", None)):
        kept["year"], kept["month"] = (
            Column.of(
                part, pc.replace_substring_regex(months.cells(), r"^(\d{4})\D*(\d\d?)\D*$", group)
            )
            for part, group in (("year", r"\1"), ("month", r"\2"))
        )
    if spread.over:
        codes = np.repeat(np.arange(count, dtype=np.int32), len(rows))
        kept[spread.over] = Column(spread.over, codes, pa.array(list(spread.columns.values())))
    cells = pa.chunked_array(column.take(rows).cells() for column in spread.columns)
    kept[name or ""] = Column.of(header, cells)
    long = replace(table, columns=list(kept.values()), rows=np.tile(table.rows[rows], count))
    if spread.over:
        long = long.remarking(f"a column for each {spread.over}")
    positions = {role: position for position, role in enumerate(kept, 1) if role}
    return name_columns(long, layout.options.model_copy(update={"columns": positions}))
