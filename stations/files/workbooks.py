"""Workbooks, DataFrames and JSON to cells."""

import datetime
import fnmatch
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import python_calamine

from stations.parse.header_row import HEAD_ROWS, Judge, find_heading
from stations.parse.table import Column, NotATableError, Table, trim
from sunsky.errors import InputError

MOST_CELLS = 50_000_000
"""In one sheet, counting the empty ones among them."""
_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d+)"')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')


def split_workbook(content: bytes, name: str, judge: Judge) -> Iterator[Table]:
    """A table for each sheet that has cells."""
    try:
        _require_compact(content, name)
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        for label in book.sheet_names:
            place = f"{name}, sheet {label!r}" if len(book.sheet_names) > 1 else name
            sheet = book.get_sheet_by_name(label)
            if rows := sheet.to_python(skip_empty_area=False):
                yield _sheet_table(rows, place, label, judge)
    except (python_calamine.CalamineError, zipfile.BadZipFile, zlib.error) as error:
        kind = NotATableError if "detect file format" in str(error) else InputError
        raise kind(
            f"{name} cannot be opened as a workbook ({error}). Save it again as xlsx or CSV, "
            "without a password."
        ) from None


def _require_compact(content: bytes, name: str) -> None:
    """A sheet is held as a full grid, so one stray cell far out could take all memory."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part in fnmatch.filter(archive.namelist(), "xl/worksheets/*.xml"):
            sheet = archive.read(part)
            # The stated extent is quick to read, but includes cells that are only formatted.
            is_small = 0 < _area(_EXTENT.findall(sheet, 0, 4096)) <= MOST_CELLS
            if not is_small and _area(_FILLED_CELL.findall(sheet)) > MOST_CELLS:
                raise InputError(
                    f"{name} has a sheet that spans over {MOST_CELLS:,} cells. Delete any stray "
                    "cell far from the table, or save it as CSV."
                )


def _area(cells: list[tuple[bytes, bytes]]) -> int:
    widths = (
        sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        for letters in {letters for letters, _ in cells}
    )
    return max(widths, default=0) * max((int(row) for _, row in cells), default=0)


def _sheet_table(rows: list[list[Any]], name: str, label: str, judge: Judge) -> Table:
    head = [[trim(_text(cell)) for cell in row] for row in rows[:HEAD_ROWS]]
    heading = find_heading(head, judge)
    body = rows[heading.body :]
    columns = [
        Column.of(header, [_text(row[index]) for row in body])
        for index, header in enumerate(heading.headers or [""] * len(rows[0]))
    ]
    numbers = np.arange(heading.body, len(rows)) + 1
    title_rows = [row for row in head[: heading.top] if any(row)]
    title = ["\t".join(filter(None, row)) for row in title_rows]
    return Table(name, columns, numbers, title, title_rows, labels=(label,), remarks=("workbook",))


def frame_table(frame: pd.DataFrame, name: str) -> Table:
    """A DataFrame's cells. An index that has a name, or holds dates, is a column."""
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) and frame.index.name is None:
        frame = frame.rename_axis("date")
    if named := [level for level in frame.index.names if level and level not in frame.columns]:
        frame = frame.reset_index(named)
    columns = []
    for header, cells in frame.items():
        codes, distinct = pd.factorize(cells)
        if distinct.dtype.kind in "fi":
            texts = pa.array(distinct.to_numpy()).cast(pa.string())
        else:
            texts = pa.array([trim(_text(cell)) for cell in distinct], pa.string())
        words = header if isinstance(header, tuple) else (header,)
        texts = pa.concat_arrays([pa.array([""]), texts])
        column = Column(trim(" ".join(map(_text, words))), codes.astype(np.int32) + 1, texts)
        columns.append(column.take(slice(None)))
    return Table(name, columns, np.arange(len(frame)) + 1)


def json_table(content: bytes, name: str) -> Table:
    """A list of objects, one for each row, as web services give their records."""
    try:
        rows = json.loads(content)
    except (ValueError, RecursionError):
        rows = None
    is_flat = isinstance(rows, list) and all(
        isinstance(row, dict) and not any(isinstance(cell, dict | list) for cell in row.values())
        for row in rows
    )
    if not is_flat:
        raise NotATableError(f"{name} is JSON, but no plain list of rows. Download it as CSV.")
    return frame_table(pd.DataFrame(rows, dtype=object), name).remarking("JSON")


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return cell.replace(tzinfo=None).isoformat(" ")
    if isinstance(cell, datetime.timedelta):
        minutes = round(cell.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02d}"
    return str(cell)
