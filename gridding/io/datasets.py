"""Maps as an xarray Dataset."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray
from xarray.core import indexing

from gridding.dem.files import open_raster
from gridding.grid import Grid, Singles
from gridding.io import conventions
from gridding.io.catalogue import Catalogue
from gridding.layers import Layer


def as_dataset(catalogue: Catalogue, arrays: Sequence[Any]) -> xarray.Dataset:
    """One variable for each layer, with bands by name and the coordinate system in ``crs``."""
    grid, layers, tags, _ = catalogue
    coordinates: dict[str, Any] = {n: (n, *axis) for n, axis in conventions.axes(grid).items()}
    coordinates[conventions.GRID_MAPPING] = (), 0, conventions.grid_mapping(grid)
    maps = {}
    for (layer, variable), array in zip(conventions.variables(layers).items(), arrays, strict=True):
        maps[variable.name] = xarray.Variable(variable.dimensions, array, variable.attributes)
        if layer.bands:
            coordinates[variable.dimensions[0]] = list(layer.bands)
    return xarray.Dataset(maps, coordinates, {"Conventions": conventions.CONVENTIONS, **tags})


def lazy_geotiff(path: Path, layer: Layer, grid: Grid) -> Any:
    """A layer's values, to be read when used."""
    bands = (len(layer.bands),) if layer.bands else ()
    return indexing.LazilyIndexedArray(_Raster(path, (*bands, *grid.window.shape)))


def lazy_netcdf(path: Path, layers: Sequence[Layer]) -> list[Any]:
    """The layers' values, to be read when used."""
    with xarray.open_dataset(path, engine="netcdf4", decode_timedelta=False) as stored:
        names = [variable.name for variable in conventions.variables(layers).values()]
        return [stored.variables[name]._data for name in names]


class _Raster(xarray.backends.BackendArray):
    def __init__(self, path: Path, shape: tuple[int, ...]) -> None:
        self.path, self.shape, self.dtype = path, shape, np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Singles:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[int | slice, ...]) -> Singles:
        picked = [np.arange(size)[index] for size, index in zip(self.shape, key, strict=True)]
        bands, rows, columns = (np.ravel(index) for index in [np.array(0), *picked][-3:])
        values = np.empty((bands.size, rows.size, columns.size), np.float32)
        if values.size:
            window = (rows[0], rows[-1] + 1), (columns[0], columns[-1] + 1)
            down, across = (getattr(index, "step", 1) for index in key[-2:])
            with open_raster(self.path) as raster:
                for band, target in zip(bands.tolist(), values, strict=True):
                    target[:] = raster.read(band + 1, window=window)[::down, ::across]
        return values.reshape([index.size for index in picked if index.ndim])
