"""The opening: how wrong the result is, beside what one would get without calibrating."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from calib.validation.headline import at_every_station
from reports.blocks import Block, Bullets, Heading, Panel, Paragraph
from reports.sections.cautions import cautions
from reports.subject import Subject, tested_alike, where
from reports.words import Words

RIVALS = {
    "sunshine": ("paper_sunshine", "fao", "page"),
    "temperature": ("paper_temperature", "hargreaves", "page"),
    "interpolation": ("fao", "hargreaves", "page"),
}
"""The baselines that are given the same kind of record as each model."""


class Bar(NamedTuple):
    group: str
    label: str
    error_pct: float
    is_ours: bool


class Card(NamedTuple):
    variable: str
    error_pct: float
    meaning: str
    bars: list[Bar]
    remark: str


def blocks(subject: Subject) -> Iterator[Block]:
    words = subject.words
    yield Paragraph(_in_plain_words(subject))
    if subject.headlines:
        cards = [_card(subject, variable) for variable in subject.headlines]
        longest = max(bar.error_pct for card in cards for bar in card.bars)
        yield Panel("verdict", {"cards": cards, "longest_pct": longest or 1})
    if warnings := list(cautions(subject)):
        yield Heading(words("verdict.cautions"))
        yield Bullets(warnings, "cautions")


def rivals(scores: pd.DataFrame, ours: pd.Series) -> pd.DataFrame:
    """The baselines' rows of a table of scores, for the same variable and scale as ours."""
    alike = where(scores, variable=ours["variable"], scale=ours["scale"])
    return alike[alike["model"].isin(RIVALS[ours["model"]]) & alike["mre_pct"].notna()]


def _in_plain_words(subject: Subject) -> str:
    words, findings = subject.words, subject.findings
    if findings.calibration is None:
        return words("verdict.only_checked")
    if findings.validation is None:
        return words("verdict.not_validated")
    if "global" not in subject.headlines:
        return words("verdict.nothing_measured")
    total = subject.headlines["global"].iloc[0]
    scale = words(f"verdict.scale.{total['scale']}")
    wider = at_every_station(findings.validation.scores, total)
    on_diffuse = words("verdict.no_diffuse")
    if "diffuse" in subject.headlines:
        diffuse = subject.headlines["diffuse"].iloc[0]
        key = "verdict.diffuse" if tested_alike(diffuse, total) else "verdict.diffuse_apart"
        on_diffuse = words(key, error=diffuse["mre_pct"])
    return words.sentences(
        words("verdict.simulated") if subject.simulated else "",
        words(f"verdict.lead.{total['test']}", scale=scale, error=total["mre_pct"]),
        on_diffuse,
        ""
        if wider is None
        else words("verdict.everywhere", stations=wider["stations"], error=wider["mre_pct"]),
        "" if total["test"] == "site_out" else words(f"verdict.limit.{total['test']}"),
    )


def _card(subject: Subject, variable: str) -> Card:
    words, rows, validation = (
        subject.words,
        subject.headlines[variable],
        subject.findings.validation,
    )
    assert validation is not None
    strictest, comparable = rows.iloc[0], rows.iloc[-1]
    inputs = words(f"input.{strictest['model']}")
    bars = [
        Bar(words(f"verdict.group.{test}", input=inputs), words("verdict.ours"), error, True)
        for test, error in zip(rows["test"], rows["mre_pct"], strict=True)
    ]
    if (wider := at_every_station(validation.scores, strictest)) is not None:
        bars.insert(1, Bar(bars[0].group, words("verdict.all_stations"), wider["mre_pct"], True))
    others = rivals(validation.scores, strictest)
    group = bars[-1].group if comparable["test"] == "station_out" else words("verdict.baselines")
    bars += [
        Bar(group, words.term("model", model), error, False)
        for model, error in zip(others["model"], others["mre_pct"], strict=True)
    ]
    meaning = words(
        "verdict.meaning",
        scale=words(f"scale.{strictest['scale']}"),
        stations=strictest["stations"],
    )
    return Card(variable, strictest["mre_pct"], meaning, bars, _remark(words, comparable, others))


def _remark(words: Words, ours: pd.Series, others: pd.DataFrame) -> str:
    """Says so when calibrating has gained nothing, and what Page's split was given."""
    fair = others[others["model"] != "page"]
    better = fair["model"][fair["mre_pct"].round(1) < round(ours["mre_pct"], 1)]
    names = words.listed(words.term("model", model) for model in better)
    return words.sentences(
        words("verdict.beaten", models=names) if names else "",
        words("verdict.page") if len(fair) < len(others) else "",
    )
