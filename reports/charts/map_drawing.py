"""How a map is drawn: one band in colour, one band of classes, or twelve on one colour scale."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch, Polygon

from calib.spatial.sites import Sites
from calib.stored import Mask
from gridding.grid import Grid, Singles
from gridding.io.reading import Preview
from reports.charts import geography
from reports.charts.picture import Picture
from reports.charts.sheet import COLUMN_IN, GREY, INK, PAGE_IN, Box, Sheet, round_ticks, size_in
from reports.inputs.rasters import Band, Rasters, middles, resampled, sampled
from reports.inputs.subject import Subject
from reports.inputs.words import Words

COLOUR_MAPS = {
    # Without its black end, in which the relief would be lost.
    "radiation": ListedColormap(colormaps["inferno"](np.linspace(0.13, 0.98, 256))),
    "diffuse": ListedColormap(colormaps["YlGnBu_r"](np.linspace(0, 0.82, 256))),
    "plain": colormaps["viridis"],
    "share": colormaps["cividis_r"],
    "diverging": ListedColormap(colormaps["PuOr_r"](np.linspace(0.1, 0.9, 256))),
}
_STIPPLE_SPACING_IN = 0.1
_LEAST_TRUSTED = 0.25
"""The colours are spread over the cells that are not extrapolated, if these are so many."""


class Legend(NamedTuple):
    """What a map shows. It is worded late, since a saved picture may fall back on English."""

    key: str
    unit: str = ""
    colours: str = "plain"
    uncalibrated: bool = False
    period: str = ""
    """A band's name."""
    veiled: bool = True
    """False for what does not rest on the stations."""

    @classmethod
    def of(cls, rasters: Rasters, name: str) -> "Legend":
        """The legend of a layer as it is."""
        unit = rasters.unit(name)
        colours = "plain"
        if "m²" in unit and not name.endswith("_error"):
            colours = "diffuse" if name.startswith("diffuse") else "radiation"
        return cls(name, unit, colours, rasters.is_uncalibrated(name))

    def name(self, words: Words) -> str:
        """The quantity, with its period and whether it is uncalibrated."""
        name = words.term("layer", self.key)
        if self.period:
            name = words("with_period", name=name, period=words.term("period", self.period))
        return words("uncalibrated", name=name) if self.uncalibrated else name

    def label(self, words: Words) -> str:
        """The name and the unit."""
        name = self.name(words)
        return words("with_unit", name=name, unit=self.unit) if self.unit else name


def colour_limits(values: Singles, veiled: Mask | None = None) -> tuple[float, float]:
    """A few extreme cells, or extrapolated ones, must not take the colours from all the rest."""
    sample = sampled(values)
    if veiled is not None:
        trusted = sampled(np.where(resampled(veiled, values.shape[-2:]), np.nan, values))
        sample = trusted if trusted.size > _LEAST_TRUSTED * sample.size else sample
    low, high = np.percentile(sample, [0.5, 99.5]).tolist() if sample.size else (0, 1)
    pad = 0 if high - low > 1e-4 * abs(high) else max(0.01 * abs(high), 0.01)
    return low - pad, high + pad


def one_band(
    subject: Subject, band: Band, legend: Legend, sheet: Sheet, wide: bool = False
) -> Axes:
    """A map of a quantity, above its colour bar."""
    assert subject.rasters is not None
    veiled = subject.rasters.extrapolated if legend.veiled else None
    axes = _map_axes(sheet, subject, band.grid, veiled, wide, 0.67 if wide else 0.45)
    low, high = colour_limits(band.values, veiled)
    if legend.colours == "diverging":
        high = max(-low, high)
        low = -high
        axes.set_facecolor("#d3d6da")  # nodata, which white would pass off as zero
    colours = COLOUR_MAPS[legend.colours]
    picture = Picture(band.values, colours, (low, high), subject.rasters.sea, veiled)
    picture.add_to(axes, geography.extent(band.grid), sheet.live)
    _colour_bar(sheet, legend, (low, high), band.values)
    return axes


def classes(
    subject: Subject,
    band: Band,
    colours: dict[int, str],
    labels: Sequence[str],
    sheet: Sheet,
    title: str = "",
    veil: bool = True,
) -> Axes:
    """A map of consecutive codes, above a key."""
    assert subject.rasters is not None
    veiled = subject.rasters.extrapolated if veil else None
    axes = _map_axes(sheet, subject, band.grid, veiled, False, 0.47 if title else 0.33)
    limits = min(colours) - 0.5, max(colours) + 0.5
    palette = ListedColormap(list(colours.values()))
    picture = Picture(band.values, palette, limits, subject.rasters.sea, veiled, averaged=False)
    picture.add_to(axes, geography.extent(band.grid), sheet.live)
    keys = [Patch(color=x, label=label) for x, label in zip(colours.values(), labels, strict=True)]
    if sheet.host:
        axes.legend(handles=keys, title=title, loc="upper left", bbox_to_anchor=(1.01, 1))
    else:
        sheet.figure.legend(
            handles=keys, title=title, ncols=2, loc="lower center", bbox_to_anchor=(0.55, 0.02)
        )
    return axes


