"""Many tables to one: a row for each station, date and step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stations import periods
from stations.assemble.batches import Batch, Rejection
from stations.parse.table import Indices
from stations.periods import Days
from stations.qc_log import Findings
from stations.variables import ALWAYS_PRESENT, VARIABLES
from sunsky.sun import Floats

_SAME_WITHIN = 0.051
"""Two copies of a value agree if one may be the other, rounded to a tenth."""


class Records(NamedTuple):
    """Sorted by station, day and step."""

    station: Indices
    days: Days
    steps: NDArray[np.int8]
    values: dict[str, Floats]


def drop_rejected(batch: Batch, findings: Findings) -> None:
    """Drop what the provider doubts, and direct radiation that faces the sun."""
    rejections = [entry for entry in batch.rejections if entry.variable in batch.readings]
    if "direct_normal" in batch.readings:
        rejections.append(
            Rejection("direct_normal", "direct_normal", np.ones(len(batch.days), bool))
        )
    for name, rule, is_rejected in rejections:
        values = batch.readings[name].values
        rows = np.flatnonzero(is_rejected & ~np.isnan(values))
        if len(rows):
            findings.add(
                "direct_mj" if name == "direct_normal" else name,
                rule,
                "dropped",
                station=batch.station[rows],
                days=batch.days[rows],
                steps=batch.steps[rows],
                values=values[rows],
            )
            values[rows] = np.nan
    batch.readings.pop("direct_normal", None)
    batch.rejections.clear()


def merge(batches: Sequence[Batch], findings: Findings) -> Records:
    """Join the batches, emptying them to spare memory. Copies that disagree are all dropped.

    Days that we summed from hours only fill the gaps in days that a file gives.
    """
    keys = np.concatenate([_keys(batch) for batch in batches] or [np.zeros(0, np.int64)])
    rows = None
    if (keys[1:] <= keys[:-1]).any():
        keys, rows = _distinct(keys)
    records = Records(
        (keys >> 24).astype(np.int32),
        ((keys >> 2) % 2**22 + periods.FIRST_DAY).astype(np.int32),
        (keys % 4).astype(np.int8),
        {},
    )
    del keys
    ends = np.cumsum([len(batch.days) for batch in batches])
    for name in VARIABLES:
        layers: dict[bool, list[tuple[Indices | slice, Floats]]] = {False: [], True: []}
        for batch, end in zip(batches, ends, strict=True):
            if name in batch.readings:
                span = slice(end - len(batch.days), end)
                place = span if rows is None else rows[span]
                layers[batch.is_summed].append((place, batch.readings.pop(name).values))
        if name in ALWAYS_PRESENT or any(layers.values()):
            values = _lay_down(name, layers[False], records, findings)
            if layers[True]:
                summed = _lay_down(name, layers[True], records, findings)
                np.copyto(values, summed, where=np.isnan(values))
            records.values[name] = values
    return records


def _keys(batch: Batch) -> NDArray[np.int64]:
    keys = batch.station.astype(np.int64) << 24
    keys += (batch.days - periods.FIRST_DAY) * 4 + batch.steps
    return keys


def _distinct(keys: NDArray[np.int64]) -> tuple[NDArray[np.int64], Indices]:
    """As np.unique with its inverse, in less memory, and fast on runs that are in order."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    is_first = np.r_[True, keys[1:] != keys[:-1]]
    rows = np.empty(len(keys), np.int32)
    rows[order] = np.cumsum(is_first, dtype=np.int32) - 1
    return keys[is_first], rows


def _lay_down(
    name: str, parts: list[tuple[Indices | slice, Floats]], records: Records, findings: Findings
) -> Floats:
    if len(parts) == 1 and isinstance(parts[0][0], slice) and len(parts[0][1]) == len(records.days):
        return parts[0][1]
    merged = np.full(len(records.days), np.nan)
    copies = []
    for place, values in parts:
        if isinstance(place, slice):
            merged[place] = values
        else:
            given = ~np.isnan(values)
            copies.append((place[given], values[given]))
            np.fmax.at(merged, *copies[-1])
    disputed = [rows[merged[rows] - values > _SAME_WITHIN] for rows, values in copies]
    if any(map(len, disputed)):
        merged[np.concatenate(disputed)] = np.nan
        for rows, values in copies:
            lost = np.isnan(merged[rows])
            findings.add(
                name,
                "duplicates_disagree",
                "dropped",
                station=records.station[rows[lost]],
                days=records.days[rows[lost]],
                steps=records.steps[rows[lost]],
                values=values[lost],
            )
    return merged
