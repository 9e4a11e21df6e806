"""Text to dates: one column in any usual spelling, or columns of year, month and day."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stations import periods
from stations.columns.layout import Layout
from stations.columns.preamble import legend_of
from stations.parse.date_spellings import (
    depends_on_order,
    full_year,
    month_named,
    plain_digits,
    split_clock,
)
from stations.parse.stamps import Parts, day_numbers, parse_stamps
from stations.parse.table import Column, Indices, Mask, Table, look_up, matches
from stations.periods import DAY, MONTH, NORMAL, Days
from stations.variables import STEPS
from sunsky.errors import InputError

_NOON_MIN = 720
_TOP_ROWS = 2000
_PERIOD_START = re.compile(r"från|from|start|begin|von|d[ée]but|desde", re.IGNORECASE)
_PATTERNS = {
    "yyddd": r"\b(?:yyddd|yrdoy)\b",
    "dmy": r"\b(?:dd?|tt|jj)\W?mm?\W?(?:yy|jj|aa)",
    "mdy": r"\bmm?\W?dd?\W?yy",
    "ymd": r"\byy\W?mm\W?dd",
}


class Times(NamedTuple):
    """When each row was measured."""

    days: Days
    steps: NDArray[np.int8]
    minutes: Indices | None = None
    """Of the day, for rows that are shorter than one."""
    remarks: tuple[str, ...] = ()
    is_guess: bool = False
    """Whether the dates' spelling allowed another reading."""


def read_times(layout: Layout) -> Times:
    """The day of each row, and whether the row covers that day, its month or less."""
    table = layout.table
    whole = _date_column(layout)
    minutes = None
    guess = ""
    if whole:
        parts, codes, minutes, guess = parse_stamps(table, whole, _date_order(layout, whole))
        days = look_up(day_numbers(parts), codes)
        steps = look_up(_written_steps(parts), codes)
        _require_dates(table, whole, days, guess)
    else:
        days, steps = _from_parts(layout)
    remarks = [f"dates read as {guess}"] if guess else []

    clock = layout.column("time") or (_unnamed_clock(layout, days) if minutes is None else None)
    if clock and clock is not whole and not clock.is_empty().all():
        minutes = _clock_minutes(table, clock)
    if column := layout.column("minute"):
        minutes = _whole_numbers(table, column, 0, 60) + (0 if minutes is None else minutes)
    if minutes is not None and _is_shorter_than_days(layout, days, minutes):
        return Times(days, steps, minutes, tuple(remarks), bool(guess))

    _require_one_row_a_date(layout, days)
    if reason := _why_stamps_end_days(layout, days):
        # A day that ends in the morning had its sun on the day before.
        days = days - ((steps == DAY) & (True if minutes is None else minutes < _NOON_MIN))
        remarks.append(f"each stamp taken to end its period, {reason}")
    elif minutes is not None:
        remarks.append("each stamp taken to lie in its row's period (else pass --stamps end)")
    is_month = _stated_months(layout)
    if is_month is None:
        is_month = _are_months(table, days if (steps == DAY).all() else days[steps == DAY])
    if np.any(is_month):
        steps = np.where(is_month & (steps == DAY), MONTH, steps).astype(np.int8)
        days = np.where(steps == DAY, days, periods.first_day(periods.month_number(days)))
    steps[days < periods.FIRST_DAY + 365] = NORMAL
    return Times(days, steps, None, tuple(remarks), bool(guess))


def stated_stamps(layout: Layout) -> str | None:
    """Which end of an hour its time gives, by the settings, the provider or the header."""
    dates = layout.column("date")
    by_header = "end" if dates and re.search(r"(?i:\b|_)end|End|END", dates.header) else None
    declared = layout.provider.hour_stamps if layout.provider else None
    return layout.options.stamps or declared or by_header


def _date_order(layout: Layout, column: Column) -> str | None:
    """From the settings, the provider, or a pattern such as DD/MM/YYYY in the header or legend."""
    if stated := layout.options.date_order or (layout.provider and layout.provider.date_order):
        return stated
    words = f"{column.header} {legend_of(layout.table, column.header)}"
    spelled = (order for order, pattern in _PATTERNS.items() if re.search(pattern, words, re.I))
    return next(spelled, None)


def _unnamed_clock(layout: Layout, days: Days) -> Column | None:
    """A column of times under a header such as "MST", where rows follow each other on one date."""
    if not _repeats_dates(layout, days):
        return None
    return next((c for c in layout.unused if c.where(r"\d\d?:\d\d(:\d\d)?").all()), None)


