"""What a chart is, the sheet that it is drawn on, and the look that all charts share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reports.inputs.words import Words

INK = "#22272e"
GREY = "#69717c"
FAINT = "#e4e6e9"
ORANGE = "#cf5f12"
BLUE = "#1f6fa8"
GREEN = "#2f8a68"
PURPLE = "#8a5aa8"
RED = "#b3261e"
COLOURS = {"global": ORANGE, "diffuse": BLUE, "sunshine": PURPLE, "temperature": GREEN}
COLUMN_IN = 3.5
"""The width of a journal's column."""
PAGE_IN = 7.2

STYLE: dict[Any, Any] = {
    "font.size": 7.5,
    "text.color": INK,
    "svg.fonttype": "none",
    "path.simplify_threshold": 0.15,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.5,
    "axes.axisbelow": True,
    "axes.titley": 1,  # spares the search for a title's place
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 3,
    "lines.markeredgewidth": 0,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "legend.handlelength": 1.3,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.1,
    "legend.borderaxespad": 0.1,
    "legend.borderpad": 0.1,
    "legend.labelspacing": 0.25,
} | {
    f"{axis}tick.{key}": value
    for axis in "xy"
    for key, value in {
        "color": GREY,
        "labelcolor": INK,
        "labelsize": 7,
        "major.size": 2.5,
        "major.width": 0.5,
        "major.pad": 2,
    }.items()
}
_STAMP_IN = 0.22


class Box(NamedTuple):
    """A place on a sheet, in inches from its lower left corner."""

    left: float
    bottom: float
    width: float
    height: float


@dataclass(frozen=True)
class Sheet:
    """A figure of our own, or a user's axes.

    On our own figures margins are fixed: matplotlib's layout would draw everything twice.
    """

    figure: Figure
    words: Words
    legible: Callable[[Sequence[str]], str]
    """The first of some texts that the fonts can draw."""
    stamp: str = ""
    """The key of a warning that every chart must carry."""
    host: Axes | None = None
    """A user's axes. They keep their size and place, and take the chart."""
    live: bool = False
    """Whether a user may zoom the chart, or save it in any format."""

    def frame(self, width_in: float, height_in: float, box: Box) -> Axes:
        """The main axes of a chart of this size."""
        if self.host is None:
            self.figure.set_size_inches(width_in, height_in + _STAMP_IN * bool(self.stamp))
        axes = self.host or self.place(box)
        if self.stamp:
            style: dict[str, Any] = {"ha": "right", "color": RED, "size": 7}
            if self.host:
                axes.text(0.98, 0.94, self.words(self.stamp), transform=axes.transAxes, **style)
            else:
                baseline = 1 - 0.18 / self.figure.get_figheight()
                self.figure.text(0.98, baseline, self.words(self.stamp), **style)
        return axes

    def place(self, box: Box) -> Axes:
        """More axes, on a figure of our own."""
        page_in, height_in = self.figure.get_size_inches()
        axes = self.figure.add_axes(
            (
                box.left / page_in,
                box.bottom / height_in,
                box.width / page_in,
                box.height / height_in,
            )
        )
        # On a phone, the page enlarges the text of wide charts, which then needs more room.
        is_wide = page_in > COLUMN_IN
        axes.tick_params("x", pad=6 if is_wide else 2)
        axes.xaxis.set_label_coords(0.5, -(0.36 if is_wide else 0.22) / box.height)
        axes.yaxis.set_label_coords(-(0.62 if is_wide else 0.38) / box.width, 0.5)
        return axes

    def plot(
        self,
        x_label: str,
        y_label: str,
        height_in: float = 1.85,
        wide: bool = False,
        legend: bool = True,
    ) -> Axes:
        """Axes for lines or points, by default with room for a legend above."""
        if wide:
            box = Box(0.85, 0.55, PAGE_IN - 1.05, height_in)
            axes = self.frame(PAGE_IN, height_in + 0.9, box)
        else:
            box = Box(0.56, 0.4, COLUMN_IN - 0.68, height_in)
            axes = self.frame(COLUMN_IN, height_in + (0.72 if legend else 0.5), box)
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.xaxis.set_major_locator(round_ticks())
        axes.yaxis.set_major_locator(round_ticks())
        axes.grid(axis="y")
        return axes

    def plot_by_month(self, y_label: str) -> Axes:
        """Axes with the months from 1 to 12 along the bottom."""
        axes = self.plot(self.words("axis.month"), y_label)
        axes.set(xticks=range(1, 13), xlim=(0.5, 12.5))
        return axes


@dataclass(frozen=True)
class Chart:
    """A figure that is ready to be drawn."""

    name: str
    """Of its files. It never holds a user's text."""
    caption: str
    draw: Callable[[Sheet], Axes]
    """Words are taken from the sheet, since a picture may have to fall back on English."""
    wide: bool = False


def size_in(axes: Axes) -> tuple[float, float]:
    """The width and the height of axes."""
    return axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi


def round_ticks(most: int = 6, **options: Any) -> MaxNLocator:
    """Ticks at multiples of 1, 2 or 5."""
    return MaxNLocator(most, steps=[1, 2, 5, 10], **options)


def legend_above(axes: Axes, columns: int = 2, **style: Any) -> None:
    """A legend in the room that `Sheet.plot` leaves for it."""
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.02), ncols=columns, **style)
