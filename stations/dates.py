"""Text to dates: one column in any usual spelling, or columns of year, month and day."""

import datetime
import re
import unicodedata
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stations import periods
from stations.layout import Layout
from stations.options import ReadOptions
from stations.periods import DAY, MONTH, NORMAL, Days
from stations.table import Column, Indices, Mask, Table, matches
from stations.variables import STEPS
from sunsky.errors import InputError

_MONTH_WORDS = (
    "jan(?:uary?|v|vier)?|一月", "feb(?:ruary?)?|f[eé]v(?:r|rier)?|二月", "mar(?:ch|s)?|märz?|mrz|三月",
    "apr(?:il)?|avr(?:il)?|四月", "ma[yi]|五月", "jun[ei]?|juin|六月", "jul[yi]?|juil(?:let)?|七月",
    "aug(?:ust)?|ao[uû]t|八月", "sep(?:t|tember|tembre)?|九月", "o[ck]t(?:ober|obre)?|十月",
    "nov(?:ember|embre)?|十一月", "d[eé][cz](?:ember|embre)?|十二月",
)  # fmt: skip
_MONTH_WORD = re.compile(
    rf"(?<![^\W\d])(?:{'|'.join(f'({word})' for word in _MONTH_WORDS)})(?![^\W\d])", re.IGNORECASE
)
_CLOCK = re.compile(
    r"(?:^|[\sT_]+|(?<=日)|(?<=^\d{8}))(\d\d?)(?::(\d\d)(?::\d\d(?:\.\d+)?)?|[时時点](?:(\d\d?)分)?)"
    r"\s*([ap]m)?\s*(?:z|utc|gmt|[-+]\d\d:?(?:\d\d)?)?$",
    re.IGNORECASE,
)
_FILLER = re.compile(
    r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|星期.|周.|[年月日号份년월일]",
    re.IGNORECASE,
)
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_NO_DATE = (-1, -1, -1, 0)
_SPELLINGS = "Write dates as 2019-04-03, or months as 2019-04."

Parts = NDArray[np.int32]
"""A row for each date: year (1 if none), month, day (0 if none) and minute of the day."""


class Times(NamedTuple):
    """When each row was measured."""

    days: Days
    steps: NDArray[np.int8]
    minutes: Indices | None = None
    """Of the day, for rows that are shorter than one."""


def month_named(text: str) -> int | None:
    """The month that "3", "Mar", "3月" or "三月" stands for."""
    text = unicodedata.normalize("NFKC", text).strip(". ").removesuffix("份")
    if word := _MONTH_WORD.fullmatch(text):
        return word.lastindex
    number = re.fullmatch(r"(?:m|mon|month)?[ _]?(0?[1-9]|1[0-2])(?:\.0+)?[月월]?", text.casefold())
    return int(number[1]) if number else None


def read_times(layout: Layout, options: ReadOptions) -> Times:
    """The day of each row, and whether the row covers that day, its month or less."""
    table, whole = layout.table, _date_column(layout)
    if whole:
        distinct = _parse_dates(table, whole, options)
        days = _day_numbers(distinct)
        if (days < periods.FIRST_DAY).any():
            bad = (days < periods.FIRST_DAY)[whole.codes]
            raise table.fault(whole, bad, f"is not a date. {_SPELLINGS}")
        steps = _written_steps(distinct)[whole.codes]
        days, minutes = days[whole.codes], distinct[:, 3][whole.codes]
    else:
        days, steps = _from_parts(layout)
        minutes = np.zeros(len(days), np.int32)
    clock = layout.column("time")
    if clock and clock is not whole and not clock.is_empty().all():
        minutes = _clock_minutes(table, clock)
    if column := layout.column("minute"):
        minutes = minutes + _whole_numbers(table, column, 0, 59)
    if _is_shorter_than_days(layout, days, minutes):
        return Times(days, steps, minutes)
    is_month = _stated_months(layout, options)
    if is_month is None:
        is_month = _are_months(table, days[steps == DAY])
    if np.any(is_month):
        steps = np.where(is_month & (steps == DAY), MONTH, steps).astype(np.int8)
        days = np.where(steps == DAY, days, periods.first_day(periods.month_number(days)))
    steps[days < periods.FIRST_DAY + 365] = NORMAL
    return Times(days, steps)


