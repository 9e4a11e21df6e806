"""Settings for what a station file cannot say about itself."""

import codecs
import re
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, PositiveInt, field_validator

from stations.units import known_units, parse_unit
from stations.variables import LABELS, MEASURES, TIME_PARTS, VARIABLES


class ReadOptions(BaseModel):
    """How to read station files. Ordinary files need none of these.

    Each field is a keyword. ``help(heliocal.check)`` describes them all.

    Examples
    --------
    >>> ReadOptions(years="1991-2020", units={"sunshine_h": "0.1 h"}).years
    (1991, 2020)
    """

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    years: tuple[int, int] | None = None
    """First and last year to use, also written "1991-2020" or as one year."""
    columns: dict[str, PositiveInt | str] = {}
    """Our name for a column, such as sunshine_h, and its header or its position counted from 1.
    "" ignores it."""
    units: dict[str, str] = {}
    """Our name for a column, and the unit that the file has it in, such as "0.1 h"."""
    date_order: Literal["dmy", "mdy", "ymd", "yyddd", "serial"] | None = None
    """The order of day, month and year in dates such as 03/04/2019, or what 13156 stands for."""
    stamps: Literal["start", "end"] | None = None
    """Whether a row's time is the start or the end of the period that it covers."""
    decimal_mark: Literal[".", ","] | None = None
    """The decimal mark, for files whose numbers all look like 1,234."""
    missing: tuple[float | str, ...] = ()
    """Numbers or words that mean "no value", besides the usual ones."""
    encoding: str | None = None
    """The encoding of text files that are neither UTF-8 nor marked, such as "gbk"."""
    time_step: Literal["day", "month"] | None = None
    """What one row covers, where the dates do not show it."""
    monthly_values: Literal["totals", "daily_means"] | None = None
    """Whether monthly radiation and sunshine are totals or means of daily totals."""
    daylight_mean: bool = False
    """Whether W/m2 in daily and monthly tables is the mean over daylight, not over 24 hours."""
    wide_variable: str | None = None
    """Our name for what a table holds that has a column for each month, day or station."""
    exclude_suspect: bool = False
    """Whether values that quality control merely doubts are dropped too, not only flagged."""

    @field_validator("years", mode="before")
    @classmethod
    def _span_of_years(cls, given: Any) -> Any:
        if isinstance(given, int | str):
            span = re.fullmatch(r"\s*(\d{4})\s*(?:[-–:/]\s*(\d{4})\s*)?", str(given))
            if not span:
                raise ValueError(f"write years as 1991-2020 or as one year, not {given!r}")
            return span[1], span[2] or span[1]
        return given

    @field_validator("years")
    @classmethod
    def _earlier_year_first(cls, years: tuple[int, int] | None) -> tuple[int, int] | None:
        if years and years[0] > years[1]:
            raise ValueError(f"put the earlier year first: {years[1]}-{years[0]}")
        return years

    @field_validator("columns")
    @classmethod
    def _our_columns(cls, columns: dict[str, int | str]) -> dict[str, int | str]:
        for name in columns:
            _require_among(name, (*LABELS, *TIME_PARTS, *MEASURES))
        return columns

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str]:
        for name, unit in units.items():
            _require_among(name, tuple(MEASURES))
            quantity = MEASURES[name].quantity
            if parse_unit(unit, quantity) is None:
                known = ", ".join(known_units(quantity))
                raise ValueError(f"{unit!r} is not a unit of {name}; use one of {known}")
        return units

    @field_validator("missing", mode="before")
    @classmethod
    def _one_code_or_many(cls, given: Any) -> Any:
        return (given,) if isinstance(given, int | float | str) else given

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            if encoding is not None:
                codecs.encode("", encoding).decode(encoding)
        except (LookupError, TypeError, AttributeError):
            raise ValueError(f"{encoding!r} is not an encoding; try gbk or cp1252") from None
        return encoding

    @field_validator("wide_variable")
    @classmethod
    def _our_variable(cls, name: str | None) -> str | None:
        if name is not None:
            _require_among(name, tuple(VARIABLES))
        return name


def _require_among(name: str, known: tuple[str, ...]) -> None:
    if name not in known:
        raise ValueError(f"{name!r} is not one of our column names: {', '.join(known)}")
