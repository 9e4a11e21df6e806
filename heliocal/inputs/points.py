"""The points that `site` answers for, and the plane that stands at each."""

from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from calib.spatial.sites import Sites
from calib.stored import Array, Mask
from heliocal.messages import tell, warn
from stations.columns.coordinates import read_coordinates
from stations.columns.layout import Layout, name_columns
from stations.columns.station_ids import station_ids, tidy_label
from stations.columns.text_tables import tables_in, without_stray_rows
from stations.files.archives import files_in, open_file
from stations.files.workbooks import frame_table
from stations.notes import some_of
from stations.options import ReadOptions
from stations.parse.numbers import decimal_mark, parse_numbers
from stations.parse.table import Column, Table
from sunsky.errors import InputError

_HEADERS = {
    "tilt": r"(?:surface|panel)?[ _]?tilt(?:[ _]?angle)?|倾角|倾斜角",
    "azimuth": r"(?:surface|panel)?[ _]?azimuth(?:[ _]?angle)?|方位角?",
}
_DEGREES = r"[ _]*[(\[（]?(?:deg|degrees|°|度)?[)\]）]?"
_HIGHEST_DEG = {"tilt": 90, "azimuth": 360}
_REMEDIES = {
    "tilt": 'Give degrees from 0 (level) to 90 (a wall), or "best".',
    "azimuth": "Give degrees from 0 to 360, clockwise from north: east is 90 and south 180.",
}


class PointTable(NamedTuple):
    """Points in the order of their table. What the user did not give is NaN."""

    names: Array
    sites: Sites
    tilt_deg: Array
    azimuth_deg: Array
    wants_best_tilt: Mask


def read_points(
    source: str | Path | pd.DataFrame,
    options: ReadOptions,
    tilt: float | str | None = None,
    azimuth: float | str | None = None,
) -> PointTable:
    """Read points as a station list is read. ``tilt`` and ``azimuth`` win over their columns."""
    layout = name_columns(_one_table(source, options), options)
    table = layout.table
    for name in ("latitude", "longitude"):
        if name not in layout.named:
            raise InputError(
                f"{table.name} has no column for {name}, in degrees. Its headers are: "
                f"{some_of(table.headers, 12)}. Name the column with --columns {name}=HEADER."
            )
    if not len(table.rows):
        raise InputError(f"{table.name} has a header and no points. Add a row for each.")
    position = read_coordinates(layout, np.arange(len(table.rows)))
    for name in ("latitude", "longitude"):
        if (unknown := np.isnan(getattr(position, name))).any():
            raise table.fault(layout.named[name].column, unknown, f"is no {name}. Fill it in.")
    tell(f"{table.name}: {remark}." for remark in position.remarks)
    if position.was_swapped.any():
        warn([f"{table.name}: latitude and longitude were swapped, and have been put right."])

    tilt_deg, wants_best = _angles_deg(layout, "tilt", tilt)
    azimuth_deg, _ = _angles_deg(layout, "azimuth", azimuth)
    if np.isnan(tilt_deg).all() and not wants_best.any() and not np.isnan(azimuth_deg).all():
        raise InputError("An azimuth needs a tilt. Give --tilt, or a column named tilt.")
    sites = Sites(position.latitude, position.longitude, position.elevation_m)
    return PointTable(_names(layout), sites, tilt_deg, azimuth_deg, wants_best)


def _one_table(source: str | Path | pd.DataFrame, options: ReadOptions) -> Table:
    if isinstance(source, pd.DataFrame):
        return without_stray_rows(frame_table(source, "The DataFrame of points"))
    tables = [
        table
        for file in files_in(Path(source).expanduser())
        for content in open_file(file, is_named=True)
        for table in tables_in(content, options)
    ]
    if len(tables) != 1:
        raise InputError(f"{source} holds {len(tables)} tables. Give one table of points.")
    return tables[0]


def _names(layout: Layout) -> Array:
    """Each row's id, else its name, else its number."""
    if ids := station_ids(layout):
        distinct, rows = ids
        return np.array(distinct, object)[rows]
    if column := layout.column("name"):
        return np.array([tidy_label(text) for text in column.cells().to_pylist()], object)
    return np.arange(1, len(layout.table.rows) + 1).astype(str).astype(object)


def _angles_deg(layout: Layout, name: str, given: float | str | None) -> tuple[Array, Mask]:
    """Each point's tilt or azimuth, and where it says "best"."""
    table = layout.table
    count = len(table.rows)
    headers = pd.Series(table.headers).str.fullmatch(f"(?:{_HEADERS[name]}){_DEGREES}", case=False)
    columns = list(compress(table.columns, headers))
    if given is not None:
        if columns:
            tell([f"{table.name}: --{name} is used in place of the column {columns[0].header!r}."])
        if name == "tilt" and str(given).strip().lower() == "best":
            return np.full(count, np.nan), np.ones(count, bool)
        angle_deg = pd.to_numeric(given, errors="coerce")
        if not 0 <= angle_deg <= _HIGHEST_DEG[name]:
            raise InputError(f"--{name}: {given!r} cannot be used. {_REMEDIES[name]}")
        return np.full(count, float(angle_deg)), np.zeros(count, bool)
    if not columns:
        return np.full(count, np.nan), np.zeros(count, bool)
    if len(columns) > 1:
        raise InputError(f"{table.name} has {len(columns)} columns of {name}. Keep one.")

    column = columns[0]
    is_best = column.where("best|最佳") & (name == "tilt")
    numbers = Column.of(column.header, np.where(is_best, "", column.cells().to_pylist()).tolist())
    mark = decimal_mark(table, [numbers], layout.options)
    angles_deg = parse_numbers(table, numbers, mark, layout.options.missing).values
    if (wrong := (angles_deg < 0) | (angles_deg > _HIGHEST_DEG[name])).any():
        raise table.fault(column, wrong, f"is no {name}. {_REMEDIES[name]}")
    return angles_deg, is_best
