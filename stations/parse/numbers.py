"""Text to numbers: decimal marks, missing codes, degrees and minutes."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stations.options import ReadOptions
from stations.parse.table import Column, Mask, Table, look_up, matches
from sunsky.sun import Floats

NO_VALUE = (
    r"|-+|—+|–|/+|\\|\*+|\?+|\.+|x|m|#?n\.?/?a\.?|<na>|n\.?d\.?|nan|nat|null|none|nil|missing|mq"
    r"|no ?data|#(?:value!|div/0!|ref!|num!|null!|name\?)|[-+]?inf|缺测|缺失|缺|无|无数据|空|결측"
    r"|×|#+|欠測|n/d|s/d|s\.d\.|k\.a\.|mv|miss|err(?:or)?|-?nan|[-–—]+[*#]"
)
_SURE_CODES = (
    -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -8888, -32766, -32767, -32768,
    32766, 32744, 32767, 999999, 999998,
)  # fmt: skip
# These are also real values: 999.9 hPa, 9999 minutes, -99 tenths of a degree.
_LIKELY_CODES = (
    -99, -99.9, -99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 99999.9, 8888, 3276.6, 327.66,
    3274.4,
)  # fmt: skip
_PLAIN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{}]\d{{3}})+"
_FOOTNOTE_MARK = re.compile(
    r"(?P<number>[-+−]?[.,]?[0-9][0-9.,]*) ?(?:[*#†‡§^+¹²³⁴)]{1,3}|[Ee]|\(?(?i:est)\.?\)?)"
    r"|[*#†‡](?P<led>[-−]?[0-9][0-9.,]*)"
)
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([-+NSEW]|[北南]纬?|[东西]经?)?\s*{_PART}\s*(?:[°度:d\s-]\s*(?:{_PART}\s*"
    rf"(?:['′’‘´分:m\s-]\s*(?:{_PART}\s*(?:\"|′′|''|’’|”|秒)?)?)?)?)?\s*([NSEW北南东西])?",
    re.IGNORECASE,
)


class Numbers(NamedTuple):
    """A column of numbers."""

    values: Floats
    codes: tuple[float, ...]
    """The numbers in it that were taken to mean "no value"."""
    has_marks: bool
    """Whether footnote marks were left off any."""


def decimal_mark(table: Table, columns: Sequence[Column], options: ReadOptions) -> str:
    """The decimal mark that these columns of numbers share."""
    if options.decimal_mark:
        return options.decimal_mark
    texts = pa.concat_arrays([column.texts for column in columns] or [pa.array([""])])
    texts = pc.utf8_trim(texts, "*#†‡§^¹²³⁴()Ee ")
    commas = texts.filter(pc.match_substring(texts, ","))
    commas = commas.filter(matches(commas, r"[-+−]?[\d.,'\pZ]*\d(?:e[-+]?\d+)?\pZ?%?"))
    if not len(commas):
        if any(map(_groups_with_points, columns)):
            return ","
        for column in columns:
            _require_one_use_of_points(table, column)
        return "."
    if matches(commas, r".*,\d+(?:e[-+]?\d+)?\pZ?%?")[~matches(commas, _GROUPED.format(","))].any():
        return ","
    if matches(texts, r"[-+−]?[\d,]*\.\d+|.*,.*,.*\d").any():
        return "."
    column = next(column for column in columns if column.where(_GROUPED.format(",")).any())
    raise table.fault(
        column,
        column.where(_GROUPED.format(",")),
        "may have a decimal comma or a thousands separator. "
        "Say which with --decimal-mark , or --decimal-mark .",
    )


def _groups_with_points(column: Column) -> bool:
    """Whole numbers that run up to 999 and go on as 1.000."""
    hundreds = "-?([1-8][0-9][0-9]|9[0-8][0-9])"
    return may_group_with_points(column) and bool(matches(column.texts, hundreds).any())


def _require_one_use_of_points(table: Table, column: Column) -> None:
    """Among heights such as 433.5, the only ones with three decimals may be 1.105 and 2.300."""
    is_grouped = matches(column.texts, r"-?[1-9]\d?\.\d{3}")
    if not is_grouped.any():
        return
    others = column.texts.filter(~is_grouped)
    is_hundreds = matches(others, r"-?[1-9]\d\d(\.\d\d?)?")
    is_as_fine = matches(others, r".*\.\d{3}")
    if is_hundreds.sum() > len(others) / 5 + 2 and is_as_fine.sum() <= len(others) / 100:
        raise table.fault(
            column,
            is_grouped[column.codes],
            "may have a point between thousands, where other cells have decimal points. "
            "Write it without, or pass --decimal-mark . if it is right.",
        )


def may_group_with_points(column: Column) -> bool:
    """Whether every point in the column may part thousands, as in 10.026."""
    dotted = column.texts.filter(pc.match_substring(column.texts, "."))
    return bool(len(dotted) and matches(dotted, _GROUPED.format(".")).all())


def parse_numbers(
    table: Table,
    column: Column,
    mark: str,
    missing: Collection[float | str],
    *,
    usual_codes: bool = True,
    other_form: Callable[[str], float | None] | None = None,
) -> Numbers:
    """The column's numbers. ``other_form`` reads text that is not a number, or gives None."""
    words = {str(code).strip().casefold() for code in missing}
    distinct, is_plain = _plain_numbers(column.texts, mark)
    has_marks = False
    for index in np.flatnonzero(~is_plain):
        text = column.texts[index].as_py()
        if text.casefold() in words:
            continue
        footnoted = _FOOTNOTE_MARK.fullmatch(text)
        has_marks |= bool(footnoted)
        value = _written_number(footnoted[footnoted.lastgroup or 0] if footnoted else text, mark)
        if value is None and other_form:
            value = other_form(text)
        if value is None:
            raise table.fault(column, column.codes == index, _not_a_number(text))
        distinct[index] = value
    distinct[np.isinf(distinct)] = np.nan
    given = [number for word in words if (number := _written_number(word, ".")) is not None]
    is_code = _among(distinct, given)
    if usual_codes:
        is_code |= _is_usual_code(distinct, column)
    codes = tuple(np.unique(distinct[is_code]).tolist())
    distinct[is_code] = np.nan
    return Numbers(look_up(distinct, column.codes), codes, has_marks)


