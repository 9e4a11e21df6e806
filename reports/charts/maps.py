"""Maps of one band, and of twelve on one colour scale."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from calib.spatial.sites import Sites
from gridding.grid import Singles
from gridding.io.reading import Preview
from reports.charts import geography
from reports.charts.picture import Picture
from reports.charts.sheet import COLUMN_IN, FAINT, GREY, INK, PAGE_IN, PURPLE, Sheet
from reports.rasters import Band
from reports.words import Words

RADIATION, PLAIN, SHARE, DIVERGING = "radiation", "plain", "share", "diverging"
COLOUR_MAPS = {
    # Without its black end, in which the relief would be lost.
    RADIATION: ListedColormap(colormaps["inferno"](np.linspace(0.13, 0.98, 256))),
    PLAIN: colormaps["viridis"],
    SHARE: colormaps["cividis_r"],
    DIVERGING: colormaps["RdBu_r"],
}
EXTRAPOLATION_COLOURS = (FAINT, "#f0a04b", "#9cc3e0", PURPLE)
_MOST_SAMPLED = 200_000


class Legend(NamedTuple):
    """What a colour bar says. It is worded late, since a saved picture may fall back to English."""

    key: str
    unit: str = ""
    colours: str = PLAIN
    uncalibrated: bool = False

    def name(self, words: Words) -> str:
        name = words.term("layer", self.key)
        return words("uncalibrated", name=name) if self.uncalibrated else name

    def text(self, words: Words) -> str:
        name = self.name(words)
        return words("with_unit", name=name, unit=self.unit) if self.unit else name


def colour_limits(values: Singles) -> tuple[float, float]:
    """A few extreme cells must not take the colours from all the rest."""
    sample = values.ravel()[:: values.size // _MOST_SAMPLED | 1]
    sample = sample[np.isfinite(sample)]
    low, high = np.percentile(sample, [0.5, 99.5]).tolist() if sample.size else (0, 1)
    pad = 0 if high - low > 1e-4 * abs(high) else max(0.01 * abs(high), 0.01)
    return low - pad, high + pad


def _frame(sheet: Sheet, band: Band, wide: bool) -> Axes:
    """The map's axes, above room for a legend."""
    page_in, margin_in, below_in = (PAGE_IN, 0.9, 1.05) if wide else (COLUMN_IN, 0.56, 0.7)
    below_in += 0 if band.grid.in_degrees else 0.26 if wide else 0.14
    room = page_in - margin_in - (0.4 if wide else 0.16), 5.2 if wide else 3.1
    width_in, height_in = geography.fitted_in(geography.tallness(band.grid), *room)
    sheet.resize(page_in, height_in + below_in + 0.13)
    axes = sheet.place(margin_in + (room[0] - width_in) / 2, below_in, width_in, height_in)
    left, right, bottom, top = geography.extent(band.grid)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    geography.in_coordinates_of(band.grid, axes, sheet.words)
    return axes


def _colour_bar(sheet: Sheet, legend: Legend, limits: tuple[float, float], values: Singles) -> None:
    page_in = sheet.figure.get_figwidth()
    wide = page_in > COLUMN_IN
    width_in = 4.4 if wide else 2.4
    axes = sheet.place((page_in - width_in) / 2 + 0.16, 0.56 if wide else 0.38, width_in, 0.08)
    below, above = (values < limits[0]).any(), (values > limits[1]).any()
    bar = sheet.figure.colorbar(
        ScalarMappable(Normalize(*limits), COLOUR_MAPS[legend.colours]),
        axes,
        orientation="horizontal",
        extend=("neither", "min", "max", "both")[below + 2 * above],
        extendfrac=0.03,
        ticks=MaxNLocator(5, steps=[1, 2, 5, 10]),
    )
    bar.outline.set_visible(False)
    axes.set_xlabel(legend.text(sheet.words))


def _mark(axes: Axes, band: Band, sites: Sites, colour: str) -> None:
    x, y = band.grid.xy(*band.grid.index(sites.latitude_deg, sites.longitude_deg))
    size = np.clip(30 / np.sqrt(sites.size), 0.8, 3.5)
    axes.plot(x, y, "o", color=colour, ms=size, scalex=False, scaley=False)


def one_map(
    band: Band, legend: Legend, sheet: Sheet, wide: bool = False, sites: Sites | None = None
) -> None:
    axes, (low, high) = _frame(sheet, band, wide), colour_limits(band.values)
    if legend.colours == DIVERGING:
        low, high = -max(-low, high), max(-low, high)
        axes.set_facecolor("#d3d6da")  # nodata, which white would pass off as zero
    colours, place = COLOUR_MAPS[legend.colours], geography.extent(band.grid)
    axes.add_artist(Picture(band.values, colours, (low, high), place))
    _colour_bar(sheet, legend, (low, high), band.values)
    if sites:
        _mark(axes, band, sites, "white")


def extrapolation(band: Band, sites: Sites, sheet: Sheet) -> None:
    axes = _frame(sheet, band, wide=False)
    colours, place = ListedColormap(EXTRAPOLATION_COLOURS), geography.extent(band.grid)
    axes.add_artist(Picture(band.values, colours, (-0.5, 3.5), place, averaged=False))
    _mark(axes, band, sites, INK)
    keys = [
        Patch(color=colour, label=sheet.words(f"extrapolation.{code}"))
        for code, colour in enumerate(EXTRAPOLATION_COLOURS)
    ]
    sheet.figure.legend(handles=keys, ncols=2, loc="lower center", bbox_to_anchor=(0.55, 0.03))


def twelve_months(preview: Preview, legend: Legend, sheet: Sheet) -> None:
    tall = geography.tallness(preview.grid)
    columns = 6 if tall > 1.8 else 4 if tall > 0.55 else 3 if tall > 0.3 else 2
    rows, slot_in, title_in, below_in = 12 // columns, PAGE_IN / columns, 0.26, 0.78
    width_in, height_in = geography.fitted_in(tall, slot_in - 0.08, 3.2)
    total_in = rows * (height_in + title_in)
    sheet.resize(PAGE_IN, total_in + below_in)
    axes = sheet.place(0, below_in, PAGE_IN, total_in)
    limits = colour_limits(preview.values[:12])
    for month, name in enumerate(sheet.words.months()):
        middle = (month % columns + 0.5) * slot_in
        top = total_in - month // columns * (height_in + title_in) - title_in
        values = preview.values[month]
        axes.text(middle, top + 0.04, name, ha="center", va="baseline", size=8)
        if np.isnan(values).all():
            missing = sheet.words("maps.no_data")
            axes.text(middle, top - height_in / 2, missing, ha="center", color=GREY)
        else:
            place = middle - width_in / 2, middle + width_in / 2, top - height_in, top
            axes.add_artist(Picture(values, COLOUR_MAPS[legend.colours], limits, place))
    axes.set(xlim=(0, PAGE_IN), ylim=(0, total_in))
    axes.set_axis_off()
    _colour_bar(sheet, legend, limits, preview.values[:12])
