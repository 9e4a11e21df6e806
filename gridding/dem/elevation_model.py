"""An elevation model of any size, read window by window as heights in metres."""

import dataclasses
import functools
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from affine import Affine
from numpy.typing import NDArray

from gridding.dem.area import Area, choose_area
from gridding.dem.heights import Survey, to_metres
from gridding.dem.layout import common_crs, lay_out
from gridding.dem.mosaic import Mosaic
from gridding.dem.plausibility import judge
from gridding.dem.sources.selection import DemSource, open_source
from gridding.dem.sources.units import choose_unit
from gridding.grid import Grid, Singles, Window
from gridding.options import GridOptions
from sunsky.errors import InputError
from sunsky.sun import Floats

if TYPE_CHECKING:
    from gridding.dem.sea import Sea

_Loader = Callable[[int, int], np.ndarray]

_BLOCK = 512
_BLOCKS_KEPT = 96  # for each stride; a block is 1 MB
_MUCH_BELOW_ZERO = 0.02


class Dem:
    """Heights on a north-up grid, of which ``area`` is mapped. Made by `open_dem`."""

    def __init__(
        self,
        mosaic: Mosaic,
        sea: "Sea | None",
        area: Area,
        sources: Sequence[Path],
        notes: Sequence[str],
        warnings: Sequence[str],
    ) -> None:
        self._mosaic = mosaic
        self._sea = sea
        self._caches: dict[int | str, _Loader] = {}
        self._lock = threading.RLock()
        self.grid: Grid = mosaic.grid
        """The whole DEM, all of which casts shadows."""
        self.area = area
        self.sources = tuple(sources)
        self.notes = tuple(notes)
        """How the DEM was understood, and anything that was assumed."""
        self.warnings = tuple(warnings)
        """What looks wrong with it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Dem, (self._mosaic, self._sea, self.area, self.sources, self.notes, self.warnings)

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
        outline = self.area.outline and self.area.outline.wkb_hex
        return repr((pieces, self.grid, self._mosaic.sea, self.area.window, outline))

    def read(self, window: Window, stride: int = 1) -> Singles:
        """Heights in metres; NaN at nodata and beyond the edges.

        With a ``stride``, a power of two, ``window`` counts only every such row and column,
        and heights beside crests are raised to stand for them.
        """
        heights = np.full(window.shape, np.nan, np.float32)
        for turn in (-1, 0, 1) if self.grid.circles_the_earth else (0,):
            shifted = window._replace(left=window.left + round(turn * self.grid.width / stride))
            if inside := shifted.overlap(self._extent(stride)):
                load = self._cached(stride, functools.partial(self._load, stride))
                for i, j, block, part in _blocks(inside):
                    heights[part.within(shifted)] = load(i, j)[part.within(block)]
        return heights

    def mapped(self, window: Window) -> Singles:
        """Heights in metres, with NaN also on the sea, outside the polygons and off the Earth."""
        heights = self.read(window)
        if self._sea and self._mosaic.sea == "auto":
            heights[self.is_sea(window)] = np.nan
        if self.area.outline:
            heights[~self.area.contains(window)] = np.nan
        if self.grid.reaches_off_the_earth:
            latitude_deg, _ = self.grid.locate(window.rows[:, np.newaxis], window.columns)
            heights[np.isnan(latitude_deg)] = np.nan
        return heights

    def is_sea(self, window: Window) -> NDArray[np.bool_]:
        """Which cells of a window are sea, whether or not the setting ``sea`` maps them."""
        found = np.zeros(window.shape, bool)
        inside = window.overlap(self.grid.window)
        if self._sea and inside and self._sea.reaches(inside):
            for i, j, block, part in _blocks(inside):
                found[part.within(window)] = self._cached("sea", self._load_sea)(i, j)[
                    part.within(block)
                ]
        return found

    def sea_share(self, most_side: int = 1024) -> tuple[Singles, Grid]:
        """The share of sea, 0 to 1, on a grid of at most ``most_side`` rows and columns.

        It covers the whole DEM, and no file is read. Nodata that lies beyond sea counts as sea.
        """
        if self._sea:
            return self._sea.share(self.grid, most_side)
        step = math.ceil(max(self.grid.window.shape) / most_side)
        shape = self._extent(step).shape
        coarse = Grid(self.grid.crs_wkt, self.grid.transform @ Affine.scale(step), *shape)
        return np.zeros(shape, np.float32), coarse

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
        found = []
        area = self.area.window
        for part in area.split(2 * _BLOCK):
            rows = np.flatnonzero((part.rows - area.top) % step == step // 2)
            columns = np.flatnonzero((part.columns - area.left) % step == step // 2)
            if rows.size and columns.size:
                heights = self.mapped(part)[np.ix_(rows, columns)]
                i, j = np.nonzero(np.isfinite(heights))
                found.append(np.c_[part.top + rows[i], part.left + columns[j], heights[i, j]])
        return np.vstack([np.empty((0, 3)), *found])

    def _cached(self, kind: int | str, load: _Loader) -> _Loader:
        """A loader of blocks that keeps the latest, in a store of its ``kind``."""

        def block(i: int, j: int) -> np.ndarray:
            with self._lock:  # else threads on neighbouring tiles would each decode the same block
                if kind not in self._caches:
                    self._caches[kind] = functools.lru_cache(_BLOCKS_KEPT)(load)
                return self._caches[kind](i, j)

        return block

    def _load_sea(self, i: int, j: int) -> NDArray[np.bool_]:
        block = Window(i * _BLOCK, j * _BLOCK, _BLOCK, _BLOCK).overlap(self.grid.window)
        assert self._sea and block
        if not self._sea.reaches(block):
            return np.zeros(block.shape, bool)
        wider = block.grown(self._sea.inlet_cells).overlap(self.grid.window) or block
        heights_m = dataclasses.replace(self._mosaic, sea="land").read(wider)
        return self._sea.trace(wider, heights_m)[block.within(wider)]

    def _load(self, stride: int, i: int, j: int) -> Singles:
        if stride == 1:
            block = Window(i * _BLOCK, j * _BLOCK, _BLOCK, _BLOCK)
            heights_m = self._mosaic.read(block)
            if self._sea and self._sea.has_floor and self._mosaic.sea == "auto":
                heights_m[self.is_sea(block)] = 0  # shores slope to the surface, not to the floor
            return heights_m
        finer = Window(2 * i * _BLOCK, 2 * j * _BLOCK, 2 * _BLOCK, 2 * _BLOCK)
        finer = finer.overlap(self._extent(stride // 2)) or finer
        return _every_second(self.read(finer, stride // 2))

    def _extent(self, stride: int) -> Window:
        return Window(0, 0, -(-self.grid.height // stride), -(-self.grid.width // stride))


def _blocks(window: Window) -> Iterator[tuple[int, int, Window, Window]]:
    """The blocks that a window touches: row, column, all their cells, and those in the window."""
    (top, bottom), (left, right) = window.ranges
    for i in range(top // _BLOCK, (bottom - 1) // _BLOCK + 1):
        for j in range(left // _BLOCK, (right - 1) // _BLOCK + 1):
            block = Window(i * _BLOCK, j * _BLOCK, _BLOCK, _BLOCK)
            yield i, j, block, block.overlap(window) or block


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


def open_dem(source: DemSource, options: GridOptions | None = None) -> Dem:
    """Open an elevation model, work out what its numbers mean, and check that they are land.

    Parameters
    ----------
    source
        A raster or NetCDF file; several; a folder or an archive of tiles; or an array with
        coordinates.
    options
        Of these, ``crs``, ``dem_variable``, ``dem_unit``, ``dem_nodata``, ``sea``, ``bounds``,
        ``polygon`` and ``resolution`` are used.

    Returns
    -------
    Dem
        Its heights are read when they are asked for.

    Examples
    --------
    >>> import data_samples
    >>> dem = open_dem(data_samples.SIERRA_NEVADA_DEM, GridOptions(resolution=300))
    >>> dem.shape
    (110, 110)
    """
    options = options or GridOptions()
    pieces, files, source_notes = open_source(source, options.dem_variable)
    crs, crs_notes = common_crs(pieces, options.crs)
    unit, unit_notes = choose_unit(pieces, crs, options.dem_unit)
    pieces, survey = to_metres(pieces, unit, options)
    pieces, grid, grid_notes = lay_out(pieces, crs, options.resolution)
    as_stored = Mosaic(tuple(pieces), grid)
    warnings = [*survey.warnings, *judge(as_stored, options)]
    area = choose_area(grid, options, pieces[0].name)

    sea = None
    if survey.has_zeros or survey.has_sea_floor:
        from gridding.dem.sea import find_sea  # scipy is slow to import

        sea = find_sea(as_stored, survey.has_sea_floor)
    notes = [*source_notes, *crs_notes, *grid_notes, *unit_notes, *survey.notes]
    if options.sea == "auto":
        notes += _sea_notes(sea, survey)
    return Dem(Mosaic(tuple(pieces), grid, options.sea), sea, area, files, notes, warnings)


def _sea_notes(sea: "Sea | None", survey: Survey) -> list[str]:
    if sea and sea.has_floor:
        return [
            f"The DEM goes down to {survey.lowest_m:.0f} m, so open water below 0 is taken as sea "
            "and left out of the maps. --sea level maps its surface, and --sea land its floor."
        ]
    notes = ["Sea at 0 m is left out of the maps; --sea land maps it."] if sea else []
    if survey.share_below_zero > _MUCH_BELOW_ZERO:
        notes.append(
            f"Heights below 0 (down to {survey.lowest_m:.0f} m) are kept as land. "
            "If they are sea floor, use --sea level or --sea nodata."
        )
    return notes
