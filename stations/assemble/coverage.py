"""What some rows cover in days, daylight and sun, which turns rates and means into totals."""

from typing import NamedTuple, Self

import numpy as np

from stations import periods
from stations.assemble.batches import Batch
from stations.astronomy import possible_at
from stations.parse.table import Indices
from stations.units import Unit
from sunsky.sun import Floats


class Coverage(NamedTuple):
    """For each of some rows of a batch. The sun's figures are NaN where the latitude is unknown."""

    rows: Indices | slice
    days: Floats
    top_mj: Floats
    daylight_h: Floats

    @classmethod
    def of(cls, batch: Batch, rows: Indices | slice, latitudes_deg: Floats) -> Self:
        """``latitudes_deg`` goes with ``batch.ids``."""
        days = batch.days[rows]
        is_month = batch.steps[rows] != periods.DAY
        lengths = np.where(is_month, periods.month_length(days), 1.0)
        return cls(rows, lengths, *possible_at(latitudes_deg, batch.station[rows], days, is_month))


def in_our_unit(values: Floats, unit: Unit, coverage: Coverage | None) -> Floats:
    """The values as totals or means in our unit. A plain unit needs no coverage."""
    if unit.factor != 1 or unit.offset:
        values = values * unit.factor + unit.offset
    if coverage is None or unit.basis == "plain":
        return values
    if unit.basis in ("per_day", "per_second"):
        return values * coverage.days * (86400 if unit.basis == "per_second" else 1)
    return values * coverage.daylight_h * (3600 if unit.basis == "per_daylight_second" else 1)
