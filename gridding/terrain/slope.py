"""The tilt of the ground in each cell, by Horn's method."""

import numpy as np

from gridding.dem.elevation_model import Dem
from gridding.grid import Singles, Window
from gridding.jit.compiling import inlined, kernel
from gridding.terrain.cells import Cells

Single = np.float32

_FRAME_SPACING_KM = 5.0
_DEGREES_PER_RADIAN = Single(180 / np.pi)  # np.degrees is several times slower


def rise_per_cell_m(dem: Dem, window: Window) -> Singles:
    """The rise from one column to the next, and from one row to the next: (2, rows, columns)."""
    rises_m = np.empty((2, *window.shape), np.float32)
    _horn(dem.read(window.grown(1)), rises_m)
    return rises_m


def slope_and_aspect_deg(cells: Cells) -> tuple[Singles, Singles]:
    """Slope, and the way it faces clockwise from true north, which is NaN on level ground."""
    rises_m = rise_per_cell_m(cells.dem, cells.window)
    across_m = rises_m[0][cells.valid]
    down_m = rises_m[1][cells.valid]
    frame = cells.interpolate(lambda i, j, _: cells.dem.grid.frame(i, j), _FRAME_SPACING_KM)
    rise_east = frame[0] * across_m + frame[2] * down_m  # m per m
    rise_north = frame[1] * across_m + frame[3] * down_m
    steepness = np.sqrt(rise_east * rise_east + rise_north * rise_north)  # tan β
    aspect_deg = np.arctan2(rise_east, rise_north) * _DEGREES_PER_RADIAN + 180
    aspect_deg[aspect_deg >= 360] = 0
    aspect_deg[steepness == 0] = np.nan
    return np.arctan(steepness) * _DEGREES_PER_RADIAN, aspect_deg


@kernel
def _horn(heights_m: Singles, rises_m: Singles) -> None:
    """Horn (1981): three parallel differences around each cell, weighted 1, 2, 1."""
    for row in range(rises_m.shape[1]):
        above = heights_m[row]
        level = heights_m[row + 1]
        below = heights_m[row + 2]
        for left in range(rises_m.shape[2]):
            middle = left + 1
            right = left + 2
            rises_m[0, row, left] = _one_two_one(
                _difference(above[left], above[middle], above[right]),
                _difference(level[left], level[middle], level[right]),
                _difference(below[left], below[middle], below[right]),
            )
            rises_m[1, row, left] = _one_two_one(
                _difference(above[left], level[left], below[left]),
                _difference(above[middle], level[middle], below[middle]),
                _difference(above[right], level[right], below[right]),
            )


@inlined
def _difference(before: Single, middle: Single, after: Single) -> tuple[Single, Single]:
    """The rise per cell along three heights, one-sided beside nodata; and 1 if there is one."""
    rise = (after - before) / Single(2)
    rise = after - middle if np.isnan(rise) else rise
    rise = middle - before if np.isnan(rise) else rise
    return (Single(0), Single(0)) if np.isnan(rise) else (rise, Single(1))


@inlined
def _one_two_one(
    side: tuple[Single, Single], middle: tuple[Single, Single], other: tuple[Single, Single]
) -> Single:
    """The weighted mean of those differences that there are."""
    weight = side[1] + middle[1] + middle[1] + other[1]
    return (side[0] + middle[0] + middle[0] + other[0]) / (weight if weight else Single(1))