def _not_a_number(text: str) -> str:
    """A cell with digits holds a reading, which --missing would throw away."""
    if re.search(r"\d", text):
        return "is not a plain number. Remove what stands beside the digits, or empty the cell."
    return f'is not a number. Correct it, or pass --missing {text[:20]!r} if it means "no value".'


def _plain_numbers(texts: pa.StringArray, mark: str) -> tuple[Floats, Mask]:
    if mark == ",":
        # Where some cells have decimal commas, 1.234 is a thousand and 1.5 is still a half.
        grouped = matches(texts, _GROUPED.format(".") + r"(?:,\d+)?")
        if grouped.any() and not matches(texts, r"[-+]?\d*\.\d+")[~grouped].any():
            texts = pc.if_else(grouped, pc.replace_substring(texts, ".", ""), texts)
        texts = pc.replace_substring(texts, ",", ".")
    try:
        numbers = pc.if_else(pc.equal(texts, ""), None, texts).cast(pa.float64())
        is_plain = np.ones(len(texts), bool)
    except pa.ArrowInvalid:
        is_plain = matches(texts, _PLAIN)
        numbers = pc.if_else(is_plain, texts, None).cast(pa.float64())
    return numbers.to_numpy(zero_copy_only=False, writable=True), is_plain


def _written_number(text: str, mark: str) -> float | None:
    """A number with grouped digits, full-width digits or a typographer's minus."""
    text = re.sub(r"^[−–‒]\s*(?=\d)|^- (?=\d)", "-", unicodedata.normalize("NFKC", text))
    if re.fullmatch(NO_VALUE, text, re.IGNORECASE):
        return np.nan
    text = re.sub(r"^['’‘]|^=\"(.*)\"$", r"\1", text)
    text = re.sub(r"^([\d.,]*\d)-$", r"-\1", text)  # as accounts write it
    groupers = " '’" + ("," if mark == "." else ".")
    if re.fullmatch(_GROUPED.format(groupers) + rf"(?:[{mark}]\d*)?", text):
        text = re.sub(f"[{groupers}]", "", text)
    text = text.replace(mark, ".")
    return float(text) if re.fullmatch(_PLAIN, text, re.IGNORECASE) else None


def _is_usual_code(distinct: Floats, column: Column) -> Mask:
    """A number that may be real is a code if it stands apart, or is far too frequent."""
    is_code = _among(distinct, _SURE_CODES)
    is_likely = _among(distinct, _LIKELY_CODES)
    if is_likely.any():
        counts = np.bincount(column.codes, minlength=len(distinct))
        for code in np.unique(distinct[is_likely]):
            is_near = ~is_code & ~is_likely & (np.abs(distinct - code) < 0.4 * abs(code))
            if not is_near.any() or counts[distinct == code].sum() > 1 + 4 * counts[is_near].max():
                is_code |= distinct == code
    return is_code


def _among(values: Floats, codes: Sequence[float]) -> Mask:
    """No usual code is near zero, so most columns are cleared at a glance."""
    if not len(codes) or not (np.abs(values) >= min(map(abs, codes))).any():
        return np.zeros(len(values), bool)
    return np.isin(values, codes)


def parse_angle(text: str) -> float | None:
    """Degrees from 39°48′N, +014:48:00 or 北纬39度48分."""
    parts = _ANGLE.fullmatch(
        unicodedata.normalize("NFKC", text.replace("º", "°").replace("−", "-"))
    )
    if not parts:
        return None
    degrees, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in parts.groups()[1:4]
    )
    if minutes >= 60 or seconds > 60:
        return None
    is_negative = re.search("[-SW南西]", f"{parts[1] or ''}{parts[5] or ''}".upper())
    return (-1 if is_negative else 1) * (degrees + minutes / 60 + seconds / 3600)


def parse_duration_h(text: str) -> float | None:
    """Hours from 7:30 or 7h30."""
    parts = re.fullmatch(r"(\d+) ?[:h] ?([0-5]\d)(?::([0-5]\d)| ?m|min)?", text)
    return int(parts[1]) + int(parts[2]) / 60 + int(parts[3] or 0) / 3600 if parts else None
