"""The tables of scores. One that was fitted never stands among those that were withheld."""

import pandas as pd

from reports.html.blocks import Cell, Row, Table
from reports.inputs.scores import PUBLISHED, TESTS, Score, Scores, where
from reports.inputs.words import Words, number

_SCALES = ("day", "month", "normal", "annual")
_FORMATS = {
    "mre_pct": ".2f", "bias_mj": "+.1f", "rmse_mj": ".2f", "nse": ".3f", "skill": ".2f",
    "stations": ",.0f", "n": ",.0f",
}  # fmt: skip
_UNITS = {"mre_pct": "%", "bias_mj": "MJ/m²", "rmse_mj": "MJ/m²"}


def _label(words: Words, score: Score) -> Cell:
    test = "" if score["model"] in PUBLISHED else words(f"test.{score['test']}")
    is_part_of_map = score["model"] == "sunshine" and score["test"] == "site_out"
    return Cell(words.model("map_by_sunshine" if is_part_of_map else score["model"]), test)


def _group(words: Words, score: Score) -> str:
    return f"{words(f'variable.{score.variable}')} · {words(f'scale.{score.scale}')}"


def _strictest_first(table: pd.DataFrame) -> list[Score]:
    """Test by test, so that each model stands beside its baselines."""
    rows = [row for _, row in table.iterrows()]
    return sorted(rows, key=lambda row: (TESTS.index(row["test"]), row["model"] != "map"))


def pooled(words: Words, scores: Scores, table: pd.DataFrame, caption: str) -> Table:
    """Of the scores in ``table``, those at the scale of the verdict, and the map's for days."""
    parts = [where(table, variable=name, scale=x["scale"]) for name, x in scores.strictest.items()]
    if scores.strictest["global"]["scale"] != "day":
        parts.append(where(table, variable="global", scale="day", test="site_out"))
    if scores.against_yearly_grids(scores.strictest["global"]):
        parts.append(where(table, variable="global", scale="annual", test="site_out"))
    verdicts = {score.name for score in scores.strictest.values()}
    rows = []
    for part in parts:
        for score in filter(scores.is_fair, _strictest_first(part)):
            numbers = [number(score[name], spec) for name, spec in _FORMATS.items()]
            cells = [_label(words, score), *map(Cell, numbers)]
            rows.append(Row(cells, _group(words, score), score.name in verdicts))
    header = [Cell(words(f"column.{name}"), _UNITS.get(name, "")) for name in _FORMATS]
    if (table["model"] == "page").any():
        caption = words.sentences(caption, words("verdict.page"))
    style = "scores long" if len(rows) > 12 else "scores"
    return Table(caption, [words("column.model"), *header], rows, style=style)


def by_scale(words: Words, scores: Scores, table: pd.DataFrame) -> Table:
    """The relative error of the verdict's models from days to years, direct radiation included."""
    ours = table[table["model"].isin([score["model"] for score in scores.headlines["global"]])]
    scales = [scale for scale in _SCALES if (ours["scale"] == scale).any()]
    rows = []
    for variable, part in ours.groupby("variable", sort=False):
        for score in _strictest_first(part.drop_duplicates(["model", "test"])):
            alike = where(part, model=score["model"], test=score["test"]).set_index("scale")
            numbers = [number(error, ".2f") for error in alike["mre_pct"].reindex(scales)]
            rows.append(Row([_label(words, score), *numbers], words(f"variable.{variable}")))
    header = [Cell(words("column.model")), *(Cell(words(f"scale.{x}"), "%") for x in scales)]
    caption = words("validation.by_scale")
    if len(where(ours, test="year_out", scale="normal")):
        caption = words.sentences(caption, words("validation.circular"))
    return Table(caption, header, rows, style="scores")


def by_month(words: Words, scores: Scores, variables: list[str]) -> Table:
    """The relative error of the verdict's tests, and of their baselines, in each month."""
    shown = []
    for variable in variables:
        for ours in scores.headlines[variable]:
            shown += [ours] if ours["test"] == "fitted" else [ours, *scores.rivals(ours)]
    errors_pct = [[*scores.by_month(score)["mre_pct"], score["mre_pct"]] for score in shown]
    darkest_pct = pd.DataFrame(errors_pct).stack().quantile(0.97) or 1
    rows = []
    for score, line in zip(shown, errors_pct, strict=True):
        cells = [Cell(number(x, ".1f"), heat=min(x / darkest_pct, 1) if x > 0 else 0) for x in line]
        rows.append(Row([_label(words, score), *cells], _group(words, score)))
    header = [words("column.model"), *words.months(), words("column.all")]
    return Table(words("validation.monthly"), header, rows, style="tight scores")
