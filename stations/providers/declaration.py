"""What a provider declares: its headers, their units, and how it marks and stamps its values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
"""For the patterns of a declaration."""


class Field(NamedTuple):
    """One column of a provider's files."""

    name: str
    """Ours. Empty for a column that only looks like one of ours."""
    unit: str | None = ""
    """Empty for our own unit. None if it varies, and is to be found as in any other table."""
    flag: str = ""
    """The header of its quality code."""
    day_count: str = ""
    """The header of the number of days that a monthly value rests on."""
    spare: str = ""
    """The header of a second measure of the same, used on days when it has more hours."""
    times: str = ""
    """The header of a column that multiplies it. ``unit`` is then that of the product."""
    zeros: tuple[float | str, ...] = ()
    """What stands for "none" or "too little to measure"."""
    is_extreme: bool = False
    """Whether a month's value is its extreme, and so of no use as the mean of its days'."""


UNUSED = Field("")


class Headerless(NamedTuple):
    """Files with no header, known by a pattern of their name or of their first lines."""

    headers: str
    """Between spaces. A last "..." allows more columns, and "-" is one of no use."""
    file_name: str = ""
    opening: str = ""
    """Matches all the text above the first record."""
    rows_are_months: bool = False


@dataclass(frozen=True, eq=False)
class Provider:
    """One layout of files. Of two fields with one name, the first that a file has is used."""

    name: str
    signatures: Sequence[str] = ()
    """A file is this provider's if it has all the headers in any one of these."""
    fields: Mapping[str, Field] = field(default_factory=dict)
    title: str = ""
    """Or if this pattern is found in the text above its header."""
    headerless: Sequence[Headerless] = ()
    is_complete: bool = True
    """If not, other headers keep their usual meanings, and the usual missing codes hold."""
    missing: tuple[float | str, ...] = ()
    doubtful: tuple[float | str, ...] = ()
    """Quality codes whose values are dropped."""
    marks: str = ""
    """The pattern of what may follow a number and leave it good, besides the usual marks."""
    skipped_rows: str = ""
    """The pattern of the first cell of a row that is no record."""
    id_digits: int | None = None
    """Ids are padded with zeros to this length, or stripped of them."""
    date_order: str | None = None
    hour_stamps: Literal["start", "end"] | None = None
    """Which end of an hour, or of a shorter period, its time gives."""
    day_stamps: Literal["start", "end"] | None = None
    titled_places: Sequence[str] = ()
    """Patterns in the title, with groups named as the columns of a station list."""
    sunshine_derived: bool = False
    part_month_signs: tuple[str, ...] = ()
    """Headers of the mean temperature and the sunshine percentage, where no days are counted."""
