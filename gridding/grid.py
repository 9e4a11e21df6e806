"""A grid of cells, and where on the Earth each of them lies.

Rows and columns are counted from the centre of the first cell, and may be fractions.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyproj
from affine import Affine
from numpy.typing import ArrayLike, NDArray

from sunsky.sun import Floats

Singles = NDArray[np.float32]

_WGS84_AXIS_M = 6378137.0
_WGS84_ECCENTRICITY_SQUARED = 0.00669437999014


class Window(NamedTuple):
    """A rectangle of cells. It may reach beyond its grid."""

    top: int
    left: int
    height: int
    width: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def rows(self) -> NDArray[np.int64]:
        return np.arange(self.top, self.top + self.height)

    @property
    def columns(self) -> NDArray[np.int64]:
        return np.arange(self.left, self.left + self.width)

    @property
    def ranges(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """This window as rasterio takes it."""
        return (self.top, self.top + self.height), (self.left, self.left + self.width)

    def grown(self, cells: int) -> "Window":
        """This window with a margin all round."""
        top, left, height, width = self
        return Window(top - cells, left - cells, height + 2 * cells, width + 2 * cells)

    def overlap(self, other: "Window") -> "Window | None":
        """The cells that are in both windows, if any."""
        top = max(self.top, other.top)
        left = max(self.left, other.left)
        height = min(self.top + self.height, other.top + other.height) - top
        width = min(self.left + self.width, other.left + other.width) - left
        return Window(top, left, height, width) if height > 0 and width > 0 else None

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """The index of this window in an array that holds ``outer``."""
        top = self.top - outer.top
        left = self.left - outer.left
        return slice(top, top + self.height), slice(left, left + self.width)

    def split(self, size: int) -> Iterator["Window"]:
        """Squares that cover this window row by row, cut short at its far edges."""
        for down in range(0, self.height, size):
            for across in range(0, self.width, size):
                height = min(size, self.height - down)
                width = min(size, self.width - across)
                yield Window(self.top + down, self.left + across, height, width)


class CellGroup(NamedTuple):
    """Places that lie near each other, and the smallest window that holds their cells."""

    window: Window
    places: NDArray[np.intp]
    rows: NDArray[np.intp]
    """Like the columns, counted from the corner of the window."""
    columns: NDArray[np.intp]


@dataclass(frozen=True)
class Grid:
    """Cells in rows from north to south, in some coordinate system.

    Parameters
    ----------
    crs_wkt
        The coordinate system, in any form that pyproj reads.
    transform
        From columns and rows, counted from the grid's outer corner, to x and y.
    height, width
        The number of rows and of columns.

    Examples
    --------
    >>> grid = Grid("EPSG:4326", Affine(0.5, 0, 100, 0, -0.5, 40), height=20, width=30)
    >>> [float(x) for x in grid.locate(row=0, column=2)]
    [39.75, 101.25]
    """

    crs_wkt: str
    transform: Affine
    height: int
    width: int

    @property
    def window(self) -> Window:
        return Window(0, 0, self.height, self.width)

    def part(self, window: Window) -> "Grid":
        """The grid of a window."""
        transform = self.transform @ Affine.translation(window.left, window.top)
        return Grid(self.crs_wkt, transform, window.height, window.width)

    @cached_property
    def crs(self) -> pyproj.CRS:
        return pyproj.CRS(self.crs_wkt)

    @cached_property
    def in_degrees(self) -> bool:
        """Whether x and y are plain longitude and latitude."""
        return is_in_degrees(self.crs)

    @cached_property
    def circles_the_earth(self) -> bool:
        """Whether the first column follows the last."""
        return self.in_degrees and abs(self.width - 360 / self.transform.a) < 0.1

    @cached_property
    def _to_degrees(self) -> pyproj.Transformer:
        """The one operation that suits the centre, so that no datum shift jumps within the grid."""
        choice = pyproj.Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)
        choice.transform(*self.xy(self.height / 2, self.width / 2))
        try:
            return pyproj.Transformer.from_pipeline(choice.get_last_used_operation().definition)
        except pyproj.exceptions.ProjError:  # the centre is not on the Earth
            return choice

    def xy(self, row: ArrayLike, column: ArrayLike) -> tuple[Floats, Floats]:
        """Coordinates in the grid's own system."""
        x = self.transform.c + self.transform.a * np.add(column, 0.5)
        y = self.transform.f + self.transform.e * np.add(row, 0.5)
        return x, y

    def locate(self, row: ArrayLike, column: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude (-180 to 180) in degrees; NaN off the Earth."""
        x, y = np.broadcast_arrays(*self.xy(row, column))
        if not self.in_degrees:
            x, y = (np.where(np.isfinite(v), v, np.nan) for v in self._to_degrees.transform(x, y))
        return np.clip(y, -90, 90), wrap_deg(x)

    def index(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> tuple[Floats, Floats]:
        """The fractional row and column of places."""
        across, _, west, _, down, north = self.transform[:6]
        x = np.asarray(longitude_deg, dtype=float)
        y = np.asarray(latitude_deg, dtype=float)
        if self.in_degrees:
            middle = west + across * self.width / 2
            x = middle + wrap_deg(x - middle)
        else:
            x, y = self._to_degrees.transform(x, y, direction="INVERSE")
        row = np.subtract(y, north) / down - 0.5
        column = np.subtract(x, west) / across - 0.5
        return row, column

    def cells_at(
        self, latitude_deg: ArrayLike, longitude_deg: ArrayLike, side: int
    ) -> Iterator[CellGroup]:
        """The cells of the places that are on the grid, by squares of ``side`` cells."""
        index = np.reshape(self.index(latitude_deg, longitude_deg), (2, -1))
        cells = np.floor(index + 0.5)
        on_grid = np.flatnonzero(((cells >= 0) & (cells < np.c_[[self.height, self.width]])).all(0))
        rows, columns = cells[:, on_grid].astype(np.intp)
        squares = rows // side * self.width + columns // side
        for square in np.unique(squares):
            here = squares == square
            top = int(rows[here].min())
            left = int(columns[here].min())
            window = Window(top, left, int(np.ptp(rows[here])) + 1, int(np.ptp(columns[here])) + 1)
            yield CellGroup(window, on_grid[here], rows[here] - top, columns[here] - left)

    def frame(self, row: ArrayLike, column: ArrayLike) -> Floats:
        """Columns per metre east and per metre north, then rows per metre of the same.

        These four numbers (the first axis) hold the cell's true size and shape on the ground
        and the turn from grid north to true north. Beyond the grid they are those of its edge.
        """
        row, column = np.broadcast_arrays(
            np.clip(row, 0, self.height - 1), np.clip(column, 0, self.width - 1)
        )
        # The place itself, then a quarter of a cell to its left, right, top and bottom.
        rows = np.stack([row, row, row, row - 0.25, row + 0.25])
        columns = np.stack([column, column - 0.25, column + 0.25, column, column])
        latitude, longitude = np.radians(self.locate(rows, columns))
        latitude = np.clip(latitude, 1e-8 - np.pi / 2, np.pi / 2 - 1e-8)
        east, north = _offsets_m(latitude[1:], longitude[1:], latitude[0], longitude[0])
        east_across, east_down = 2 * (east[1::2] - east[::2])
        north_across, north_down = 2 * (north[1::2] - north[::2])
        area = east_across * north_down - east_down * north_across
        return np.stack([north_down, -east_down, -north_across, east_across]) / area

    def cell_areas_m2(self, window: Window) -> Floats:
        """The area on the ellipsoid of each cell of a window: (rows, columns), 0 off the Earth."""
        # It changes slowly, so it is interpolated between nodes; in degrees, every row is one.
        row_nodes = (
            window.rows if self.in_degrees else np.union1d(window.rows[::8], window.rows[-1])
        )
        column_nodes = np.union1d(window.columns[::8], window.columns[-1])
        frame = self.frame(row_nodes[:, np.newaxis], column_nodes)
        at_nodes_m2 = np.nan_to_num(1 / np.abs(frame[0] * frame[3] - frame[1] * frame[2]))
        by_row_m2 = [np.interp(window.columns, column_nodes, row) for row in at_nodes_m2]
        return np.transpose([np.interp(window.rows, row_nodes, x) for x in np.transpose(by_row_m2)])

    @cached_property
    def bounds_deg(self) -> tuple[float, float, float, float]:
        """West, south, east and north of the whole grid. Over the date line, east is past 180."""
        left, top = self.transform @ (0, 0)
        right, bottom = self.transform @ (self.width, self.height)
        if self.in_degrees:
            return left, bottom, right, top
        if self.reaches_off_the_earth:
            return -180, -90, 180, 90
        to_degrees = pyproj.Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)
        west, south, east, north = to_degrees.transform_bounds(left, bottom, right, top)
        return west, south, east if east > west else east + 360, north

    @cached_property
    def sample_frames(self) -> Floats:
        """Frames at 9 by 9 places from corner to corner."""
        rows = np.linspace(0, self.height - 1, 9)[:, np.newaxis]
        return self.frame(rows, np.linspace(0, self.width - 1, 9))

    @cached_property
    def reaches_off_the_earth(self) -> bool:
        """Whether some cells are nowhere, as in the corners of a world map."""
        return bool(np.isnan(self.sample_frames).any())

    @cached_property
    def cell_sides_m(self) -> tuple[float, float]:
        """Typical height and width of a cell on the ground."""
        width, height = np.nanmedian(1 / cells_per_metre(self.sample_frames), axis=(1, 2))
        return float(height), float(width)


def cells_per_metre(frame: Floats) -> Floats:
    """The most columns, then the most rows, that a metre on the ground can cross."""
    return np.hypot(frame[0::2], frame[1::2])


def is_in_degrees(crs: pyproj.CRS) -> bool:
    """Whether a system's coordinates are plain degrees from the equator and Greenwich."""
    return (
        crs.is_geographic
        and not crs.is_derived
        and crs.axis_info[0].unit_name.lower().startswith("degree")
        and not (crs.prime_meridian and crs.prime_meridian.longitude)
    )


def wrap_deg(angle_deg: Floats) -> Floats:
    """The same angles between -180 and 180."""
    return angle_deg - 360 * np.round(angle_deg / 360)


def _offsets_m(
    latitude: Floats, longitude: Floats, from_latitude: Floats, from_longitude: Floats
) -> tuple[Floats, Floats]:
    """Metres east and north between near places given in radians. Sound at the poles too."""
    radius = _WGS84_AXIS_M / np.sqrt(1 - _WGS84_ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    turn = longitude - from_longitude
    from_axis = radius * np.cos(latitude)
    along_axis = radius * (1 - _WGS84_ECCENTRICITY_SQUARED) * np.sin(latitude)
    north = along_axis * np.cos(from_latitude) - from_axis * np.cos(turn) * np.sin(from_latitude)
    return from_axis * np.sin(turn), north
