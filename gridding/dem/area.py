"""The part of a DEM that is mapped: all of it, a box, or the inside of polygons."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from gridding.grid import Grid, Window
from gridding.options import GridOptions
from gridding.polygons import Polygons, read_polygons
from sunsky.errors import InputError


@dataclass(frozen=True)
class Area:
    """The cells to map."""

    window: Window
    outline: shapely.Geometry | None = None
    """If not the whole window: a shape in columns and rows from the grid's outer corner."""

    def contains(self, window: Window) -> NDArray[np.bool_]:
        """Which cells of a window have their centre inside the outline."""
        if self.outline is None:
            return np.ones(window.shape, bool)
        (top, bottom), (left, right) = window.ranges
        box = shapely.box(left, top, right, bottom)
        part = self.outline.intersection(box)
        if part.is_empty or part.equals(box):
            return np.full(window.shape, not part.is_empty)
        shapely.prepare(part)
        return shapely.intersects_xy(part, window.columns + 0.5, window.rows[:, np.newaxis] + 0.5)


def choose_area(grid: Grid, options: GridOptions, name: str) -> Area:
    """The area that the settings ``bounds`` and ``polygon`` leave of the DEM called ``name``."""
    window = grid.window
    outline = None
    if options.bounds:
        window = _cut(window, _box_on(grid, options.bounds), "--bounds", grid, name)
    if options.polygon:
        outline = shapely.union_all(read_polygons(options.polygon).on(grid))
        window = _cut(window, outline, f"The polygon {options.polygon}", grid, name)
    return Area(window, outline)


def _box_on(grid: Grid, bounds: tuple[float, float, float, float]) -> shapely.Geometry:
    """A box, in degrees if it can be and else in the grid's system, as columns and rows."""
    west, south, east, north = bounds
    in_degrees = (np.abs(bounds) <= (360, 90, 360, 90)).all()
    if in_degrees and west - east > 180:  # over the date line
        east += 360
    if west >= east or south >= north:
        raise InputError(f"--bounds {bounds} is not in the order west, south, east, north.")
    box = np.array([shapely.box(west, south, east, north)])
    crs = pyproj.CRS("EPSG:4326") if in_degrees else None
    return Polygons([""], box, crs, Path("--bounds")).on(grid)[0]


def _cut(window: Window, shape: shapely.Geometry, what: str, grid: Grid, name: str) -> Window:
    """The cells of a window whose centres lie in the envelope of a shape."""
    if not shape.is_empty:
        left, top, right, bottom = np.array(shape.bounds) - 0.5
        first_row = math.ceil(top - 1e-6)
        first_column = math.ceil(left - 1e-6)
        height = math.floor(bottom + 1e-6) - first_row + 1
        width = math.floor(right + 1e-6) - first_column + 1
        if part := window.overlap(Window(first_row, first_column, height, width)):
            return part
    west, south, east, north = grid.part(window).bounds_deg
    raise InputError(
        f"{what} holds no cell of {name}, which reaches from about {west:.3f}, {south:.3f} to "
        f"{east:.3f}, {north:.3f}. Give longitude before latitude: west, south, east, north."
    )
