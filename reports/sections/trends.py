"""Whether radiation has changed over the years."""

from collections.abc import Iterator

import pandas as pd

from calib.prepare.regions import WHOLE_NETWORK
from reports.charts import maps, trends
from reports.html.blocks import Block, Cell, Paragraph, Row, Table, charts
from reports.inputs.scores import where
from reports.inputs.subject import Subject
from reports.inputs.words import Words, number


def blocks(subject: Subject) -> Iterator[Block]:
    """The network's trend in a sentence, its charts, and every slope."""
    words = subject.words
    trend = subject.results.trend
    if trend is None or trend.slopes.empty:
        return
    if len(whole := where(trend.slopes, region=WHOLE_NETWORK)):
        first = whole.iloc[0]
        clear = first["low_95_mj_per_decade"] * first["high_95_mj_per_decade"] > 0
        finding = ("rose" if first["slope_mj_per_decade"] > 0 else "fell") if clear else "flat"
        what = words(f"trends.of.{first['source']}")
        said = words(
            f"trends.{finding}", what=what, pct=abs(first["slope_pct_per_decade"]), **first
        )
        yield Paragraph(words.sentences(said, _dissent(words, whole), words("trends.caution")))
    yield from charts(
        trends.trend(subject), trends.trend_by_region(subject), maps.map_trend(subject)
    )
    yield _slopes(words, trend.slopes)


def _dissent(words: Words, slopes: pd.DataFrame) -> str:
    """Says so if the trend from sunshine lies outside the interval of the measured one."""
    first = slopes.iloc[0]
    from_sunshine = where(slopes, source="sunshine")
    if first["source"] != "measured" or from_sunshine.empty:
        return ""
    other = from_sunshine.iloc[0]
    low, high = first[["low_95_mj_per_decade", "high_95_mj_per_decade"]]
    agrees = low <= other["slope_mj_per_decade"] <= high
    return "" if agrees else words("trends.dissent", pct=other["slope_pct_per_decade"])


def _slopes(words: Words, slopes: pd.DataFrame) -> Table:
    several = slopes["region"].nunique() > 1
    names = {WHOLE_NETWORK: words("whole_network") if several else ""}
    rows = [
        Row(
            [
                words.term("trend_source", line.source),
                f"{line.first_year}–{line.last_year}",
                number(line.stations),
                number(line.slope_mj_per_decade, "+.0f"),
                words(
                    "trends.range", low=line.low_95_mj_per_decade, high=line.high_95_mj_per_decade
                ),
                number(line.slope_pct_per_decade, "+.1f"),
                "< 0.001" if line.mann_kendall_p < 0.001 else number(line.mann_kendall_p, ".3f"),
            ],
            names.get(line.region, str(line.region)),
        )
        for line in slopes.itertuples()
    ]
    header: list[Cell | str] = [
        *(words(f"column.{name}") for name in ("source", "years", "stations")),
        Cell(words("column.slope"), words("unit.decade")),
        Cell(words("column.interval"), words("unit.decade")),
        Cell(words("column.slope"), words("unit.percent_decade")),
        "Mann-Kendall p",
    ]
    return Table(words("trends.table"), header, rows, 2, "long" if len(rows) > 20 else "")
