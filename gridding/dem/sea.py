"""Which cells of a DEM are sea: wide water at 0 m that is open to the outside.

Polders and inland depressions are land, because they lie below 0 or are closed in. Open water is
found once, on squares of a few cells; a window's shore is then traced from it cell by cell.
"""

import math
from dataclasses import dataclass

import numpy as np
from affine import Affine
from numpy.typing import NDArray
from scipy import ndimage

from gridding.dem.heights import LOWEST_LAND_M
from gridding.dem.mosaic import Mosaic
from gridding.grid import Grid, Singles, Window

Mask = NDArray[np.bool_]

_MOST_SQUARES = 4e6
# Water is open if it is this many cells wide or, on a coarse grid, this many metres.
_STRAIT_CELLS = 3
_STRAIT_M = 7500
_INLAND_SEA_KM2 = 10_000
# Inlets too narrow for a square are followed this far. Further on, level ground at 0 m is more
# often marsh or polder than water.
_INLET_M = 3000
_LONGEST_INLET_CELLS = 128


@dataclass(frozen=True)
class Sea:
    """The sea of one DEM. Made by `find_sea`."""

    open_water: Mask
    """Of shape (rows, columns) of squares: those that hold only sea, or only sea and nodata."""
    unknown: Mask
    """The squares that hold only nodata."""
    side: int
    """Of a square, in cells."""
    inlet_cells: int
    has_floor: bool
    """Whether the DEM gives the sea's depth, and not its surface."""

    def reaches(self, window: Window) -> bool:
        """Whether any of a window's cells may be sea."""
        (top, bottom), (left, right) = window.grown(self.inlet_cells).ranges
        rows = slice(max(top, 0) // self.side, bottom // self.side + 1)
        columns = slice(max(left, 0) // self.side, right // self.side + 1)
        return bool(self.open_water[rows, columns].any())

    def trace(self, window: Window, heights_m: Singles) -> Mask:
        """The sea in a window of the grid. Within `inlet_cells` of a cut, some may be missed."""
        water = _is_water(heights_m, self.has_floor)
        seeds = self.open_water[np.ix_(window.rows // self.side, window.columns // self.side)]
        return ndimage.binary_dilation(seeds & water, iterations=self.inlet_cells, mask=water)

    def share(self, grid: Grid, most_side: int) -> tuple[Singles, Grid]:
        """The share of open sea in coarse cells. Nodata counts as whatever lies nearest to it."""
        is_sea = self.open_water
        if self.unknown.any():
            nearest = ndimage.distance_transform_edt(
                self.unknown, return_distances=False, return_indices=True
            )
            is_sea = is_sea[*nearest]
        step = math.ceil(max(is_sea.shape) / most_side)
        share = _squares(is_sea, step).mean(axis=(1, 3), dtype=np.float32)
        transform = grid.transform @ Affine.scale(step * self.side)
        return share, Grid(grid.crs_wkt, transform, *share.shape)


def find_sea(mosaic: Mosaic, has_floor: bool) -> Sea | None:
    """Read a whole DEM to find its sea. None if it has none, or has nothing else."""
    grid = mosaic.grid
    strait_cells = np.clip(round(_STRAIT_M / min(grid.cell_sides_m)), 1, _STRAIT_CELLS)
    side = max(int(strait_cells), math.ceil(math.sqrt(grid.height * grid.width / _MOST_SQUARES)))
    extent = Window(0, 0, math.ceil(grid.height / side), math.ceil(grid.width / side))
    no_land = np.empty(extent.shape, bool)
    unknown = np.empty(extent.shape, bool)
    unlike_land = np.empty(extent.shape, bool)  # exactly level, or deeper than any depression
    for squares in extent.split(max(1024 // side, 1)):
        cells = Window(*(side * x for x in squares))
        heights_m = mosaic.read(cells.overlap(grid.window) or cells)
        missing = np.isnan(heights_m)
        index = squares.within(extent)
        no_land[index] = _all_in_squares(missing | _is_water(heights_m, has_floor), side)
        unknown[index] = _all_in_squares(missing, side)
        unlike_land[index] = _all_in_squares((heights_m == 0) | (heights_m < LOWEST_LAND_M), side)
    if no_land.all():
        return None

    bodies, count = ndimage.label(no_land & ~unknown)
    beside_the_outside = ndimage.binary_dilation(unknown, border_value=1)
    square_km2 = math.prod(grid.cell_sides_m) * side**2 / 1e6
    is_sea = np.bincount(bodies[unlike_land], minlength=count + 1) * square_km2 > _INLAND_SEA_KM2
    is_sea[bodies[beside_the_outside]] = True
    is_sea[0] = False
    ashore = np.bincount(bodies[ndimage.binary_dilation(~no_land)], minlength=count + 1) > 0
    is_sea &= ~ashore | (np.bincount(bodies.ravel()) > 2)  # a square or two on land is a ditch
    if not is_sea.any():
        return None
    inlet_cells = _LONGEST_INLET_CELLS
    if not has_floor:
        inlet_cells = min(inlet_cells, round(_INLET_M / min(grid.cell_sides_m)))
    return Sea(is_sea[bodies], unknown, side, max(inlet_cells, 2 * side), has_floor)


def _is_water(heights_m: Singles, has_floor: bool) -> Mask:
    return heights_m <= 0 if has_floor else heights_m == 0


def _squares(mask: Mask, side: int) -> Mask:
    """Cells as (rows, side, columns, side). The last squares move inward, so as to be whole."""
    for axis, size in enumerate(mask.shape):
        if size % side:
            starts = np.minimum(np.arange(0, size, side), size - side)
            mask = mask.take((starts[:, np.newaxis] + np.arange(side)).ravel().clip(0), axis)
    return mask.reshape(mask.shape[0] // side, side, -1, side)


def _all_in_squares(mask: Mask, side: int) -> Mask:
    by_row = np.logical_and.reduce(_squares(mask, side), axis=1)
    return np.logical_and.reduce([by_row[..., i] for i in range(side)])  # quicker than all(axis=2)
