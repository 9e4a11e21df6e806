"""Many tables to one: a row for each station, date and step."""

from collections.abc import Sequence
from typing import Any, NamedTuple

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
    """A variable that no table has is a read-only row of NaN, which takes no memory."""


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
    records, rows = _distinct_rows(batches)
    ends = np.cumsum([len(batch.days) for batch in batches])
    for name in VARIABLES:
        layers: dict[bool, list[tuple[Indices | slice, Floats]]] = {False: [], True: []}
        for batch, end in zip(batches, ends, strict=True):
            if name in batch.readings:
                span = slice(end - len(batch.days), end)
                place = span if rows is None else rows[span]
                layers[batch.is_summed].append((place, batch.readings.pop(name).values))
        if name in ALWAYS_PRESENT and not any(layers.values()):
            records.values[name] = np.broadcast_to(np.nan, len(records.days))
        elif any(layers.values()):
            values = _lay_down(name, layers[False], records, findings)
            if layers[True]:
                summed = _lay_down(name, layers[True], records, findings)
                np.copyto(values, summed, where=np.isnan(values))
            records.values[name] = values
    return records


def _distinct_rows(batches: Sequence[Batch]) -> tuple[Records, Indices | None]:
    """Records with no values yet, and where each row of the batches goes. None if it stays."""
    station = _joined([batch.station for batch in batches], np.int32)
    days = _joined([batch.days for batch in batches], np.int32)
    steps = _joined([batch.steps for batch in batches], np.int8)
    is_same_station = station[1:] == station[:-1]
    if ((station[1:] > station[:-1]) | (is_same_station & (days[1:] > days[:-1]))).all():
        return Records(station, days, steps, {}), None
    keys = station.astype(np.int64) << 24
    keys += (days - periods.FIRST_DAY) * 4 + steps
    order = np.argsort(keys, kind="stable")  # fast on runs that are in order
    keys = keys[order]
    is_first = np.r_[True, keys[1:] != keys[:-1]]
    del keys
    rows = np.empty(len(order), np.int32)
    rows[order] = np.cumsum(is_first, dtype=np.int32) - 1
    firsts = order[is_first]
    return Records(station[firsts], days[firsts], steps[firsts], {}), rows


def _joined(parts: list[Indices], dtype: type[np.integer]) -> NDArray[Any]:
    whole = parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, dtype), *parts])
    return whole.astype(dtype, copy=False)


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
