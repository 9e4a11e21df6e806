"""The one north-up grid that the pieces of a DEM are laid onto."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
import pyproj
from affine import Affine

from gridding.dem.sources.piece import Piece
from gridding.grid import Grid, Singles, Window, is_in_degrees
from sunsky.errors import InputError
from sunsky.sun import EARTH_RADIUS_KM

_FINEST_SPLIT = 20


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
    pieces: list[Piece], crs: pyproj.CRS, resolution_m: float | None
) -> tuple[list[Piece], Grid, list[str]]:
    """The grid that covers the pieces with the finest of their cells, or with those asked for."""
    name = pieces[0].name
    notes = []
    if any(map(_is_rotated, pieces)):
        pieces = [_straighten(piece) if _is_rotated(piece) else piece for piece in pieces]
        notes.append("The DEM's grid is rotated; it is resampled to one with north at the top.")
    if any(piece.transform.e > 0 for piece in pieces):
        notes.append("The DEM's rows run from south to north; the maps have north at the top.")
    if is_in_degrees(crs):
        pieces = _on_one_turn(pieces)
    bounds = np.array([piece.bounds for piece in pieces])
    west, south = bounds[:, :2].min(axis=0)
    east, north = bounds[:, 2:].max(axis=0)
    across = min(abs(piece.transform.a) for piece in pieces)
    down = min(abs(piece.transform.e) for piece in pieces)
    if resolution_m:
        across = down = _resampled_side(resolution_m, crs, max(across, down), name)
        notes.append(f"The DEM is resampled to cells of {resolution_m:g} m.")
    height = round((north - south) / down)
    width = round((east - west) / across)
    if min(height, width) < 2:
        raise InputError(
            f"{name} would have {height} by {width} cells, too few for a slope. "
            "Give a larger DEM or a finer --resolution."
        )
    grid = Grid(crs.to_2d().to_wkt(), Affine(across, 0, west, 0, -down, north), height, width)
    if np.isnan(grid.sample_frames).all():
        raise InputError(
            f"In {crs.name}, the coordinates of {name} are not on the Earth. "
            "Give its true coordinate system with --crs."
        )
    return pieces, grid, notes


def _is_rotated(piece: Piece) -> bool:
    a, b, _, d, e, _ = piece.transform[:6]
    return abs(b) + abs(d) > 1e-9 * (abs(a) + abs(e))


def _straighten(piece: Piece) -> Piece:
    """A rotated piece on north-up cells of the same area."""
    west, south, east, north = piece.bounds
    side = math.sqrt(abs(piece.transform.determinant))
    transform = Affine(side, 0, west, 0, -side, north)
    window = Window(0, 0, round((north - south) / side), round((east - west) / side))
    values = _Straightened(piece, ~piece.transform @ transform)
    return dataclasses.replace(piece, values=values, transform=transform, window=window)


@dataclass(frozen=True)
class _Straightened:
    """Bilinear values of a rotated piece; NaN unless it has all four neighbours."""

    piece: Piece
    to_piece: Affine

    def read(self, window: Window) -> Singles:
        from scipy.ndimage import map_coordinates  # slow to import

        x, y = self.to_piece @ np.meshgrid(window.columns + 0.5, window.rows + 0.5)
        rows = np.round(y - 0.5, 6)  # so that a quarter turn meets the centres exactly
        columns = np.round(x - 0.5, 6)
        reach = Window(
            int(rows.min()), int(columns.min()), int(np.ptp(rows)) + 3, int(np.ptp(columns)) + 3
        )
        if not (needed := reach.overlap(self.piece.window)):
            return np.full(window.shape, np.nan, np.float32)
        places = [rows - needed.top, columns - needed.left]
        return map_coordinates(self.piece.values.read(needed), places, order=1, cval=np.nan)


def _on_one_turn(pieces: list[Piece]) -> list[Piece]:
    """Shift longitudes by whole turns: to -180..180 if possible, and tiles next to each other."""
    for piece in pieces:
        west, south, east, north = piece.bounds
        slack = min(abs(piece.transform.e), 5)
        if max(-south, north) > 90 + slack or max(-west, east) > 360 + slack:
            raise InputError(
                f"The coordinates of {piece.name} (x {west:g} to {east:g}, y {south:g} to "
                f"{north:g}) cannot be longitude and latitude. Give its true system with --crs."
            )
    middles = np.array([(piece.bounds[0] + piece.bounds[2]) / 2 for piece in pieces])
    # The DEM begins east of the widest gap between its tiles.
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
