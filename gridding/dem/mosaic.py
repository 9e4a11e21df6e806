"""Pieces of a DEM read as one grid, resampled where their cells are not its cells."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from affine import Affine

from gridding.dem.sources.piece import Piece
from gridding.grid import Grid, Singles, Window
from sunsky.sun import Floats

_ALIGNED_WITHIN_CELLS = 0.01
_RESAMPLED_SIDE = 1024


@dataclass(frozen=True)
class Mosaic:
    """Pieces in metres, on a north-up grid in their own coordinate system."""

    pieces: tuple[Piece, ...]
    grid: Grid
    sea: str = "land"
    """Heights at or below 0 are raised to sea "level", become "nodata", or else stay."""

    @cached_property
    def _placements(self) -> list[tuple[Piece, Affine, Window | None]]:
        """Each piece, its transform to the grid's cells, and its window if it shares them."""
        placements = []
        for piece in self.pieces:
            to_grid = ~self.grid.transform @ piece.transform
            placements.append((piece, to_grid, _aligned_window(piece.window, to_grid)))
        return placements

    def read(self, window: Window) -> Singles:
        """Heights in metres. Where aligned pieces overlap, the first with a height counts."""
        heights_m = np.full(window.shape, np.nan, np.float32)
        unaligned = []
        for piece, to_grid, place in self._placements:
            if place is None:
                unaligned.append((piece, to_grid))
            elif part := place.overlap(window):
                target = heights_m[part.within(window)]
                values = self._read_aligned(piece, to_grid, place, part)
                np.copyto(target, values, where=np.isnan(target))
        if unaligned:
            np.copyto(heights_m, self._resample(unaligned, window), where=np.isnan(heights_m))
        return heights_m

    def _read_piece(self, piece: Piece, window: Window) -> Singles:
        heights_m = piece.values.read(window)
        if self.sea == "nodata":
            heights_m[heights_m <= 0] = np.nan
        elif self.sea == "level":
            np.maximum(heights_m, 0, out=heights_m)
        return heights_m

    def _read_aligned(self, piece: Piece, to_grid: Affine, place: Window, part: Window) -> Singles:
        down = round(to_grid.e)  # -1 where the piece's rows or columns run backwards
        across = round(to_grid.a)
        top = part.top - place.top
        left = part.left - place.left
        if down < 0:
            top = place.height - top - part.height
        if across < 0:
            left = place.width - left - part.width
        return self._read_piece(piece, Window(top, left, *part.shape))[::down, ::across]

    def _resample(self, pieces: list[tuple[Piece, Affine]], window: Window) -> Floats:
        """Means by area where the grid is coarser, bilinear values where it is finer."""
        total_m = np.zeros(window.shape)
        cover = np.zeros(window.shape)
        for piece, to_grid in pieces:
            column_step, _, left_edge, _, row_step, top_edge = to_grid[:6]
            top, height = _reach(window.top, window.height, top_edge, row_step)
            left, width = _reach(window.left, window.width, left_edge, column_step)
            needed = piece.window.overlap(Window(top, left, height, width))
            for part in needed.split(_RESAMPLED_SIDE) if needed else ():
                heights_m = self._read_piece(piece, part)
                down = _weights(window.rows, part.rows, top_edge, row_step)
                across = _weights(window.columns, part.columns, left_edge, column_step).T
                total_m += down @ np.nan_to_num(heights_m) @ across
                cover += down @ np.isfinite(heights_m) @ across
        return total_m / np.where(cover > 0.4999, cover, np.nan)


def _aligned_window(window: Window, to_grid: Affine) -> Window | None:
    """Where a piece lies on the grid, if its cells are cells of the grid."""
    corners = np.array([to_grid @ (0, 0), to_grid @ (window.width, window.height)])
    if np.abs(corners - corners.round()).max() > _ALIGNED_WITHIN_CELLS:
        return None
    left, top = corners.round().min(axis=0)
    width, height = np.ptp(corners.round(), axis=0)
    return Window(int(top), int(left), *window.shape) if (height, width) == window.shape else None


def _reach(first: int, count: int, edge: float, step: float) -> tuple[int, int]:
    """The first and the number of a piece's cells that bear on a run of the grid's cells."""
    low, high = sorted([(first - edge) / step, (first + count - edge) / step])
    return math.floor(low) - 1, math.ceil(high) - math.floor(low) + 2


def _weights(targets: np.ndarray, sources: np.ndarray, edge: float, step: float) -> Floats:
    """The share of each target cell, widened to a source cell if smaller, in each source cell."""
    source_width = abs(step)
    target_width = max(source_width, 1)
    apart = np.abs(targets[:, np.newaxis] + 0.5 - (edge + step * (sources + 0.5)))
    return np.clip((source_width + target_width) / 2 - apart, 0, source_width) / target_width
