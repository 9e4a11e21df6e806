"""Where a table's header is, among title rows above it and a row of units below."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from stations.parse.date_spellings import month_named
from stations.units import is_unit, squeeze

Row = Sequence[str]
Judge = Callable[[Row], int]
"""How much a row looks like a header: 0 if none of its words is known."""

HEAD_ROWS = 300
"""A header must lie within this many rows of the top."""

_VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,:/\-+ eET]*")
_RULER = re.compile(r"[-=_+: ]*")


class Heading(NamedTuple):
    """The top of a table."""

    title: list[str]
    headers: list[str]
    """Empty if the table has none."""
    body: int
    """The index of the first row below the header."""
    score: int


def find_heading(rows: Sequence[Row], judge: Judge) -> Heading:
    """The row with most known words, or else the first that is as wide as the table."""
    filled = [index for index, row in enumerate(rows) if any(row)]
    if not filled:
        return Heading([], [], len(rows), 0)
    wordy = [index for index in filled if _width(rows[index]) > 1 and _has_words(rows[index])]
    scores = {index: judge(rows[index]) for index in _before_the_data(wordy, rows)}
    at = max(scores, key=lambda index: scores[index], default=0)
    if not scores.get(at):
        usual = Counter(_width(rows[index]) for index in filled[-50:]).most_common(1)[0][0]
        at = next(index for index in filled if _width(rows[index]) > usual / 2)
        if _values(rows[at]) >= _width(rows[at]) / 2:
            return Heading(_lines(rows[:at]), [], at, 0)
    headers = list(rows[at])
    body = at + 1
    headers[0] = headers[0].lstrip("#% ") if len(headers[0]) > 1 else headers[0]
    top = at
    if at and (joined := _under_groups(rows[at - 1], headers, judge)):
        headers = joined
        top = at - 1
    for index in [index for index in filled if index > at][:3]:
        row = rows[index]
        if _is_ruler(row):
            body = index + 1
        elif _counts_under_groups(headers, row):
            headers = _spanned(headers, row)
            body = index + 1
        elif _is_units(row):
            pairs = zip_longest(headers, row, fillvalue="")
            headers = [_with_unit(name, unit) for name, unit in pairs]
            body = index + 1
        elif not _values(row) and (joined := _under_groups(headers, row, judge)):
            headers = joined
            body = index + 1
        elif not _values(row) and judge(row) > 1:  # the header again, in another language
            body = index + 1
        else:
            break
    return Heading(_lines(rows[:top]), headers, body, judge(headers))


def _before_the_data(wordy: list[int], rows: Sequence[Row]) -> list[int]:
    """Rows stop being candidates once a stretch of them is as even as only a table is."""
    stretch = 0
    for count, index in enumerate(wordy):
        is_even = index and _width(rows[index - 1]) == _width(rows[index]) > 3
        stretch = stretch + 1 if is_even else 0
        if stretch > 12:
            return wordy[:count]
    return wordy


def _under_groups(upper: Row, lower: Row, judge: Judge) -> list[str] | None:
    """A header of two rows as one, if it reads better so. Upper cells may span columns."""
    if _width(upper) < 2 or _values(upper):
        return None
    pairs = zip(_spanned(upper, lower), [*lower, *[""] * len(upper)], strict=False)
    joined = [both if not below or judge([both]) else below for both, below in pairs]
    return joined if judge(joined) > max(judge(upper), judge(lower)) else None


def _spanned(upper: Row, lower: Row) -> list[str]:
    joined = []
    group = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        joined.append(f"{group} {below}".strip() if below else above)
    return joined


def _counts_under_groups(upper: Row, lower: Row) -> bool:
    """Whether the lower row names the months, or the days, under a cell that spans them."""
    below = [cell for above, cell in zip_longest(upper, lower, fillvalue="") if cell and not above]
    return [month_named(cell) for cell in below[:11]] == list(range(2, 13))


def _is_units(row: Row) -> bool:
    words = [cell for cell in row if not re.fullmatch(r"0\.0?1|[-–/()\[\]]*", cell)]
    return not _values(words) and (not words or any(map(is_unit, words)))


def _with_unit(header: str, unit: str) -> str:
    is_new = header and squeeze(unit) and not header.endswith((")", "）", "]"))
    return f"{header} ({unit.strip('()[]（）')})" if is_new else header


def _is_ruler(row: Row) -> bool:
    return all(_RULER.fullmatch(cell) for cell in row) and any(len(cell) > 2 for cell in row)


def _width(row: Row) -> int:
    return sum(map(bool, row))


def _values(row: Row) -> int:
    return sum(bool(_VALUE.fullmatch(cell)) for cell in row)


def _has_words(row: Row) -> bool:
    return _values(row) < _width(row)


def _lines(rows: Sequence[Row]) -> list[str]:
    return [" ".join(filter(None, row)) for row in rows if any(row)]
