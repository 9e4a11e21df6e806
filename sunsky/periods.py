"""Periods as sets of days of the year. A normal year has 365 days."""

import calendar
import datetime
from typing import Literal, NamedTuple

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_COMMON_YEAR = 2001


class Period(NamedTuple):
    """Consecutive days within one calendar month, named as a map band is."""

    name: str
    month: int
    days: range
    """Days of the year, counted from 1."""
    year: int | None = None
    """None for a month of the normal year."""

    @property
    def step(self) -> Literal["normal", "month", "day"]:
        """What kind of period this is, as the ``step`` of a record says it."""
        if self.year is None:
            return "normal"
        return "day" if len(self.days) == 1 else "month"


def one_day(date: datetime.date) -> Period:
    """The period that is a single date.

    Examples
    --------
    >>> one_day(datetime.date(2024, 2, 29))
    Period(name='2024-02-29', month=2, days=range(60, 61), year=2024)
    """
    day = date.timetuple().tm_yday
    return Period(date.isoformat(), date.month, range(day, day + 1), date.year)


def one_month(year: int, month: int) -> Period:
    """A real month, with its leap day if it has one.

    Examples
    --------
    >>> len(one_month(2024, 2).days)
    29
    """
    first = datetime.date(year, month, 1).timetuple().tm_yday
    length = calendar.monthrange(year, month)[1]
    return Period(f"{year:04d}-{month:02d}", month, range(first, first + length), year)


MONTHS = tuple(
    one_month(_COMMON_YEAR, month)._replace(name=name, year=None)
    for month, name in enumerate(MONTH_NAMES, 1)
)
