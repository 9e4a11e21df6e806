"""Finished maps read back, from GeoTIFF or NetCDF."""

import functools
import math
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from affine import Affine
from numpy.typing import NDArray

from gridding.dem.files import open_raster
from gridding.grid import Grid, Singles, Window
from gridding.io.catalogue import NETCDF, Catalogue, geotiff_name, read_catalogue
from gridding.layers import choose_layers
from sunsky.errors import InputError

if TYPE_CHECKING:
    import xarray


class Preview(NamedTuple):
    """A layer at a resolution fit for a figure."""

    values: Singles
    """Of shape (bands, rows, columns), north at the top, NaN at nodata."""
    grid: Grid
    """The grid of ``values``. Its `Grid.index` places stations, and `Grid.locate` cells."""


def open_maps(folder: str | Path) -> "xarray.Dataset":
    """The maps in a folder. Values are read only when they are used."""
    from gridding.io.datasets import as_dataset, lazy_array, variable_names  # slow to import

    folder = Path(folder).resolve()
    catalogue = read_catalogue(folder)
    arrays = {}
    for layer, name in zip(catalogue.layers, variable_names(catalogue.layers), strict=True):
        shape = catalogue.grid.window.shape
        if not _has_geotiffs(catalogue):
            read = functools.partial(_read_netcdf, _existing(folder / NETCDF), name)
        elif (path := folder / geotiff_name(layer)).exists():
            read = functools.partial(_read_geotiff, path)
        else:
            continue  # deleted to save room
        arrays[layer] = lazy_array((layer.band_count, *shape) if layer.bands else shape, read)
    return as_dataset(catalogue.grid, list(arrays), list(arrays.values()), catalogue.tags)


def read_preview(folder: Path, name: str, max_side: int, band: int | None = None) -> Preview:
    """One layer with at most ``max_side`` rows and columns, from its overviews if it has any.

    One ``band`` alone, by its index, is picked from the map's own cells, so none is an average.
    """
    catalogue = read_catalogue(folder)
    grid = catalogue.grid
    layer = choose_layers(catalogue.layers, [name])[0]
    step = math.ceil(max(grid.window.shape) / max_side)
    bands = list(range(layer.band_count)) if band is None else [band % layer.band_count]
    height = math.ceil(grid.height / step)
    width = math.ceil(grid.width / step)
    if _has_geotiffs(catalogue):
        options = {} if band is None else {"OVERVIEW_LEVEL": "NONE"}
        with open_raster(_existing(folder / geotiff_name(layer)), **options) as raster:
            values = raster.read([i + 1 for i in bands], out_shape=(len(bands), height, width))
        scaling = Affine.scale(grid.width / width, grid.height / height)
    else:
        whole = list(open_maps(folder).data_vars.values())[catalogue.layers.index(layer)]
        values = whole[bands, ::step, ::step] if layer.bands else whole[::step, ::step]
        scaling = Affine.translation((1 - step) / 2, (1 - step) / 2) @ Affine.scale(step)
    coarse = Grid(grid.crs_wkt, grid.transform @ scaling, height, width)
    return Preview(np.asarray(values).reshape(-1, height, width), coarse)


def _read_geotiff(path: Path, bands: NDArray[np.intp], window: Window) -> Singles:
    with open_raster(path) as raster:
        return raster.read((bands + 1).tolist(), window=window.ranges)


def _read_netcdf(path: Path, name: str, bands: NDArray[np.intp], window: Window) -> Singles:
    from gridding.netcdf import open_dataset  # slow to import

    rows, columns = (slice(*limits) for limits in window.ranges)
    with open_dataset(path, decode_cf=False) as file:
        part = file[name][..., rows, columns]
        return part[bands].to_numpy() if part.ndim == 3 else part.to_numpy()[np.newaxis]


def _has_geotiffs(catalogue: Catalogue) -> bool:
    return catalogue.files != (NETCDF,)


def _existing(path: Path) -> Path:
    if not path.exists():
        raise InputError(f"The map {path} is missing. Make the maps again.")
    return path
