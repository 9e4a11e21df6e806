"""Pieces of a DEM laid onto one north-up grid, resampled where their cells are not its cells."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
import pyproj
from affine import Affine

from gridding.dem.files import Piece
from gridding.dem.heights import HeightRule
from gridding.grid import Grid, Singles, Window, is_in_degrees
from gridding.options import GridOptions
from sunsky.errors import InputError
from sunsky.sun import EARTH_RADIUS_KM, Floats

_ALIGNED_WITHIN_CELLS = 0.01
_RESAMPLED_SIDE = 1024
_FINEST_SPLIT = 20


@dataclass(frozen=True)
class Mosaic:
    pieces: tuple[Piece, ...]
    grid: Grid
    rule: HeightRule

    def read(self, window: Window) -> Singles:
        """Heights in metres. Where aligned pieces overlap, the first with a height counts."""
        heights = np.full(window.shape, np.nan, np.float32)
        unaligned = []
        for piece in self.pieces:
            to_grid = ~self.grid.transform @ piece.transform
            if (place := _aligned_place(piece.window, to_grid)) is None:
                unaligned.append((piece, to_grid))
            elif part := place.overlap(window):
                target = heights[part.within(window)]
                values = self._read_aligned(piece, to_grid, place, part)
                np.copyto(target, values, where=np.isnan(target))
        if unaligned:
            np.copyto(heights, self._resample(unaligned, window), where=np.isnan(heights))
        return heights

    def _read_aligned(self, piece: Piece, to_grid: Affine, place: Window, part: Window) -> Singles:
        down, across = round(to_grid.e), round(to_grid.a)
        top, left = part.top - place.top, part.left - place.left
        top = top if down > 0 else place.height - top - part.height
        left = left if across > 0 else place.width - left - part.width
        values = piece.heights.read(Window(top, left, *part.shape))
        return self.rule.apply(values)[::down, ::across]

    def _resample(self, pieces: list[tuple[Piece, Affine]], window: Window) -> Floats:
        """Means by area where the grid is coarser, bilinear values where it is finer."""
        total, cover = np.zeros((2, *window.shape))
        for piece, t in pieces:
            rows = _reach(window.top, window.height, t.f, t.e)
            columns = _reach(window.left, window.width, t.c, t.a)
            needed = piece.window.overlap(Window(rows[0], columns[0], rows[1], columns[1]))
            for part in needed.split(_RESAMPLED_SIDE) if needed else ():
                metres = self.rule.apply(piece.heights.read(part))
                down = _weights(window.rows, part.rows, t.f, t.e)
                across = _weights(window.columns, part.columns, t.c, t.a).T
                total += down @ np.nan_to_num(metres) @ across
                cover += down @ np.isfinite(metres) @ across
        return total / np.where(cover > 0.4999, cover, np.nan)


def _aligned_place(window: Window, t: Affine) -> Window | None:
    """Where a piece lies on the grid, if its cells are cells of the grid."""
    corners = np.array([t @ (0, 0), t @ (window.width, window.height)])
    (left, top), size = corners.min(axis=0).round(), np.ptp(corners.round(), axis=0)
    if np.abs(corners - corners.round()).max() > _ALIGNED_WITHIN_CELLS:
        return None
    return Window(int(top), int(left), *window.shape) if tuple(size[::-1]) == window.shape else None


def _reach(first: int, count: int, edge: float, step: float) -> tuple[int, int]:
    """The first and the number of a piece's cells that bear on a run of the grid's cells."""
    low, high = sorted([(first - edge) / step, (first + count - edge) / step])
    return math.floor(low) - 1, math.ceil(high) - math.floor(low) + 2


def _weights(targets: np.ndarray, sources: np.ndarray, edge: float, step: float) -> Floats:
    """The share of each target cell, widened to a source cell if smaller, in each source cell."""
    source_width, target_width = abs(step), max(abs(step), 1)
    apart = np.abs(targets[:, np.newaxis] + 0.5 - (edge + step * (sources + 0.5)))
    return np.clip((source_width + target_width) / 2 - apart, 0, source_width) / target_width


def common_crs(pieces: list[Piece], given: str | None) -> tuple[pyproj.CRS, list[str]]:
    """The coordinate system of all pieces."""
    first = pieces[0]
    if given:
        crs = _parse_crs(given, f"--crs {given}")
        return crs, [f"The DEM's coordinate system is taken as {crs.name}, as --crs says."]
    for piece in pieces:
        if piece.crs is None:
            raise InputError(
                f"{piece.name} does not state its coordinate system. Give it with --crs: for "
                "example --crs EPSG:4326 for degrees, or --crs EPSG:32632 for UTM zone 32 north."
            )
    crs = _parse_crs(str(first.crs), f"The coordinate system of {first.name}")
    for piece in pieces:
        if piece.crs != first.crs and not crs.equals(piece.crs, ignore_axis_order=True):
            raise InputError(
                f"{first.name} and {piece.name} have different coordinate systems. "
                "Merge them into one first, for example with gdalwarp."
            )
    return crs, []


def _parse_crs(text: str, origin: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS(text)
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"{origin} is not a known system of coordinates on the Earth. "
            "Give one with --crs, such as --crs EPSG:32632."
        )
    return crs


def lay_out(
    pieces: list[Piece], crs: pyproj.CRS, options: GridOptions
) -> tuple[list[Piece], Grid, list[str]]:
    """The grid that covers the pieces with the finest of their cells, or with those asked for."""
    for piece in pieces:
        t = piece.transform
        if abs(t.b) + abs(t.d) > 1e-9 * (abs(t.a) + abs(t.e)):
            raise InputError(
                f"The rows of {piece.name} run askew to its coordinate axes. "
                "Straighten it first, for example with gdalwarp."
            )
    notes = []
    if any(piece.transform.e > 0 for piece in pieces):
        notes.append("The DEM's rows run from south to north; the maps have north at the top.")
    if is_in_degrees(crs):
        pieces = _on_one_turn(pieces)
    boxes = np.array([_box(piece) for piece in pieces])
    (west, south), (east, north) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    across = min(abs(piece.transform.a) for piece in pieces)
    down = min(abs(piece.transform.e) for piece in pieces)
    if options.resolution:
        across = down = _resampled_side(options.resolution, crs, max(across, down), pieces[0].name)
        notes.append(f"The DEM is resampled to cells of {options.resolution:g} m.")
    height, width = round((north - south) / down), round((east - west) / across)
    if min(height, width) < 2:
        raise InputError(
            f"{pieces[0].name} would have {height} by {width} cells, too few for a slope. "
            "Give a larger DEM or a finer --resolution."
        )
    transform = Affine(across, 0, west, 0, -down, north)
    return pieces, Grid(crs.to_2d().to_wkt(), transform, height, width), notes


def _box(piece: Piece) -> tuple[float, float, float, float]:
    (x0, y0), (x1, y1) = piece.transform @ (0, 0), piece.transform @ piece.window.shape[::-1]
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def _on_one_turn(pieces: list[Piece]) -> list[Piece]:
    """Shift longitudes by whole turns: to -180..180 if possible, and tiles next to each other."""
    for piece in pieces:
        west, south, east, north = _box(piece)
        slack = min(abs(piece.transform.e), 5)
        if max(-south, north) > 90 + slack or max(-west, east) > 360 + slack:
            raise InputError(
                f"The coordinates of {piece.name} (x {west:g} to {east:g}, y {south:g} to "
                f"{north:g}) cannot be longitude and latitude. Give its true system with --crs."
            )
    middles = np.array([(box[0] + box[2]) / 2 for box in map(_box, pieces)])
    ordered = np.sort(middles % 360)
    westmost = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    turns = -np.floor((middles - westmost + 1e-6) / 360)
    if westmost > 180:
        turns -= 1
    return [
        dataclasses.replace(piece, transform=Affine.translation(360 * n, 0) @ piece.transform)
        for piece, n in zip(pieces, turns, strict=True)
    ]


def _resampled_side(resolution_m: float, crs: pyproj.CRS, side: float, name: str) -> float:
    unit_m = crs.axis_info[0].unit_conversion_factor
    if crs.is_geographic:
        unit_m *= 1000 * EARTH_RADIUS_KM
    if resolution_m < side * unit_m / _FINEST_SPLIT:
        raise InputError(
            f"--resolution {resolution_m:g} is far finer than the {side * unit_m:.0f} m cells of "
            f"{name}. Give it in metres, also for a DEM in degrees."
        )
    return resolution_m / unit_m