def _repeats_dates(layout: Layout, days: Days) -> bool:
    """Whether, at the top of the table, a station has several rows for most of its dates."""
    top = slice(_TOP_ROWS)
    if (np.diff(days[top]) > 0).all():
        return False
    labels = (layout.column(name) for name in ("station", "latitude", "longitude"))
    keys = np.column_stack([days[top], *(label.codes[top] for label in labels if label)])
    return len(keys) >= 20 and len(np.unique(keys, axis=0)) < len(keys) / 3


def _require_one_row_a_date(layout: Layout, days: Days) -> None:
    if layout.variables and _repeats_dates(layout, days):
        raise InputError(
            f"{layout.table.name} has several rows for each date, and nothing that we know to tell "
            "them apart. Name the column that does: --columns station=HEADER, --columns "
            "time=HEADER or --columns day=HEADER."
        )


def _require_dates(table: Table, column: Column, days: Days, guess: str) -> None:
    if (bad := days < periods.FIRST_DAY).any():
        raise table.fault(
            column, bad, "is not a date. Write days as 2019-04-03, months as 2019-04."
        )
    if guess and (ahead := days > periods.today() + 366).any():
        raise table.fault(
            column,
            ahead,
            f"lies in the future if read as {guess}. Write dates as 2019-04-03, "
            "or say how they are written with --date-order.",
        )


def _why_stamps_end_days(layout: Layout, days: Days) -> str:
    """The evidence that a daily row is stamped when its day is over. Empty if there is none."""
    if layout.options.stamps:
        return "as --stamps says" if layout.options.stamps == "end" else ""
    # The times at which the day's extremes occurred show which day a row is of.
    for column in layout.unused:
        if len(days) and re.fullmatch(r"\d+[-/.]\d+[-/.]\d+[ T]\d\d?:\d\d.*", column.cell(0)):
            with suppress(InputError):
                events = parse_stamps(layout.table, column, layout.options.date_order)
                lag = days - day_numbers(events.parts)[events.codes]
                if (lag == 1).mean() > 0.8 and not _PERIOD_START.search(column.header):
                    return f"since the times in {column.header!r} fall on the day before"
                if (lag == 0).mean() > 0.8 and not _is_morning(events.minutes):
                    return ""
    is_declared = layout.provider and layout.provider.day_stamps == "end"
    return "as this logger writes them" if is_declared else ""


def _is_morning(minutes: Indices | None) -> bool:
    return minutes is not None and bool(np.median(minutes) < _NOON_MIN)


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


def _written_steps(parts: Parts) -> NDArray[np.int8]:
    return np.where(parts[:, 2] > 0, DAY, MONTH).astype(np.int8)


def _from_parts(layout: Layout) -> tuple[Days, NDArray[np.int8]]:
    table = layout.table
    year = layout.column("year")
    month = layout.column("month")
    day = layout.column("day") or layout.column("date")
    ordinal = layout.column("day_of_year")
    parts = np.zeros((len(table.rows), 3), np.int32)
    if year and year.where(r"\d\d?").all() and year.where(r"\d\d").any():
        parts[:, 0] = full_year(_whole_numbers(table, year, 0, 99))
    else:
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
    days = day_numbers(parts)
    if day and (days < periods.FIRST_DAY).any():
        raise table.fault(day, days < periods.FIRST_DAY, "is not a day of that month. Correct it.")
    return days, _written_steps(parts)


def _whole_numbers(table: Table, column: Column, lowest: int, highest: int) -> Indices:
    texts = (plain_digits(text.rstrip("年日号分"), ",.") for text in column.texts.to_pylist())
    numbers = np.array([int(text[:9]) if text else -1 for text in texts], np.int32)[column.codes]
    if (bad := (numbers < lowest) | (numbers > highest)).any():
        raise table.fault(
            column, bad, f"is not a whole number from {lowest} to {highest}. Correct it."
        )
    return numbers


def _clock_minutes(table: Table, column: Column) -> Indices:
    minutes = np.full(len(column.texts), -1, np.int32)
    texts = [re.sub(r"\.0$|(?<=\d) ?(?:UTC|Z)$", "", text) for text in column.texts.to_pylist()]
    is_hhmm = any(text.isdecimal() and len(text) > 2 for text in texts)
    for index, text in enumerate(texts):
        if text.isdecimal() and len(text) < 5:
            minutes[index] = int(text) // 100 * 60 + int(text) % 100 if is_hhmm else int(text) * 60
        elif (split := split_clock(text))[0] != text or not depends_on_order(text):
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


def _stated_months(layout: Layout) -> Mask | bool | None:
    column = layout.column("step")
    if column and column.where("|".join(STEPS)).all():
        return ~column.where("day")
    return layout.options.time_step == "month" if layout.options.time_step else None


def _are_months(table: Table, days: Days) -> bool:
    """Dates that all begin, all end or all halve a month stand for months."""
    if (np.diff(days[:100]) == 1).any():
        return False
    distinct = np.unique(days)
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
