"""Where a table's header is, among titles, legends and small tables above it, and units below."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from stations.parse.date_spellings import month_named
from stations.parse.table import Row
from stations.units import is_unit, squeeze

Judge = Callable[[Row], int]
"""How much a row looks like a header: 0 if none of its words is known."""

RECORDS_SCORE = 20
"""A judge gives at least this to a row that names both a date and a variable."""
HEAD_ROWS = 300
"""A header must lie within this many rows of the top."""

_MOST_ROWS_UNDER_HEADER = 4
_VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,:/\-+ eETZ]*")
_RULER = re.compile(r"[-=_+: ]*")
_COMMENT_MARKS = ("#", "*", "!", "%", "//")


class Heading(NamedTuple):
    """The top of a table."""

    top: int
    """The index of the header's first row. All above it is the title."""
    headers: list[str]
    """Empty if the table has none."""
    body: int
    """The index of the first row of values."""
    score: int = 0


def find_heading(rows: Sequence[Row], judge: Judge) -> Heading:
    """The row of known words that stands over the values, or else the first as wide as they are."""
    filled = [index for index, row in enumerate(rows) if any(row)]
    if not filled:
        return Heading(len(rows), [], len(rows))
    at = _known_header(rows, filled, judge)
    if at is None:
        at = _first_table_row(rows, filled)
        if _count_values(rows[at]) >= _count_filled(rows[at]) / 2:
            return Heading(at, [], at)
    headers = list(rows[at])
    headers[0] = headers[0].lstrip("#%@ ") or headers[0]
    top = at
    if at and "" in rows[at - 1] and (joined := _under_groups(rows[at - 1], headers, judge)):
        headers = joined
        top = at - 1
    body = at + 1
    for index in [index for index in filled if index > at][:_MOST_ROWS_UNDER_HEADER]:
        longer = _with_row_below(headers, rows[index], judge)
        if longer is None:
            break
        headers = longer
        body = index + 1
    return Heading(top, headers, body, judge(headers))


def _known_header(rows: Sequence[Row], filled: list[int], judge: Judge) -> int | None:
    """The index of the best row with known words. Its place counts for more than its words."""
    numeric = [i for i in filled if _count_values(rows[i]) and not _is_comment(rows[i])]
    scores = {i: score for i in _wordy_rows(rows, filled) if (score := judge(rows[i]))}
    merits = {}
    for index, score in scores.items():
        row = rows[index]
        below = [i for i in numeric if i > index]
        if len(below) < len(numeric) / 5 and len(rows) < HEAD_ROWS and score < RECORDS_SCORE:
            continue  # a footnote
        width = _usual_length([rows[i] for i in below[:20]] or [row])
        is_wide = len(row) >= width - 1
        if len(row) <= width / 2 or (_is_comment(row) and (_count_values(row) or not is_wide)):
            continue
        between = sum(index < i < below[0] for i in filled) if below else 0
        is_small_table = score < RECORDS_SCORE and any(
            0 < sum(i < later for i in below) <= len(below) / 2
            for later in scores
            if later > index
            and scores[later] > 2
            and not _count_values(rows[later])
            and rows[later] != row
        )
        place = not is_small_table, between <= _MOST_ROWS_UNDER_HEADER, is_wide
        # The last line of a legend may know as many words, but the header stands below it.
        is_last = between == 0 and not _count_values(row) and not _is_units(row)
        merits[index] = *place, score >= RECORDS_SCORE, len(row) == width, score + 2 * is_last
    return max(merits, key=lambda index: merits[index], default=None)


def _wordy_rows(rows: Sequence[Row], filled: list[int]) -> list[int]:
    """Rows with words, up to a stretch that is as even as only a table's body is."""
    wordy = []
    stretch = 0
    for index in filled:
        row = rows[index]
        width = _count_filled(row)
        if width < 2 or _count_values(row) == width:
            continue
        is_even = index and len(rows[index - 1]) == len(row) and width > 3 and not _is_comment(row)
        stretch = stretch + 1 if is_even else 0
        if stretch > 12:
            break
        wordy.append(index)
    return wordy


def _first_table_row(rows: Sequence[Row], filled: list[int]) -> int:
    """The first row that is about as wide as the last ones."""
    last = [rows[index] for index in filled[-50:]]
    usual_filled = Counter(map(_count_filled, last)).most_common(1)[0][0]
    usual_length = _usual_length(last)
    wide = [
        index
        for index in filled
        if _count_filled(rows[index]) > usual_filled / 2
        and len(rows[index]) > 0.7 * usual_length
        and not _is_comment(rows[index])
    ]
    exact = [index for index in wide[:20] if len(rows[index]) == usual_length]
    if exact and _count_values(rows[exact[0]]) < _count_filled(rows[exact[0]]) / 2:
        return exact[0]
    return (wide or filled)[0]


def _with_row_below(headers: list[str], row: Row, judge: Judge) -> list[str] | None:
    """The headers with what the row under them adds, or None if it is a row of values."""
    if _is_ruler(row):
        return headers
    if _counts_under_groups(headers, row):
        return _spanned(headers, row)
    pairs = list(zip_longest(headers, row, fillvalue=""))
    if _is_units(row):
        return [_with_unit(header, unit) for header, unit in pairs]
    if _count_values(row):
        return None
    if joined := _under_groups(headers, row, judge):
        return joined
    if not row[0] and all(headers.count(header) > 1 for header, label in pairs if label):
        return [f"{header} {label}".strip() for header, label in pairs]  # labels of quality codes
    # The header again in another language, or a logger's row of "Avg" and "Max".
    has_no_digits = not re.search(r"\d", "".join(row))
    return headers if judge(row) > 1 or (has_no_digits and not row[0]) else None


def _under_groups(upper: Row, lower: Row, judge: Judge) -> list[str] | None:
    """A header of two rows as one, if it reads better so. Upper cells may span columns."""
    if _count_filled(upper) < 2 or _count_values(upper):
        return None
    pairs = zip(_spanned(upper, lower), [*lower, *[""] * len(upper)], strict=False)
    is_wrapped = _count_filled(upper) > 0.6 * len(lower)  # each header has its own two lines
    joined = [both if is_wrapped or not below or judge([both]) else below for both, below in pairs]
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
    are_degrees = set(words) <= set("CFK") and row[0] not in words
    return not _count_values(words) and (are_degrees or any(map(is_unit, words)))


def _with_unit(header: str, unit: str) -> str:
    is_new = header and squeeze(unit) and not header.endswith((")", "）", "]"))
    return f"{header} ({unit.strip('()[]（）')})" if is_new else header


def _is_ruler(row: Row) -> bool:
    return all(_RULER.fullmatch(cell) for cell in row) and any(len(cell) > 2 for cell in row)


def _is_comment(row: Row) -> bool:
    return row[0].startswith(_COMMENT_MARKS)


def _usual_length(rows: Sequence[Row]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0]


def _count_filled(row: Row) -> int:
    return sum(map(bool, row))


def _count_values(row: Row) -> int:
    return sum(bool(_VALUE.fullmatch(cell)) for cell in row)
