"""A column of dates to numbers, and the order of day and month that the whole column allows."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stations import periods
from stations.parse.date_spellings import depends_on_order, parse_date, split_clock
from stations.parse.table import Column, Indices, Table, matches
from stations.periods import Days

Parts = NDArray[np.int32]
"""A row for each date: year (1 if none), month, day (0 if none) and minute of the day."""

_ORDERS = ("dmy", "mdy", "ymd")
_PLAIN_STAMPS = (
    r"^(?P<date>\d{1,4}[-./]\d\d?[-./]\d{1,4})[ T](?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d)?$",
    r"^(?P<date>\d{8})(?P<hour>\d\d):?(?P<minute>\d\d)$",
)


def parse_stamps(table: Table, column: Column, order: str | None) -> tuple[Parts, Indices, Indices]:
    """The distinct dates; and for each row, which of them it has and its minute of the day."""
    dates, codes, minutes = _without_clocks(column)
    readings = _plain_readings(dates, order) or _spelled_readings(dates.to_pylist(), order)
    parts = _choose_order(table, column, dates, codes, readings)
    return parts, codes, minutes + parts[:, 3][codes]


def day_numbers(parts: Parts) -> Days:
    """Below FIRST_DAY where there is no such date."""
    year, month, day = parts.T[:3]
    exists = (((year >= 1600) & (year < 2200)) | (year == 1)) & (month >= 1) & (month <= 12)
    first = periods.first_day(np.where(exists, (year - 1970) * 12 + month - 1, 0))
    exists &= (day >= 0) & (day <= periods.month_length(first))
    return np.where(exists, first + np.maximum(day, 1) - 1, periods.FIRST_DAY - 1).astype(np.int32)


def _without_clocks(column: Column) -> tuple[pa.StringArray, Indices, Indices]:
    texts = column.texts
    # A time of day makes a text longer than this, or all digits.
    if pc.max(pc.binary_length(texts)).as_py() <= 10 and not re.fullmatch(
        r"\d{10}", texts[0].as_py()
    ):
        return texts, column.codes, np.zeros(len(column.codes), np.int32)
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
) -> Parts:
    """The one order under which all dates exist. 03.04.2019 and 03-Apr-19 put the day first."""
    if len(readings) == 1:
        return next(iter(readings.values()))
    days = {order: day_numbers(parts) for order, parts in readings.items()}
    faults = {order: int((numbers < periods.FIRST_DAY).sum()) for order, numbers in days.items()}
    orders = [order for order in readings if faults[order] == min(faults.values())]
    first = orders[0]
    differs = np.any([days[first] != days[order] for order in orders], axis=0)
    is_day_first = matches(dates, r"\d\d?\.\d\d?\.\d{4}\.?|.*\pL.*").all() and first == "dmy"
    if faults[first] or not differs.any() or is_day_first:
        return readings[first]
    if len(unbroken := [order for order in orders if _runs_on(days[order])]) == 1:
        return readings[unbroken[0]]
    choices = " or ".join(f"--date-order {order}" for order in orders)
    raise table.fault(column, differs[codes], f"can be read as more than one date. Pass {choices}.")


def _runs_on(days: Days) -> bool:
    """Whether the rows go from day to day, for longer than months mistaken for days could."""
    follows = np.abs(np.diff(days)) == 1
    return bool(np.diff(np.flatnonzero(np.r_[True, ~follows, True])).max() > 12)
