"""The figure that a chart is drawn on, and the look that all charts share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reports.words import Words

INK, GREY, FAINT = "#22272e", "#69717c", "#e4e6e9"
ORANGE, BLUE, GREEN, PURPLE = "#cf5f12", "#1f6fa8", "#2f8a68", "#8a5aa8"
RED = "#b3261e"
COLOURS = {"global": ORANGE, "diffuse": BLUE, "sunshine": PURPLE, "temperature": GREEN}
COLUMN_IN, PAGE_IN = 3.5, 7.2
"""A journal's column, and its whole page."""

STYLE: dict[Any, Any] = {
    "font.size": 7.5,
    "text.color": INK,
    "text.parse_math": False,  # a station may be named $x$
    "svg.fonttype": "none",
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
_STAMP_IN = 0.18


@dataclass(frozen=True)
class Sheet:
    """Margins are fixed: matplotlib's own layout would draw everything twice."""

    figure: Figure
    words: Words
    legible: Callable[[Sequence[str]], str]
    """The first of some texts that the fonts can draw."""
    simulated: bool

    def resize(self, width_in: float, height_in: float) -> None:
        self.figure.set_size_inches(width_in, height_in + 1.2 * _STAMP_IN * self.simulated)
        if self.simulated:
            baseline = 1 - _STAMP_IN / self.figure.get_figheight()
            self.figure.text(0.98, baseline, self.words("simulated"), ha="right", color=RED, size=7)

    def place(self, left_in: float, bottom_in: float, width_in: float, height_in: float) -> Axes:
        across, up = self.figure.get_size_inches()
        axes = self.figure.add_axes(
            (left_in / across, bottom_in / up, width_in / across, height_in / up)
        )
        # On a phone, the page enlarges the text of wide charts, which then needs more room.
        below_in, beside_in, pad_pt = (0.36, 0.62, 6) if across > COLUMN_IN else (0.22, 0.38, 2)
        axes.tick_params("x", pad=pad_pt)
        axes.xaxis.set_label_coords(0.5, -below_in / height_in)
        axes.yaxis.set_label_coords(-beside_in / width_in, 0.5)
        return axes

    def plot(self, x_label: str, y_label: str, height_in: float = 1.85) -> Axes:
        """One column's plot, with room for a legend above."""
        self.resize(COLUMN_IN, height_in + 0.72)
        axes = self.place(0.56, 0.4, COLUMN_IN - 0.68, height_in)
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.grid(axis="y")
        return axes

    def plot_by_month(self, y_label: str) -> Axes:
        axes = self.plot(self.words("axis.month"), y_label)
        axes.set(xticks=range(1, 13), xlim=(0.5, 12.5))
        return axes


def legend_above(axes: Axes, columns: int = 2, **style: Any) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.02), ncols=columns, **style)
