"""The finished maps, read no finer than a report needs."""

from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from calib.stored import Indices, Mask
from gridding.grid import Grid, Singles
from gridding.io.catalogue import geotiff_name, read_catalogue
from gridding.io.reading import Preview, read_preview
from gridding.layers import YEAR

_COARSE_SIDE, _FINE_SIDE = 480, 2000
_LEAST_SEA = 0.02


def picked(cells: int, count: int) -> Indices:
    """The middles of so many equal parts of a row of cells."""
    return ((np.arange(count) + 0.5) * cells / count).astype(int)


class Band(NamedTuple):
    values: Singles
    grid: Grid

    @property
    def known(self) -> Singles:
        return self.values[np.isfinite(self.values)]


class Rasters:
    """Layers go by their last name: ``a`` is coefficients/a."""

    def __init__(self, folder: Path) -> None:
        self.folder, catalogue = folder, read_catalogue(folder)
        self.grid, self.tags = catalogue.grid, catalogue.tags
        in_netcdf = not any(name.endswith(".tif") for name in catalogue.files)
        self.layers = {
            layer.name.rpartition("/")[2]: layer
            for layer in catalogue.layers
            if in_netcdf or (folder / geotiff_name(layer)).exists()
        }
        self._coarse: dict[str, Preview] = {}
        self._fine: dict[str, Band] = {}

    def unit(self, name: str) -> str:
        unit = self.layers[name].unit
        return "" if unit == "1" else unit.replace(" m-2", "/m²")

    def coarse(self, name: str) -> Preview:
        """All bands, from the overviews."""
        if name not in self._coarse:
            side = max(self.grid.window.shape)
            # Between the grid and its first overview, a quarter as fine, every cell would be read.
            side = _COARSE_SIDE if side < 2 * _COARSE_SIDE else min(-(-side // 4), _COARSE_SIDE)
            self._coarse[name] = read_preview(self.folder, self.layers[name].name, side)
            self._blank_sea(self._coarse[name].values)
        return self._coarse[name]

    def fine(self, name: str) -> Band:
        """The last band, which is the year. Cells are picked, not averaged: shares stay true."""
        if name not in self._fine:
            self._fine[name] = self._read_fine(name)
            self._blank_sea(self._fine[name].values)
        return self._fine[name]

    @cached_property
    def sea(self) -> Mask | None:
        """The cells at exactly 0 m, if they are many. Left blank, they give the maps a coast."""
        if "elevation" not in self.layers:
            return None
        heights = self._read_fine("elevation")
        level = heights.values == 0
        share = level.sum() / max(heights.known.size, 1)
        return level | np.isnan(heights.values) if _LEAST_SEA < share < 1 - _LEAST_SEA else None

    def _blank_sea(self, values: Singles) -> None:
        if self.sea is not None:
            rows, columns = map(picked, self.sea.shape, values.shape[-2:])
            np.copyto(values, np.nan, where=self.sea[rows][:, columns])

    def _read_fine(self, name: str) -> Band:
        values, grid = read_preview(self.folder, self.layers[name].name, _FINE_SIDE, last_band=True)
        return Band(values[0], grid)

    @cached_property
    def main(self) -> str | None:
        """The layer of radiation that stands for all."""
        totals = [name for name, layer in self.layers.items() if YEAR in layer.bands]
        return min(
            totals, key=lambda name: name not in ("global", "global_horizontal"), default=None
        )

    @cached_property
    def months(self) -> list[int]:
        """Those that have values, counted from 0."""
        monthly = self.main or next((name for name, x in self.layers.items() if x.bands), None)
        if monthly is None:
            return []
        return np.flatnonzero(np.isfinite(self.coarse(monthly).values[:12]).any((1, 2))).tolist()

    def total(self, name: str) -> Band:
        """The year or, where it is incomplete, the sum of the months that there are."""
        if len(self.months) == 12:
            return self.fine(name)
        preview = self.coarse(name)
        return Band(preview.values[self.months].sum(axis=0), preview.grid)

    def mean(self, name: str) -> Band:
        preview = self.coarse(name)
        return Band(preview.values[self.months].mean(axis=0), preview.grid)

    def percent(self, part: str, whole: str) -> Band:
        """One layer's total as a percentage of another's."""
        (above, grid), (below, _) = self.total(part), self.total(whole)
        return Band((100 * above / np.where(below > 0, below, np.nan)).astype(np.float32), grid)
