"""The horizon of every cell in a window, by rays over a pyramid of the DEM.

Rays pass every cell out to `REACH` cells. Beyond, they pass every second cell out to twice as
far, and so on, so that a step is a few percent of the distance. Far ground looks much the same
from neighbouring cells, so each level of the pyramid casts its rays only from its own cells and
hands down the height and distance of the skyline. Interpolated, they are exact on any plane.

Levels, and the patches of cells that share their rays, are fixed to the whole grid. So tiles
agree exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from gridding.dem.elevation_model import Dem
from gridding.grid import Grid, Singles, Window, cells_per_metre
from gridding.options import GridOptions
from gridding.terrain.rays import FAR_RUN, MARGIN, REACH, RUN, Level, Ray, cast_far, cast_near
from sunsky.sun import Floats

_PATCH_HEIGHT_M = 16_000


class Horizons(NamedTuple):
    """Horizons in a window that is whole runs wide."""

    window: Window
    tangents: Singles
    """(rows, runs, azimuths, RUN); negative, down to -inf, where nothing rises."""
    frames: Floats
    """(rows, runs, 4): the `Grid.frame` by which each run's rays were aimed."""


def compass(azimuths: int) -> Floats:
    """East and north components (azimuths, 2) of even directions, clockwise from north."""
    angles = np.arange(azimuths) * (2 * np.pi / azimuths)
    return np.column_stack([np.sin(angles), np.cos(angles)])


def find_horizons(dem: Dem, window: Window, options: GridOptions) -> Horizons:
    """Horizons toward ``options.azimuths`` directions, with the Earth's curvature."""
    radius_m = 1000.0 * options.radius_km
    directions = compass(options.azimuths)
    windows = [_in_runs(window, RUN)]
    for _ in range(_level_count(dem.grid, radius_m)):
        top, left, height, width = windows[-1]
        coarser = Window(top // 2, left // 2, (top + height) // 2 - top // 2 + 1, width // 2 + 1)
        windows.append(_in_runs(coarser, FAR_RUN))
    frames = _frames(dem.grid, windows[:-1])

    def level(number: int) -> Level:
        here = windows[number]
        return Level(
            heights_m=dem.read(here.grown(MARGIN), 2**number),
            frames=frames[number],
            stride=2**number,
            top=int(here.top),
            left_in_coarser=int(here.left // 2 - windows[number + 1].left),
            radius_m=radius_m,
        )

    # The height and distance of the skyline. Beyond the coarsest level there is none.
    far = np.full((options.azimuths, 2, *windows[-1].shape), np.nan, np.float32)
    for number in reversed(range(1, len(frames))):
        current = level(number)
        finer = np.empty((options.azimuths, 2, *windows[number].shape), np.float32)
        cast_far(current, _eyes_m(current.heights_m), directions, far, Ray.empty(), finer)
        far = finer
    tangents = np.empty((*frames[0].shape[:2], options.azimuths, RUN), np.float32)
    cast_near(level(0), directions, far, Ray.empty(), tangents)
    return Horizons(windows[0], tangents, frames[0])


def _in_runs(window: Window, run: int) -> Window:
    left = window.left - window.left % run
    width = window.left + window.width - left
    return window._replace(left=left, width=width + -width % run)


def _level_count(grid: Grid, radius_m: float) -> int:
    finest = float(np.nanmax(cells_per_metre(grid.sample_frames)))
    reach = min(radius_m * finest, max(grid.window.shape))
    return 1 + max(0, math.ceil(math.log2(reach / REACH)))


def _frames(grid: Grid, windows: list[Window]) -> list[Floats]:
    """For each level, the frames (rows, runs, 4) at the centres of the patches."""
    patch_rows = 2 ** int(np.clip(np.log2(_PATCH_HEIGHT_M / grid.cell_sides_m[0]), 0, 6))
    centres = []  # of each level: (2, patches, runs), as rows and columns of the DEM
    patch_of_row = []
    for number, window in enumerate(windows):
        run = FAR_RUN if number else RUN
        patches = window.rows // patch_rows
        rows = np.arange(patches[0], patches[-1] + 1) * patch_rows + (patch_rows - 1) / 2
        columns = window.columns[::run] + (run - 1) / 2
        centres.append(2**number * np.array(np.meshgrid(rows, columns, indexing="ij")))
        patch_of_row.append(patches - patches[0])

    # One call for all levels, since each call of the projection costs more than its points.
    frames = grid.frame(*np.hstack([centre.reshape(2, -1) for centre in centres])).T
    if (off_the_earth := ~np.isfinite(frames).all(axis=1)).any():
        frames[off_the_earth] = np.nanmedian(grid.sample_frames, axis=(1, 2))
    by_level = np.split(frames, np.cumsum([centre[0].size for centre in centres[:-1]], dtype=int))
    return [
        np.ascontiguousarray(level.reshape(*centre[0].shape, 4)[rows])
        for level, centre, rows in zip(by_level, centres, patch_of_row, strict=True)
    ]


def _eyes_m(heights_m: Singles) -> Singles:
    """Heights to look from. A node on nodata serves valid cells too: it takes a neighbour's."""
    around = heights_m[MARGIN - 1 : 1 - MARGIN, MARGIN - 1 : 1 - MARGIN]
    own = around[1:-1, 1:-1]
    highest = np.fmax(np.fmax(around[:-2], around[1:-1]), around[2:])
    highest = np.fmax(np.fmax(highest[:, :-2], highest[:, 1:-1]), highest[:, 2:])
    return np.where(np.isnan(own), np.nan_to_num(highest), own)
