"""A network of stations and their records, as every later stage sees it."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

STATION_COLUMNS = (
    "station", "name", "latitude", "longitude", "elevation_m", "region", "sunshine_derived",
)  # fmt: skip
QC_COLUMNS = ("station", "date", "variable", "value", "rule", "action")


@dataclass(frozen=True, eq=False)
class Network:
    """Stations and their records after quality control."""

    stations: pd.DataFrame
    """One row for each station, sorted by id: ``station``, ``name``, ``latitude``, ``longitude``,
    ``elevation_m`` (NaN where unknown), ``region`` ("" where none) and ``sunshine_derived``,
    which is true where sunshine was computed from radiation."""
    records: pd.DataFrame
    """Sorted by ``station`` and ``date``, the first day of the period. ``step`` is "day", "month"
    or "normal"; normals carry the year 1. Radiation, sunshine and precipitation are totals over
    the period, and direct radiation is on the horizontal."""
    qc: pd.DataFrame
    """Every value dropped or doubted: ``station``, ``date`` (text as in records.csv, "" for a
    position), ``variable``, ``value``, ``rule`` and ``action``. Flagged values stay in use."""
    notes: tuple[str, ...] = ()
    """How each file was understood, which were skipped, and cautions."""
    sources: tuple[Path, ...] = ()
    """The files that were read."""

    def __repr__(self) -> str:
        counts = len(self.stations), len(self.records), len(self.qc)
        return "<Network: {:,} stations, {:,} records, {:,} dropped or flagged>".format(*counts)
