"""The base radiation, the fitted coefficients, and how they were carried between stations."""

from collections.abc import Iterator

import pandas as pd

from calib.models.clearness.surroundings import RELIEF_COVARIATES
from calib.prepare.regions import WHOLE_NETWORK
from reports.charts import calibration as drawings
from reports.charts import maps, network
from reports.html.blocks import Block, Cell, Heading, Paragraph, Row, Table, charts
from reports.inputs.calibration import CalibrationFacts
from reports.inputs.subject import Subject
from reports.inputs.words import Words, number

_MOST_COVARIATES = 5
_LEAST_EFFECT = 0.001
_CLOSE_BASES = 0.05
"""Bases whose errors are all within this share of the least are as good as tied."""


def blocks(subject: Subject) -> Iterator[Block]:
    """A part for each model that was fitted."""
    words = subject.words
    calibration = subject.calibration
    if calibration is None:
        return
    coefficients = subject.results.coefficients
    if calibration.preset:
        yield Paragraph(words("caution.preset.text", preset=words(f"preset.{calibration.preset}")))
    elif coefficients is not None and len(coefficients):
        yield from _bases(words, calibration)
        yield from _coefficients(subject, coefficients)
    yield from _between_stations(subject, calibration)
    curves = subject.results.bristow_campbell
    if curves is not None and len(curves):
        yield Heading(words("calibration.temperature"))
        yield _bristow_campbell(words, curves)
        yield from charts(network.regions(subject))


def _bases(words: Words, calibration: CalibrationFacts) -> Iterator[Block]:
    errors = calibration.base_errors
    why = "chosen" if errors else "set" if calibration.base_was_set else "untested"
    tied = errors and max(errors.values()) <= (1 + _CLOSE_BASES) * min(errors.values())
    defaults = words.listed(words.term("air", part) for part in calibration.air_defaults)
    yield Heading(words("calibration.base"))
    yield Paragraph(
        words.sentences(
            words(f"calibration.base_{why}", base=words(f"base.{calibration.base}.name")),
            words("calibration.bases_tied") if tied else "",
            words("calibration.defaults", parts=defaults) if defaults else "",
        )
    )
    rows = []
    for base, error in errors.items():
        cells = [words(f"base.{base}.name"), words(f"base.{base}.air"), number(100 * error, ".2f")]
        rows.append(Row(cells, strong=base == calibration.base))
    header = [Cell(words(f"column.{name}")) for name in ("base", "air")]
    header.append(Cell(words("column.left_out"), "%"))
    if rows:
        yield Table(words("calibration.bases"), header, rows, 2, "scores")


def _coefficients(subject: Subject, table: pd.DataFrame) -> Iterator[Block]:
    words = subject.words
    pooled = table["pooled"].astype("boolean").sum()
    yield Heading(words("calibration.coefficients"))
    yield Paragraph(
        words.sentences(
            words("calibration.fits", fits=len(table), stations=table["station"].nunique()),
            words("calibration.pooled", count=pooled) if pooled else "",
        )
    )
    yield from charts(
        drawings.coefficients(subject, "ab"),
        drawings.coefficients(subject, "cd"),
        maps.map_layer(subject, "a"),
        maps.map_layer(subject, "b"),
    )


def _between_stations(subject: Subject, calibration: CalibrationFacts) -> Iterator[Block]:
    words = subject.words
    if calibration.effects:
        yield Heading(words("calibration.interpolation"))
        yield Paragraph(words("calibration.spatial"))
        yield from _effects(words, calibration)
    elif calibration.variograms:
        sources = calibration.stations_by_source.items()
        listed = words.listed(words(f"source.{name}", count=count) for name, count in sources)
        yield Heading(words("calibration.interpolation"))
        yield Paragraph(words("calibration.kriging", sources=listed))
    yield from charts(*(drawings.variogram(subject, name) for name in calibration.variograms))


def _effects(words: Words, calibration: CalibrationFacts) -> Iterator[Table]:
    """What the spatial model takes from the stations, the user's grids and the relief."""
    assert calibration.effects is not None
    offsets, covariates, background_weights = calibration.effects
    rows = []
    for kind, count in calibration.stations_by_source.items():
        is_reference = kind == calibration.reference_kind
        cells = [words.term("told_by", kind), number(count), number(100 * offsets[kind], "+.1f")]
        rows.append(Row(cells, strong=is_reference))
    header = [
        Cell(words("column.told_by")),
        Cell(words("column.stations")),
        Cell(words("column.offset"), "%"),
    ]
    if len(rows) > 1:
        yield Table(words("calibration.offsets"), header, rows)

    rows = [
        Row([name, number(weight, ".2f")], words("calibration.backgrounds"))
        for name, weight in background_weights.items()
    ]
    of_relief = sorted(
        covariates.keys() & RELIEF_COVARIATES, key=lambda x: (-abs(covariates[x]), x)
    )
    labels = {name: name for name in covariates if name not in RELIEF_COVARIATES}
    for name in of_relief[:_MOST_COVARIATES]:
        if abs(covariates[name]) >= _LEAST_EFFECT:
            feature, _, width = name.removesuffix("km").rpartition("_")
            labels[name] = words(f"relief.{feature}", km=width)
    for name, label in labels.items():
        rows.append(
            Row([label, number(100 * covariates[name], "+.1f")], words("calibration.covariates"))
        )
    if rows:
        yield Table(
            words("calibration.effects"), [words("column.input"), words("column.effect")], rows
        )


def _bristow_campbell(words: Words, table: pd.DataFrame) -> Table:
    yearly = table[table["month"].isna()]
    rows = []
    for line in yearly.itertuples():
        name = words("whole_network") if line.region == WHOLE_NETWORK else str(line.region)
        borrowed = line.pooled and line.region != WHOLE_NETWORK
        region = Cell(name, words("calibration.borrowed") if borrowed else "")
        fit = [number(line.B, ".3f"), number(line.C, ".3f"), number(line.nse, ".2f")]
        rows.append(Row([region, *fit, number(line.stations), number(line.n)]))
    header = [words("column.region"), "B", "C"]
    header += [words(f"column.{name}") for name in ("nse_fitted", "stations", "values")]
    caption = words.sentences(
        words("calibration.bristow_campbell", scale=words(f"scale.{table['time_scale'].iloc[0]}")),
        words("calibration.by_month") if len(yearly) < len(table) else "",
    )
    return Table(caption, header, rows, style="long" if len(rows) > 20 else "")
