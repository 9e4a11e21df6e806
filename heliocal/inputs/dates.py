"""Dates as users give them, and the days or months between two of them."""

import calendar
import datetime
import re
from typing import Literal, TypeAlias

from heliocal.messages import tell
from sunsky.errors import InputError
from sunsky.periods import Period, one_day, one_month

DateLike: TypeAlias = str | int | datetime.date
"""A day, or a whole month or year: "2003-08-15", "2003-08" or 2003."""
Step: TypeAlias = Literal["day", "month", "year"]

_DATE = re.compile(r"([12]\d{3})(?:[-/.](\d\d?)(?:[-/.](\d\d?)(?:[T ]00:00[:0.]*)?)?)?")


def first_and_last_day(date: DateLike, flag: str) -> tuple[datetime.date, datetime.date]:
    """The first and last day of a year, a month or a day. ``flag`` is named if it is none."""
    problem = InputError(f"{flag}: {str(date)!r} is not a date. Write it as 2003-08-15.")
    text = f"{date:%Y-%m-%d}" if isinstance(date, datetime.date) else str(date).strip()
    if not (found := _DATE.fullmatch(text)):
        raise problem
    year, month, day = found.groups()
    try:
        first = datetime.date(int(year), int(month or 1), int(day or 1))
    except ValueError:
        raise problem from None
    return first, first if day else _whole(first, "month" if month else "year")[1]


def day_of(date: DateLike) -> Period:
    """The one day that ``--date`` names."""
    first, last = first_and_last_day(date, "--date")
    if first != last:
        raise InputError(f"--date: {str(date)!r} is not a date. Write it as 2003-08-15.")
    return one_day(first)


def month_of(month: str) -> Period:
    """The one month that ``--month`` names."""
    found = _DATE.fullmatch(str(month).strip())
    if not found or found[3] or not 1 <= int(found[2] or 0) <= 12:
        raise InputError(f"--month: {month!r} is not a month. Write it as 2003-08.")
    return one_month(int(found[1]), int(found[2]))


def periods_between(start: DateLike, end: DateLike, step: Step) -> tuple[Period, ...]:
    """The days from ``start`` to ``end``, both included; or the months, if ``step`` is longer.

    Months and years are taken whole, with a note if that reaches beyond the dates.

    Examples
    --------
    >>> [period.name for period in periods_between("2020-02-28", "2020-03-01", "day")]
    ['2020-02-28', '2020-02-29', '2020-03-01']
    >>> len(periods_between(2019, 2020, "year"))
    24
    """
    if step not in ("day", "month", "year"):
        raise InputError(f"--step: {step!r} is none of day, month and year.")
    first = first_and_last_day(start, "--from")[0]
    last = first_and_last_day(end, "--to")[1]
    if last < first:
        raise InputError(f"--to {last} lies before --from {first}. Swap them.")
    if step != "day":
        whole = _whole(first, step)[0], _whole(last, step)[1]
        if whole != (first, last):
            tell([f"Whole {step}s are taken: {whole[0]} to {whole[1]}."])
        first, last = whole
    days = (first + datetime.timedelta(count) for count in range((last - first).days + 1))
    if step == "day":
        return tuple(map(one_day, days))
    return tuple(one_month(day.year, day.month) for day in days if day.day == 1)


def _whole(day: datetime.date, step: Step) -> tuple[datetime.date, datetime.date]:
    """The first and last day of the month or year in which a day lies."""
    if step == "year":
        return day.replace(month=1, day=1), day.replace(month=12, day=31)
    return day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1])
