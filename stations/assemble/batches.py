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
from stations.parse.numbers import Numbers, may_group_with_points, parse_duration_h, parse_numbers
from stations.parse.table import Column, Indices, Mask
from stations.periods import Days
from stations.providers.services import cma
from stations.units import Unit, squeeze
from stations.variables import MOST_DAYS_MISSING, VARIABLES
from sunsky.sun import Floats

_TRACE = re.compile(
    r"t|tr\.?|traces?|ip|inap|spur|tra[cç]o|tce|微量|微|<\s*0[.,][01]5?", re.IGNORECASE
)
_MARKS_REMARK = "footnote marks left off values"
_KOREA_LATITUDE_DEG = 36.0


class Reading(NamedTuple):
    """One variable of a table."""

    header: str
    values: Floats
    unit: Unit
    is_unit_stated: bool
    unread: str = ""
    may_be_grouped: bool = False
    """Whether its points, read as decimal marks, could be parting thousands."""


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
    warnings: list[str] = field(default_factory=list)
    interval_min: int = 0
    """The length of the rows that we summed to its days. 0 if the file gave them."""
    is_guess: bool = False
    """Whether the spelling of its dates allowed another reading."""

    @property
    def is_summed(self) -> bool:
        """Whether we made its days from hours."""
        return self.interval_min > 0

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
    provider = layout.provider
    distinct, station = ids or ([], np.zeros(len(times.days), np.int16))
    batch = Batch(layout.table.name, distinct, station, times.days, times.steps, {})
    batch.is_guess = times.is_guess
    batch.remarks += times.remarks
    if layout.decimal_mark == ",":
        batch.remarks.append("decimal commas")
    codes: set[float] = set()
    for name in layout.variables:
        named = layout.named[name]
        header = named.column.header
        if named.field.is_extreme and (times.steps != periods.DAY).any():
            batch.remarks.append(f"{header!r} not used, being the month's extreme")
            continue
        values, found, has_marks = _numbers(layout, name, named)
        is_doubtful = _is_doubtful(layout, named)
        if spare := layout.headed(named.field.spare):
            header = _use_spare(layout, batch, name, spare, values, is_doubtful)
        codes.update(found)
        if has_marks and _MARKS_REMARK not in batch.remarks:
            batch.remarks.append(_MARKS_REMARK)
        if np.isnan(values[:100]).all() and np.isnan(values).all():
            if not layout.is_declared:
                batch.remarks.append(f"{header!r} has no values")
            continue
        assert named.unit is not None
        is_open = layout.decimal_mark == "." and not layout.options.decimal_mark
        may_be_grouped = is_open and may_group_with_points(named.column)
        batch.readings[name] = Reading(
            header, values, named.unit, named.is_unit_stated, named.unread, may_be_grouped
        )
        if is_doubtful.any():
            batch.rejections.append(Rejection(name, "provider_flag", is_doubtful))
        if counts := layout.headed(named.field.day_count):
            batch.rejections.append(_too_few_days(batch, name, _plain(layout, counts)))
    if provider and provider.part_month_signs and (times.steps != periods.DAY).any():
        is_part = _part_months(layout, batch, *provider.part_month_signs)
        batch.rejections += [
            Rejection(name, "incomplete_month", is_part) for name in batch.readings
        ]
    if codes and not layout.is_declared:
        batch.remarks.append(f"{', '.join(f'{code:g}' for code in sorted(codes))} read as missing")
    return batch


def _numbers(layout: Layout, name: str, named: Named) -> Numbers:
    mark = layout.decimal_mark
    declared = layout.provider.missing if layout.provider else ()
    numbers = parse_numbers(
        layout.table,
        named.column,
        mark,
        (*layout.options.missing, *declared),
        usual_codes=not layout.is_declared,
        other_form=lambda text: _other_form(text, name, layout),
    )
    values = numbers.values
    for zero in named.field.zeros:
        values[named.column.is_empty() if zero == "" else values == zero] = 0
    if multiplier := layout.headed(named.field.times):
        values *= _plain(layout, multiplier)
    if name == "precipitation_mm":
        values = _without_rain_codes(values, named)
    return numbers._replace(values=values)


def _is_doubtful(layout: Layout, named: Named) -> Mask:
    """The rows whose quality code says not to use them."""
    flags = layout.headed(named.field.flag)
    if flags is None:
        return np.zeros(len(named.column.codes), bool)
    codes = layout.provider.doubtful if layout.provider else ()
    return flags.where(rf"0*(?:{'|'.join(map(str, codes or cma.DOUBTFUL))})(?:[.,]0+)?")


def _use_spare(
    layout: Layout, batch: Batch, name: str, spare: Column, values: Floats, is_doubtful: Mask
) -> str:
    """Take a second column's values and flags on the days when it has more. Gives the headers."""
    assert layout.provider is not None
    first = layout.named[name]
    second = first._replace(column=spare, field=layout.provider.fields[first.field.spare])
    others = _numbers(layout, name, second).values
    _, day = np.unique((batch.station.astype(np.int64) << 32) + batch.days, return_inverse=True)
    is_fuller = (np.bincount(day, ~np.isnan(others)) > np.bincount(day, ~np.isnan(values)))[day]
    values[is_fuller] = others[is_fuller]
    is_doubtful[is_fuller] = _is_doubtful(layout, second)[is_fuller]
    return f"{first.column.header} or {spare.header}" if is_fuller.any() else first.column.header


def _other_form(text: str, name: str, layout: Layout) -> float | None:
    """Traces of rain, sunshine as 7:30, and numbers followed by their unit or a provider's mark."""
    named = layout.named[name]
    mark = layout.decimal_mark
    marks = layout.provider.marks if layout.provider else ""
    assert named.unit is not None
    if name == "precipitation_mm" and _TRACE.fullmatch(text):
        return 0.0
    if (
        name == "sunshine_h"
        and named.unit.name == "h"
        and (hours := parse_duration_h(text)) is not None
    ):
        return hours
    if re.fullmatch(r"-?[\d.]+ ?\]", text):  # JMA's mark of a value that rests on too little
        return np.nan
    parts = re.fullmatch(rf"([-+]?\d+(?:[{mark}]\d+)?)\s*(\D.*)", text)
    if parts and (squeeze(parts[2]) == squeeze(named.unit.name) or re.fullmatch(marks, parts[2])):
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
    is_part = np.zeros(len(batch.days), bool)
    if column := layout.headed(mean):
        is_part |= column.is_empty()
    if (column := layout.headed(percentage)) and "sunshine_h" in batch.readings:
        _, whole_month_h = possible_at([_KOREA_LATITUDE_DEG], 0, batch.days, True)
        expected_h = _plain(layout, column) / 100 * whole_month_h
        is_part |= batch.readings["sunshine_h"].values < 0.93 * expected_h
    return is_part & (batch.steps != periods.DAY)
