"""What a slope receives, by the way that it faces and by how steep it is."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from calib.stored import Array
from reports.charts.sheet import BLUE, GREEN, GREY, ORANGE, PURPLE, Chart, Sheet, legend_above
from reports.inputs.rasters import resampled
from reports.inputs.subject import Subject
from sunsky.periods import MONTH_NAMES

_SECTORS = 16
_SLOPE_CLASSES_DEG = np.array([2, 10, 20, 30, 90])
_SLOPE_STEPS_DEG = np.arange(0, 92, 4)
_COMPASS = {"north": BLUE, "east": GREEN, "south": ORANGE, "west": PURPLE}
_FEWEST_CELLS = 10


class Slopes(NamedTuple):
    """The cells that have an aspect. Each array is (cells,)."""

    slope_deg: Array
    aspect_deg: Array
    on_slope: Array
    on_open_ground: Array

    def percent(self, sectors: int, edges_deg: Array) -> Array:
        """Radiation in % of that on open, flat ground, as (sectors, classes of slope).

        The first sector is centred on north. Classes of few cells are NaN.
        """
        sector = np.rint(self.aspect_deg * sectors / 360).astype(int) % sectors
        columns = len(edges_deg) + 1  # with what lies below the first edge and above the last
        group = sector * columns + np.digitize(self.slope_deg, edges_deg)

        def total(weights: Array | None) -> Array:
            return np.bincount(group, weights, sectors * columns).reshape(sectors, -1)[:, 1:-1]

        open_ground = total(self.on_open_ground)
        enough = (total(None) >= _FEWEST_CELLS) & (open_ground > 0)
        return 100 * total(self.on_slope) / np.where(enough, open_ground, np.nan)


def _slopes(subject: Subject, variable: str, month: int | None) -> Slopes | None:
    rasters = subject.rasters
    horizontal = f"{variable}_horizontal"
    if rasters is None or not rasters.has("slope", "aspect", variable, horizontal):
        return None
    if month is not None and month not in rasters.months:
        return None
    radiation = [
        (rasters.overall(name) if month is None else rasters.fine(name, month)).values
        for name in (variable, horizontal)
    ]
    shape = radiation[0].shape
    terrain = [resampled(rasters.fine(name).values, shape) for name in ("slope", "aspect")]
    known = np.isfinite(terrain[1]) & np.isfinite(radiation[0])
    return Slopes(*(each[known] for each in (*terrain, *radiation)))


def _axes(sheet: Sheet, x_label: str, variable: str, month: int | None) -> Axes:
    words = sheet.words
    name = words(f"measure.{variable}")
    if month is not None:
        name = words("with_period", name=name, period=words.term("period", MONTH_NAMES[month]))
    axes = sheet.plot(words(x_label), words("axis.of_open_ground", variable=name))
    axes.axhline(100, color=GREY, lw=0.5)
    return axes


def radiation_by_aspect(
    subject: Subject, variable: str = "global", month: int | None = None
) -> Chart | None:
    """A line for each class of slope. ``month`` counts from 0."""
    slopes = _slopes(subject, variable, month)
    if slopes is None:
        return None
    percent = slopes.percent(_SECTORS, _SLOPE_CLASSES_DEG)
    if np.isnan(percent).all():
        return None

    def draw(sheet: Sheet) -> Axes:
        axes = _axes(sheet, "axis.aspect", variable, month)
        aspect_deg = np.linspace(0, 360, _SECTORS + 1)
        round_the_compass = np.vstack([percent, percent[0]])
        shades = colormaps["Blues" if variable == "diffuse" else "Oranges"]([0.4, 0.6, 0.8, 1.0])
        for i in np.flatnonzero(np.isfinite(percent).any(axis=0)):
            low_deg, high_deg = _SLOPE_CLASSES_DEG[i : i + 2]
            label = f"{low_deg}–{high_deg}°" if high_deg < 90 else f"> {low_deg}°"
            axes.plot(aspect_deg, round_the_compass[:, i], ".-", color=shades[i], label=label)
        names = [sheet.words(f"compass.{name}") for name in (*_COMPASS, "north")]
        axes.set_xticks(range(0, 361, 90), names)
        axes.set_xlim(-18, 378)  # room for the last label, also where no slope faces north
        legend_above(axes, 4)
        return axes

    name = "radiation_by_aspect" if variable == "global" else f"{variable}_by_aspect"
    caption = subject.words("maps.by_aspect", variable=subject.words(f"variable.{variable}"))
    return Chart(name, caption, draw)


def radiation_by_slope(
    subject: Subject, variable: str = "global", month: int | None = None
) -> Chart | None:
    """A line for each quarter of the compass. ``month`` counts from 0."""
    slopes = _slopes(subject, variable, month)
    if slopes is None:
        return None
    percent = slopes.percent(len(_COMPASS), _SLOPE_STEPS_DEG)
    if np.isfinite(percent).any(axis=0).sum() < 2:
        return None

    def draw(sheet: Sheet) -> Axes:
        axes = _axes(sheet, "axis.slope", variable, month)
        slope_deg = (_SLOPE_STEPS_DEG[:-1] + _SLOPE_STEPS_DEG[1:]) / 2
        for (name, colour), line in zip(_COMPASS.items(), percent, strict=True):
            axes.plot(slope_deg, line, ".-", color=colour, label=sheet.words(f"compass.{name}"))
        axes.set_xlim(left=0)
        legend_above(axes, 4)
        return axes

    name = "radiation_by_slope" if variable == "global" else f"{variable}_by_slope"
    caption = subject.words("maps.by_slope", variable=subject.words(f"variable.{variable}"))
    return Chart(name, caption, draw)
