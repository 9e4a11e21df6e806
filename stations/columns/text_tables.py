"""Any file to tables of text cells, whatever its encoding, separator or format."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np
import pandas as pd
import pyarrow as pa

from stations.columns.layout import header_judge
from stations.files.archives import Source, files_in, is_workbook, open_file
from stations.files.delimited import split_text
from stations.files.workbooks import json_table, split_workbook
from stations.options import ReadOptions
from stations.parse.encoding import to_utf8
from stations.parse.header_row import HEAD_ROWS, Judge
from stations.parse.numbers import decimal_mark, parse_numbers
from stations.parse.table import Column, Mask, NotATableError, Table, matches
from stations.providers.catalogue import headerless_layout
from stations.providers.declaration import Headerless
from sunsky.errors import InputError
from sunsky.sun import Floats

_OPENING_BYTES = 2**14
_MOST_FOOTNOTES = 60
_NUMBER = re.compile(r"[-+−]?[\d.,:/ T-]*\d\W?")
_TOTALS = r"(?:grand )?totals?:?|average:?|summe|合计|总计|小计|平均值?"
_SUFFIXES = re.compile(
    r"(\.(csv|tsv|txt|dat|tab|met|wth|json|\d{3}|xls[xmb]?|ods|gz|bz2|xz))+$", re.IGNORECASE
)


def read_cells(path: Path | str, options: ReadOptions | None = None) -> pd.DataFrame:
    """The one table in a file, as text under its own headers. Empty cells are "".

    The index holds the row numbers that an editor shows, and ``attrs["name"]`` the file's name.
    """
    options = options or ReadOptions()
    tables = [
        table
        for file in files_in(Path(path))
        for source in open_file(file, is_named=True)
        for table in tables_in(source, options)
    ]
    if len(tables) != 1:
        raise InputError(f"{path} holds {len(tables)} tables. Give a file with just one.")
    (table,) = tables
    columns = [column for column in table.columns if column.header or not column.is_empty().all()]
    if not any(table.headers):
        raise InputError(f"{table.name} has no header. Add a first row that names the columns.")
    cells = [pd.Series(column.cells(), table.rows, "str", column.header) for column in columns]
    frame = pd.concat(cells, axis=1)
    frame.attrs["name"] = table.name
    return frame


def read_numbers(cells: pd.DataFrame, header: str, options: ReadOptions | None = None) -> Floats:
    """One column of ``read_cells`` as numbers, NaN where missing. Errors name file and row."""
    options = options or ReadOptions()
    columns = [Column.of(str(name), pa.array(texts, pa.string())) for name, texts in cells.items()]
    table = Table(cells.attrs.get("name", "the table"), columns, cells.index.to_numpy())
    if (count := table.headers.count(header)) != 1:
        raise InputError(
            f"{table.name} has {count} columns named {header!r}, and needs one. "
            f"Its headers are: {', '.join(table.headers)}."
        )
    column = columns[table.headers.index(header)]
    mark = decimal_mark(table, columns, options)
    return parse_numbers(table, column, mark, options.missing).values


def tables_in(source: Source, options: ReadOptions) -> Iterator[Table]:
    """The table in a text file, or one for each sheet of a workbook."""
    judge = header_judge(options)
    if not source.content or source.content.isspace():
        raise NotATableError(f"{source.name} is empty. Download or save it again.")
    if is_workbook(source.content):
        tables = split_workbook(source.content, source.name, judge)
    else:
        tables = iter([_text_table(source, options, judge)])
    source.release()
    stem = _SUFFIXES.sub("", PurePath(source.name).name)
    for table in tables:
        yield without_stray_rows(replace(table, labels=(*table.labels, stem)))


def _text_table(source: Source, options: ReadOptions, judge: Judge) -> Table:
    def familiar(text: str) -> int:
        lines = [line for line in text.splitlines()[:HEAD_ROWS] if not line.isascii()]
        rows = (re.split(gaps, line) for line in lines[:20] for gaps in (r"[,;|\s]+", r"[,;|\t]"))
        return max(map(judge, rows), default=0)

    content, encoding = to_utf8(source.content, source.name, options.encoding, familiar)
    if re.match(rb"\s*<(!doctype|html|\?xml|table)", content[:200], re.IGNORECASE):
        raise NotATableError(
            f"{source.name} is a web page or XML, not a table. If Excel opens it, save it from "
            "there as xlsx; otherwise download it again."
        )
    opening = re.sub("\r\n?", "\n", content[:_OPENING_BYTES].decode(errors="ignore"))
    if re.match(r'\s*(\[\s*)?\{\s*"', opening):
        table = json_table(content, source.name)
    elif known := headerless_layout(PurePath(source.name).name, opening):
        layout, title_lines = known
        table = _with_headers(split_text(content, source.name, judge, title_lines), layout)
    else:
        table = split_text(content, source.name, judge)
    return table if encoding == "UTF-8" else table.remarking(encoding)


def _with_headers(table: Table, layout: Headerless) -> Table:
    """A table that has no header, under those that its provider declares."""
    headers = ["" if word == "-" else word for word in layout.headers.split() if word != "..."]
    spare = len(table.columns) - len(headers)
    if spare < 0 or (spare and not layout.headers.endswith("...")):
        raise InputError(
            f"{table.name} has {len(table.columns)} columns, where files of its kind have "
            f"{len(headers)}. Rename it, and give the columns by position: --columns station=1."
        )
    columns = list(map(Column.headed, table.columns, headers + [""] * spare))
    table = without_stray_rows(replace(table, columns=columns))
    if not layout.rows_are_months:
        return table
    if len(table.rows) != 12:
        raise InputError(f"{table.name} has {len(table.rows)} rows, and needs one for each month.")
    return replace(
        table, columns=[*table.columns, Column.of("month", [str(month) for month in range(1, 13)])]
    )


def without_stray_rows(table: Table) -> Table:
    """Without empty rows, repeats of the header, and lines of prose such as a footnote."""
    if not len(table.rows) or len(table.columns) < 2:
        return table
    filled = np.full(len(table.rows), len(table.columns), np.int16)
    for column in table.columns:
        if (empty := column.is_empty()).any():
            filled -= empty
    first = table.columns[0]
    is_prose = filled == 1
    if is_prose.any():
        is_prose[is_prose] = first.take(is_prose).where(r"(?s).*\pL.*|\D+")
    if not matches(first.texts, r"\d[^\pL]*").all():
        is_prose |= first.where(rf"#([^N\d].*)?|[*!].*|{_TOTALS}")
        closing = slice(len(is_prose) - _closing_sentences(table), None)
        is_prose[closing] |= filled[closing] > 0
    stray = (filled == 0) | _repeats_header(table) | is_prose
    if is_prose.any():
        rows = np.flatnonzero(is_prose)
        lines = (" ".join(filter(None, table.row(row))) for row in rows[-_MOST_FOOTNOTES:])
        table = replace(table, footnotes=list(lines)).remarking(
            f"rows of text or totals skipped, from row {table.rows[rows[0]]}"
        )
    return table.take(~stray) if stray.any() else table


def _closing_sentences(table: Table) -> int:
    """How many rows at the end are text that happens to hold the separator."""
    top = table.row(0)
    if not any(map(_NUMBER.fullmatch, top)):
        return 0
    for count in range(min(_MOST_FOOTNOTES, len(table.rows))):
        cells = table.row(len(table.rows) - 1 - count)
        # "Copyright Somebody, 2001-2020" has a number, but words where the rows have a date.
        is_credit = top[0][:1].isdigit() and re.match(r"[^\W\d]+ \D", cells[0])
        is_sparse = sum(map(bool, cells[1:])) <= len(cells) / 2
        if cells[0][:1].isdigit() and " " not in cells[0]:
            return count
        if any(map(_NUMBER.fullmatch, cells)) and not (is_credit and is_sparse):
            return count
    return 0


def _repeats_header(table: Table) -> Mask:
    """Files joined end to end bring their headers along. Two columns are enough to tell."""
    repeats = np.ones(len(table.rows), bool)
    worded = [column for column in table.columns if re.search(r"[^\W\d]", column.header)]
    for column in worded[:2]:
        if repeats.any():
            repeats &= column.codes == column.texts.index(column.header).as_py()
    return repeats & bool(worded)
