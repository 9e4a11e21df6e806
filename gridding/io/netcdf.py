"""All layers in one CF NetCDF file."""

import errno
from collections.abc import Callable, Sequence
from pathlib import Path

import netCDF4
import numpy as np
import rasterio

from gridding.grid import Singles, Window
from gridding.io import conventions
from gridding.io.catalogue import Catalogue
from gridding.layers import Layer

_CHUNK = 256
_COPIED_SIDE = 4 * _CHUNK
_GDAL_CACHE_BYTES = 2**26
_CHUNK_CACHE_BYTES = 2**20


def write_netcdf(
    path: Path, catalogue: Catalogue, geotiffs: Sequence[Path], progress: Callable[[int, int], None]
) -> None:
    """Copy the layers from their GeoTIFFs, a window at a time."""
    windows = list(catalogue.grid.window.split(_COPIED_SIDE))
    try:
        with netCDF4.Dataset(path, "w") as file, rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES):
            for i, target in enumerate(_lay_out(file, catalogue)):
                with rasterio.open(geotiffs[i]) as raster:
                    for done, window in enumerate(windows, i * len(windows) + 1):
                        values = raster.read(window=window.ranges)
                        if not np.isnan(values).all():
                            index = window.within(catalogue.grid.window)
                            target[..., *index] = values if target.ndim == 3 else values[0]
                        progress(done, len(geotiffs) * len(windows))
    except RuntimeError as error:  # HDF5 does not say why it cannot write
        raise OSError(errno.ENOSPC, f"{error}; the disk is probably full") from error


def _lay_out(file: netCDF4.Dataset, catalogue: Catalogue) -> list[netCDF4.Variable]:
    grid, layers, tags, _ = catalogue
    file.setncatts({"Conventions": conventions.CONVENTIONS, **tags})
    file.createVariable(conventions.GRID_MAPPING, "i4").setncatts(conventions.grid_mapping(grid))
    for name, (values, attributes) in conventions.axes(grid).items():
        _add_axis(file, name, values, attributes)
    targets = []
    for layer, (name, dimensions, attributes) in conventions.variables(layers).items():
        chunks = [min(_CHUNK, size) for size in grid.window.shape]
        labels = [conventions.GRID_MAPPING]
        if layer.bands:
            along, chunks = dimensions[0], [1, *chunks]
            labels.append(f"{along}_name")  # CF wants numbers on an axis, and names beside it
            if along not in file.dimensions:
                numbers = np.arange(1, len(layer.bands) + 1, dtype=np.int32)
                _add_axis(file, along, numbers, {"long_name": f"number of the {along}"})
                file.createVariable(labels[1], str, along)[:] = np.array(layer.bands, object)
        target = file.createVariable(
            name, "f4", dimensions, "zlib", complevel=1, chunksizes=chunks, fill_value=np.nan
        )
        target.set_var_chunk_cache(_CHUNK_CACHE_BYTES)
        target.setncatts(attributes | {"coordinates": " ".join(labels)})
        targets.append(target)
    return targets


def _add_axis(file: netCDF4.Dataset, name: str, values: np.ndarray, attributes: dict) -> None:
    file.createDimension(name, values.size)
    axis = file.createVariable(name, values.dtype, name)
    axis.setncatts(attributes)
    axis[:] = values


def read_every(
    path: Path, layers: Sequence[Layer], layer: Layer, bands: range, step: int
) -> Singles:
    """Every ``step``-th row and column of some bands of a layer: (bands, rows, columns)."""
    with netCDF4.Dataset(path) as file:
        source = file[conventions.variables(layers)[layer].name]
        source.set_auto_mask(False)
        height, width = (-(-size // step) for size in source.shape[-2:])
        coarse = Window(0, 0, height, width)
        values = np.empty((len(bands), height, width), np.float32)
        wanted = [slice(bands.start, bands.stop)] if layer.bands else []
        for part in coarse.split(max(1, _COPIED_SIDE // step)):
            index = [slice(first * step, stop * step) for first, stop in part.ranges]
            values[:, *part.within(coarse)] = source[*wanted, *index][..., ::step, ::step]
    return values
