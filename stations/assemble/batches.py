"""Named columns to numbers by station and date, still in the file's own units."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stations import periods
from stations.astronomy import possible_at
from stations.columns.dates import Times
from stations.columns.layout import Layout, Named
from stations.parse.numbers import parse_duration_h, parse_numbers
from stations.parse.table import Column, Indices, Mask
from stations.periods import Days
from stations.providers.catalogue import CMA_DOUBTFUL
from stations.units import Unit, squeeze
from stations.variables import MOST_DAYS_MISSING, VARIABLES
from sunsky.sun import Floats

_TRACE = re.compile(r"t|tr|trace|微量|微|<\s*0[.,][01]5?", re.IGNORECASE)
_KOREA_LATITUDE_DEG = 36.0


class Reading(NamedTuple):
    """One variable of a table."""

    header: str
    values: Floats
    unit: Unit
    is_unit_stated: bool
    unread: str = ""


class Rejection(NamedTuple):
    """Values that the file itself says not to trust."""

    variable: str
    rule: str
    rows: Mask


@dataclass(eq=False)
class Batch:
    """The records of one table."""

    name: str
    ids: list[str]
    """Empty if the table has no column of stations."""
    station: Indices
    days: Days
    steps: NDArray[np.int8]
    readings: dict[str, Reading]
    rejections: list[Rejection] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    is_summed: bool = False
    """Whether we made its days from hours."""

    def keep(self, rows: Mask) -> None:
        """Leave out all other rows."""
        self.station = self.station[rows]
        self.days = self.days[rows]
        self.steps = self.steps[rows]
        for name, reading in self.readings.items():
            self.readings[name] = reading._replace(values=reading.values[rows])
        self.rejections = [entry._replace(rows=entry.rows[rows]) for entry in self.rejections]


def read_batch(layout: Layout, times: Times, ids: tuple[list[str], Indices] | None) -> Batch:
    """The numbers of a table of records, with the provider's verdict on each."""
    table = layout.table
    provider = layout.provider
    distinct, station = ids or ([], np.zeros(len(table.rows), np.int32))
    batch = Batch(table.name, distinct, station, times.days, times.steps, {})
    if layout.decimal_mark == ",":
        batch.remarks.append("decimal commas")
    codes: set[float] = set()
    for name in layout.variables:
        named = layout.named[name]
        if named.is_extreme and (times.steps != periods.DAY).any():
            batch.remarks.append(f"{named.column.header!r} not used, being the month's extreme")
            continue
        values, found = _numbers(layout, name)
        codes.update(found)
        if np.isnan(values).all():
            if not provider:
                batch.remarks.append(f"{named.column.header!r} has no values")
            continue
        assert named.unit is not None
        batch.readings[name] = Reading(
            named.column.header, values, named.unit, named.is_unit_stated, named.unread
        )
        if named.flags:
            doubtful = provider.doubtful if provider else CMA_DOUBTFUL
            is_doubtful = np.isin(_plain(layout, named.flags), doubtful)
            batch.rejections.append(Rejection(name, "provider_flag", is_doubtful))
        if named.counts:
            batch.rejections.append(_too_few_days(batch, name, _plain(layout, named.counts)))
    if provider and provider.part_month_signs:
        is_part = _part_months(layout, batch, *provider.part_month_signs)
        batch.rejections += [
            Rejection(name, "incomplete_month", is_part) for name in batch.readings
        ]
    if codes and not provider:
        batch.remarks.append(f"{', '.join(f'{code:g}' for code in sorted(codes))} read as missing")
    return batch


def _numbers(layout: Layout, name: str) -> tuple[Floats, tuple[float, ...]]:
    named = layout.named[name]
    provider = layout.provider
    mark = layout.decimal_mark
    missing = (*layout.options.missing, *(provider.missing if provider else ()))
    values, codes = parse_numbers(
        layout.table,
        named.column,
        mark,
        missing,
        usual_codes=provider is None,
        other_form=lambda text: _other_form(text, name, named, mark),
    )
    if named.trace is not None:
        values[values == named.trace] = 0
    if name == "precipitation_mm":
        values = _without_rain_codes(values, named)
    return values, codes


def _other_form(text: str, name: str, named: Named, mark: str) -> float | None:
    """Traces of rain, sunshine as 7:30, and numbers followed by their column's unit."""
    assert named.unit is not None
    if name == "precipitation_mm" and _TRACE.fullmatch(text):
        return 0.0
    if name == "sunshine_h" and named.unit.name == "h" and ":" in text:
        return parse_duration_h(text)
    parts = re.fullmatch(rf"([-+]?\d+(?:[{mark}]\d+)?)\s*(\D.*)", text)
    if parts and squeeze(parts[2]) == squeeze(named.unit.name):
        return float(parts[1].replace(mark, "."))
    return None


def _without_rain_codes(values: Floats, named: Named) -> Floats:
    """CMA adds 30000 for sleet and 31000 for snow; 32xxx is dew or a trace. Newer: 9996xx on."""
    assert named.unit is not None
    if named.unit.name not in ("mm", "0.1 mm") or not (values >= 30000).any():
        return values
    is_snow = ((values >= 30000) & (values < 32000)) | ((values >= 999600) & (values < 999800))
    is_trace = ((values >= 32000) & (values <= 32700)) | ((values >= 999800) & (values <= 999990))
    amount = values % np.where(values < 32000, 1000, 100)
    return np.select([is_snow, is_trace], [amount, 0], values)


def _plain(layout: Layout, column: Column) -> Floats:
    return parse_numbers(layout.table, column, layout.decimal_mark, (), usual_codes=False).values


def _too_few_days(batch: Batch, name: str, counts: Floats) -> Rejection:
    """A sum needs every day, since the days that radiation and sunshine lack need not match."""
    is_total = name == "direct_normal" or VARIABLES[name].is_total
    needed = periods.month_length(batch.days) - (0 if is_total else MOST_DAYS_MISSING)
    return Rejection(name, "incomplete_month", counts < needed)


def _part_months(layout: Layout, batch: Batch, mean: str, percentage: str) -> Mask:
    """KMA counts no days. A part month has no mean temperature, or too few possible hours."""
    by_key = {squeeze(column.header): column for column in layout.table.columns}
    is_part = np.zeros(len(batch.days), bool)
    if column := by_key.get(squeeze(mean)):
        is_part |= column.is_empty()
    if (column := by_key.get(squeeze(percentage))) and "sunshine_h" in batch.readings:
        _, whole_month_h = possible_at([_KOREA_LATITUDE_DEG], 0, batch.days, True)
        expected_h = _plain(layout, column) / 100 * whole_month_h
        is_part |= batch.readings["sunshine_h"].values < 0.93 * expected_h
    return is_part & (batch.steps != periods.DAY)
