"""The stations, their records, and what quality control removed."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from calib.prepare.observations import NO_YEAR
from calib.spatial.sites import Sites
from reports.blocks import Block, Cell, Chart, Charts, Facts, Heading, Paragraph, Row, Table
from reports.charts import network as charts
from reports.subject import Subject
from reports.words import Words, number
from stations import periods

_MOST_MONTHS_SHOWN = 48


def blocks(subject: Subject) -> Iterator[Block]:
    words, network = subject.words, subject.findings.network
    measured = measures(network.records)
    by_station = measured.groupby(network.records["station"], observed=True).any()
    by_station = by_station.reindex(network.stations["station"], fill_value=False)
    placed = network.stations.assign(kind=_kinds(by_station)).dropna(
        subset=["latitude", "longitude"]
    )
    yield Facts(list(_facts(subject, by_station, placed)))
    figures = []
    if len(placed) > 1:
        figures.append(Chart("stations", words("data.map"), partial(charts.station_map, placed)))
    if measured.any(axis=None):
        counts, monthly = stations_over_time(network.records, measured)
        caption = words("data.by_month" if monthly else "data.by_year")
        figures.append(Chart("coverage", caption, partial(charts.coverage, counts, monthly)))
    if figures:
        yield Charts(figures)
    yield Heading(words("data.quality"))
    yield _quality(words, network.qc) if len(network.qc) else Paragraph(words("data.clean"))


def measures(records: pd.DataFrame) -> pd.DataFrame:
    """Whether each record has each thing that the models use."""
    has = records.notna()
    found = pd.DataFrame(
        {
            "diffuse": has["diffuse_mj"] | has["direct_mj"] & has["global_mj"],
            "global": has["global_mj"],
            "sunshine": has["sunshine_h"],
            "temperature": has["tmax_c"] & has["tmin_c"],
        }
    )
    return found.loc[:, found.any()]


def _kinds(by_station: pd.DataFrame) -> np.ndarray:
    """The most that each station can give to a calibration."""
    kinds = ["diffuse", "both", "global", "sunshine", "temperature", "other"]
    has = by_station.reindex(columns=kinds, fill_value=False)
    return has.assign(both=has["global"] & has["sunshine"], other=True).idxmax(axis=1).to_numpy()


def stations_over_time(records: pd.DataFrame, measured: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """Stations with a value in each month, as yearly means unless the span is short; and which."""
    dated = (records["date"].dt.year != NO_YEAR).to_numpy()
    used = dated if dated.any() else ~dated
    months = periods.month_number(periods.days_of(records["date"]))[used]
    monthly = bool(np.ptp(months) < _MOST_MONTHS_SHOWN)
    stations = pd.factorize(records["station"])[0][used]
    counts = measured[used].groupby([months, stations]).any().groupby(level=0).sum()
    if not monthly:
        counts = counts.groupby(1970 + counts.index // 12).sum() / 12
    return counts.reindex(range(counts.index[0], counts.index[-1] + 1), fill_value=0), monthly


def _facts(
    subject: Subject, by_station: pd.DataFrame, placed: pd.DataFrame
) -> Iterator[tuple[str, str]]:
    words, network = subject.words, subject.findings.network
    if len(network.stations) == 1:
        names = network.stations[["station", "name"]].iloc[0].dropna()
        yield (
            words("column.station"),
            " ".join(dict.fromkeys(names)),
        )
    if len(placed) == 1:
        yield words("data.position"), words("data.degrees", **placed.iloc[0])
    steps = network.records["step"].value_counts()
    counts = words.listed(words(f"data.steps.{step}", count=n) for step, n in steps.items() if n)
    yield words("data.records"), f"{counts} · {subject.period}" if counts else subject.period
    if len(by_station.columns) and len(by_station) > 1:
        listed = (f"{words(f'measure.{kind}')} {n:,}" for kind, n in by_station.sum().items())
        yield words("data.measuring"), words.listed(listed)
    if len(heights := network.stations["elevation_m"].dropna()):
        key = "data.heights" if heights.nunique() > 1 else "metres"
        yield words("column.elevation"), words(key, value=heights.min(), highest=heights.max())
    if len(placed) > 1:
        yield words("data.spacing"), f"{np.median(Sites.of(placed).gaps_km()):,.1f} km"


def _quality(words: Words, qc: pd.DataFrame) -> Table:
    groups = qc.groupby(["action", "rule"], observed=True)
    rows = [
        Row(
            [
                Cell(words.term("rule", rule), rule),
                words.listed(words.term("quantity", x) for x in part["variable"].unique()),
                number(len(part)),
                number(part["station"].nunique()),
            ],
            words.term("action", action),
        )
        for (action, rule), part in sorted(groups, key=lambda x: (x[0][0], -len(x[1])))
    ]
    header = [words(f"column.{name}") for name in ("reason", "variables", "values", "stations")]
    return Table(words("data.qc"), header, rows, text_columns=2)
