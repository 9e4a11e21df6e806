"""A column of dates to numbers, and the order of day and month that the whole column allows."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stations import periods
from stations.parse.date_spellings import depends_on_order, full_year, parse_date, split_clock
from stations.parse.table import Column, Indices, Table, matches
from stations.periods import Days

Parts = NDArray[np.int32]
"""A row for each date: year (1 if none), month, day (0 if none) and minute of the day."""

_ORDERS = ("dmy", "mdy", "ymd")
_ORDER_NAMES = {
    "dmy": "day, month, year",
    "mdy": "month, day, year",
    "ymd": "year, month, day",
    "yyddd": "a year of two digits and the day of that year",
    "serial": "a spreadsheet's serial numbers",
}
_FIRST_USUAL_SERIAL = 27000
"""December 1973. Below it, a number is as likely to be a YYDDD of this century."""
_PLAIN_STAMPS = (
    r"^(?P<date>\d{1,4}[-./]\d\d?[-./]\d{1,4})[ T](?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d)?$",
    r"^(?P<date>\d{8})(?P<hour>\d\d):?(?P<minute>\d\d)$",
)


class Stamps(NamedTuple):
    """A column of dates."""

    parts: Parts
    """Of the distinct dates."""
    codes: Indices
    """Which of them each row has."""
    minutes: Indices | None
    """Each row's minute of the day, if the dates have times."""
    guess: str
    """How the dates were read, if their spelling allowed other readings."""


def parse_stamps(table: Table, column: Column, order: str | None) -> Stamps:
    """A column of dates, with or without times. ``order`` is the setting ``date_order``."""
    dates, codes, minutes = _without_clocks(column)
    readings = (
        _short_number_readings(dates, order)
        or _plain_readings(dates, order)
        or _spelled_readings(dates.to_pylist(), order if order in _ORDERS else None)
    )
    chosen = _choose_order(table, column, dates, codes, readings)
    parts = readings[chosen]
    if parts[:, 3].any():
        minutes = parts[:, 3][codes] + (0 if minutes is None else minutes)
    is_guess = len(readings) > 1 and chosen != "ym"
    return Stamps(parts, codes, minutes, _ORDER_NAMES[chosen] if is_guess else "")


def day_numbers(parts: Parts) -> Days:
    """Below FIRST_DAY where there is no such date."""
    year, month, day = parts.T[:3]
    exists = (((year >= 1600) & (year < 2200)) | (year == 1)) & (month >= 1) & (month <= 12)
    first = periods.first_day(np.where(exists, (year - 1970) * 12 + month - 1, 0))
    exists &= (day >= 0) & (day <= periods.month_length(first))
    return np.where(exists, first + np.maximum(day, 1) - 1, periods.FIRST_DAY - 1).astype(np.int32)


def _without_clocks(column: Column) -> tuple[pa.StringArray, Indices, Indices | None]:
    texts = column.texts
    # A time of day makes a text longer than this, or all digits.
    is_short = pc.max(pc.binary_length(texts)).as_py() <= 10
    if is_short and not re.fullmatch(r"\d{10}", texts[0].as_py()):
        return texts, column.codes, None
    for pattern in _PLAIN_STAMPS:
        if not (found := pc.extract_regex(texts, pattern)).null_count:
            hour, minute = (found.field(n).cast(pa.int32()).to_numpy() for n in ("hour", "minute"))
            dates = Column.of("", found.field("date"))
            minutes = hour * 60 + minute
            break
    else:
        spelled, clocks = zip(*map(split_clock, texts.to_pylist()), strict=True)
        dates = Column.of("", spelled)
        minutes = np.array(clocks, np.int32)
    return dates.texts, dates.codes[column.codes], minutes[column.codes]


def _short_number_readings(dates: pa.StringArray, order: str | None) -> dict[str, Parts]:
    """Five digits are a serial number or YYDDD. Six are YYYYMM, or a date with a short year."""
    if not re.fullmatch(r"\d{1,6}", dates[0].as_py()):
        return {}
    texts = dates.to_pylist()
    if matches(dates, r"\d{6}").all():
        months = np.array([parse_date(text, "ymd") for text in texts], np.int32)
        days = day_numbers(months)
        if (days >= periods.FIRST_DAY).mean() > 0.9:
            return {"ym": months}
        return _spelled_readings([f"{text[:2]}/{text[2:4]}/{text[4:]}" for text in texts], order)
    if not matches(dates, r"\d{1,5}").all() or not (order == "yyddd" or max(map(len, texts)) == 5):
        return {}
    texts = [text.zfill(5) for text in texts]
    short_years, ordinals = np.divmod(np.array(texts, int), 1000)
    ordinal_dates = map("{}{:03d}".format, full_year(short_years), ordinals)
    readings = {
        "serial": np.array([parse_date(text, "ymd") for text in texts], np.int32),
        "yyddd": np.array([parse_date(text, "ymd") for text in ordinal_dates], np.int32),
    }
    return {order: readings[order]} if order in readings else readings


