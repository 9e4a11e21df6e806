"""The maps: the year, the months, and what explains and qualifies them."""

from collections.abc import Iterator

from gridding.grades import GRADES, LOWER_BOUNDS
from reports.charts import maps, terrain
from reports.html.blocks import Block, Cell, Heading, Panel, Paragraph, Row, Table, charts
from reports.html.explorer import pack_layers
from reports.inputs.rasters import Rasters
from reports.inputs.subject import Subject
from reports.inputs.words import number

_JANUARY = 0
_JULY = 6
_ALL_ONE_GRADE = 0.999


def blocks(subject: Subject) -> Iterator[Block]:
    """Whatever layers were not made are passed over."""
    words = subject.words
    rasters = subject.rasters
    if rasters is None:
        return
    yield Paragraph(_introduction(subject, rasters))
    yield from charts(maps.map_year(subject), maps.map_months(subject))
    yield from charts(
        *(
            maps.map_layer(subject, layer, month)
            for month in (None, _JANUARY, _JULY)
            for layer in ("diffuse", "direct")
        ),
        maps.map_diffuse_share(subject),
        maps.map_layer(subject, "diffuse_coefficient"),
        heading=words("maps.parts"),
    )
    yield from charts(
        maps.map_layer(subject, "openness"),
        maps.map_layer(subject, "sky_view"),
        terrain.radiation_by_aspect(subject),
        terrain.radiation_by_slope(subject),
        maps.map_terrain_effect(subject),
        maps.map_albedo(subject),
        heading=words("maps.terrain"),
    )
    yield from _grades(subject, rasters)
    yield from charts(
        maps.map_uncertainty(subject), maps.map_extrapolation(subject), heading=words("maps.trust")
    )
    if layers := pack_layers(subject, rasters):
        yield Panel("explorer", layers)


def _introduction(subject: Subject, rasters: Rasters) -> str:
    words = subject.words
    grid = rasters.grid
    height_m, width_m = grid.cell_sides_m
    crs = grid.crs.name.replace("_", " ")
    return words.sentences(
        words(
            "maps.intro",
            columns=grid.width,
            rows=grid.height,
            width=width_m,
            height=height_m,
            crs=crs,
        ),
        "" if rasters.level_sea is None else words("maps.sea"),
        "" if rasters.extrapolated is None else words("maps.veil"),
        words("maps.boundaries") if len(subject.boundaries) else "",
    )


def _grades(subject: Subject, rasters: Rasters) -> Iterator[Block]:
    """The shares of area, and the maps that have more than one grade to show."""
    words = subject.words
    rows = []
    varied = []
    for layer, bounds in LOWER_BOUNDS.items():
        if (
            not rasters.has(layer)
            or not (shares := rasters.area_shares(layer, maps.GRADE_CODES)).any()
        ):
            continue
        criterion = layer.removeprefix("grade_")
        name = Cell(words(f"grade.{criterion}.name"), " · ".join(map(str, bounds)))
        rows.append(Row([name, *(Cell(number(100 * x, ".1f"), heat=x) for x in shares)]))
        if shares.max() < _ALL_ONE_GRADE:
            varied.append(maps.map_grade(subject, criterion))
    if rows:
        header = [Cell(words("column.criterion")), *(Cell(grade, "%") for grade in GRADES)]
        yield Heading(words("maps.grades"))
        yield Table(words("maps.grade_shares"), header, rows)
        yield from charts(*varied)
