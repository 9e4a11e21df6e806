"""The maps of a report: radiation, and what explains and qualifies it."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from gridding.layers import YEAR
from reports.charts import geography, map_drawing
from reports.charts.map_drawing import Legend
from reports.charts.sheet import INK, PURPLE, RED, Chart, Sheet
from reports.inputs.rasters import Band, Rasters, sampled
from reports.inputs.subject import Subject
from sunsky.periods import MONTH_NAMES

GRADE_CODES = range(1, 5)
"""From A to D."""
_GRADE_COLOURS = dict(zip(GRADE_CODES, ("#b5341c", "#ee8a2f", "#f3d46b", "#7fa8c9"), strict=True))
_EXTRAPOLATION_COLOURS = dict(enumerate(("#f3efe2", "#f0a04b", "#6fa3cf", PURPLE)))
_OF_THE_TERRAIN_ALONE = ("sky_view", "openness", "slope", "aspect", "elevation")


def _having(subject: Subject, *layers: str) -> Rasters | None:
    return subject.rasters if subject.rasters and subject.rasters.has(*layers) else None


def _span(subject: Subject) -> str:
    """The months that the maps cover, in words."""
    rasters = subject.rasters
    assert rasters is not None
    if 0 < len(rasters.months) < 12:
        return subject.words("maps.part", months=subject.words.month_runs(rasters.months))
    return _last_period(rasters, rasters.main) or subject.words("maps.year")


def _last_period(rasters: Rasters, layer: str | None) -> str:
    """The day or the real month that `Rasters.overall` gives, if it gives one."""
    bands = rasters.layers[layer].bands if layer and not rasters.is_monthly(layer) else ()
    return bands[-1] if bands and bands[-1] != YEAR else ""


def _chart(
    subject: Subject, name: str, caption: str, band: Band, legend: Legend, wide: bool = False
) -> Chart:
    """``caption`` is the key of a text, which may quote the band's figures."""
    words = subject.words
    sample = sampled(band.values)
    low, high = np.percentile(sample, [1, 99]) if sample.size else (np.nan, np.nan)
    text = words(
        caption,
        layer=words.term("layer", legend.key),
        unit=legend.unit,
        span=words.term("period", legend.period) if legend.period else _span(subject),
        mean=band.known.mean(dtype=float) if sample.size else np.nan,
        low=low,
        high=high,
    )
    return Chart(name, text, partial(map_drawing.one_band, subject, band, legend, wide=wide), wide)


def map_year(subject: Subject) -> Chart | None:
    """The year's total of the main layer or, where the year is incomplete, of its months."""
    rasters = subject.rasters
    if rasters is None or rasters.main is None or not rasters.has(rasters.main):
        return None
    legend = Legend.of(rasters, rasters.main)._replace(period=_last_period(rasters, rasters.main))
    name = "map_total" if legend.period or 0 < len(rasters.months) < 12 else "map_year"
    return _chart(subject, name, "maps.total", rasters.overall(rasters.main), legend, wide=True)


def map_months(subject: Subject, layer: str | None = None) -> Chart | None:
    """The twelve months of a layer, by default the main one."""
    layer = layer or (subject.rasters and subject.rasters.main) or ""
    rasters = _having(subject, layer)
    if rasters is None or not rasters.is_monthly(layer):
        return None
    legend = Legend.of(rasters, layer)
    caption = subject.words("maps.months", layer=subject.words.term("layer", layer))
    draw = partial(map_drawing.twelve_months, subject, rasters.coarse(layer), legend)
    return Chart("map_months", caption, draw, wide=True)


def map_layer(subject: Subject, layer: str, month: int | None = None) -> Chart | None:
    """Any layer, over the year or in one ``month`` counted from 0."""
    rasters = _having(subject, layer)
    if rasters is None:
        return None
    legend = Legend.of(rasters, layer)._replace(veiled=layer not in _OF_THE_TERRAIN_ALONE)
    name = f"map_coefficient_{layer}" if layer in tuple("abcd") else f"map_{layer}"
    caption = f"maps.{layer}" if f"maps.{layer}" in subject.words.texts else "maps.brief"
    if month is None:
        legend = legend._replace(period=_last_period(rasters, layer))
        return _chart(subject, name, caption, rasters.overall(layer), legend)
    if not rasters.is_monthly(layer) or month not in rasters.months:
        return None
    legend = legend._replace(period=MONTH_NAMES[month])
    name += f"_{MONTH_NAMES[month].lower()}"
    return _chart(subject, name, caption, rasters.fine(layer, month), legend)


def map_albedo(subject: Subject, month: int | None = None) -> Chart | None:
    """In one ``month`` counted from 0, by default the snowiest."""
    rasters = _having(subject, "albedo")
    if rasters is None:
        return None
    if month is None:
        month = int(np.nansum(rasters.coarse("albedo").values, axis=(1, 2)).argmax())
    chart = map_layer(subject, "albedo", month)
    return chart and replace(chart, name="map_albedo")


