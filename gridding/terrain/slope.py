"""The tilt of the ground in each cell, by Horn's method."""

import numpy as np

from gridding.dem.elevation_model import Dem
from gridding.grid import Singles, Window
from gridding.jit.compiling import inlined, kernel
from gridding.terrain.cells import Cells

Single = np.float32

_FRAME_SPACING_KM = 5.0


def rise_per_cell_m(dem: Dem, window: Window) -> Singles:
    """The rise from one column to the next, and from one row to the next: (2, rows, columns)."""
    rises_m = np.empty((2, *window.shape), np.float32)
    _horn(dem.read(window.grown(1)), rises_m)
    return rises_m


def slope_and_aspect_deg(cells: Cells) -> tuple[Singles, Singles]:
    """Slope, and the way it faces clockwise from true north, which is NaN on level ground."""
    across, down = (rise[cells.valid] for rise in rise_per_cell_m(cells.dem, cells.window))
    frame = cells.interpolate(lambda i, j, _: cells.dem.grid.frame(i, j), _FRAME_SPACING_KM)
    east, north = frame[:2] * across + frame[2:] * down
    steepness = np.sqrt(east * east + north * north)
    per_radian = np.float32(180 / np.pi)
    aspect_deg = np.arctan2(east, north) * per_radian + 180
    aspect_deg[aspect_deg >= 360] = 0
    aspect_deg[steepness == 0] = np.nan
    return np.arctan(steepness) * per_radian, aspect_deg


@inlined
def _difference(before: Single, middle: Single, after: Single) -> tuple[Single, Single]:
    """The rise per cell along three heights, one-sided beside nodata, and 1 if there is one."""
    rise = (after - before) / Single(2)
    rise = rise if rise == rise else after - middle
    rise = rise if rise == rise else middle - before
    return (rise, Single(1)) if rise == rise else (Single(0), Single(0))


@inlined
def _one_two_one(
    side: tuple[Single, Single], middle: tuple[Single, Single], other: tuple[Single, Single]
) -> Single:
    weight = side[1] + middle[1] + middle[1] + other[1]
    return (side[0] + middle[0] + middle[0] + other[0]) / (weight if weight else Single(1))


@kernel
def _horn(heights_m: Singles, rises_m: Singles) -> None:
    for row in range(rises_m.shape[1]):
        above, level, below = heights_m[row], heights_m[row + 1], heights_m[row + 2]
        across, down = rises_m[0, row], rises_m[1, row]
        for j in range(across.size):
            a, b, c = above[j], above[j + 1], above[j + 2]
            d, e, f = level[j], level[j + 1], level[j + 2]
            g, h, i = below[j], below[j + 1], below[j + 2]
            across[j] = _one_two_one(
                _difference(a, b, c), _difference(d, e, f), _difference(g, h, i)
            )
            down[j] = _one_two_one(_difference(a, d, g), _difference(b, e, h), _difference(c, f, i))