def twelve_months(subject: Subject, preview: Preview, legend: Legend, sheet: Sheet) -> Axes:
    """Small maps in rows, on axes whose unit is an inch of our own sheet."""
    assert subject.rasters is not None
    veiled = subject.rasters.extrapolated
    tallness = geography.tallness(preview.grid)
    columns = 6 if tallness > 1.8 else 4 if tallness > 0.55 else 3 if tallness > 0.3 else 2
    slot_in = PAGE_IN / columns
    title_in = 0.26
    below_in = 0.78
    width_in, height_in = geography.largest_within(preview.grid, slot_in - 0.08, 3.2)
    total_in = 12 // columns * (height_in + title_in)
    above_in = 0 if veiled is None else 0.28
    axes = sheet.frame(PAGE_IN, below_in + total_in + above_in, Box(0, below_in, PAGE_IN, total_in))
    axes.set(xlim=(0, PAGE_IN), ylim=(0, total_in), aspect="equal")
    axes.set_axis_off()
    _explain_veil(sheet, axes, veiled)

    limits = colour_limits(preview.values[:12], veiled)
    for month, name in enumerate(sheet.words.months()):
        middle = (month % columns + 0.5) * slot_in
        top = total_in - month // columns * (height_in + title_in) - title_in
        values = preview.values[month]
        axes.text(middle, top + 0.04, name, ha="center", va="baseline", size=8)
        if np.isnan(values).all():
            missing = sheet.words("maps.no_data")
            axes.text(middle, top - height_in / 2, missing, ha="center", color=GREY)
            continue
        place = middle - width_in / 2, middle + width_in / 2, top - height_in, top
        picture = Picture(values, COLOUR_MAPS[legend.colours], limits, subject.rasters.sea, veiled)
        picture.add_to(axes, place, sheet.live)
    _colour_bar(sheet, legend, limits, preview.values[:12])
    return axes


def mark_stations(axes: Axes, grid: Grid, sites: Sites, colour: str) -> None:
    """A dot for each station: the more they are, the smaller."""
    x, y = geography.project(grid, sites.latitude_deg, sites.longitude_deg)
    size = np.clip(30 / np.sqrt(sites.size), 0.8, 3.5)
    axes.plot(x, y, "o", color=colour, ms=size, mew=0, rasterized=sites.size > 1000)


def stipple(axes: Axes, grid: Grid, marked: Mask) -> None:
    """An even screen of dots over the cells of a grid that are marked."""
    width_in, height_in = size_in(axes)
    rows = middles(grid.height, max(round(height_in / _STIPPLE_SPACING_IN), 1))
    columns = middles(grid.width, max(round(width_in / _STIPPLE_SPACING_IN), 1))
    down, across = np.nonzero(marked[np.ix_(rows, columns)])
    axes.plot(*grid.xy(rows[down], columns[across]), "o", color=INK, ms=1, mew=0)


def _map_axes(
    sheet: Sheet, subject: Subject, grid: Grid, veiled: Mask | None, wide: bool, below_in: float
) -> Axes:
    axes = geography.map_axes(sheet, subject, grid, wide, below_in, 0.28 if wide else 0.2)
    _explain_veil(sheet, axes, veiled)
    return axes


def _explain_veil(sheet: Sheet, axes: Axes, veiled: Mask | None) -> None:
    if veiled is not None:
        axes.set_title(sheet.words("maps.veil_key"), loc="right", size=6.5, color=GREY, pad=3)


def _colour_bar(sheet: Sheet, legend: Legend, limits: tuple[float, float], values: Singles) -> None:
    """Its ends are pointed where values lie beyond them."""
    colours = COLOUR_MAPS[legend.colours]
    label = legend.label(sheet.words)
    exceeded = bool((values < limits[0]).any()), bool((values > limits[1]).any())
    if sheet.host:
        extend = ("neither", "min", "max", "both")[exceeded[0] + 2 * exceeded[1]]
        scale = ScalarMappable(Normalize(*limits), colours)
        sheet.figure.colorbar(scale, ax=sheet.host, label=label, extend=extend, shrink=0.85)
        return
    # matplotlib's own would take as long to draw as the map.
    page_in = sheet.figure.get_figwidth()
    is_wide = page_in > COLUMN_IN
    width_in = 4.4 if is_wide else 2.4
    left_in = (page_in - width_in) / 2 + 0.16
    axes = sheet.place(Box(left_in, 0.56 if is_wide else 0.38, width_in, 0.08))
    axes.set(xlim=limits, ylim=(0, 1), yticks=[], xlabel=label, frame_on=False)
    axes.xaxis.set_major_locator(round_ticks(5))
    ramp = np.linspace(*limits, 256, dtype=np.float32)[None]
    Picture(ramp, colours, limits).add_to(axes, (*limits, 0, 1), sheet.live)
    for end, tip in (0.0, -0.03), (1.0, 1.03):
        if exceeded[int(end)]:
            corners = [(end, 0), (tip, 0.5), (end, 1)]
            point = Polygon(corners, color=colours(end), lw=0, transform=axes.transAxes)
            axes.add_artist(point).set_clip_on(False)
