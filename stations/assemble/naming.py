"""One id for each station across all tables, and what each table claims of it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stations.assemble.batches import Batch
from stations.assemble.intake import Intake
from stations.assemble.register import Register
from stations.columns.station_details import Place


class Claims(NamedTuple):
    """What the tables say of one station, the most trusted first."""

    listed: list[Place]
    """In the lists given as stations."""
    own: list[Place]
    """In its records, or their title."""
    found: list[Place]
    """In lists that lay among the records."""


def name_stations(intake: Intake, known: Sequence[Place]) -> dict[str, Claims]:
    """Give every batch its final ids, and gather the claims about each of them.

    ``known`` places serve the stations that no table places.
    """
    register = Register((place.station, place.name) for place in (*intake.listed, *intake.found))
    nameless = [taken for taken in intake.taken if not taken.batch.ids]
    labels = register.labels_for([taken.clues for taken in nameless])
    for taken, label in zip(nameless, labels, strict=True):
        taken.batch.ids = [label]
        taken.batch.remarks.append("station named after the title, sheet or file")
        taken.places[:] = [place._replace(station=label) for place in taken.places]
    renamed = register.ids_for({label for taken in intake.taken for label in taken.batch.ids})
    for taken in intake.taken:
        taken.batch.ids = [renamed[label] for label in taken.batch.ids]

    claims: dict[str, Claims] = defaultdict(lambda: Claims([], [], []))
    own = [place for taken in intake.taken for place in taken.places]
    for kind, places in enumerate((intake.listed, own, intake.found)):
        for place in places:
            claims[renamed.get(place.station, place.station)][kind].append(place)
    for place in known:
        if place.station not in claims:
            continue
        if np.isnan([each.latitude for kind in claims[place.station] for each in kind]).all():
            claims[place.station].found.append(place)
    return claims


def record_spans(batches: Sequence[Batch]) -> dict[str, tuple[int, int]]:
    """The first and last day of each station that has records."""
    spans: dict[str, tuple[int, int]] = {}
    for batch in batches:
        if not len(batch.days):
            continue
        # Each run of one station's rows is reduced first, since most tables are sorted so.
        starts = np.flatnonzero(np.r_[True, batch.station[1:] != batch.station[:-1]])
        first = np.full(len(batch.ids), batch.days.max() + 1)
        last = np.full(len(batch.ids), batch.days.min() - 1)
        np.minimum.at(first, batch.station[starts], np.minimum.reduceat(batch.days, starts))
        np.maximum.at(last, batch.station[starts], np.maximum.reduceat(batch.days, starts))
        for station, start, end in zip(batch.ids, first.tolist(), last.tolist(), strict=True):
            if start <= end:
                earlier = spans.get(station, (start, end))
                spans[station] = min(start, earlier[0]), max(end, earlier[1])
    return spans