def _date_column(layout: Layout) -> Column | None:
    """The column of whole dates, which people also head "time", "month" or "day"."""
    has_parts = {"year", "month"} <= set(layout.named) or {"year", "day_of_year"} <= set(
        layout.named
    )
    for name in ("date", "time", "day", "month"):
        column = layout.column(name)
        if column is None or (has_parts and name == "date" and "day" in layout.named):
            continue
        sample = column.texts[:50]
        is_part = matches(sample, r"\d{0,3}(\.0+)?\D*|\d\d?:.*|\d{4}") if name != "date" else None
        if name == "date" and has_parts:
            is_part = matches(sample, r"\d{0,2}(\.0+)?\D*")
        if is_part is None or not is_part.all():
            return column
    return None


def _parse_dates(table: Table, column: Column, options: ReadOptions) -> Parts:
    try:
        return _iso_parts(column.texts)
    except pa.ArrowInvalid:
        texts = column.texts.to_pylist()
    split = [_split_clock(text) for text in texts]
    dates = dict.fromkeys(date for date, _ in split)
    readings = {}
    for order in (options.date_order,) if options.date_order else ("dmy", "mdy", "ymd"):
        parsed = {date: _parse_date(date, order) for date in dates}
        rows = [(*parsed[date][:3], parsed[date][3] + minute) for date, minute in split]
        readings[order] = np.array(rows, np.int32).reshape(-1, 4)
        if not any(map(_depends_on_order, dates)):
            break
    return _choose_order(table, column, readings)


