"""The tables of scores. One that was fitted never stands among those that were withheld."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Cell, Row, Table
from reports.sections.verdict import rivals
from reports.subject import Subject, where
from reports.words import Words, number

TESTS = ("site_out", "station_out", "block_out", "year_out", "fitted")
_SCALES = ("day", "month", "normal", "annual")
_FORMATS = {
    "mre_pct": ".2f", "bias_mj": "+.1f", "rmse_mj": ".1f", "nse": ".3f", "skill": ".2f",
    "stations": ",.0f", "n": ",.0f",
}  # fmt: skip
_UNITS = {"mre_pct": "%", "bias_mj": "MJ/m²", "rmse_mj": "MJ/m²"}
PUBLISHED = ("fao", "hargreaves", "page")


def _label(words: Words, score: pd.Series) -> Cell:
    test = "" if score["model"] in PUBLISHED else words(f"test.{score['test']}")
    return Cell(words.term("model", score["model"]), test)


def _each(table: pd.DataFrame) -> Iterator[pd.Series]:
    """Model by model, the strictest test first."""
    for _, part in table.groupby("model", sort=False):
        yield from sorted((row for _, row in part.iterrows()), key=lambda x: TESTS.index(x["test"]))


def pooled(subject: Subject, scores: pd.DataFrame, caption: str) -> Table:
    """Each variable's scores at the scale of its verdict."""
    words, rows = subject.words, []
    for variable, verdict in subject.headlines.items():
        chosen = verdict.iloc[0]
        group = f"{words(f'variable.{variable}')} · {words(f'scale.{chosen.scale}')}"
        for score in _each(where(scores, variable=variable, scale=chosen["scale"])):
            numbers = [number(score[name], spec) for name, spec in _FORMATS.items()]
            rows.append(Row([_label(words, score), *numbers], group, score.name == chosen.name))
    header = [Cell(words(f"column.{name}"), _UNITS.get(name, "")) for name in _FORMATS]
    if (scores["model"] == "page").any():
        caption = words.sentences(caption, words("verdict.page"))
    style = "scores long" if len(rows) > 12 else "scores"
    return Table(caption, [words("column.model"), *header], rows, style=style)


def by_scale(subject: Subject, scores: pd.DataFrame) -> Table:
    """The mapping model's relative error from days to years, direct radiation included."""
    words, model = subject.words, subject.headlines["global"].iloc[0]["model"]
    ours = where(scores, model=model)
    scales = [scale for scale in _SCALES if (ours["scale"] == scale).any()]
    rows = []
    for variable, part in ours.groupby("variable", sort=False):
        for test in sorted(part["test"].unique(), key=TESTS.index):
            errors = where(part, test=test).set_index("scale")["mre_pct"].reindex(scales)
            name, numbers = Cell(words(f"test.{test}"), test), [number(x, ".2f") for x in errors]
            rows.append(Row([name, *numbers], words(f"variable.{variable}")))
    header: list[Cell | str] = [
        words("column.test"),
        *(Cell(words(f"scale.{scale}"), "%") for scale in scales),
    ]
    caption = words("validation.by_scale", model=words.term("model", model))
    if len(where(ours, test="year_out", scale="normal")):
        caption = words.sentences(caption, words("validation.circular"))
    return Table(caption, header, rows, style="scores")


def by_month(subject: Subject, variables: list[str]) -> Table:
    """The relative error of the verdict's tests, and of their baselines, in each month."""
    words, validation, lines = subject.words, subject.findings.validation, []
    assert validation is not None
    for variable in variables:
        ours = subject.headlines[variable]
        others = rivals(validation.scores, ours.iloc[0])
        for score in _each(ours if ours.iloc[0]["test"] == "fitted" else pd.concat([ours, others])):
            key = score[["model", "variable", "test", "scale"]].to_dict()
            months = where(validation.scores_by_month, **key).set_index("month")["mre_pct"]
            lines.append((score, [*months.reindex(range(1, 13)), score["mre_pct"]]))
    worst = pd.Series([x for _, errors in lines for x in errors]).quantile(0.97) or 1
    rows = [
        Row(
            [
                _label(words, score),
                *(Cell(number(x, ".1f"), heat=min(x / worst, 1) if x > 0 else 0) for x in errors),
            ],
            f"{words(f'variable.{score.variable}')} · {words(f'scale.{score.scale}')}",
        )
        for score, errors in lines
    ]
    header = [words("column.model"), *words.months(), words("column.all")]
    return Table(words("validation.monthly"), header, rows, style="tight scores")
