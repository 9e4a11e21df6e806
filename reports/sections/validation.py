"""The evidence behind the verdict."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from calib.validation.validate import KEY, Validation
from reports.blocks import Block, Chart, Charts, Facts, Heading, Panel, Paragraph
from reports.charts import validation as charts
from reports.sections import score_tables
from reports.sections.station_table import station_table, with_stations
from reports.subject import Subject, tested_alike, where

_FEWEST_FOR_ELEVATION = 3


def blocks(subject: Subject) -> Iterator[Block]:
    words, validation = subject.words, subject.findings.validation
    if validation is None or "global" not in subject.headlines:
        return
    scores, is_fitted = validation.scores, validation.scores["test"] == "fitted"
    strictest = {variable: rows.iloc[0] for variable, rows in subject.headlines.items()}
    only_fitted = strictest["global"]["test"] == "fitted"
    # A variable shares the figures of global only if both were withheld, or neither.
    shown = {name: x for name, x in strictest.items() if (x["test"] == "fitted") == only_fitted}
    ours = scores[~scores["model"].isin(score_tables.PUBLISHED)]
    yield Paragraph(words("validation.intro"))
    yield Facts(
        [
            (words(f"test.{x}"), words(f"explained.{x}"))
            for x in score_tables.TESTS
            if (ours["test"] == x).any()
        ]
    )
    yield Charts(list(_charts(subject, validation, shown)))
    yield score_tables.by_month(subject, list(shown))
    if not only_fitted:
        yield Heading(words("validation.withheld"))
        yield score_tables.pooled(subject, scores[~is_fitted], words("validation.pooled"))
        yield score_tables.by_scale(subject, scores[~is_fitted])
    yield Heading(words("validation.stations"))
    yield Panel("stations", station_table(subject, validation, shown))
    fitted = score_tables.pooled(subject, scores[is_fitted], words("validation.flatters"))
    if fitted.rows:
        yield Heading(words("validation.fitted"))
        yield fitted


def _charts(
    subject: Subject, validation: Validation, shown: dict[str, pd.Series]
) -> Iterator[Chart]:
    words = subject.words

    def basis(score: pd.Series) -> dict[str, str]:
        return {name: words(f"{name}.{score[name]}") for name in ("variable", "test", "scale")}

    for variable, score in shown.items():
        if len(pairs := where(validation.predictions, **score[KEY])):
            caption = words("validation.scatter", **basis(score))
            yield Chart(f"scatter_{variable}", caption, partial(charts.scatter, pairs, score))
    first = shown["global"]
    alike = {name: x for name, x in shown.items() if tested_alike(x, first)}
    months = {name: where(validation.scores_by_month, **x[KEY]) for name, x in alike.items()}
    caption = words("validation.season", **basis(first))
    yield Chart("error_by_month", caption, partial(charts.errors_by_month, months))
    stations = {
        name: with_stations(subject, where(validation.scores_by_station, **x[KEY]))
        for name, x in alike.items()
    }
    if stations["global"]["elevation_m"].nunique() >= _FEWEST_FOR_ELEVATION:
        caption = words("validation.elevation", **basis(first))
        yield Chart("error_by_elevation", caption, partial(charts.errors_by_elevation, stations))
