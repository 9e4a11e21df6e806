"""The maps: the year, the months, and what explains and qualifies them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from reports.blocks import Block, Chart, Charts, Panel, Paragraph
from reports.charts import maps
from reports.charts.maps import Legend
from reports.explorer import packed
from reports.rasters import Band, Rasters
from reports.subject import Subject


def blocks(subject: Subject) -> Iterator[Block]:
    words, rasters = subject.words, subject.rasters
    if rasters is None:
        return
    grid, (height_m, width_m) = rasters.grid, rasters.grid.cell_sides_m
    cells = {"columns": grid.width, "rows": grid.height, "width": width_m, "height": height_m}
    sea = "" if rasters.sea is None else words("maps.sea")
    yield Paragraph(
        words.sentences(words("maps.intro", **cells, crs=grid.crs.name.replace("_", " ")), sea)
    )
    months = words.month_runs(rasters.months)
    span = words("maps.year") if len(rasters.months) == 12 else words("maps.part", months=months)
    if rasters.main and rasters.months:
        yield Charts(list(_radiation(subject, rasters, rasters.main, span)))
    if explaining := list(_explaining(subject, rasters, span)):
        yield Charts(explaining)
    if layers := packed(subject, rasters):
        yield Panel("explorer", layers)


def _spread(band: Band) -> dict[str, float]:
    known = band.known
    low, high = (
        np.percentile(known[:: known.size // 200_000 | 1], [1, 99]) if known.size else (0, 0)
    )
    return {"mean": known.mean(dtype=float) if known.size else np.nan, "low": low, "high": high}


def _radiation(subject: Subject, rasters: Rasters, name: str, span: str) -> Iterator[Chart]:
    words, band = subject.words, rasters.total(name)
    legend = Legend(name, rasters.unit(name), maps.RADIATION, subject.is_uncalibrated(name))
    about = {"layer": words.term("layer", name), "unit": legend.unit}
    yield Chart(
        "map_year" if len(rasters.months) == 12 else "map_total",
        words("maps.total", **about, span=span, **_spread(band)),
        partial(maps.one_map, band, legend, wide=True),
        wide=True,
    )
    draw = partial(maps.twelve_months, rasters.coarse(name), legend)
    yield Chart("map_months", words("maps.months", **about), draw, wide=True)


def _explaining(subject: Subject, rasters: Rasters, span: str) -> Iterator[Chart]:
    words, has = subject.words, rasters.layers.keys() if rasters.months else set()
    sites = subject.reach.sites if subject.reach else None

    def chart(name: str, band: Band, colours: str = maps.PLAIN, marked: bool = False) -> Chart:
        legend = Legend(name, "%", colours, subject.is_uncalibrated(name))
        draw = partial(maps.one_map, band, legend, sites=sites if marked else None)
        return Chart(f"map_{name}", words(f"maps.{name}", span=span, **_spread(band)), draw)

    for part, whole in (("diffuse", "global"), ("diffuse_horizontal", "global_horizontal")):
        if {part, whole} <= has:
            yield chart("diffuse_share", rasters.percent(part, whole), maps.SHARE)
            break
    if {"global", "global_horizontal"} <= has:
        ratio = rasters.percent("global", "global_horizontal")
        yield chart("terrain_effect", ratio._replace(values=ratio.values - 100), maps.DIVERGING)
    if {"global_standard_error", "global_horizontal"} <= has:
        error = rasters.percent("global_standard_error", "global_horizontal")
        yield chart("uncertainty", error, marked=True)
    if sites and "extrapolation" in rasters.layers:
        draw = partial(maps.extrapolation, rasters.fine("extrapolation"), sites)
        yield Chart("map_extrapolation", words("maps.extrapolation"), draw)
