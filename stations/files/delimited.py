"""Text to cells: the separator is found, then the header, then the body is split."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv

from stations.parse.header_row import HEAD_ROWS, Heading, Judge, Row, find_heading
from stations.parse.table import Column, NotATableError, Table, trim
from sunsky.errors import InputError

_SEPARATORS = {
    "\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "，": "commas", "；": "semicolons",
    " ": "spaces",
}  # fmt: skip
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_RULER = re.compile(r"-{3,}(?: +-{3,})+\s*")
_FIRST_LOOK_ROWS = 8
"""Enough for most files, whose first row is plainly the header."""
_HEAD_BYTES = 2**22
_CODED_TEXT = pa.dictionary(pa.int32(), pa.string())


def split_text(content: bytes, name: str, judge: Judge) -> Table:
    """The table in a UTF-8 text."""
    for count in (_FIRST_LOOK_ROWS, HEAD_ROWS):
        raw_head = [line[0] for line in islice(_LINE.finditer(content, 0, _HEAD_BYTES), count)]
        head = [line.decode(errors="ignore").rstrip("\r\n") for line in raw_head]
        separator, heading = _best_reading(head, judge)
        if heading.score > 5 and not heading.title and separator != " ":
            break
    if separator == " " and _is_prose(head[heading.body :] or head):
        raise NotATableError(f"{name} holds text, but no table. Give a file of records.")
    body = memoryview(content)[sum(map(len, raw_head[: heading.body])) :]
    widths = [len(_split(line, separator)) for line in head[heading.body :][:20] if trim(line)]
    if separator != " ":
        cells = _split_evenly(body, separator, max(widths, default=0)) or _split_each(
            body, separator, name, heading.body
        )
    elif heading.body and _RULER.fullmatch(head[heading.body - 1]):
        cells = _transpose(_split_aligned(line, len(heading.headers)) for line in _lines(body))
    else:
        cells = _split_spaced(body, name, heading)
    columns = [
        Column.of(header or "", column if column is not None else [""] * len(cells[0]))
        for header, column in zip_longest(heading.headers, cells)
        if cells
    ] or [Column.of(header, []) for header in heading.headers]
    rows = np.arange(len(cells[0]) if cells else 0, dtype=np.int32) + heading.body + 1
    table = Table(name, columns, rows, heading.title, remarks=(_SEPARATORS[separator],))
    if b'"' in content:
        _require_closed_quotes(table, separator)
    if separator != " " and heading.headers:
        _require_no_overflow(table, len(heading.headers))
    return table


def _best_reading(head: Sequence[str], judge: Judge) -> tuple[str, Heading]:
    """The separator that gives a known header, and rows as wide as it."""
    best: tuple[tuple[bool, bool, int, float], str, Heading] | None = None
    for separator in _SEPARATORS:
        if separator != " " and not any(separator in line for line in head):
            continue
        if separator == " " and best and best[0][0] and (best[0][1] or best[0][3]):
            break
        rows = [_split(line, separator) for line in head]
        heading = find_heading(rows, judge)
        widths = [len(row) for row in rows[heading.body :] if any(row)][:50]
        usual, count = (Counter(widths).most_common(1) or [(len(heading.headers), 0)])[0]
        fits = usual > 1 and usual >= sum(map(bool, heading.headers)) / 2
        is_even = count >= 0.9 * len(widths) and len(heading.headers) in (0, usual)
        merit = (fits, heading.score > 1, heading.score, is_even)
        if best is None or merit > best[0]:
            best = merit, separator, heading
    assert best is not None
    return best[1], best[2]


def _is_prose(lines: Sequence[str]) -> bool:
    """Spaces part sentences as well as cells, and any word may happen to be a header."""
    words = [word for line in lines for word in line.split()]
    return sum(word[-1].isdigit() for word in words) < len(words) / 5


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return _words(line.lstrip("#"))
    if '"' in line and len(line) < csv.field_size_limit():
        return list(map(trim, next(csv.reader([line], delimiter=separator, skipinitialspace=True))))
    return list(map(trim, line.split(separator)))


def _words(line: str) -> list[str]:
    return (
        [quoted or plain for quoted, plain in _WORD.findall(line)] if '"' in line else line.split()
    )


def _split_evenly(body: memoryview | bytes, separator: str, width: int) -> list[pa.Array] | None:
    """The fast way, for rows that are all equally wide. None if they are not."""
    if not separator.isascii() or not width or re.match(rb'(?s).{0,4096}?[,;\t|] +"', body):
        return None
    names = [str(index) for index in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**22, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, _CODED_TEXT), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    return table.columns


def _split_each(body: memoryview, separator: str, name: str, above: int) -> list[pa.Array]:
    reader = csv.reader(_lines(body), delimiter=separator, skipinitialspace=True)
    try:
        return _transpose(reader)
    except csv.Error:
        raise InputError(
            f"{name}, near row {above + reader.line_num}: a quotation mark is never closed. "
            "Close it or remove it."
        ) from None


def _split_spaced(body: memoryview, name: str, heading: Heading) -> list[pa.Array]:
    """With spaces between cells, an empty cell would shift its neighbours unseen."""
    tidy = _with_single_spaces(body)
    width = len(heading.headers) or len(tidy[:65536].lstrip().partition(b"\n")[0].split())
    if cells := _split_evenly(tidy, " ", width):
        return cells
    rows = [_words(line) for line in _lines(body)]
    for number, row in enumerate(rows, heading.body + 1):
        if len(row) == width + 1 and re.fullmatch(r"\d\d?:\d\d(:\d\d)?", row[1]):
            row[:2] = [" ".join(row[:2])]
        if len(row) != width and sum(cell[-1:].isdigit() for cell in row) > len(row) / 2:
            if heading.score > 1 or not heading.headers:
                raise InputError(
                    f"{name}, row {number}, has {len(row)} cells where the table has {width}. "
                    "Between spaces, write a missing value as NA, and quote text with spaces."
                )
        elif len(row) != width:
            row[:] = [" ".join(row)]
    return _transpose(rows)


def _with_single_spaces(body: memoryview) -> bytes:
    text = np.frombuffer(bytes(body).replace(b"\t", b" "), np.uint8)
    is_padding = text == ord(" ")
    is_padding[1:] &= text[:-1] <= ord(" ")
    return text[~is_padding].tobytes().replace(b" \r", b"\r").replace(b" \n", b"\n").rstrip(b" ")


def _split_aligned(line: str, width: int) -> list[str]:
    """A row of numbers, then of names that hold single spaces, as in DWD's lists."""
    numbers = re.match(r"(?:\s*-?[\d.]+(?=\s|$))*", line)
    assert numbers is not None
    return (numbers[0].split() + re.split(r"\s{2,}", line[numbers.end() :].strip()))[:width]


