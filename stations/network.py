"""A network of stations and their records, as every later stage sees it."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

STATION_COLUMNS = (
    "station", "name", "latitude", "longitude", "elevation_m", "region", "sunshine_derived",
)  # fmt: skip
QC_COLUMNS = ("station", "date", "variable", "value", "rule", "action")
SENSOR_COLUMNS = {
    "station": "str",
    "date": "str",
    "clearness": "float",
    "ratio_to_neighbours": "float",
    "ratio_to_clear_days": "float",
    "ratio_to_sunshine": "float",
    "ratio_to_temperature": "float",
    "ratio_to_background": "float",
    "gain": "float",
    "rule": "str",
}


@cache
def no_values(rows: int) -> pd.Series:
    """A column of NaN that takes no memory. While this one lives, pandas copies it to write."""
    return pd.Series(np.broadcast_to(np.nan, rows), copy=False)


def no_sensors() -> pd.DataFrame:
    """The table of doubted sensors, where there are none."""
    return pd.DataFrame(columns=list(SENSOR_COLUMNS)).astype(SENSOR_COLUMNS)


@dataclass(frozen=True, eq=False)
class Network:
    """Stations and their records after quality control, as ``read_network`` gives them.

    Attributes
    ----------
    stations, records, qc, sensors : DataFrame
        The places, their values in the units that the columns name, every value that was
        dropped or doubted, and the months of doubted pyranometers.
    notes, warnings : tuple of str
        How each file was understood, and what may have been misread.
    sources : tuple of Path
        The files that were read.

    Examples
    --------
    >>> from stations import read_network
    >>> read_network(pd.DataFrame({"station": ["A"], "date": ["2019-06-01"], "tmax_c": [31.5]}))
    <Network: 1 stations, 1 records, 0 dropped or flagged>
    """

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
    sensors: pd.DataFrame = field(default_factory=no_sensors)
    """Every month of the stations whose pyranometer was doubted: ``station``, ``date``, its
    ``clearness``, its ratio to what each witness expects, the sensor's ``gain`` against its own
    sound level, and the ``rule`` that the month failed, or ""."""
    warnings: tuple[str, ...] = ()
    """Those of the notes that say something may have been misread or missed."""

    def __repr__(self) -> str:
        counts = len(self.stations), len(self.records), len(self.qc)
        return "<Network: {:,} stations, {:,} records, {:,} dropped or flagged>".format(*counts)