def _plain_readings(dates: pa.StringArray, order: str | None) -> dict[str, Parts]:
    """The fast way, for columns that are all like 20190403, 2019/4/3 or 03.04.2019."""
    first = dates[0].as_py()
    fields = np.zeros((len(dates), 4), np.int32)
    with suppress(pa.ArrowInvalid):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", first):
            days = dates.cast(pa.date32()).cast(pa.int32()).to_numpy()
            if days.min() >= periods.FIRST_DAY and days.max() <= periods.LAST_DAY:
                months = periods.month_number(days)
                fields[:, 0] = months // 12 + 1970
                fields[:, 1] = months % 12 + 1
                fields[:, 2] = days - periods.first_day(months) + 1
                return {"ymd": fields}
        elif re.fullmatch(r"\d{8}", first):
            number = dates.cast(pa.int32()).to_numpy()
            fields[:, :3] = np.column_stack([number // 10000, number // 100 % 100, number % 100])
        elif separator := re.fullmatch(r"\d+([-./])\d+\1\d+", first):
            split = pc.split_pattern(dates, separator[1])
            if (pc.list_value_length(split).to_numpy() == 3).all():
                fields[:, :3] = split.flatten().cast(pa.int32()).to_numpy().reshape(-1, 3)
    if not fields[:, :3].all():
        return {}
    if fields[:, 0].min() >= 1600 and fields[:, 1].max() <= 12:
        return {"ymd": fields}
    if fields[:, 2].min() < 1600:
        return {}
    readings = {"dmy": fields[:, [2, 1, 0, 3]], "mdy": fields[:, [2, 0, 1, 3]]}
    return {order: readings[order]} if order in readings else readings


def _spelled_readings(dates: list[str], order: str | None) -> dict[str, Parts]:
    if any(re.fullmatch(r"\d{4}\.0\d", date) for date in dates[:12]):
        # Beside 2019.09, a spreadsheet's 2019.1 is October.
        dates = [re.sub(r"^(\d{4}\.1)$", r"\g<1>0", date) for date in dates]
    orders = (order,) if order else _ORDERS[: 3 if any(map(depends_on_order, dates)) else 1]
    return {each: np.array([parse_date(date, each) for date in dates], np.int32) for each in orders}


def _choose_order(
    table: Table, column: Column, dates: pa.StringArray, codes: Indices, readings: dict[str, Parts]
) -> str:
    """The one order under which all dates exist and none is yet to come."""
    if len(readings) == 1:
        return next(iter(readings))
    days = {order: day_numbers(parts) for order, parts in readings.items()}
    faults = {
        order: (int((numbers < periods.FIRST_DAY).sum()), bool((numbers > periods.today()).any()))
        for order, numbers in days.items()
    }
    orders = [order for order in readings if faults[order] == min(faults.values())]
    first = orders[0]
    differs = np.any([days[first] != days[order] for order in orders], axis=0)
    if faults[first][0] or not differs.any():
        return first
    if first == "dmy" and matches(dates, r"\d\d?\.\d\d?\.\d{4}\.?|.*\pL.*").all():
        return first  # 03.04.2019 and 03-Apr-19 put the day first
    if first == "serial":
        numbers = dates.cast(pa.int32()).to_numpy()
        # Serial numbers do not leap from 365 to the next thousand, and seldom start on a 001.
        if len(numbers) > 12 and np.ptp(numbers // 1000):
            return "yyddd"
        if numbers.min() >= _FIRST_USUAL_SERIAL:
            return "serial"
        if numbers.min() % 1000 == 1 or numbers.min() < 10000:
            return "yyddd"
    if len(unbroken := [order for order in orders if _runs_on(days[order], 13)]) == 1:
        return unbroken[0]
    choices = " or ".join(f"--date-order {order}" for order in orders)
    raise table.fault(column, differs[codes], f"can be read as more than one date. Pass {choices}.")


def _runs_on(numbers: Indices, least: int) -> bool:
    """Whether some ``least`` numbers follow each other. Months mistaken for days give 12."""
    follows = np.abs(np.diff(numbers)) == 1
    return bool(np.diff(np.flatnonzero(np.r_[True, ~follows, True])).max() >= least)
