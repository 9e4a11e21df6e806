"""An elevation model of any size, read window by window as heights in metres."""

import functools
import math
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gridding.dem.area import Area, choose_area
from gridding.dem.files import Source, find_files, open_piece
from gridding.dem.heights import judge_heights
from gridding.dem.mosaic import Mosaic, common_crs, lay_out
from gridding.grid import Grid, Singles, Window
from gridding.options import GridOptions
from sunsky.errors import InputError
from sunsky.sun import Floats

_BLOCK = 512
_BLOCKS_KEPT = 96  # for each stride; a block is 1 MB


class Dem:
    """Heights on a north-up grid, of which ``area`` is mapped. Made by `open_dem`."""

    def __init__(self, mosaic: Mosaic, area: Area, sources: list[Path], notes: list[str]) -> None:
        self._mosaic = mosaic
        self._caches: dict[int, Callable[[int, int], Singles]] = {}
        self._lock = threading.RLock()
        self.grid: Grid = mosaic.grid
        """The whole DEM, all of which casts shadows."""
        self.area = area
        self.sources = tuple(sources)
        self.notes = tuple(notes)
        """How the DEM was understood, and anything that was assumed."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Dem, (self._mosaic, self.area, self.sources, self.notes)

    @property
    def name(self) -> str:
        return self._mosaic.pieces[0].name

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns of the maps."""
        return self.area.window.shape

    @property
    def map_grid(self) -> Grid:
        """The grid of the maps."""
        return self.grid.part(self.area.window)

    @property
    def cell_size_m(self) -> float:
        """Side of a square as large as a typical cell."""
        return math.sqrt(math.prod(self.grid.cell_sides_m))

    @property
    def fingerprint(self) -> str:
        """Text that changes when the heights or the mapped area do."""
        pieces = [(piece.fingerprint, piece.transform) for piece in self._mosaic.pieces]
        polygons = self.area.outline and self.area.outline.wkb_hex
        return repr((pieces, self.grid, self._mosaic.rule, self.area.window, polygons))

    def read(self, window: Window, stride: int = 1) -> Singles:
        """Heights in metres; NaN at nodata and beyond the edges.

        With a ``stride``, a power of two, ``window`` counts only every such row and column,
        and heights beside crests are raised to stand for them.
        """
        heights = np.full(window.shape, np.nan, np.float32)
        for turn in (-1, 0, 1) if self.grid.circles_the_earth else (0,):
            shifted = window._replace(left=window.left + round(turn * self.grid.width / stride))
            if inside := shifted.overlap(self._extent(stride)):
                self._fill(heights[inside.within(shifted)], inside, stride)
        return heights

    def mapped(self, window: Window) -> Singles:
        """Heights in metres, with NaN also outside the mapped polygons and off the Earth."""
        heights = self.read(window)
        if self.area.outline:
            heights[~self.area.contains(window)] = np.nan
        if self.grid.reaches_off_the_earth:
            latitude_deg, _ = self.grid.locate(window.rows[:, np.newaxis], window.columns)
            heights[np.isnan(latitude_deg)] = np.nan
        return heights

    def outline(self, n: int = 1000) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and elevation of about ``n`` valid cells spread over the maps."""
        step = max(1, math.isqrt(math.prod(self.shape) // n))
        while len(cells := self._every(step)) < n / 2 and step > 1:
            step = max(1, int(step * max(0.25, math.sqrt(len(cells) / n))))
        if not len(cells):
            raise self.nothing_to_map()
        rows, columns, elevation_m = cells.T
        return *self.grid.locate(rows, columns), elevation_m

    def nothing_to_map(self) -> InputError:
        return InputError(
            f"{self.name} has no valid height in the area to map. "
            "Check the file, and --bounds, --polygon, --sea and --dem-nodata."
        )

    def _every(self, step: int) -> Floats:
        """Row, column and height of the valid cells among every ``step``-th of the area."""
        found, area = [], self.area.window
        for part in area.split(2 * _BLOCK):
            rows = np.flatnonzero((part.rows - area.top) % step == step // 2)
            columns = np.flatnonzero((part.columns - area.left) % step == step // 2)
            if rows.size and columns.size:
                heights = self.mapped(part)[np.ix_(rows, columns)]
                i, j = np.nonzero(np.isfinite(heights))
                found.append(np.c_[part.top + rows[i], part.left + columns[j], heights[i, j]])
        return np.vstack([np.empty((0, 3)), *found])

    def _fill(self, heights: Singles, window: Window, stride: int) -> None:
        for i in range(window.top // _BLOCK, (window.top + window.height - 1) // _BLOCK + 1):
            for j in range(window.left // _BLOCK, (window.left + window.width - 1) // _BLOCK + 1):
                block = Window(i * _BLOCK, j * _BLOCK, _BLOCK, _BLOCK)
                if part := block.overlap(window):
                    heights[part.within(window)] = self._block(i, j, stride)[part.within(block)]

    def _block(self, i: int, j: int, stride: int) -> Singles:
        with self._lock:  # else threads on neighbouring tiles would each decode the same block
            if stride not in self._caches:
                load = functools.partial(self._load, stride)
                self._caches[stride] = functools.lru_cache(_BLOCKS_KEPT)(load)
            return self._caches[stride](i, j)

    def _load(self, stride: int, i: int, j: int) -> Singles:
        if stride == 1:
            return self._mosaic.read(Window(i * _BLOCK, j * _BLOCK, _BLOCK, _BLOCK))
        finer = Window(2 * i * _BLOCK, 2 * j * _BLOCK, 2 * _BLOCK, 2 * _BLOCK)
        finer = finer.overlap(self._extent(stride // 2)) or finer
        return _every_second(self.read(finer, stride // 2))

    def _extent(self, stride: int) -> Window:
        return Window(0, 0, -(-self.grid.height // stride), -(-self.grid.width // stride))


def _every_second(heights: Singles) -> Singles:
    """Every second row and column, without wearing down the crests that lie between them.

    A cell beside a crest rises by half of what the crest would lose, though never above it.
    Planes and hollows stay as they are.
    """
    kept = heights[::2, ::2].copy()
    coarse = kept.copy()
    for ends, raised, middles in (
        (kept, coarse, heights[1:-1:2, ::2]),
        (kept.T, coarse.T, heights[::2, 1:-1:2].T),
    ):
        lift = (middles - (ends[:-1] + ends[1:]) / 2) / 2
        for side in (np.s_[:-1], np.s_[1:]):
            np.fmax(raised[side], np.minimum(ends[side] + lift, middles), out=raised[side])
    return coarse


def open_dem(source: Source, options: GridOptions | None = None) -> Dem:
    """Open a DEM: a file, several tiles or a folder of them, or an xarray DataArray."""
    options = options or GridOptions()
    if isinstance(source, str | Path | Sequence):
        files, notes = find_files(source)
        pieces = [open_piece(file, options.dem_variable) for file in files]
    else:
        from gridding.dem.labelled import open_array  # xarray is slow to import

        files, notes, pieces = [], [], [open_array(source)]
    crs, crs_notes = common_crs(pieces, options.crs)
    pieces, grid, grid_notes = lay_out(pieces, crs, options)
    name = pieces[0].name
    if np.isnan(grid.sample_frames).all():
        raise InputError(
            f"In {crs.name}, the coordinates of {name} are not on the Earth. "
            "Give its true coordinate system with --crs."
        )
    rule, height_notes = judge_heights(pieces, crs, options)
    notes += [*pieces[0].notes, *crs_notes, *grid_notes, *height_notes]
    return Dem(Mosaic(tuple(pieces), grid, rule), choose_area(grid, options, name), files, notes)
