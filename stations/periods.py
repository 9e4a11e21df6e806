"""Calendar arithmetic on long arrays of dates, by look-up where numpy would be slow."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stations.variables import STEPS

Days = NDArray[np.integer]
"""Dates as days since 1970-01-01."""

DAY, MONTH, NORMAL = range(3)
"""The codes of the steps."""
FIRST_DAY = int(np.datetime64("0001-01-01").astype(int))
LAST_DAY = int(np.datetime64("2199-12-31").astype(int))


class _Calendar(NamedTuple):
    month: NDArray[np.int32]
    day_of_year: NDArray[np.int16]
    month_length: NDArray[np.int8]
    first_day: NDArray[np.int32]
    """By month, where the others are by day."""


@cache
def _calendar() -> _Calendar:
    months = np.arange("0001-01", "2200-02", dtype="datetime64[M]")
    starts = months.astype("datetime64[D]").astype(int)
    lengths = np.diff(starts)
    new_years = np.repeat(starts[:-1:12], 12)[: len(lengths)]
    day_of_year = np.arange(FIRST_DAY, starts[-1]) - np.repeat(new_years, lengths) + 1
    return _Calendar(
        np.repeat(months[:-1].astype(np.int32), lengths),
        day_of_year.astype(np.int16),
        np.repeat(lengths.astype(np.int8), lengths),
        starts.astype(np.int32),
    )


def today() -> int:
    """Today's day number."""
    return int(np.datetime64("today", "D").astype(int))


def month_number(days: Days) -> NDArray[np.int32]:
    """Months since January 1970, so that January is 0 modulo 12."""
    return _calendar().month.take(days - FIRST_DAY)


def day_of_year(days: Days) -> NDArray[np.int16]:
    """Counted from 1."""
    return _calendar().day_of_year.take(days - FIRST_DAY)


def month_length(days: Days) -> NDArray[np.int8]:
    """Days in the month of each date."""
    return _calendar().month_length.take(days - FIRST_DAY)


def first_day(months: NDArray[np.integer]) -> Days:
    """The first day of each month, given its month number."""
    return _calendar().first_day.take(months + 1969 * 12)


def days_of(dates: pd.Series) -> Days:
    """A column of dates as day numbers."""
    return (dates.to_numpy("datetime64[s]").view(np.int64) // 86400).astype(np.int32)


def dates_of(days: Days) -> NDArray[np.datetime64]:
    """Day numbers as the dates of a records table."""
    return np.multiply(days, 86400, dtype=np.int64).view("datetime64[s]")


def step_codes(steps: pd.Series) -> NDArray[np.integer]:
    """A column of steps as DAY, MONTH and NORMAL."""
    return steps.astype("category").cat.set_categories(STEPS).cat.codes.to_numpy()


def date_labels(days: Days, steps: NDArray[np.integer]) -> pd.Categorical:
    """YYYY-MM-DD for days, and YYYY-MM for months and normals."""
    codes, distinct = pd.factorize(days * 2 + (steps != DAY))
    texts = np.datetime_as_string((distinct // 2).astype("datetime64[D]"))
    labels = np.where(distinct % 2, texts.astype("U7"), texts)
    return pd.Categorical.from_codes(codes, pd.Index(labels, dtype="str"))
