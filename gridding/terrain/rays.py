"""Casting rays over one level of the pyramid that `horizons` describes.

All cells of a patch share the offsets of their rays, which makes a ray a running maximum over
contiguous memory. Each value of the type `Lanes` is that of a whole run of cells.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridding.grid import Singles
from gridding.jit.compiling import inlined, kernel
from gridding.jit.lanes import Lanes, if_above, interleave, larger, load, store
from sunsky.sun import EARTH_RADIUS_KM, Floats

RUN = 64
"""Cells of a row that are worked on at once, on the DEM itself."""
FAR_RUN = 32
"""The same, on the coarser levels."""
REACH = 32
"""Cells that a ray passes on one level."""
MARGIN = REACH + 16  # a step more than the reach is needed; this much keeps rows aligned

_HALF_RUN = RUN // 2
_HALF_FAR_RUN = FAR_RUN // 2
_DROP_PER_M = 1 / (2000 * EARTH_RADIUS_KM)  # the tangent that the Earth's curve takes away
_ON_A_CELL = 1e-3  # a ray that passes this near to a cell's centre takes its height alone


class Level(NamedTuple):
    """A window of every ``stride``-th cell of the DEM."""

    heights_m: Singles
    """With a `MARGIN` on all sides."""
    frames: Floats
    """(rows, runs, 4): the `Grid.frame` by which each run's rays are aimed."""
    stride: int
    top: int
    left_in_coarser: int
    """Where the window begins in that of the next level."""
    radius_m: float
    """How far rays go."""


class Ray(NamedTuple):
    """The steps of a ray. Each ends on the line between two adjacent cells."""

    offsets: NDArray[np.intp]
    """(steps, 2): where the two cells lie in memory, counted from the ray's own."""
    weights: Singles
    """(steps, 2): the share of each in the height there, over the distance."""
    distances_m: Singles
    drops: Singles

    @classmethod
    def empty(cls) -> "Ray":
        """Room for the longest."""
        return cls(
            offsets=np.empty((REACH, 2), np.intp),
            weights=np.empty((REACH, 2), np.float32),
            distances_m=np.empty(REACH, np.float32),
            drops=np.empty(REACH, np.float32),
        )


@kernel
def cast_near(level: Level, directions: Floats, far: Singles, ray: Ray, tangents: Singles) -> None:
    """Fill the ``tangents`` (rows, runs, azimuths, RUN) of the horizon, on the DEM itself."""
    rows, runs, azimuths, _ = tangents.shape
    for run in range(runs):
        column = run * RUN
        top = 0
        while top < rows:
            end = _patch_end(level.frames, top, run)
            for azimuth in range(azimuths):
                steps = _aim(ray, level, top, run, directions, azimuth)
                for row in range(top, end):
                    at = (row + MARGIN) * level.heights_m.shape[1] + MARGIN + column
                    eye_m = load(level.heights_m, at, RUN)
                    best, _ = _handed_down(far, azimuth, level, row, column, eye_m, _HALF_RUN)
                    for step in range(steps):
                        best = larger(_tangent(level.heights_m, at, eye_m, ray, step, RUN), best)
                    store(tangents, ((row * runs + run) * azimuths + azimuth) * RUN, best)
            top = end


