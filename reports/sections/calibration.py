"""The base radiation, the fitted coefficients, and how they were carried between stations."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from calib import formulas
from calib.calibration import Calibration
from calib.models.bristow_campbell.model import WHOLE_NETWORK
from calib.spatial.kriging import Field, Surface
from reports.blocks import Block, Cell, Chart, Charts, Heading, Paragraph, Row, Table
from reports.charts import calibration as charts
from reports.charts.maps import Legend, one_map
from reports.subject import Subject
from reports.variograms import semivariances
from reports.words import Words, number

_JULY = 6
_CLOSE_BASES = 0.05
"""Bases whose errors are all within this share of the least are as good as tied."""


def blocks(subject: Subject) -> Iterator[Block]:
    words, findings, calibration = subject.words, subject.findings, subject.findings.calibration
    if calibration is None:
        return
    if preset := calibration.options.preset:
        yield Paragraph(words("caution.preset.text", preset=words(f"preset.{preset}")))
    elif findings.coefficients is not None and len(findings.coefficients):
        yield from _bases(words, calibration)
        yield from _coefficients(subject, findings.coefficients)
    if variograms := list(_variograms(words, calibration)):
        yield Heading(words("calibration.interpolation"))
        assert calibration.sky is not None
        sources = calibration.sky.stations_by_source.items()
        listed = words.listed(words(f"source.{name}", count=count) for name, count in sources)
        yield Paragraph(words("calibration.kriging", sources=listed))
        yield Charts(variograms)
    if findings.bristow_campbell is not None and len(findings.bristow_campbell):
        yield Heading(words("calibration.temperature"))
        yield _bristow_campbell(words, findings.bristow_campbell)


def _bases(words: Words, calibration: Calibration) -> Iterator[Block]:
    base, errors = calibration.base, calibration.base_errors
    why = "chosen" if errors else "untested" if calibration.options.base == "auto" else "set"
    tied = errors and max(errors.values()) <= (1 + _CLOSE_BASES) * min(errors.values())
    defaults = words.listed(words.term("air", part) for part in calibration.air.defaults(base))
    yield Heading(words("calibration.base"))
    yield Paragraph(
        words.sentences(
            words(f"calibration.base_{why}", base=words(f"base.{base}.name")),
            words("calibration.bases_tied") if tied else "",
            words("calibration.defaults", parts=defaults) if defaults else "",
        )
    )
    if errors:
        rows = [
            Row(
                [words(f"base.{name}.name"), words(f"base.{name}.air"), number(100 * error, ".2f")],
                strong=name == base,
            )
            for name, error in errors.items()
        ]
        header: list[Cell | str] = [
            words("column.base"),
            words("column.air"),
            Cell(words("column.left_out"), "%"),
        ]
        yield Table(words("calibration.bases"), header, rows, 2, "scores")


def _coefficients(subject: Subject, table: pd.DataFrame) -> Iterator[Block]:
    words, rasters, figures = subject.words, subject.rasters, []
    for pair in ("ab", "cd"):
        if count := table.dropna(subset=pair[0])["station"].nunique():
            spread = words("calibration.spread", stations=count) if count > 1 else ""
            caption = words.sentences(words(f"calibration.{pair}"), spread)
            draw = partial(charts.coefficients_by_month, table, pair)
            figures.append(Chart(f"coefficients_{pair}", caption, draw))
    for name in "ab":
        if rasters and rasters.months and name in rasters.layers:
            caption = words("calibration.mapped", layer=words(f"layer.{name}"))
            draw = partial(one_map, rasters.mean(name), Legend(name))
            figures.append(Chart(f"map_coefficient_{name}", caption, draw))
    pooled = table["pooled"].astype("boolean").sum()
    yield Heading(words("calibration.coefficients"))
    yield Paragraph(
        words.sentences(
            words("calibration.fits", fits=len(table), stations=table["station"].nunique()),
            words("calibration.pooled", count=pooled) if pooled else "",
        )
    )
    yield Charts(figures)


def _variograms(words: Words, calibration: Calibration) -> Iterator[Chart]:
    """Of all recorded months where they share a variogram; else of the one nearest July."""
    sky, model = calibration.sky, calibration.sunshine.get("month")
    if sky is None or not sky.covered.any():
        return
    fields: dict[str, Field] = {sky.quantity: sky.field}
    if model and model.global_pair and sky.quantity == "sunshine":
        fields["level" if model.global_pair.field.shared else "a"] = model.global_pair.field
    month = int(min(np.flatnonzero(sky.covered), key=lambda month: abs(month - _JULY)))
    for name, field in fields.items():
        surface = field.surfaces[0 if field.shared else month]
        values = surface.values
        if name == "level":
            usual_sunshine = sky.field.surfaces[0].values.mean(axis=0)
            values = formulas.angstrom(values[:, :12], values[:, 12:], usual_sunshine)
        if found := semivariances(surface, values[:, sky.covered] if field.shared else values):
            caption = _described(words, name, surface, None if field.shared else month)
            yield Chart(f"variogram_{name}", caption, partial(charts.variogram, found))


def _described(words: Words, name: str, surface: Surface, month: int | None) -> str:
    fitted = surface.variogram
    when = words("variogram.pooled") if month is None else words.months()[month]
    return words.sentences(
        words(
            "variogram.caption",
            of=words(f"variogram.{name}"),
            when=when,
            stations=surface.sites.size,
            km=fitted.range_km,
            nugget=fitted.nugget * surface.noise.mean(),
        ),
        words("variogram.vertical", km=fitted.vertical) if fitted.vertical else "",
        words("variogram.drift") if fitted.drift else "",
    )


def _bristow_campbell(words: Words, table: pd.DataFrame) -> Table:
    yearly, rows = table[table["month"].isna()], []
    for line in yearly.itertuples():
        name = words("whole_network") if line.region == WHOLE_NETWORK else str(line.region)
        borrowed = line.pooled and line.region != WHOLE_NETWORK
        numbers = [number(x, ".3f") for x in (line.B, line.C)] + [number(line.nse, ".2f")]
        region = Cell(name, words("calibration.borrowed") if borrowed else "")
        rows.append(Row([region, *numbers, number(line.stations), number(line.n)]))
    header = [words("column.region"), "B", "C"]
    header += [words(f"column.{name}") for name in ("nse_fitted", "stations", "values")]
    caption = words.sentences(
        words("calibration.bristow_campbell", scale=words(f"scale.{table['time_scale'].iloc[0]}")),
        words("calibration.by_month") if len(yearly) < len(table) else "",
    )
    return Table(caption, header, rows, style="long" if len(rows) > 20 else "")
