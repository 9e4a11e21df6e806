"""The CSV files of NASA POWER, for a region or a point."""

import functools
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from calib.stored import Array, Indices
from gridding.grid import Window
from heliocal.inputs.backgrounds.formats.source import (
    NOMINAL_YEAR,
    Cells,
    Source,
    Times,
    block_means,
    without_fills,
)
from sunsky.errors import InputError
from sunsky.periods import MONTH_NAMES

_MONTH_COLUMNS = {name[:3].upper(): month for month, name in enumerate(MONTH_NAMES, 1)}
_KEYS = ["LAT", "LON", "YEAR", "MO", "DY", "DOY", "HR"]
_POINT = re.compile(r"latitude\W*?(-?[\d.]+)\W+longitude\W*?(-?[\d.]+)", re.IGNORECASE)


def open_sources(path: Path) -> list[Source]:
    """Every parameter of a climatology, or of a monthly, daily or hourly table."""
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    header, _, body = text.rpartition("-END HEADER-")
    try:
        table = _long_table(header, body.lstrip('",;\t\r\n ').replace('"', ""))
        times, layer = _times(table)
        latitudes, row = np.unique(table["LAT"].to_numpy(float), return_inverse=True)
        longitudes, column = np.unique(table["LON"].to_numpy(float), return_inverse=True)
        values = table["value"].to_numpy(float)
    except (KeyError, ValueError, TypeError):
        raise InputError(
            f"{path} is not a table of NASA POWER, with its header and a number in every cell of "
            "columns such as LAT, LON, YEAR, MO and DY. Download it again as CSV or NetCDF. Other "
            "grids are read from GeoTIFF or NetCDF."
        ) from None
    sources = []
    for name, rows in table.groupby("PARAMETER").indices.items():
        cube = np.full((len(times.stamps), len(latitudes), len(longitudes)), np.nan, np.float32)
        cube[layer[rows], row[rows], column[rows]] = without_fills(values[rows])
        legend = re.search(rf"^\W?{re.escape(str(name))}\s+(.*)\((.*)\)", header, re.MULTILINE)
        description, unit = legend.groups() if legend else ("", "")
        read = functools.partial(_read, cube)
        cells = Cells(latitudes, longitudes)
        sources.append(Source(path, str(name), description, unit, cells, times, read))
    return sources


def _long_table(header: str, body: str) -> pd.DataFrame:
    """One value a row, with its PARAMETER, place and date."""
    separator = max(",;\t", key=body.partition("\n")[0].count)
    decimal = "," if separator != "," and "," in body else "."
    table = pd.read_csv(io.StringIO(body), sep=separator, decimal=decimal, skipinitialspace=True)
    table = table.dropna(how="all").dropna(how="all", axis=1)
    table = table.rename(columns=lambda name: name.strip().upper())
    if "LAT" not in table and (point := _POINT.search(header)):
        table = table.assign(LAT=float(point[1]), LON=float(point[2]))
    keys = [key for key in _KEYS if key in table]
    if table[keys].isna().any(axis=None) or len(keys) == len(table.columns):
        raise ValueError("a row has no place or date, or no row has a value")
    if "PARAMETER" not in table:
        return table.melt(keys, var_name="PARAMETER")
    table = table.melt([*keys, "PARAMETER"], list(_MONTH_COLUMNS), var_name="MO")
    return table.assign(MO=table["MO"].map(_MONTH_COLUMNS))


def _times(table: pd.DataFrame) -> tuple[Times, Indices]:
    """The distinct times, and which of them each row has."""
    year = table["YEAR"].to_numpy(int) if "YEAR" in table else NOMINAL_YEAR
    month = 1 if "DOY" in table else table["MO"].to_numpy(int)
    stamps = np.datetime64("0000-01") + (12 * year + month - 1)
    for column, unit, first in (("DOY", "D", 1), ("DY", "D", 1), ("HR", "h", 0)):
        if column in table:
            stamps = stamps + (table[column].to_numpy(int) - first).astype(f"timedelta64[{unit}]")
    distinct, layer = np.unique(stamps, return_inverse=True)
    times = Times.unbounded(distinct, real="YEAR" in table)
    return times._replace(starts=times.stamps, ends=(distinct + 1).astype("datetime64[m]")), layer


def _read(cube: Array, layers: Indices, window: Window, side: int) -> Array:
    rows, columns = window.within(Window(0, 0, 0, 0))
    return block_means(cube[layers, rows, columns], side)