def _lines(body: memoryview) -> Iterable[str]:
    return io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")


def _transpose(rows: Iterable[Row]) -> list[pa.ChunkedArray]:
    """Columns from rows of any width, a batch at a time to spare memory."""
    rows = iter(rows)
    batches = []
    while batch := list(islice(rows, 100_000)):
        columns = list(zip_longest(*batch, fillvalue="")) or [("",) * len(batch)]
        batches.append([pa.array(column, pa.string()) for column in columns])
    return [
        pa.chunked_array(
            pa.repeat("", len(batch[0])) if part is None else part
            for batch, part in zip(batches, parts, strict=True)
        )
        for parts in zip_longest(*batches)
    ]


def _require_no_overflow(table: Table, width: int) -> None:
    """Numbers beyond the header mean that a separator stood inside a cell."""
    for column in table.columns[width:]:
        if (beyond := column.where(r"[-+]?[\d.,]+")).any():
            raise table.fault(
                column,
                beyond,
                f"lies beyond the header's {width} columns. Give every column a header; "
                "if the file has decimal commas, save it with semicolons between cells.",
            )


def _require_closed_quotes(table: Table, separator: str) -> None:
    """An open quotation mark swallows the rows that follow it."""
    between = re.escape(separator) if separator in ",;|" else separator
    for column in table.columns:
        if (swallowing := column.where(rf"(?s).*{between}.*[\r\n].*{between}.*\d.*")).any():
            raise table.fault(column, swallowing, "opens a quotation mark. Close it or remove it.")
