"""Any file to tables of text cells, whatever its encoding, separator or format."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stations.columns.layout import header_judge
from stations.files.archives import Source, files_in, is_workbook, open_file
from stations.files.delimited import split_text
from stations.files.workbooks import split_workbook
from stations.options import ReadOptions
from stations.parse.encoding import to_utf8
from stations.parse.header_row import HEAD_ROWS, Judge
from stations.parse.numbers import decimal_mark, parse_numbers
from stations.parse.table import Column, Mask, NotATableError, Table
from sunsky.errors import InputError
from sunsky.sun import Floats

_TOTALS = r"(?:grand )?totals?:?|average:?|summe|合计|总计|小计|平均值?"
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|dat|tab|xls[xmb]?|ods|gz|bz2|xz))+$", re.IGNORECASE)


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
    stem = _SUFFIXES.sub("", PurePath(source.name).name)
    for table in tables:
        yield without_stray_rows(replace(table, labels=(*table.labels, stem)))


def _text_table(source: Source, options: ReadOptions, judge: Judge) -> Table:
    def familiar(text: str) -> int:
        lines = [line for line in text.splitlines()[:HEAD_ROWS] if not line.isascii()]
        return max((judge(re.split(r"[,;|\s]+", line)) for line in lines[:20]), default=0)

    content, encoding = to_utf8(source.content, source.name, options.encoding, familiar)
    if re.match(rb"\s*<(!doctype|html|\?xml|table)", content[:200], re.IGNORECASE):
        raise NotATableError(
            f"{source.name} is a web page or XML, not a table. If Excel opens it, save it from "
            "there as xlsx; otherwise download it again."
        )
    table = split_text(content, source.name, judge)
    return table if encoding == "UTF-8" else table.remarking(encoding)


def without_stray_rows(table: Table) -> Table:
    """Without empty rows, repeats of the header, and lines of prose such as a footnote."""
    if not len(table.rows) or len(table.columns) < 2:
        return table
    filled = np.zeros(len(table.rows), np.int16)
    for column in table.columns:
        filled += ~column.is_empty()
    first = table.columns[0]
    is_prose = filled == 1
    if is_prose.any():
        is_prose[is_prose] = first.take(is_prose).where(r"(?s).*\pL.*|\D+")
    if pc.any(pc.starts_with(first.texts, "#")).as_py():
        is_prose |= first.where(r"#([^N\d].*)?")
    is_prose |= first.where(_TOTALS)
    stray = (filled == 0) | _repeats_header(table) | is_prose
    if is_prose.any():
        table = table.remarking(
            f"rows of text or totals skipped, from row {table.rows[is_prose][0]}"
        )
    return table.take(~stray) if stray.any() else table


def _repeats_header(table: Table) -> Mask:
    """Files joined end to end bring their headers along. Two columns are enough to tell."""
    repeats = np.ones(len(table.rows), bool)
    worded = [column for column in table.columns if re.search(r"[^\W\d]", column.header)]
    for column in worded[:2]:
        if repeats.any():
            repeats &= column.codes == column.texts.index(column.header).as_py()
    return repeats & bool(worded)