@kernel
def cast_far(
    level: Level, eyes_m: Singles, directions: Floats, coarser: Singles, ray: Ray, far: Singles
) -> None:
    """Fill ``far`` (azimuths, 2, rows, columns) with the skyline's height and distance."""
    azimuths, _, rows, width = far.shape
    for run in range(width // FAR_RUN):
        column = run * FAR_RUN
        top = 0
        while top < rows:
            end = _patch_end(level.frames, top, run)
            for azimuth in range(azimuths):
                steps = _aim(ray, level, top, run, directions, azimuth)
                for row in range(top, end):
                    at = (row + MARGIN) * level.heights_m.shape[1] + MARGIN + column
                    eye_m = load(eyes_m, row * width + column, FAR_RUN)
                    best, away_m = _handed_down(
                        coarser, azimuth, level, row, column, eye_m, _HALF_FAR_RUN
                    )
                    for step in range(steps):
                        seen = _tangent(level.heights_m, at, eye_m, ray, step, FAR_RUN)
                        away_m = if_above(seen, best, ray.distances_m[step], away_m)
                        best = larger(seen, best)
                    target = (2 * azimuth * rows + row) * width + column
                    store(far, target, eye_m + best * away_m)
                    store(far, target + rows * width, away_m)
            top = end


@inlined
def _patch_end(frames: Floats, row: int, run: int) -> int:
    """The first row below ``row`` whose rays must be aimed anew."""
    for end in range(row + 1, len(frames)):
        for part in range(4):
            if frames[end, run, part] != frames[row, run, part]:
                return end
    return len(frames)


@inlined
def _aim(ray: Ray, level: Level, row: int, run: int, directions: Floats, azimuth: int) -> int:
    """Lay out a ray, and count its steps. Each goes one cell forward and a fraction sideways."""
    east = directions[azimuth, 0]
    north = directions[azimuth, 1]
    across = level.frames[row, run, 0] * east + level.frames[row, run, 1] * north  # cells per m
    down = level.frames[row, run, 2] * east + level.frames[row, run, 3] * north
    next_column = 1 if across > 0 else -1
    next_row = level.heights_m.shape[1] * (1 if down > 0 else -1)
    along_rows = abs(across) > abs(down)
    forward = next_column if along_rows else next_row
    sideways = next_row if along_rows else next_column
    fastest = abs(across) if along_rows else abs(down)
    drift = (abs(down) if along_rows else abs(across)) / fastest
    step_m = level.stride / fastest

    first = 1 if level.stride == 1 else REACH // 2 + 1  # the finer level has come this far
    last = int(min(REACH, level.radius_m / step_m + 1e-6))
    for step in range(last + 1 - first):
        distance_m = (first + step) * step_m
        aside = (first + step) * drift
        whole = int(aside + _ON_A_CELL)
        share = aside - whole if aside - whole > _ON_A_CELL else 0.0
        offset = (first + step) * forward + whole * sideways
        ray.offsets[step, 0] = offset
        ray.offsets[step, 1] = offset + (sideways if share else 0)  # nodata must not enter at 0
        ray.weights[step, 0] = (1 - share) / distance_m
        ray.weights[step, 1] = share / distance_m
        ray.distances_m[step] = distance_m
        ray.drops[step] = distance_m * _DROP_PER_M
    return last + 1 - first


@inlined
def _tangent(heights_m: Singles, at: int, eye_m: Lanes, ray: Ray, step: int, run: int) -> Lanes:
    """The tangent of the angle at which the ground of one step is seen."""
    one_m = load(heights_m, at + ray.offsets[step, 0], run) - eye_m
    other_m = load(heights_m, at + ray.offsets[step, 1], run) - eye_m
    return one_m * ray.weights[step, 0] - ray.drops[step] + other_m * ray.weights[step, 1]


@inlined
def _handed_down(
    far: Singles, azimuth: int, level: Level, row: int, column: int, eye_m: Lanes, half_run: int
) -> tuple[Lanes, Lanes]:
    """Tangent and distance of the skyline that coarser levels found; -inf and NaN if none."""
    height_m = _refined(far, 2 * azimuth, level, row, column, half_run)
    distance_m = _refined(far, 2 * azimuth + 1, level, row, column, half_run)
    return larger((height_m - eye_m) / distance_m, -np.inf), distance_m


@inlined
def _refined(far: Singles, plane: int, level: Level, row: int, column: int, half_run: int) -> Lanes:
    """One plane of the coarser level, interpolated to a run of this level."""
    _, _, height, width = far.shape
    row += level.top & 1
    upper = (plane * height + row // 2) * width + level.left_in_coarser + column // 2
    lower = upper + (row & 1) * width
    even = load(far, upper, half_run) + load(far, lower, half_run)
    following = load(far, upper + 1, half_run) + load(far, lower + 1, half_run)
    return interleave(even * 0.5, (even + following) * 0.25)
