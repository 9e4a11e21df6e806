"""Rows whose cells are parted by spaces, where an empty cell shows only by the alignment."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from stations.parse.header_row import Heading
from stations.units import is_unit
from sunsky.errors import InputError

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
_RULER = re.compile(r"-{3,}(?: +-{3,})+\s*")
_MARK_AFTER_SPACE = re.compile(r"(?<=\d) ([*#†‡)\]])(?=\s|$)")

_LEAST_REMARK_LETTERS = 8

Span = tuple[int, int]
"""Where a word starts and ends in its line."""


def split_words(line: str) -> list[str]:
    """The words of a line. A mark that stands alone before a header is no word of its own."""
    line = re.sub(r"^\s*([#@%])+\s+(?=[^\d\s])", r"\1", line)
    if '"' not in line:
        return line.split()
    return [quoted or plain for quoted, plain in _WORD.findall(line)]


def head_rows(head: Sequence[str]) -> list[list[str]]:
    """The words of the first lines. A row of units with gaps is lined up with the row above."""
    rows = [split_words(line) for line in head]
    for index, row in enumerate(rows[1:], 1):
        if 0 < len(row) < len(rows[index - 1]) and sum(map(is_unit, row)) > len(row) / 2:
            above = _spans(head[index - 1].expandtabs())
            under = [
                max(
                    range(len(above)), key=lambda n: min(end, above[n][1]) - max(start, above[n][0])
                )
                for start, end in _spans(head[index].expandtabs())
            ]
            is_clear = len(set(under)) == len(row) and "  " in head[index]
            units = dict(zip(under, row, strict=True)) if is_clear else {}
            rows[index] = [units.get(column, "()") for column in range(len(above))]
    return rows


def with_single_spaces(body: memoryview) -> bytes:
    """The text with one space between cells and none around them, as a CSV reader needs it."""
    text = np.frombuffer(bytes(body).replace(b"\t", b" "), np.uint8)
    is_padding = text == ord(" ")
    is_padding[1:] &= text[:-1] <= ord(" ")
    return text[~is_padding].tobytes().replace(b" \r", b"\r").replace(b" \n", b"\n").rstrip(b" ")


def is_ruled(head: Sequence[str], heading: Heading) -> bool:
    """Whether dashes underline each header."""
    return bool(heading.body and _RULER.fullmatch(head[heading.body - 1]))


def uneven_rows(
    lines: list[str], head: Sequence[str], heading: Heading, width: int, name: str
) -> Iterator[list[str]]:
    """The cells of rows that have more or fewer words than the table has columns.

    Words after the last column are remarks. A short row must line up with the full rows or with
    the header, since a gap would otherwise shift its neighbours unseen.
    """
    lines = [_MARK_AFTER_SPACE.sub(r"\1 ", line.expandtabs()) for line in lines]
    grids = _column_spans(lines, head[heading.top] if heading.headers else "", width)
    for number, line in enumerate(lines, heading.body + 1):
        row = split_words(line)
        if len(row) > width and _CLOCK.fullmatch(row[1]):
            row[:2] = [" ".join(row[:2])]
        has_digits = [bool(re.fullmatch(r"\S*\d\W?", cell)) for cell in row]
        is_text = sum(has_digits[:width]) <= len(row[:width]) / 2
        # A gap and a remark in one row cancel out.
        may_hide_gap = not is_text and row[-1].isalpha() and len(row[-1]) >= _LEAST_REMARK_LETTERS
        if len(row) == width and not may_hide_gap:
            yield row
        elif line.startswith(("#", "*", "!")) or not any(has_digits):
            yield [" ".join(row)]
        elif aligned := next(filter(None, (_aligned(line, grid) for grid in grids)), None):
            yield aligned
        elif len(row) == width or (len(row) > width and not is_text and not has_digits[width]):
            yield row[:width]
        elif is_text and not re.fullmatch(r"[\d./-]{4,}", row[0]):
            yield [" ".join(row)]
        elif heading.score > 1 or not heading.headers:
            raise InputError(
                f"{name}, row {number}, has {len(row)} cells where the table has {width}. "
                "Between spaces, write a missing value as NA, and quote text with spaces."
            )
        else:
            yield row


def split_names(line: str, width: int) -> list[str]:
    """A row of numbers, then of names that hold single spaces, as in DWD's lists."""
    numbers = re.match(r"(?:\s*-?[\d.]+(?=\s|$))*", line)
    assert numbers is not None
    return (numbers[0].split() + re.split(r"\s{2,}", line[numbers.end() :].strip()))[:width]


def _spans(line: str) -> list[Span]:
    return [word.span() for word in re.finditer(r"\S*[^\s*#†‡)\]]", line)]


def _column_spans(lines: Sequence[str], header: str, width: int) -> list[list[Span]]:
    """Where the columns end or start, by the full rows and by the header. -1 stands for neither.

    Only padded lines count, since words between single spaces line up by chance.
    """
    full = [line for line in lines[:5000] if len(_spans(line)) == width]
    padded = [_spans(line) for line in full if "  " in line.strip()]
    if len(padded) < len(full) / 2 or not (full or "  " in header.strip()):
        return []
    grids = []
    for side in (1, 0):
        edges = Counter(tuple(span[side] for span in spans) for spans in padded).most_common(1)
        if len(padded) > 1 and edges[0][1] > 0.6 * len(padded):
            grids.append([(-1, edge) if side else (edge, -1) for edge in edges[0][0]])
    if len(titled := _spans(re.sub(r"^[#@%]", " ", header.expandtabs()))) == width:
        grids += [[(-1, end) for _, end in titled], [(start, -1) for start, _ in titled]]
    return grids


def _aligned(line: str, grid: Sequence[Span]) -> list[str] | None:
    """The row, if each word starts or ends where a column does. Remarks may follow the last."""
    row = [""] * len(grid)
    for start, end in _spans(line):
        word = line[start:].split(maxsplit=1)[0]
        column = next(
            (n for n, span in enumerate(grid) if start == span[0] or end == span[1]), None
        )
        if column is None and start > max(grid[-1]) and not re.search(r"\d", word):
            break
        if column is None:
            return None
        row[column] = word
    return row