def _iso_parts(texts: pa.StringArray) -> Parts:
    """The fast way, for 2019-04-03 and 20190403."""
    if len(texts) and re.fullmatch(r"(1[6-9]|2[01])\d{6}", texts[0].as_py()):
        numbers = texts.cast(pa.int32()).to_numpy()
        if numbers.min() > 10**7:
            return np.column_stack(
                [numbers // 10000, numbers // 100 % 100, numbers % 100, numbers * 0]
            )
    days = texts.cast(pa.date32())
    parts = [part(days).to_numpy() for part in (pc.year, pc.month, pc.day)]
    return np.column_stack([*parts, np.zeros(len(days))]).astype(np.int32)


def _split_clock(text: str) -> tuple[str, int]:
    text = unicodedata.normalize("NFKC", text).lstrip("'")
    if compact := re.fullmatch(r"(\d{8})[ T_]?(\d\d)(\d\d)?(?:\d\d)?(?:\.0)?", text):
        return compact[1], int(compact[2]) * 60 + int(compact[3] or 0)
    clock = _CLOCK.search(text) or re.search(r"(?<=\d{4}-\d\d-\d\d)[ T](\d\d)()()()$", text)
    if not clock:
        return text, 0
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
    return text[: clock.start()], hour * 60 + int(clock[2] or clock[3] or 0)


def _depends_on_order(text: str) -> bool:
    return not re.fullmatch(r"\d{4}\D.*|\d{5,}([.,]\d*)?", text)


def _parse_date(text: str, order: str) -> tuple[int, int, int, int]:
    if month := month_named(text):
        return 1, month, 0, 0
    if number := re.fullmatch(r"(\d{5,8})(?:[.,](\d*))?", text):
        return _parse_digits(number[1], float(f"0.{number[2] or 0}"), order)
    word = _MONTH_WORD.search(text)
    rest = _FILLER.sub(" ", _MONTH_WORD.sub(" ", text))
    if re.search(r"[^\d\s./\-,_'–]", re.sub(r"(?<=^\d{4})M", " ", rest)):
        return _NO_DATE
    fields = re.findall(r"\d+", rest)
    if not fields or max(map(len, fields)) > 4:
        return _NO_DATE
    if len(fields[0]) == 4 or "年" in text:
        order = "ymd"
    elif len(fields[-1]) == 4 and (order == "ymd" or word):
        order = "dmy" if word or len(fields) == 2 else ""
    if word:
        order = order.replace("m", "")
    if len(fields) == len(order) - 1 and "月" not in text.removesuffix("月"):
        order = order.replace("d", "")
    if len(fields) != len(order):
        return _NO_DATE
    by_letter = dict(zip(order, fields, strict=True))
    year, day = int(by_letter["y"]), int(by_letter.get("d", 0))
    if len(by_letter["y"]) < 3:
        year += 2000 if year <= datetime.date.today().year % 100 else 1900
    if "d" in by_letter and not day:
        return _NO_DATE
    return year, (word.lastindex or 0) if word else int(by_letter["m"]), day, 0


def _parse_digits(digits: str, fraction: float, order: str) -> tuple[int, int, int, int]:
    number = int(digits)
    if len(digits) == 5:
        date = _EXCEL_EPOCH + datetime.timedelta(number)
        return date.year, date.month, date.day, round(fraction * 1440)
    if len(digits) == 6:
        return number // 100, number % 100, 0, 0
    if len(digits) == 7:
        year, day = divmod(number, 1000)
        date = datetime.date(max(year, 1), 1, 1) + datetime.timedelta(min(max(day, 1), 366) - 1)
        return (year, date.month, date.day, 0) if date.timetuple().tm_yday == day else _NO_DATE
    if 1600 <= number // 10000 < 2200 and number // 100 % 100 <= 12:
        return number // 10000, number // 100 % 100, number % 100 or -1, 0
    return _parse_date(f"{digits[:2]}/{digits[2:4]}/{digits[4:]}", order)


def _choose_order(table: Table, column: Column, readings: dict[str, Parts]) -> Parts:
    """The one order under which all dates exist. Dotted dates put the day first."""
    days = {order: _day_numbers(parts) for order, parts in readings.items()}
    faults = {order: int((numbers < periods.FIRST_DAY).sum()) for order, numbers in days.items()}
    orders = [order for order in readings if faults[order] == min(faults.values())]
    first = orders[0]
    if faults[first] or all(np.array_equal(days[first], days[order]) for order in orders):
        return readings[first]
    if first == "dmy" and matches(column.texts, r"\d\d?\.\d\d?\.\d{4}.*").all():
        return readings[first]
    # With two-digit years several orders can be valid, but only one runs on from day to day.
    gaps = {order: np.diff(np.unique(days[order])) for order in orders}
    unbroken = [
        order for order in orders if len(gaps[order]) > 12 and (gaps[order] == 1).mean() > 0.95
    ]
    if len(unbroken) == 1:
        return readings[unbroken[0]]
    differs = np.any([days[first] != days[order] for order in orders], axis=0)
    choices = " or ".join(f"--date-order {order}" for order in orders)
    raise table.fault(
        column, differs[column.codes], f"can be read as more than one date. Pass {choices}."
    )


def _day_numbers(parts: Parts) -> Days:
    """Below FIRST_DAY where there is no such date."""
    year, month, day = parts.T[:3]
    exists = (((year >= 1600) & (year < 2200)) | (year == 1)) & (month >= 1) & (month <= 12)
    first = periods.first_day(np.where(exists, (year - 1970) * 12 + month - 1, 0))
    exists &= (day >= 0) & (day <= periods.month_length(first))
    return np.where(exists, first + np.maximum(day, 1) - 1, periods.FIRST_DAY - 1).astype(np.int32)


def _written_steps(parts: Parts) -> NDArray[np.int8]:
    return np.where(parts[:, 2] > 0, DAY, MONTH).astype(np.int8)


def _from_parts(layout: Layout) -> tuple[Days, NDArray[np.int8]]:
    table, year, month = layout.table, layout.column("year"), layout.column("month")
    day = layout.column("day") or layout.column("date")
    ordinal = layout.column("day_of_year")
    parts = np.zeros((len(table.rows), 3), np.int32)
    parts[:, 0] = _whole_numbers(table, year, 1600, 2199) if year else 1
    if year and not (month and day) and (ordinal := ordinal or day):
        days = (
            periods.first_day((parts[:, 0] - 1970) * 12)
            + _whole_numbers(table, ordinal, 1, 366)
            - 1
        )
        if (beyond := periods.month_number(days) // 12 + 1970 != parts[:, 0]).any():
            raise table.fault(ordinal, beyond, "is beyond the end of that year. Correct it.")
        return days, np.full(len(days), DAY, np.int8)
    if month is None or ((day or ordinal) and year is None):
        lacking = "year" if month or day or ordinal else "month"
        raise InputError(
            f"{table.name} has no {lacking} for its rows. Records are by hour, day or month; "
            f"name the column with --columns {lacking}=HEADER or --columns date=HEADER."
        )
    numbers = np.array([month_named(text) or 0 for text in month.texts.to_pylist()], np.int32)
    parts[:, 1] = numbers[month.codes]
    if not numbers.all():
        raise table.fault(month, parts[:, 1] == 0, "is not a month. Write 1 to 12.")
    if day and not day.is_empty().all():
        parts[:, 2] = _whole_numbers(table, day, 1, 31)
    days = _day_numbers(parts)
    if day and (days < periods.FIRST_DAY).any():
        raise table.fault(day, days < periods.FIRST_DAY, "is not a day of that month. Correct it.")
    return days, _written_steps(parts)


def _whole_numbers(table: Table, column: Column, lowest: int, highest: int) -> Indices:
    texts = (unicodedata.normalize("NFKC", text) for text in column.texts.to_pylist())
    found = (
        re.fullmatch(
            r"(\d{1,4})(?:[.,]0*)?[年日号分]?", re.sub(r"(?<=^\d)[,. ](?=\d{3}$)", "", text)
        )
        for text in texts
    )
    numbers = np.array([int(match[1]) if match else -1 for match in found], np.int32)[column.codes]
    if (bad := (numbers < lowest) | (numbers > highest)).any():
        raise table.fault(
            column, bad, f"is not a whole number from {lowest} to {highest}. Correct it."
        )
    return numbers


def _clock_minutes(table: Table, column: Column) -> Indices:
    minutes = np.full(len(column.texts), -1, np.int32)
    texts = [text.removesuffix(".0") for text in column.texts.to_pylist()]
    is_hhmm = any(text.isdecimal() and len(text) > 2 for text in texts)
    for index, text in enumerate(texts):
        if text.isdecimal() and len(text) < 5:
            minutes[index] = int(text) // 100 * 60 + int(text) % 100 if is_hhmm else int(text) * 60
        elif (split := _split_clock(text))[0] != text or not _depends_on_order(text):
            minutes[index] = split[1]
    if (bad := (minutes < 0) | (minutes > 1440)).any():
        raise table.fault(
            column, bad[column.codes], "is not a time of day. Write 13:00, or pass --columns time="
        )
    return minutes[column.codes]


def _is_shorter_than_days(layout: Layout, days: Days, minutes: Indices) -> bool:
    """Daily rows may carry a time too, such as that of the reading, but only one a day."""
    if not len(days) or minutes.min() == minutes.max():
        return False
    station = layout.column("station")
    key = days + (station.codes.astype(np.int64) << 24 if station else 0)
    return len(np.unique(key * 2048 + minutes)) > 1.5 * len(np.unique(key))


def _stated_months(layout: Layout, options: ReadOptions) -> Mask | bool | None:
    column = layout.column("step")
    if column and column.where("|".join(STEPS)).all():
        return ~column.where("day")
    return options.time_step == "month" if options.time_step else None


def _are_months(table: Table, days: Days) -> bool:
    """Dates that all begin, all end or all halve a month stand for months."""
    distinct = np.flatnonzero(np.bincount(days - days.min())) + days.min() if len(days) else days
    months = periods.month_number(distinct)
    if len(distinct) < 2 or (np.diff(distinct) == 1).any():
        return False
    day = distinct - periods.first_day(months) + 1
    if len(distinct) > 5 and len(np.unique(months)) < len(distinct) and set(day) <= {1, 11, 21}:
        raise InputError(
            f"{table.name} has a row for every ten days. Sum them to months, or pass "
            "--time-step day if they are single days."
        )
    is_middle = len(distinct) >= 6 and set(day) <= {14, 15, 16}
    is_edge = (day == 1).all() or (day == periods.month_length(distinct)).all()
    return bool((is_edge or is_middle) and np.median(np.diff(months)) == 1)
