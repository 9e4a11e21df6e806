"""Finished maps read back, from GeoTIFF or NetCDF."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from affine import Affine

from gridding.catalogue import NETCDF, Catalogue, geotiff_name, read_catalogue
from gridding.grid import Grid, Singles
from gridding.layers import Layer, choose_layers
from gridding.pieces import open_raster
from sunsky.errors import InputError
from sunsky.sun import Floats

if TYPE_CHECKING:
    import xarray


class Preview(NamedTuple):
    """A layer at a resolution fit for a figure."""

    values: Singles
    """Of shape (bands, rows, columns), north at the top, NaN at nodata."""
    grid: Grid
    """The grid of ``values``. Its `Grid.index` places stations, and `Grid.locate` cells."""
    layer: Layer
    """Name, unit and names of the bands."""
    tags: dict[str, str]

    @property
    def xy(self) -> tuple[Floats, Floats]:
        """The centres of the columns and of the rows, in the grid's own coordinates."""
        return self.grid.xy(self.grid.window.rows, self.grid.window.columns)


def open_maps(folder: str | Path) -> "xarray.Dataset":
    """The maps in a folder. Values are read only when they are used."""
    from gridding.datasets import as_dataset, lazy_geotiff, lazy_netcdf  # xarray is slow to import

    folder = Path(folder).resolve()
    catalogue = read_catalogue(folder)
    if not _has_geotiffs(catalogue):
        return as_dataset(catalogue, lazy_netcdf(_existing(folder / NETCDF), catalogue.layers))
    paths = {layer: folder / geotiff_name(layer) for layer in catalogue.layers}
    layers = tuple(layer for layer, path in paths.items() if path.exists())
    arrays = [lazy_geotiff(paths[layer], layer, catalogue.grid) for layer in layers]
    return as_dataset(catalogue._replace(layers=layers), arrays)


def read_preview(folder: str | Path, name: str, max_side: int = 800) -> Preview:
    """One layer with at most ``max_side`` rows and columns, from its overviews if it has any."""
    folder = Path(folder)
    catalogue = read_catalogue(folder)
    layer, grid = choose_layers(catalogue.layers, [name])[0], catalogue.grid
    step = math.ceil(max(grid.window.shape) / max_side)
    height, width = -(-grid.height // step), -(-grid.width // step)
    if _has_geotiffs(catalogue):
        with open_raster(_existing(folder / geotiff_name(layer))) as raster:
            values = raster.read(out_shape=(raster.count, height, width))
        scaled = Affine.scale(grid.width / width, grid.height / height)
    else:
        from gridding.netcdf import read_every

        values = read_every(_existing(folder / NETCDF), catalogue.layers, layer, step)
        scaled = Affine.translation((1 - step) / 2, (1 - step) / 2) @ Affine.scale(step)
    coarse = Grid(grid.crs_wkt, grid.transform @ scaled, height, width)
    return Preview(np.asarray(values), coarse, layer, catalogue.tags)


def _has_geotiffs(catalogue: Catalogue) -> bool:
    return catalogue.files != (NETCDF,)


def _existing(path: Path) -> Path:
    if not path.exists():
        raise InputError(f"The map {path} is missing. Make the maps again.")
    return path
