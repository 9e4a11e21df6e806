"""The horizon of every cell in a window, by rays over a pyramid of the DEM.

Rays pass every cell out to `REACH` cells. Beyond, they pass every second cell out to twice as
far, and so on, so that a step is a few percent of the distance. Far ground looks much the same
from neighbouring cells, so each level of the pyramid casts its rays only from its own cells and
hands down the height and distance of the skyline. Interpolated, they are exact on any plane.

All cells of a patch share the offsets of their rays, which makes a ray a running maximum over
contiguous memory. Patches and levels are fixed to the whole grid, so tiles agree exactly.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridding.dem.elevation_model import Dem
from gridding.grid import Grid, Singles, Window, cells_per_metre
from gridding.jit.compiling import inlined, kernel
from gridding.jit.lanes import Lanes, if_above, interleave, load, store
from gridding.options import GridOptions
from sunsky.sun import EARTH_RADIUS_KM, Floats

RUN = 64
"""Cells of a row that are worked on at once."""
REACH = 32

_FAR_RUN = 32
_HALF_RUN, _HALF_FAR_RUN = RUN // 2, _FAR_RUN // 2
_MARGIN = REACH + 16  # a step more than the reach is needed; this much keeps rows aligned
_PATCH_HEIGHT_M = 16_000
_DROP_PER_M = 1 / (2000 * EARTH_RADIUS_KM)


class Horizons(NamedTuple):
    """Horizons in a window that is whole runs wide."""

    window: Window
    tangents: Singles
    """Of shape (rows, runs, azimuths, RUN); negative, down to -inf, where nothing rises."""
    frames: Floats
    """Of shape (rows, runs, 4): the `Grid.frame` by which each run's rays were aimed."""


class _Level(NamedTuple):
    heights_m: Singles
    """The level's window with a margin."""
    frames: Floats
    stride: int
    top: int
    left_in_coarser: int
    """Where the window begins in that of the next level."""


def compass(azimuths: int) -> Floats:
    """East and north components (azimuths, 2) of even directions, clockwise from north."""
    angles = np.arange(azimuths) * (2 * np.pi / azimuths)
    return np.column_stack([np.sin(angles), np.cos(angles)])


