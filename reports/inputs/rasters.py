"""The finished maps, read no finer than a report needs."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from affine import Affine
from scipy import ndimage

from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask
from gridding.grid import Grid, Singles
from gridding.io.catalogue import Catalogue, geotiff_name, read_catalogue
from gridding.io.reading import Preview, read_preview
from gridding.io.sea_mask import read_sea
from gridding.layers import YEAR, Layer
from sunsky.periods import MONTH_NAMES

if TYPE_CHECKING:
    import xarray

_COARSE_SIDE = 480
_FINE_SIDE = 2000
_SEA_SIDE = 1000
_LEAST_SEA = 0.02
_MOST_SAMPLED = 200_000


def middles(cells: int, count: int) -> Indices:
    """The middle cell of each of ``count`` equal parts of a row of cells."""
    return ((np.arange(count) + 0.5) * cells / count).astype(int)


def resampled(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The same area in another number of rows and columns, by nearest neighbour."""
    if values.shape[-2:] == shape:
        return values
    rows, columns = map(middles, values.shape[-2:], shape)
    return values.take(rows, axis=-2).take(columns, axis=-1)


def sampled(values: np.ndarray) -> np.ndarray:
    """An even sample of the known values, enough for their percentiles."""
    sample = values.ravel()[:: values.size // _MOST_SAMPLED | 1]
    return sample[np.isfinite(sample)]


class Band(NamedTuple):
    """One map. ``values`` is (rows, columns), north at the top, NaN at nodata."""

    values: Singles
    grid: Grid

    @property
    def known(self) -> Singles:
        return self.values[np.isfinite(self.values)]


class Rasters:
    """A set of maps. Layers go by their last name: ``a`` is coefficients/a."""

    def __init__(
        self, catalogue: Catalogue, read: Callable[..., Preview], sea: Band | None = None
    ) -> None:
        self.grid = catalogue.grid
        self.tags = catalogue.tags
        self.layers = {layer.name.rpartition("/")[2]: layer for layer in catalogue.layers}
        self._read = read
        self._stored_sea = sea
        self._coarse: dict[str, Preview] = {}
        self._fine: dict[tuple[str, int], Band] = {}

    @classmethod
    def in_folder(cls, folder: Path) -> "Rasters":
        """The maps in a folder, without those whose file the user has deleted."""
        catalogue = read_catalogue(folder)
        if any(name.endswith(".tif") for name in catalogue.files):
            present = [x for x in catalogue.layers if (folder / geotiff_name(x)).exists()]
            catalogue = catalogue._replace(layers=tuple(present))
        sea = read_sea(folder, catalogue.grid.crs_wkt)
        return cls(catalogue, partial(read_preview, folder), Band(*sea) if sea else None)

    @classmethod
    def in_memory(cls, maps: "xarray.Dataset") -> "Rasters":
        """The maps of a Dataset that heliocal made, or of a part of it."""
        from gridding.io.datasets import grid_of  # xarray is slow to import

        grid = grid_of(maps)
        layers = []
        for name, array in maps.data_vars.items():
            bands = tuple(map(str, array[array.dims[0]].to_numpy())) if array.ndim == 3 else ()
            long_name = array.attrs.get("long_name", name)
            layers.append(Layer(str(name), array.attrs.get("units", "1"), long_name, bands))

        def read(name: str, max_side: int, band: int | None = None) -> Preview:
            step = math.ceil(max(grid.window.shape) / max_side)
            array = maps[name] if maps[name].ndim == 3 else maps[name].expand_dims("band")
            values = array[slice(None) if band is None else [band], ::step, ::step].to_numpy()
            _, height, width = values.shape
            scale = Affine.scale(grid.width / width, grid.height / height)
            coarse = Grid(grid.crs_wkt, grid.transform @ scale, height, width)
            return Preview(values.astype(np.float32), coarse)

        return cls(Catalogue(grid, tuple(layers), dict(maps.attrs), ()), read)

    def unit(self, name: str) -> str:
        """A layer's unit as it is printed; empty if it has none."""
        unit = self.layers[name].unit
        return "" if unit == "1" else unit.replace(" m-2", "/m²")

    def is_uncalibrated(self, name: str) -> bool:
        """Whether a map, such as diffuse_horizontal, rests on published coefficients."""
        return name.startswith(tuple(self.tags.get("uncalibrated", "").split()))

    def coarse(self, name: str) -> Preview:
        """All bands, from the overviews."""
        if name not in self._coarse:
            side = max(self.grid.window.shape)
            # Between the grid and its first overview, a quarter as fine, every cell would be read.
            side = _COARSE_SIDE if side < 2 * _COARSE_SIDE else min(-(-side // 4), _COARSE_SIDE)
            self._coarse[name] = self._read(self.layers[name].name, side)
            self._blank_level_sea(self._coarse[name].values)
        return self._coarse[name]

    def fine(self, name: str, band: int = -1) -> Band:
        """One band, by default the year. Cells are picked, not averaged, so shares stay true."""
        if (name, band) not in self._fine:
            values, grid = self._read(self.layers[name].name, _FINE_SIDE, band)
            self._blank_level_sea(values)
            self._fine[name, band] = Band(values[0], grid)
        return self._fine[name, band]

    @cached_property
    def level_sea(self) -> Mask | None:
        """Maps of release 0.1.0 cover the sea: it is their cells at exactly 0 m, if many."""
        if self._stored_sea or "elevation" not in self.layers:
            return None
        heights_m = self._read(self.layers["elevation"].name, _FINE_SIDE, -1).values[0]
        level = heights_m == 0
        share = level.sum() / max(np.isfinite(heights_m).sum(), 1)
        return level | np.isnan(heights_m) if _LEAST_SEA < share < 1 - _LEAST_SEA else None

    def _blank_level_sea(self, values: Singles) -> None:
        if self.level_sea is not None:
            np.copyto(values, np.nan, where=resampled(self.level_sea, values.shape[-2:]))

    @cached_property
    def sea_share(self) -> Band | None:
        """From 0 to 1. Its grid may be larger and coarser than that of the maps."""
        if self.level_sea is not None:
            return Band(self.level_sea.astype(np.float32), self.fine("elevation").grid)
        return self._stored_sea if self._stored_sea and self._stored_sea.values.any() else None

    @cached_property
    def sea(self) -> Mask | None:
        """Over the area of the maps, the cells that are sea or lie beside it."""
        if self.sea_share is None:
            return None
        share, own = self.sea_share
        x, y = self.grid.xy(*(middles(n, min(n, _SEA_SIDE)) for n in self.grid.window.shape))
        rows = ((y - own.transform.f) / own.transform.e).astype(int)
        columns = ((x - own.transform.c) / own.transform.a).astype(int)
        near_sea = ndimage.maximum_filter(share > 0, 5)
        return near_sea.take(rows, 0, mode="clip").take(columns, 1, mode="clip")

    @cached_property
    def extrapolated(self) -> Mask | None:
        """The cells that the validation does not speak for. None if there are none."""
        if "extrapolation" not in self.layers:
            return None
        codes = self.fine("extrapolation").values
        marked = codes > 0
        # A coarse picture's cell on a coast has a value, though its middle may lie in the sea.
        marked |= np.isnan(codes) & ndimage.maximum_filter(marked, 7)
        return marked if marked.any() else None

    @cached_property
    def main(self) -> str | None:
        """The layer of radiation that stands for all."""
        totals = [name for name, layer in self.layers.items() if YEAR in layer.bands]
        preferred = [name for name in ("global", "global_horizontal") if name in self.layers]
        return next(iter(preferred + totals), None)

    def is_monthly(self, name: str) -> bool:
        """Whether a layer's first bands are the twelve months, and not seasons or days."""
        return self.layers[name].bands[:12] == MONTH_NAMES

    @cached_property
    def months(self) -> list[int]:
        """Those that have values, counted from 0."""
        monthly = [name for name in self.layers if self.is_monthly(name)]
        if not monthly:
            return []
        values = self.coarse(self.main if self.main in monthly else monthly[0]).values
        return np.flatnonzero(np.isfinite(values[:12]).any((1, 2))).tolist()

    def has(self, *names: str) -> bool:
        """Whether all these layers exist, and the monthly ones have a month with values."""
        exist = all(name in self.layers for name in names)
        return exist and not (any(map(self.is_monthly, names)) and not self.months)

    def overall(self, name: str) -> Band:
        """A layer as one map: the total or the mean of its months, or else its last band."""
        is_total = YEAR in self.layers[name].bands
        if not self.is_monthly(name) or (is_total and len(self.months) == 12):
            return self.fine(name)
        values, grid = self.coarse(name)
        total = values[self.months].sum(axis=0)
        return Band(total if is_total else total / len(self.months), grid)

    def percent(self, part: str, whole: str) -> Band:
        """One layer's total as a percentage of another's."""
        numerator, grid = self.overall(part)
        denominator = self.overall(whole).values
        ratio = numerator / np.where(denominator > 0, denominator, np.nan)
        return Band(np.asarray(100 * ratio, np.float32), grid)

    def land(self, most: int) -> tuple[Sites, Indices]:
        """About so many cells, spread evenly over the map, and their codes of extrapolation."""
        heights_m, grid = self.fine("elevation")
        known = np.isfinite(heights_m)
        step = max(math.ceil(math.sqrt(known.sum() / most)), 1)
        rows, columns = (
            step * x + step // 2 for x in np.nonzero(known[step // 2 :: step, step // 2 :: step])
        )
        sites = Sites(*grid.locate(rows, columns), heights_m[rows, columns].astype(float))
        return sites, self.fine("extrapolation").values[rows, columns].astype(int)

    def area_shares(self, name: str, codes: range) -> Array:
        """The share of the mapped area that has each code."""
        values, grid = self.fine(name)
        row_areas = np.ones(grid.height)
        if grid.in_degrees:
            row_areas = np.cos(np.radians(grid.locate(np.arange(grid.height), 0)[0]))
        areas = np.array([(values == code).sum(axis=1) @ row_areas for code in codes])
        return areas / max(areas.sum(), 1e-9)
