"""Whether a DEM, once read, looks like land: its slopes, its values and its overlaps."""

import dataclasses

import numpy as np

from gridding.dem.mosaic import Mosaic
from gridding.dem.sources.selection import is_like_shading, is_named_as_other_data
from gridding.grid import Grid, Singles, Window
from gridding.options import GridOptions
from sunsky.errors import InputError

_SAMPLE_SIDE = 256
_SAMPLES = 16
# Above the median slope of the steepest ranges, which falls as cells grow.
_CELL_SIDES_M = (100, 1000)
_STEEPEST_MEDIAN_DEG = (50, 30)
_HIGHEST_CLIFF_M = 1500
_MOST_OVERLAPS_COMPARED = 24
# Sound DEMs of one place differ by some metres, and by more on slopes where their cells differ.
_AGREEMENT_M = 5


def judge(mosaic: Mosaic, options: GridOptions) -> list[str]:
    """Warnings on what looks wrong in a DEM. What cannot be land at all raises an InputError."""
    grid = mosaic.grid
    name = mosaic.pieces[0].name
    samples = _samples_m(mosaic)
    heights_m = np.concatenate([sample[np.isfinite(sample)] for sample in samples])
    steps_m = np.hstack([_steps_m(sample) for sample in samples])  # (down and across, cells)
    warnings = _disagreements(mosaic)
    if not heights_m.size:
        return warnings
    if not options.dem_unit and (doubt := _picture_warning(mosaic, samples, heights_m)):
        return [*warnings, doubt]

    steps_m = steps_m[:, steps_m.any(axis=0)]  # level water says nothing of the land
    if steps_m.shape[1] <= 0.05 * heights_m.size:
        return warnings
    tangents = np.hypot(*(steps_m / np.reshape(grid.cell_sides_m, (2, 1))))
    median_deg = np.degrees(np.arctan(np.median(tangents)))
    cell_m = max(grid.cell_sides_m)
    if _could_be_degrees(grid) and (median_deg > 70 or cell_m < 0.01):
        raise InputError(
            f"{name} says that it is in {grid.crs.name}, but its coordinates look like degrees of "
            f"longitude and latitude: its cells would be {cell_m:.2g} m wide. "
            "Give its true coordinate system, probably --crs EPSG:4326."
        )
    if median_deg > np.interp(cell_m, _CELL_SIDES_M, _STEEPEST_MEDIAN_DEG):
        warnings.append(
            f"{name} has a median slope of {median_deg:.0f} degrees, which no land has. If its "
            "heights are in feet, decimetres or centimetres, give their unit with --dem-unit; if "
            "its coordinate system is wrong, give --crs."
        )
    elif (cliff_m := np.abs(steps_m).max()) > _HIGHEST_CLIFF_M + 2 * cell_m:
        warnings.append(
            f"{name} has a step of {cliff_m:.0f} m between neighbouring cells, higher than any "
            "cliff. Give a fill value that is not declared with --dem-nodata, or the unit of "
            "heights that are not metres with --dem-unit."
        )
    return warnings


def _samples_m(mosaic: Mosaic) -> list[Singles]:
    """Heights in windows spread over the pieces."""
    chosen = np.unique(np.linspace(0, len(mosaic.pieces) - 1, _SAMPLES).astype(int))
    samples = []
    for piece in (mosaic.pieces[i] for i in chosen):
        windows = list(_window_of(piece.bounds, mosaic.grid).split(_SAMPLE_SIDE))
        count = _SAMPLES // len(chosen)
        picked = np.unique((len(windows) * (np.arange(count) + 0.5) / count).astype(int))
        samples += [mosaic.read(windows[i]) for i in picked]
    return samples


def _window_of(bounds: tuple[float, float, float, float], grid: Grid) -> Window:
    west, south, east, north = bounds
    left, top = map(round, ~grid.transform @ (west, north))
    right, bottom = map(round, ~grid.transform @ (east, south))
    return Window(top, left, max(bottom - top, 1), max(right - left, 1))


def _steps_m(heights_m: Singles) -> Singles:
    """The rise to the next row and to the next column, (2, cells), where both are known."""
    here_m = heights_m[:-1, :-1]
    steps_m = np.stack([heights_m[1:, :-1] - here_m, heights_m[:-1, 1:] - here_m])
    return steps_m[:, np.isfinite(steps_m).all(axis=0)]


def _could_be_degrees(grid: Grid) -> bool:
    corners = [grid.transform @ (0, 0), grid.transform @ (grid.width, grid.height)]
    return grid.crs.is_projected and bool((np.abs(corners) <= (361, 91)).all())


def _picture_warning(mosaic: Mosaic, samples: list[Singles], heights_m: Singles) -> str | None:
    first = mosaic.pieces[0]
    if heights_m.min() < -1 or heights_m.max() > 360:
        return None
    # Low hills on coarse cells are as rough as shading, but seldom end just at white.
    is_fine = max(mosaic.grid.cell_sides_m) < 100
    may_be_shading = heights_m.max() <= 255 and (is_fine or heights_m.max() >= 253)
    if first.is_8_bit:
        evidence = "holds 8-bit numbers"
    elif is_named_as_other_data(first.name):
        evidence = "has such a name"
    elif may_be_shading and np.mean([is_like_shading(x) for x in samples]) > 0.5:
        evidence = "is as rough as shading"
    else:
        return None
    return (
        f"{first.name} looks like a picture (a hillshade, a slope map or a mask) and not like "
        f"heights: it {evidence}, and runs from {heights_m.min():.0f} to {heights_m.max():.0f}. "
        "Give the DEM itself; if these are heights, --dem-unit m says so."
    )


def _disagreements(mosaic: Mosaic) -> list[str]:
    """A warning if pieces give different heights where they overlap."""
    windows = [_window_of(piece.bounds, mosaic.grid) for piece in mosaic.pieces]
    top, left, height, width = np.transpose(windows)
    overlaps = []
    for i in range(len(windows)):
        rows = np.minimum(top + height, top[i] + height[i]) - np.maximum(top, top[i])
        columns = np.minimum(left + width, left[i] + width[i]) - np.maximum(left, left[i])
        shared = np.maximum(rows[:i], 0) * np.maximum(columns[:i], 0)
        overlaps += [(shared[j], j, i) for j in np.flatnonzero(shared)]

    for _, j, i in sorted(overlaps, reverse=True)[:_MOST_OVERLAPS_COMPARED]:
        common = windows[i].overlap(windows[j]) or windows[i]
        middle = Window(common.top + common.height // 2, common.left + common.width // 2, 1, 1)
        common = middle.grown(_SAMPLE_SIDE // 2).overlap(common) or common
        first, second = (mosaic.pieces[k] for k in (j, i))
        first_m = dataclasses.replace(mosaic, pieces=(first,)).read(common)
        second_m = dataclasses.replace(mosaic, pieces=(second,)).read(common)
        apart_m = np.abs(first_m - second_m)
        apart_m = apart_m[np.isfinite(apart_m)]
        if apart_m.size and np.median(apart_m) > _AGREEMENT_M:
            return [
                f"{first.name} and {second.name} overlap and disagree, typically by "
                f"{np.median(apart_m):.0f} m. Give only the files of one elevation model."
            ]
    return []
