"""The stations, their records, and what quality control removed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calib.spatial.sites import Sites
from reports.charts import network, sensors
from reports.html.blocks import Block, Cell, Facts, Heading, Paragraph, Row, Table, charts
from reports.inputs.coverage import Coverage
from reports.inputs.subject import Subject
from reports.inputs.words import Words, number


def blocks(subject: Subject) -> Iterator[Block]:
    """Nothing, for maps that were made without stations."""
    words = subject.words
    if subject.coverage is None:
        return
    yield Facts(list(_facts(subject, subject.coverage)))
    yield from charts(network.stations(subject), network.coverage(subject))
    yield Heading(words("data.quality"))
    qc = subject.results.network.qc
    yield _quality(words, qc) if len(qc) else Paragraph(words("data.clean"))
    yield from charts(sensors.sensors(subject))


def _facts(subject: Subject, coverage: Coverage) -> Iterator[tuple[str, str]]:
    words = subject.words
    stations = coverage.stations
    placed = coverage.placed_stations()
    if len(stations) == 1:
        names = stations[["station", "name"]].iloc[0].dropna()
        yield words("column.station"), " ".join(dict.fromkeys(names))
    if len(placed) == 1:
        yield words("data.position"), words("data.degrees", **placed.iloc[0])
    steps = subject.results.network.records["step"].value_counts()
    counts = words.listed(words(f"data.steps.{step}", count=n) for step, n in steps.items() if n)
    yield words("data.records"), f"{counts} · {subject.period}" if counts else subject.period
    if len(measuring := coverage.by_station.sum()) and len(stations) > 1:
        listed = (f"{words(f'measure.{measure}')} {n:,}" for measure, n in measuring.items())
        yield words("data.measuring"), words.listed(listed)
    if len(heights_m := stations["elevation_m"].dropna()):
        key = "data.heights" if heights_m.nunique() > 1 else "metres"
        yield words("column.elevation"), words(key, value=heights_m.min(), highest=heights_m.max())
    if len(placed) > 1:
        yield words("data.spacing"), f"{np.median(Sites.of(placed).gaps_km()):,.1f} km"


def _quality(words: Words, qc: pd.DataFrame) -> Table:
    """What was dropped, then what was flagged, the commonest rule first."""
    by_rule = qc.groupby(["action", "rule"], observed=True).agg(
        variables=("variable", "unique"), count=("rule", "size"), stations=("station", "nunique")
    )
    rows = []
    for line in by_rule.sort_values(["action", "count"], ascending=[True, False]).itertuples():
        action, rule = line.Index
        reason = Cell(words.term("rule", rule), rule)
        variables = words.listed(words.term("quantity", name) for name in line.variables)
        cells = [reason, *map(Cell, (variables, number(line.count), number(line.stations)))]
        rows.append(Row(cells, words.term("action", action)))
    header = [words(f"column.{name}") for name in ("reason", "variables", "values", "stations")]
    return Table(words("data.qc"), header, rows, text_columns=2)
