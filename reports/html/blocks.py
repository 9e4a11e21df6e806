"""What a section is made of. templates/blocks.html has one macro for each kind."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from reports.charts.sheet import Chart


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str | tuple[str, str]]
    """Each a text, or a title and a text."""
    style: str = ""


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, str]]
    style: str = ""


class Cell(NamedTuple):
    text: str
    detail: str = ""
    """Smaller, after the text. In a header, the unit."""
    heat: float | None = None
    """From 0 to 1: how strongly the cell is tinted."""


class Row(NamedTuple):
    cells: Sequence[Cell | str]
    group: str = ""
    """Rows of one group stand together under its name."""
    strong: bool = False


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[Cell | str]
    rows: Sequence[Row]
    text_columns: int = 1
    """The rest hold numbers."""
    style: str = ""


@dataclass(frozen=True)
class Charts:
    charts: Sequence[Chart]


@dataclass(frozen=True)
class Panel:
    """A part with a template of its own, templates/NAME.html."""

    name: str
    content: Any


Block = Heading | Paragraph | Bullets | Facts | Table | Charts | Panel


def charts(*found: Chart | None, heading: str = "") -> list[Block]:
    """The charts that these results have, side by side. Without any, there is no heading either."""
    present = [chart for chart in found if chart]
    if not present:
        return []
    return [Heading(heading), Charts(present)] if heading else [Charts(present)]
