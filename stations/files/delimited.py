"""Text to cells: the separator is found, then the header, then the body is split."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv

from stations.files import spaced
from stations.parse.header_row import HEAD_ROWS, RECORDS_SCORE, Heading, Judge, find_heading
from stations.parse.table import Column, NotATableError, Row, Table, join_blocks, trim
from sunsky.errors import InputError

_SEPARATORS = {
    "\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "，": "commas", "；": "semicolons",
    " ": "spaces",
}  # fmt: skip
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_FIRST_LOOK_ROWS = 8
"""Enough for most files, whose first row is plainly the header."""
_HEAD_BYTES = 2**22
_BLOCK_BYTES = 2**23
_BLOCK_ROWS = 100_000
_CODED_TEXT = pa.dictionary(pa.int32(), pa.string())


def split_text(content: bytes, name: str, judge: Judge, title_lines: int | None = None) -> Table:
    """The table in a UTF-8 text. ``title_lines`` is given where it is known to have no header."""
    for count in (_FIRST_LOOK_ROWS, HEAD_ROWS):
        raw_head = [line[0] for line in islice(_LINE.finditer(content, 0, _HEAD_BYTES), count)]
        head = [line.decode(errors="ignore").rstrip("\r\n") for line in raw_head]
        separator, heading = _best_reading(head, judge, title_lines)
        if heading.score >= RECORDS_SCORE and not heading.top and separator != " ":
            break
    if separator == " " and _is_prose(head[heading.body :] or head):
        raise NotATableError(f"{name} holds text, but no table. Give a file of records.")

    body = memoryview(content)[sum(map(len, raw_head[: heading.body])) :]
    widths = Counter(len(_split(line, separator)) for line in head[heading.body :] if trim(line))
    width = max(widths, key=lambda width: widths[width], default=0)
    if separator == " ":
        cells = _split_spaced(body, name, head, heading, len(heading.headers) or width)
    else:
        cells = _split_evenly(body, separator, width) or _transpose(
            _split_each(body, separator, name, heading.body)
        )
    row_count = len(cells[0].codes) if cells else 0
    columns = [
        column.headed(header or "") if column else Column.filled(header, "", row_count)
        for header, column in zip_longest(heading.headers, cells)
    ]
    title = [line for line in head[: heading.top] if any(_split(line, separator))]
    table = Table(
        name,
        columns,
        np.arange(heading.body + 1, heading.body + 1 + row_count, dtype=np.int32),
        title,
        [_split(line, separator) for line in title],
        remarks=(_SEPARATORS[separator],),
    )
    if b'"' in content:
        _require_closed_quotes(table, separator)
    if separator != " " and heading.headers:
        _require_no_overflow(table, len(heading.headers))
    return table


def _best_reading(
    head: Sequence[str], judge: Judge, title_lines: int | None
) -> tuple[str, Heading]:
    """The separator that gives a known header, and rows as wide as it."""
    readings = []
    for separator in _SEPARATORS:
        if separator != " " and not any(separator in line for line in head):
            continue
        is_spaced = separator == " "
        rows = spaced.head_rows(head) if is_spaced else [_split(line, separator) for line in head]
        if title_lines is None:
            heading = find_heading(rows, judge)
        else:
            heading = Heading(title_lines, [], title_lines)
        widths = [len(row) for row in rows[heading.body :] if any(row)][:50]
        usual, count = (Counter(widths).most_common(1) or [(len(heading.headers), 0)])[0]
        fits = usual > 1 and usual >= sum(map(bool, heading.headers)) / 3
        is_even = count >= 0.9 * len(widths) and len(heading.headers) in (0, usual)
        if separator == "," and not (is_even and heading.score >= RECORDS_SCORE):
            fits &= not _has_decimal_commas(head[heading.body :][-40:])
        # Spaces are in most texts, so they part the cells only where no other mark does.
        is_sound = fits and not is_spaced and bool(widths) and (heading.score > 1 or is_even)
        readings.append(((is_sound, fits, heading.score, is_even), separator, heading))
        if is_sound and is_even and heading.score >= (RECORDS_SCORE if heading.top else 3):
            break
    return max(readings, key=lambda reading: reading[0])[1:]


def _has_decimal_commas(lines: Sequence[str]) -> bool:
    """Whether most lines are several words, with a comma only in the midst of a number."""
    rows = [line.split() for line in lines if "," in line]
    are_numbers = (
        len(words) > 1 and all(re.fullmatch(r"[^,]*|-?\d+,\d+\W?", word) for word in words)
        for words in rows
    )
    return sum(are_numbers) >= len(rows) / 2


def _is_prose(lines: Sequence[str]) -> bool:
    """Spaces part sentences as well as cells, and any word may happen to be a header."""
    words = [word for line in lines for word in line.split()]
    return sum(word[-1].isdigit() for word in words) < len(words) / 5


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return spaced.split_words(line)
    if '"' in line and len(line) < csv.field_size_limit():
        return list(map(trim, next(csv.reader([line], delimiter=separator, skipinitialspace=True))))
    return list(map(trim, line.split(separator)))


def _split_evenly(body: memoryview | bytes, separator: str, width: int) -> list[Column] | None:
    """The fast way, for rows that are all equally wide. None if they are not."""
    if not separator.isascii() or not width or re.match(rb'(?s).{0,4096}?[,;\t|] +"', body):
        return None
    names = [str(index) for index in range(width)]
    try:
        blocks = pyarrow.csv.open_csv(
            pa.BufferReader(pa.py_buffer(body)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, _CODED_TEXT), check_utf8=False
            ),
        )
        coded = [[Column.of("", cells) for cells in block.columns] for block in blocks]
    except pa.ArrowInvalid:
        return None
    columns = join_blocks(coded)
    pa.default_memory_pool().release_unused()
    return columns


def _split_each(body: memoryview, separator: str, name: str, above: int) -> Iterator[Row]:
    reader = csv.reader(_lines(body), delimiter=separator, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error:
        raise InputError(
            f"{name}, near row {above + reader.line_num}: a quotation mark is never closed. "
            "Close it or remove it."
        ) from None


def _split_spaced(
    body: memoryview, name: str, head: Sequence[str], heading: Heading, width: int
) -> list[Column]:
    if cells := _split_evenly(spaced.with_single_spaces(body), " ", width):
        return cells
    lines = [line.rstrip() for line in _lines(body)]
    if spaced.is_ruled(head, heading) and heading.score < RECORDS_SCORE:
        return _transpose(spaced.split_names(line, width) for line in lines)
    return _transpose(spaced.uneven_rows(lines, head, heading, width, name))


def _lines(body: memoryview) -> Iterable[str]:
    return io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")


def _transpose(rows: Iterable[Row]) -> list[Column]:
    """Columns from rows of any width, a block at a time to spare memory."""
    rows = iter(rows)
    blocks = []
    while block := list(islice(rows, _BLOCK_ROWS)):
        columns = list(zip_longest(*block, fillvalue="")) or [("",) * len(block)]
        blocks.append([Column.of("", cells) for cells in columns])
    return join_blocks(blocks)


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
