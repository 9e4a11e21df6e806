"""Finished maps read back, from GeoTIFF or NetCDF."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from affine import Affine

from gridding.dem.files import open_raster
from gridding.grid import Grid, Singles
from gridding.io.catalogue import NETCDF, Catalogue, geotiff_name, read_catalogue
from gridding.layers import choose_layers
from sunsky.errors import InputError

if TYPE_CHECKING:
    import xarray

_NO_OVERVIEWS = {"OVERVIEW_LEVEL": "NONE"}


class Preview(NamedTuple):
    """A layer at a resolution fit for a figure."""

    values: Singles
    """Of shape (bands, rows, columns), north at the top, NaN at nodata."""
    grid: Grid
    """The grid of ``values``. Its `Grid.index` places stations, and `Grid.locate` cells."""


def open_maps(folder: str | Path) -> "xarray.Dataset":
    """The maps in a folder. Values are read only when they are used."""
    from gridding.io.datasets import (  # xarray is slow to import
        as_dataset,
        lazy_geotiff,
        lazy_netcdf,
    )

    folder = Path(folder).resolve()
    catalogue = read_catalogue(folder)
    if not _has_geotiffs(catalogue):
        return as_dataset(catalogue, lazy_netcdf(_existing(folder / NETCDF), catalogue.layers))
    paths = {layer: folder / geotiff_name(layer) for layer in catalogue.layers}
    layers = tuple(layer for layer, path in paths.items() if path.exists())
    arrays = [lazy_geotiff(paths[layer], layer, catalogue.grid) for layer in layers]
    return as_dataset(catalogue._replace(layers=layers), arrays)


def read_preview(folder: Path, name: str, max_side: int, last_band: bool = False) -> Preview:
    """One layer with at most ``max_side`` rows and columns, from its overviews if it has any.

    The ``last_band`` alone is picked from the map's own cells, so that none is an average.
    """
    catalogue = read_catalogue(folder)
    layer, grid = choose_layers(catalogue.layers, [name])[0], catalogue.grid
    step = math.ceil(max(grid.window.shape) / max_side)
    height, width = -(-grid.height // step), -(-grid.width // step)
    bands = range(layer.band_count)[-1 if last_band else 0 :]
    if _has_geotiffs(catalogue):
        path, options = folder / geotiff_name(layer), _NO_OVERVIEWS if last_band else {}
        with open_raster(_existing(path), **options) as raster:
            values = raster.read([i + 1 for i in bands], out_shape=(len(bands), height, width))
        scaled = Affine.scale(grid.width / width, grid.height / height)
    else:
        from gridding.io.netcdf import read_every

        values = read_every(_existing(folder / NETCDF), catalogue.layers, layer, bands, step)
        scaled = Affine.translation((1 - step) / 2, (1 - step) / 2) @ Affine.scale(step)
    coarse = Grid(grid.crs_wkt, grid.transform @ scaled, height, width)
    return Preview(np.asarray(values), coarse)


def _has_geotiffs(catalogue: Catalogue) -> bool:
    return catalogue.files != (NETCDF,)


def _existing(path: Path) -> Path:
    if not path.exists():
        raise InputError(f"The map {path} is missing. Make the maps again.")
    return path
