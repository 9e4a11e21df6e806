"""A Dataset's maps in a NetCDF file or a Zarr store, from blocks that are compressed already.

NetCDF is written through HDF5, since the NetCDF library takes no such blocks, and on Windows no
path with Chinese characters.
"""

import errno
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import h5netcdf
import h5py
import numpy as np
import rasterio
import xarray

from gridding.grid import Grid, Singles
from gridding.io.catalogue import Catalogue
from gridding.io.compression import FINE_BITS, netcdf_blocks, padded
from gridding.io.datasets import as_dataset
from sunsky.work import Progress

_MERGED_SIDE = 256
_GDAL_CACHE_BYTES = 2**26


class Chunk(NamedTuple):
    """One band of one tile, compressed as its format wants."""

    variable: str
    band: int
    row: int
    """Counted in tiles, as is the column."""
    column: int
    block: bytes


def whole_chunks(values: Singles, grid: Grid, side: int) -> Singles:
    """A tile's values (bands, rows, columns), filled up to the size that all chunks have."""
    return padded(values, side)[:, : grid.height, : grid.width]


def write_netcdf(path: Path, layout: xarray.Dataset, side: int, chunks: Iterable[Chunk]) -> None:
    """Write a Dataset whose maps are not read, but given as chunks. Those left out are nodata."""
    maps = _map_names(layout)
    try:
        with h5netcdf.File(path, "w") as file:
            file.attrs.update(_as_characters(layout.attrs))
            file.dimensions = dict(layout.sizes)
            for name, variable in layout.variables.items():
                if name in maps:
                    storage = {"dtype": "<f4", "fillvalue": np.float32(np.nan)}
                    storage |= {"chunks": _chunks(variable, side), "shuffle": True}
                    storage |= {"compression": "gzip", "compression_opts": 1}
                elif variable.dtype.kind == "U":
                    storage = {"dtype": h5py.string_dtype(), "data": variable.values.astype(object)}
                else:
                    storage = {"data": variable.values}
                stored = file.create_variable(name, variable.dims, **storage)
                stored.attrs.update(_as_characters(variable.attrs))
        with h5py.File(path, "r+") as file:
            targets = {name: (file[name], file[name].ndim) for name in maps}
            for name, band, row, column, block in chunks:
                target, dimensions = targets[name]
                corner = (band, row * side, column * side)[-dimensions:]
                target.id.write_direct_chunk(corner, block)
    except RuntimeError as error:  # HDF5 does not say why it cannot close a file
        raise OSError(errno.ENOSPC, "the disk is probably full") from error


def write_zarr(path: Path, layout: xarray.Dataset, side: int, chunks: Iterable[Chunk]) -> None:
    """As `write_netcdf`, for maps with bands. Zarr's format 2 is the one that GDAL reads too."""
    import numcodecs
    import zarr

    maps = _map_names(layout)
    small = layout.drop_vars(maps).reset_coords()
    no_fill = {name: {"_FillValue": None, "compressors": None} for name in small.variables}
    small.to_zarr(path, zarr_format=2, consolidated=False, encoding=no_fill)
    group = zarr.open_group(path, zarr_format=2)
    for name in maps:
        variable = layout.variables[name]
        group.create_array(
            name,
            shape=variable.shape,
            chunks=_chunks(variable, side),
            dtype="<f4",
            fill_value=np.nan,
            filters=None,
            compressors=numcodecs.Zlib(1),
            attributes={**variable.attrs, "_ARRAY_DIMENSIONS": list(map(str, variable.dims))},
        )
    zarr.consolidate_metadata(path, zarr_format=2)
    for name, band, row, column, block in chunks:
        (path / name / f"{band}.{row}.{column}").write_bytes(block)


def merge_geotiffs(
    path: Path, catalogue: Catalogue, geotiffs: Sequence[Path], progress: Progress
) -> None:
    """Copy the layers of a catalogue from their GeoTIFFs into one NetCDF file."""
    grid, layers, tags, _ = catalogue
    shapes = [(len(x.bands), *grid.window.shape) if x.bands else grid.window.shape for x in layers]
    layout = as_dataset(grid, layers, [np.broadcast_to(np.nan, shape) for shape in shapes], tags)
    names = _map_names(layout)
    for along in set(layout.dims) - {"y", "x"}:  # CF wants numbers on an axis, and names beside it
        numbers = np.arange(1, layout.sizes[along] + 1, dtype=np.int32)
        layout.coords[f"{along}_name"] = along, layout[along].to_numpy()
        layout.coords[along] = along, numbers, {"long_name": f"number of the {along}"}
    for name in names:
        labels = [str(each) for each in layout[name].coords if each not in layout.dims]
        layout[name].attrs["coordinates"] = " ".join(labels)

    def chunks() -> Iterator[Chunk]:
        for done, (name, geotiff) in enumerate(zip(names, geotiffs, strict=True), 1):
            with rasterio.open(geotiff) as raster:
                for tile in grid.window.split(_MERGED_SIDE):
                    values = raster.read(window=tile.ranges)
                    place = tile.top // _MERGED_SIDE, tile.left // _MERGED_SIDE
                    blocks = netcdf_blocks(whole_chunks(values, grid, _MERGED_SIDE), FINE_BITS)
                    yield from (Chunk(name, i, *place, block) for i, block in enumerate(blocks))
            progress("Writing NetCDF", done, len(names))

    with rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES):
        write_netcdf(path, layout, _MERGED_SIDE, chunks())


def _map_names(layout: xarray.Dataset) -> list[str]:
    return [str(name) for name, array in layout.data_vars.items() if array.dims[-2:] == ("y", "x")]


def _chunks(variable: xarray.Variable, side: int) -> tuple[int, ...]:
    """One band of a tile. HDF5 allows no chunk larger than the map."""
    height, width = variable.shape[-2:]
    return (1, min(height, side), min(width, side))[-variable.ndim :]


def _as_characters(attributes: Mapping[Any, Any]) -> dict[Any, Any]:
    """Text as NetCDF's classic characters where it can be, since older programs read no other."""
    return {
        name: np.bytes_(value) if isinstance(value, str) and value and value.isascii() else value
        for name, value in attributes.items()
    }
