"""Tables as people lay them out, to one row for each station and date."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from stations.columns.layout import Layout, name_columns
from stations.columns.vocabulary import meaning_of
from stations.columns.wide import lengthened
from stations.options import ReadOptions
from stations.parse.numbers import NO_VALUE
from stations.parse.table import Column, Mask, Table
from stations.variables import TIME_PARTS

_SUMMARY = (
    r"(?:(?:grand|annual|yearly|monthly) ?)?(?:total|sum|mean|average|avg|annual|ann|year|max|min"
    r"|maximum|minimum|summe|mittel|moyenne)s?:?|[全年月总累多]*(?:合计|总计|小计|累计|平均值?|均值|总和)|全?年"
    r"|年值|最[大小]值?|[春夏秋冬]季?|spring|summer|autumn|winter"
)
_NO_READING = rf"{NO_VALUE}|-?9{{3,}}(?:[.,]\d*)?|32766|32744"
_YEAR = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?!\d)")
_MONTH = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_./年]?(0[1-9]|1[0-2]|[1-9](?=月))(?![-_./]?\d)")
_MERGED = ("station", "name", "year", "month")


def tidy_layouts(table: Table, options: ReadOptions, as_list: bool) -> Iterator[Layout]:
    """The table's named columns. A wide table that holds several variables gives one for each."""
    if as_list or not len(table.rows):
        yield name_columns(table, options)
        return
    for part in _by_station_on_top(table):
        layout = name_columns(part, options)
        if layout.provider and layout.provider.skipped_rows:
            is_record = ~part.columns[0].where(layout.provider.skipped_rows)
            layout = name_columns(part.take(is_record), options)
        if layout.is_declared:
            yield layout
            continue
        for long in lengthened(_filled_down(layout)):
            is_records = long.variables and long.has_dates
            yield _without_empty_rows(_with_year(_with_month(long))) if is_records else long


def _by_station_on_top(table: Table) -> Iterator[Table]:
    """A table for each station that the row above the header names over its own columns."""
    above = list(table.title_rows[-1]) if table.title_rows else []
    first = next((index for index, cell in enumerate(above) if cell), 0)
    names = [*above, *[""] * (len(table.columns) - len(above))]
    for index in range(1, len(names)):
        names[index] = names[index] or names[index - 1]  # a merged cell spans its columns
    groups: dict[str, list[Column]] = {}
    for name, column in list(zip(names, table.columns, strict=False))[first:]:
        groups.setdefault(name, []).append(column)
    headers = [{column.header for column in columns} for columns in groups.values()]
    is_repeated = len(groups) == 1 and sum(map(bool, above)) > 1
    is_alike = len(groups) > 1 and bool(set.intersection(*headers) - {""})
    if not first or not (is_repeated or is_alike) or any(map(meaning_of, groups)):
        yield table
        return
    for name, columns in groups.items():
        station = Column.filled("station", name, len(table.rows))
        yield replace(table, columns=[*table.columns[:first], *columns, station])


def _filled_down(layout: Layout) -> Layout:
    """Without rows of totals, and with merged cells filled from the cell above."""
    table = layout.table
    options = layout.options
    if not layout.has_dates and not layout.variables and len(table.columns) < 12:
        return layout
    is_summary = np.zeros(len(table.rows), bool)
    for name in TIME_PARTS:
        if column := layout.column(name):
            is_summary |= _names_a_total(column)
    if is_summary.any():
        remark = f"rows of totals skipped, from row {table.rows[is_summary][0]}"
        layout = name_columns(table := table.take(~is_summary).remarking(remark), options)
    filled = {
        column: _fill_down(column)
        for name in _MERGED
        if (column := layout.column(name)) and _is_merged(column, layout, name)
    }
    if not filled:
        return layout
    table = replace(table, columns=[filled.get(column, column) for column in table.columns])
    return name_columns(
        table.remarking("empty cells of stations or years filled from above"), options
    )


def _names_a_total(column: Column) -> Mask:
    if all(end[:1].isdigit() for end in pc.min_max(column.texts).as_py().values()):
        return np.zeros(len(column.codes), bool)
    return column.where(_SUMMARY)


def _is_merged(column: Column, layout: Layout, name: str) -> bool:
    """Merged cells leave most of a column empty. A stray empty cell is a fault."""
    empty = column.is_empty()
    is_key = name != "name" or column is layout.column("station")
    return bool(is_key and empty.any() and not empty[0] and empty.mean() >= 0.5)


def _fill_down(column: Column) -> Column:
    rows = np.where(column.is_empty(), 0, np.arange(len(column.codes)))
    return column.take(np.maximum.accumulate(rows))


def _with_month(layout: Layout) -> Layout:
    """A file or sheet for each month has only days in its rows."""
    table = layout.table
    times = [layout.column(name) for name in TIME_PARTS if name in layout.named]
    if len(times) != 1 or not times[0] or not times[0].where(r"[0-3]?\d日?").all():
        return layout
    months = {found for text in (*table.title, *table.labels) for found in _MONTH.findall(text)}
    if len(months) != 1:
        return layout
    year, month = months.pop()
    columns = [column.headed("day") if column is times[0] else column for column in table.columns]
    columns += [
        Column.filled("year", year, len(table.rows)),
        Column.filled("month", month, len(table.rows)),
    ]
    table = replace(table, columns=columns).remarking(
        "month taken from the title, sheet or file name"
    )
    return name_columns(table, layout.options)


def _with_year(layout: Layout) -> Layout:
    """A sheet for each year has the year only in its name or title."""
    table = layout.table
    options = layout.options
    if "month" not in layout.named or {"year", "date", "time"} & set(layout.named):
        return layout
    texts = [*table.title, *table.labels]
    years = {year for text in texts for year in _YEAR.findall(text)}
    for label in table.labels[:1]:
        years = {label[:4]} if re.fullmatch(f"{_YEAR.pattern}年?", label) else years
    is_dated = "day" in layout.named or any(re.search(r"^\d{4}$|\d{4}年", text) for text in texts)
    if len(years) != 1 or not is_dated or layout.named["month"].column.where(r".*\d{4}.*").any():
        return layout
    year = Column.filled("year", years.pop(), len(table.rows))
    table = replace(table, columns=[*table.columns, year])
    return name_columns(table.remarking("year taken from the title, sheet or file name"), options)


def _without_empty_rows(layout: Layout) -> Layout:
    """Rows with no reading need no date: 30 February in a grid of days, or a row left blank."""
    table = layout.table
    options = layout.options
    is_odd = np.zeros(len(table.rows), bool)
    for name in (*TIME_PARTS, "station"):
        if column := layout.column(name):
            is_odd |= (
                column.where("|29|30|31|[23][019]\\D+") if name == "day" else column.is_empty()
            )
    if not is_odd.any():
        return layout
    is_empty: Mask = is_odd
    for name in layout.variables:
        is_empty &= layout.named[name].column.where(_NO_READING)
    return name_columns(table.take(~is_empty), options) if is_empty.any() else layout
