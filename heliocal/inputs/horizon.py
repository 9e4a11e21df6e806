"""A horizon that was surveyed, or that PVGIS gave."""

import json
import re
import unicodedata
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from calib.stored import Array
from heliocal.messages import tell, warn
from stations.columns.text_tables import read_cells
from stations.files.archives import is_workbook
from stations.parse.encoding import to_utf8
from sunsky.errors import InputError

HorizonSource: TypeAlias = str | Path | pd.Series | Sequence[float] | Array
"""A file; heights indexed by azimuth from north; or heights at even steps from north."""

_AZIMUTH = re.compile(r"azim|compass|bearing|direction|方位|^az?\b", re.IGNORECASE)
_HEIGHT = re.compile(r"elev|height|alt|h_hor|hauteur|höhe|高度|仰角|遮蔽", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?°?")
_PVGIS_COLUMNS = 6
_FEWEST_DIRECTIONS = 4
_WIDEST_GAP_DEG = 90
_LOWEST_DEG = -20
"""From a summit the horizon dips by a few degrees. That counts as 0."""
_FORM = "Give a row for each direction: the azimuth clockwise from north, then the height."


def read_horizon_deg(source: HorizonSource, is_southern: bool) -> Array:
    """The horizon's height at each whole degree of azimuth, clockwise from north.

    Examples
    --------
    >>> read_horizon_deg([0, 10, 20, 10], is_southern=False)[[45, 180, 315]]
    array([ 5., 20.,  5.])
    """
    name = str(source) if isinstance(source, str | Path) else "The horizon"
    if isinstance(source, str | Path):
        azimuth_deg, height_deg = _from_text(_text_of(Path(source)), name, is_southern)
    elif isinstance(source, pd.Series) and not isinstance(source.index, pd.RangeIndex):
        azimuth_deg, height_deg = source.index.to_numpy(float), source.to_numpy(float)
    else:
        height_deg = np.asarray(source, float)
        azimuth_deg = _even_azimuths_deg(len(height_deg))

    if height_deg.ndim != 1 or len(height_deg) < _FEWEST_DIRECTIONS:
        raise InputError(f"{name} has fewer than {_FEWEST_DIRECTIONS} directions. {_FORM}")
    if (wrong := ~((height_deg >= _LOWEST_DEG) & (height_deg <= 90))).any():
        raise InputError(
            f"{name}: {height_deg[wrong][0]:g}, in direction number {wrong.argmax() + 1}, is no "
            f"height from 0 to 90 degrees. {_FORM}"
        )
    if not np.abs(azimuth_deg).max() <= 360 or np.ptp(azimuth_deg) <= 2 * np.pi:
        raise InputError(f"{name}: the azimuths are not degrees from 0 to 360. {_FORM}")
    # A wall's edge is two heights at one azimuth, and their order says on which side it stands.
    turn = -1 if np.median(np.diff(azimuth_deg)) < 0 else 1
    azimuth_deg = (azimuth_deg + turn * 1e-9 * np.arange(len(azimuth_deg))) % 360
    around_deg = np.sort(azimuth_deg)
    gap_deg = np.diff(around_deg, append=around_deg[0] + 360).max()
    if gap_deg > _WIDEST_GAP_DEG + 1:
        warn([f"{name} leaves out {gap_deg:.0f}° of azimuth, which a straight line bridges."])
    return np.interp(np.arange(360), azimuth_deg, np.maximum(height_deg, 0), period=360)


def _even_azimuths_deg(count: int) -> Array:
    return np.linspace(0, 360, count, endpoint=False)


def _text_of(path: Path) -> str:
    try:
        content = path.expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path given to --horizon.") from None
    if is_workbook(content):
        return read_cells(path).to_csv(index=False, sep="\t")
    return to_utf8(content, str(path), None, lambda text: "方位" in text)[0].decode("utf-8-sig")


def _from_text(text: str, name: str, is_southern: bool) -> tuple[Array, Array]:
    """Azimuths clockwise from north, and heights."""
    if text.lstrip().startswith("{"):
        try:
            profile = json.loads(text)["outputs"]["horizon_profile"]
            headers, rows = ["A", "H_hor"], np.array([[x["A"], x["H_hor"]] for x in profile], float)
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{name} is JSON, but not PVGIS's horizon profile. {_FORM}") from None
    else:
        headers, rows = _table(text, name)

    if len(rows) == 1 or rows.shape[1] == 1:  # as PVGIS takes a horizon from its users
        tell([f"{name}: {rows.size} heights at even steps, clockwise from north."])
        return _even_azimuths_deg(rows.size), rows.ravel()
    is_bare_pvgis = not headers and rows.shape[1] == _PVGIS_COLUMNS and rows[0, 0] == -180
    if "H_hor" in headers or is_bare_pvgis:
        tell([f"{name}: PVGIS's horizon, whose azimuth 0 is south and 90 west."])
        return (rows[:, 0] + 180) % 360, rows[:, 1]

    azimuth_deg, height_deg = (rows[:, column] for column in _columns(headers, rows, name))
    if azimuth_deg.min() >= 0:
        tell([f"{name}: {len(rows)} directions, with the azimuth clockwise from north."])
        return azimuth_deg, height_deg
    if is_southern:
        raise InputError(
            f"{name} has negative azimuths, which south of the equator some programs count from "
            "south and others from north. Write them from 0 to 360, clockwise from north."
        )
    warn([f"{name} has negative azimuths, so 0 is taken as south, -90 as east and 90 as west."])
    return azimuth_deg + 180, height_deg


def _table(text: str, name: str) -> tuple[list[str], Array]:
    """The rows of numbers and their headers. Text above, below and to the right is skipped."""
    lines = unicodedata.normalize("NFKC", text).splitlines()
    filled = {i: cells for i, line in enumerate(lines) if (cells := _cells(line))}
    numbers = {i: list(takewhile(_NUMBER.fullmatch, cells)) for i, cells in filled.items()}
    numeric = [i for i in filled if numbers[i]]
    if not numeric:
        raise InputError(f"{name} holds no horizon. {_FORM}")
    width = max(map(len, numbers.values()))
    for i in filled:
        is_comment = filled[i][0].startswith("#")
        if numeric[0] <= i <= numeric[-1] and len(numbers[i]) < width and not is_comment:
            raise InputError(f"{name}, line {i + 1}: {lines[i].strip()!r} cannot be read. {_FORM}")
    above = [cells for i, cells in filled.items() if i < numeric[0]]
    rows = [[float(x.replace(",", ".").rstrip("°")) for x in numbers[i]] for i in numeric]
    return above[-1][:width] if above else [], np.array(rows)


def _cells(line: str) -> list[str]:
    """Beside a tab or a semicolon, or between spaces alone, a comma is a decimal mark."""
    line = line.strip().replace('"', "")
    if re.search(r"[\t;]", line):
        separator = r"[\t;]"
    elif "," in line and not re.fullmatch(r"-?\d+(,\d+)? +-?\d+(,\d+)?", line):
        separator = ","
    else:
        separator = r"\s"
    return [cell.strip() for cell in re.split(separator, line) if cell.strip()]


def _columns(headers: list[str], rows: Array, name: str) -> tuple[int, int]:
    """Which column holds the azimuth, and which the height."""
    if len(headers) == rows.shape[1]:
        azimuths = [i for i, header in enumerate(headers) if _AZIMUTH.search(header)]
        heights = [
            i for i, text in enumerate(headers) if _HEIGHT.search(text) and i not in azimuths
        ]
        if azimuths and len(heights) == 1:
            return azimuths[0], heights[0]
    if rows.shape[1] != 2:
        raise InputError(
            f"{name} has {rows.shape[1]} columns. Keep two, or name them azimuth and elevation."
        )
    return 0, 1