def map_diffuse_share(subject: Subject) -> Chart | None:
    """Diffuse over global radiation: on the terrain, or else on open ground."""
    for part, whole in ("diffuse", "global"), ("diffuse_horizontal", "global_horizontal"):
        if rasters := _having(subject, part, whole):
            legend = Legend("diffuse_share", "%", "share", rasters.is_uncalibrated(part))
            share = rasters.percent(part, whole)
            return _chart(subject, "map_diffuse_share", "maps.diffuse_share", share, legend)
    return None


def map_terrain_effect(subject: Subject) -> Chart | None:
    """Global radiation on the terrain against that on open, flat ground."""
    rasters = _having(subject, "global", "global_horizontal")
    if rasters is None:
        return None
    ratio_pct, grid = rasters.percent("global", "global_horizontal")
    legend = Legend("terrain_effect", "%", "diverging")
    effect = Band(ratio_pct - 100, grid)
    return _chart(subject, "map_terrain_effect", "maps.terrain_effect", effect, legend)


def map_uncertainty(subject: Subject) -> Chart | None:
    """The standard error of global radiation in per cent, with the stations."""
    rasters = _having(subject, "global_standard_error", "global_horizontal")
    if rasters is None:
        return None
    error = rasters.percent("global_standard_error", "global_horizontal")
    best = subject.next_station
    plain = _chart(subject, "", "maps.uncertainty", error, Legend("uncertainty", "%"))

    def draw(sheet: Sheet) -> Axes:
        axes = plain.draw(sheet)
        if subject.calibration and subject.calibration.reach:
            map_drawing.mark_stations(axes, error.grid, subject.calibration.reach.sites, "white")
        if best:
            place = geography.project(error.grid, *np.array(best[:2]))
            axes.plot(*place, "*", ms=10, color=RED, mec="white", mew=0.6, zorder=5)
        return axes

    star = subject.words("maps.next_station", gain=best.gain_pct) if best else ""
    return Chart("map_uncertainty", subject.words.sentences(plain.caption, star), draw)


def map_extrapolation(subject: Subject) -> Chart | None:
    """Why each veiled cell is veiled, with the stations."""
    rasters = _having(subject, "extrapolation")
    reach = subject.calibration.reach if subject.calibration else None
    if rasters is None or reach is None:
        return None
    band = rasters.fine("extrapolation")

    def draw(sheet: Sheet) -> Axes:
        labels = [sheet.words(f"extrapolation.{code}") for code in _EXTRAPOLATION_COLOURS]
        axes = map_drawing.classes(subject, band, _EXTRAPOLATION_COLOURS, labels, sheet, veil=False)
        map_drawing.mark_stations(axes, band.grid, reach.sites, INK)
        return axes

    return Chart("map_extrapolation", subject.words("maps.extrapolation"), draw)


def map_trend(subject: Subject) -> Chart | None:
    """The trend in per cent a decade, dotted where it is significant."""
    of_trend = subject.with_trend_maps
    rasters = _having(of_trend, "trend_percent", "significant") if of_trend else None
    if of_trend is None or rasters is None:
        return None
    band = rasters.fine("trend_percent")
    significant = rasters.fine("significant")

    def draw(sheet: Sheet) -> Axes:
        legend = Legend("trend_percent", sheet.words("unit.percent_decade"), "diverging")
        axes = map_drawing.one_band(of_trend, band, legend, sheet, wide=True)
        map_drawing.stipple(axes, significant.grid, np.abs(significant.values) > 0)
        return axes

    falling, _, rising = 100 * rasters.area_shares("significant", range(-1, 2))
    years = rasters.tags.get("years", "").replace("-", "–")
    caption = subject.words("trends.map", years=years, rising=rising, falling=falling)
    return Chart("map_trend", caption, draw, wide=True)


def map_grade(subject: Subject, criterion: str) -> Chart | None:
    """The resource grade by "total", "stability" or "direct_ratio"."""
    layer = f"grade_{criterion}"
    rasters = _having(subject, layer)
    if rasters is None or not rasters.fine(layer).known.size:
        return None

    def draw(sheet: Sheet) -> Axes:
        labels = [sheet.words(f"grade.{criterion}.{code}") for code in GRADE_CODES]
        uncalibrated = rasters.is_uncalibrated("direct" if "direct" in criterion else "global")
        title = Legend(layer, uncalibrated=uncalibrated).name(sheet.words)
        band = rasters.fine(layer)
        return map_drawing.classes(subject, band, _GRADE_COLOURS, labels, sheet, title)

    return Chart(f"map_{layer}", subject.words(f"maps.{layer}"), draw)