def find_horizons(dem: Dem, window: Window, options: GridOptions) -> Horizons:
    """Horizons toward ``options.azimuths`` directions, with the Earth's curvature."""
    radius_m, directions = 1000 * options.radius_km, compass(options.azimuths)
    windows = [_in_runs(window, RUN)]
    for _ in range(_level_count(dem.grid, radius_m)):
        top, left, height, width = windows[-1]
        coarser = Window(top // 2, left // 2, (top + height) // 2 - top // 2 + 1, width // 2 + 1)
        windows.append(_in_runs(coarser, _FAR_RUN))
    frames = _frames(dem.grid, windows[:-1])

    far = np.full((options.azimuths, 2, *windows[-1].shape), np.nan, np.float32)
    for i in reversed(range(len(frames))):
        here = windows[i]
        heights_m = dem.read(here.grown(_MARGIN), 2**i)
        level = _Level(heights_m, frames[i], 2**i, here.top, here.left // 2 - windows[i + 1].left)
        if i:
            coarser_far, far = far, np.empty((options.azimuths, 2, *here.shape), np.float32)
            _cast_far(level, _viewpoints_m(heights_m), directions, radius_m, coarser_far, far)
    tangents = np.empty((*frames[0].shape[:2], options.azimuths, RUN), np.float32)
    _cast_near(level, directions, radius_m, far, tangents)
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
    patch = 2 ** int(np.clip(np.log2(_PATCH_HEIGHT_M / grid.cell_sides_m[0]), 0, 6))
    centres, patch_of_row = [], []
    for i, window in enumerate(windows):
        run, patches = _FAR_RUN if i else RUN, window.rows // patch
        rows = np.arange(patches[0], patches[-1] + 1) * patch + (patch - 1) / 2
        columns = window.columns[::run] + (run - 1) / 2
        centres.append(2**i * np.array(np.meshgrid(rows, columns, indexing="ij")))
        patch_of_row.append(patches - patches[0])
    frames = grid.frame(*np.hstack([centre.reshape(2, -1) for centre in centres])).T
    if (nowhere := ~np.isfinite(frames).all(axis=1)).any():
        frames[nowhere] = np.nanmedian(grid.sample_frames, axis=(1, 2))
    by_level = np.split(frames, np.cumsum([centre[0].size for centre in centres[:-1]], dtype=int))
    return [
        np.ascontiguousarray(level.reshape(*centre[0].shape, 4)[rows])
        for level, centre, rows in zip(by_level, centres, patch_of_row, strict=True)
    ]


def _viewpoints_m(heights_m: Singles) -> Singles:
    """Heights to look from. A node on nodata serves valid cells too: it takes a neighbour's."""
    around = heights_m[_MARGIN - 1 : 1 - _MARGIN, _MARGIN - 1 : 1 - _MARGIN]
    own = around[1:-1, 1:-1]
    highest = np.fmax(np.fmax(around[:-2], around[1:-1]), around[2:])
    highest = np.fmax(np.fmax(highest[:, :-2], highest[:, 1:-1]), highest[:, 2:])
    return np.where(own == own, own, np.where(highest == highest, highest, np.float32(0)))


@inlined
def _aim(
    frame: Floats,
    direction: Floats,
    level: _Level,
    radius_m: float,
    offsets: NDArray[np.intp],
    weights: Singles,
) -> int:
    """Lay out a ray, and count its steps. Each ends on the line between two adjacent cells."""
    across = frame[0] * direction[0] + frame[1] * direction[1]
    down = frame[2] * direction[0] + frame[3] * direction[1]
    width = level.heights_m.shape[1]
    if abs(across) > abs(down):
        fastest, forward, drift, sideways = abs(across), 1 if across > 0 else -1, down, width
    else:
        fastest, forward, drift, sideways = abs(down), width if down > 0 else -width, across, 1
    if drift < 0:
        sideways = -sideways
    drift, step_m = abs(drift) / fastest, level.stride / fastest
    first = 1 if level.stride == 1 else REACH // 2 + 1
    count = int(min(REACH, radius_m / step_m + 1e-6)) + 1 - first
    for i in range(count):
        aside, distance_m = (first + i) * drift, (first + i) * step_m
        whole = int(aside + 1e-3)
        share = aside - whole if aside - whole > 1e-3 else 0.0
        offsets[i, 0] = (first + i) * forward + whole * sideways
        offsets[i, 1] = offsets[i, 0] + (sideways if share else 0)  # nodata must not enter at 0
        weights[i, 0], weights[i, 1] = (1 - share) / distance_m, share / distance_m
        weights[i, 2], weights[i, 3] = distance_m * _DROP_PER_M, distance_m
    return count


@inlined
def _patch_end(frames: Floats, row: int, run: int) -> int:
    """The first row below ``row`` whose rays must be aimed anew."""
    for end in range(row + 1, len(frames)):
        for k in range(4):
            if frames[end, run, k] != frames[row, run, k]:
                return end
    return len(frames)


@inlined
def _handed_down(
    far: Singles, azimuth: int, level: _Level, row: int, column: int, eye_m: Lanes, half_run: int
) -> tuple[Lanes, Lanes]:
    """Tangent and distance of the skyline that coarser levels found; -inf and NaN if none."""
    height_m = _refined(far, 2 * azimuth, level, row, column, half_run)
    distance_m = _refined(far, 2 * azimuth + 1, level, row, column, half_run)
    tangent = (height_m - eye_m) / distance_m
    return if_above(tangent, -np.inf, tangent, -np.inf), distance_m


@inlined
def _refined(
    far: Singles, plane: int, level: _Level, row: int, column: int, half_run: int
) -> Lanes:
    """One plane of the coarser level, interpolated to a run of this level."""
    height, width = far.shape[2:]
    row += level.top & 1
    upper = (plane * height + row // 2) * width + level.left_in_coarser + column // 2
    lower = upper + (row & 1) * width
    even = load(far, upper, half_run) + load(far, lower, half_run)
    following = load(far, upper + 1, half_run) + load(far, lower + 1, half_run)
    return interleave(even * 0.5, (even + following) * 0.25)


@inlined
def _tangent(
    heights_m: Singles,
    at: int,
    eye_m: Lanes,
    offsets: NDArray[np.intp],
    weights: Singles,
    step: int,
    run: int,
) -> Lanes:
    one = load(heights_m, at + offsets[step, 0], run) - eye_m
    other = load(heights_m, at + offsets[step, 1], run) - eye_m
    return one * weights[step, 0] - weights[step, 2] + other * weights[step, 1]


@kernel
def _cast_near(
    level: _Level, directions: Floats, radius_m: float, far: Singles, tangents: Singles
) -> None:
    heights_m, frames = level.heights_m, level.frames
    rows, runs, azimuths, _ = tangents.shape
    offsets, weights = np.empty((REACH, 2), np.intp), np.empty((REACH, 4), np.float32)
    for run in range(runs):
        top = 0
        while top < rows:
            end = _patch_end(frames, top, run)
            for k in range(azimuths):
                steps = _aim(frames[top, run], directions[k], level, radius_m, offsets, weights)
                for row in range(top, end):
                    at = (row + _MARGIN) * heights_m.shape[1] + _MARGIN + run * RUN
                    eye_m = load(heights_m, at, RUN)
                    best, _ = _handed_down(far, k, level, row, run * RUN, eye_m, _HALF_RUN)
                    for step in range(steps):
                        seen = _tangent(heights_m, at, eye_m, offsets, weights, step, RUN)
                        best = if_above(seen, best, seen, best)
                    store(tangents, ((row * runs + run) * azimuths + k) * RUN, best)
            top = end


@kernel
def _cast_far(
    level: _Level,
    viewpoints_m: Singles,
    directions: Floats,
    radius_m: float,
    coarser: Singles,
    far: Singles,
) -> None:
    heights_m, frames = level.heights_m, level.frames
    azimuths, _, rows, width = far.shape
    offsets, weights = np.empty((REACH, 2), np.intp), np.empty((REACH, 4), np.float32)
    for run in range(width // _FAR_RUN):
        top, column = 0, run * _FAR_RUN
        while top < rows:
            end = _patch_end(frames, top, run)
            for k in range(azimuths):
                steps = _aim(frames[top, run], directions[k], level, radius_m, offsets, weights)
                for row in range(top, end):
                    at = (row + _MARGIN) * heights_m.shape[1] + _MARGIN + column
                    eye_m = load(viewpoints_m, row * width + column, _FAR_RUN)
                    best, away_m = _handed_down(
                        coarser, k, level, row, column, eye_m, _HALF_FAR_RUN
                    )
                    for step in range(steps):
                        seen = _tangent(heights_m, at, eye_m, offsets, weights, step, _FAR_RUN)
                        away_m = if_above(seen, best, weights[step, 3], away_m)
                        best = if_above(seen, best, seen, best)
                    store(far, (2 * k * rows + row) * width + column, eye_m + best * away_m)
                    store(far, ((2 * k + 1) * rows + row) * width + column, away_m)
            top = end
