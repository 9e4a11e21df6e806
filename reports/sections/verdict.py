"""The opening: how wrong the result is, where it is worst, and what would help most."""

from collections.abc import Iterator
from typing import NamedTuple

from reports.html.blocks import Block, Bullets, Heading, Panel, Paragraph
from reports.inputs import weak_points
from reports.inputs.scores import PAPERS_READINGS, Score, Scores, tested_alike
from reports.inputs.subject import Subject
from reports.inputs.words import Words
from reports.sections.cautions import cautions
from sunsky.periods import MONTH_NAMES


class Bar(NamedTuple):
    """One error on a card. ``detail`` gives its stations, if they are not the card's."""

    group: str
    label: str
    detail: str
    error_pct: float
    is_ours: bool


class Card(NamedTuple):
    """One variable's error, beside what one would get in other ways."""

    variable: str
    error_pct: float
    meaning: str
    bars: list[Bar]
    remark: str


def blocks(subject: Subject) -> Iterator[Block]:
    """The opening, the cards and the cautions."""
    yield Paragraph(opening(subject))
    if found := cards(subject):
        longest = max(bar.error_pct for card in found for bar in card.bars)
        yield Panel("verdict", {"cards": found, "longest_pct": longest or 1})
    if warnings := list(cautions(subject)):
        yield Heading(subject.words("verdict.cautions"))
        yield Bullets(warnings, "cautions")


def opening(subject: Subject) -> str:
    """Three sentences if the map was validated; else what is known, and what is not."""
    words = subject.words
    if not subject.has_stations:
        return words("verdict.no_stations")
    if subject.calibration is None:
        return words("verdict.only_checked")
    if subject.results.validation is None:
        return words("verdict.not_validated")
    if subject.scores is None:
        return words("verdict.nothing_measured")
    total = subject.scores.strictest["global"]
    sentences = [words("verdict.simulated")] if subject.calibration.simulated else []
    sentences.append(_how_wrong(words, subject.scores))
    if total["test"] == "site_out":
        sentences.append(_where_worst(words, subject.scores))
        sentences.append(_what_would_help(subject))
    else:
        sentences.append(words(f"verdict.limit.{total['test']}"))
    return words.sentences(*sentences)


def _how_wrong(words: Words, scores: Scores) -> str:
    total = scores.strictest["global"]
    diffuse = scores.strictest.get("diffuse")
    if diffuse is None:
        on_diffuse = words("verdict.no_diffuse")
    elif tested_alike(diffuse, total):
        on_diffuse = words("verdict.diffuse", error=diffuse["mre_pct"])
    else:
        on_diffuse = ""
    scale = words(f"verdict.scale.{total['scale']}")
    key = f"verdict.lead.{total['test']}"
    return words(key, scale=scale, error=total["mre_pct"], diffuse=on_diffuse)


def _where_worst(words: Words, scores: Scores) -> str:
    total = scores.strictest["global"]
    key, figures = weak_points.worst_place(scores.by_station(total))
    by_month = scores.by_month(total)["mre_pct"]
    return words(
        "verdict.worst",
        place=words(f"verdict.place.{key}", **figures),
        month=words(f"period.{MONTH_NAMES[by_month.idxmax() - 1]}"),
        error=by_month.max(),
    )


def _what_would_help(subject: Subject) -> str:
    words = subject.words
    remedy = weak_points.best_remedy(subject)
    if remedy is None:
        return ""
    where = ""
    if best := subject.next_station:
        where = words(
            "verdict.next_station",
            place=words.place(best.latitude_deg, best.longitude_deg),
            height=round(best.elevation_m, -1),
        )
    what = words(f"verdict.remedy.{remedy.key}", **remedy.figures)
    return words("verdict.help", remedy=what, next_station=where)


def cards(subject: Subject) -> list[Card]:
    """One for global radiation, and one for diffuse if it was tested."""
    scores = subject.scores
    return [_card(subject.words, scores, name) for name in scores.headlines] if scores else []


def _card(words: Words, scores: Scores, variable: str) -> Card:
    strictest = scores.strictest[variable]

    def bar(group: str, score: Score, peer: Score | None = None) -> Bar:
        """``peer`` is ours, beside a baseline."""
        label = words("verdict.ours") if peer is None else words.model(score["model"])
        if score["model"] in PAPERS_READINGS:
            label = words("verdict.papers")
        alike = score["stations"] == (strictest if peer is None else peer)["stations"]
        detail = "" if alike else words("verdict.stations", count=score["stations"])
        return Bar(group, label, detail, score["mre_pct"], peer is None)

    contests = []  # a heading, our score and its rivals
    for ours in scores.headlines[variable]:
        heading = words(f"verdict.group.{ours['test']}", input=words.term("input", ours["model"]))
        contests.append((heading, ours, scores.rivals(ours)))
        if yearly := scores.against_yearly_grids(ours):
            contests.append((words("verdict.group.year"), yearly[0], yearly[1:]))

    bars = []
    better = []
    for heading, ours, rivals in contests:
        bars.append(bar(heading, ours))
        is_withheld = ours["test"] in ("site_out", "station_out")
        for rival in rivals:
            bars.append(bar(heading if is_withheld else words("verdict.baselines"), rival, ours))
            is_alike = rival["model"] != "page" and rival["stations"] == ours["stations"]
            if is_alike and round(rival["mre_pct"], 1) < round(ours["mre_pct"], 1):
                better.append(bars[-1].label)
    has_page = any(rival["model"] == "page" for _, _, rivals in contests for rival in rivals)

    scale = words(f"scale.{strictest['scale']}")
    meaning = words("verdict.meaning", scale=scale, stations=strictest["stations"])
    days = scores.like(strictest, scale="day") if strictest["scale"] != "day" else None
    remark = words.sentences(
        "" if days is None else words("verdict.days", **days),
        words("verdict.beaten", models=words.listed(dict.fromkeys(better))) if better else "",
        words("verdict.page") if has_page else "",
    )
    return Card(variable, strictest["mre_pct"], meaning, bars, remark)
