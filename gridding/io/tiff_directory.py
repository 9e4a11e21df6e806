"""The directory that makes a file of compressed blocks a tiled GeoTIFF.

GDAL takes no block that was compressed elsewhere, so a cluster could not share that work, and it
loses a file that it did not close, so a killed run could not resume. It is slower too: on maps of
France it took 27 ns a value at its fastest level, against 11 ns here, for files 3 % smaller. GDAL
still words the georeference and the metadata. Only the list of blocks is written here.
"""

import os
import struct
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import rasterio
from numpy.typing import NDArray

from gridding.grid import Grid
from gridding.layers import Layer

GEO_KEYS = 34735
"""The tag that holds the coordinate system."""

_SUBFILE = 254
_WIDTH = 256
_HEIGHT = 257
_BLOCK_WIDTH = 322
_BLOCK_HEIGHT = 323
_OFFSETS = 324
_SIZES = 325
_FIRST_GEO_TAG = 33550
_NODATA = 42113

_LONG = 4
_LONG8 = 16
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, _LONG: 4, 5: 8, 12: 8, _LONG8: 8}
_CLASSIC_LIMIT_BYTES = 2**32 - 2**26

Tags = dict[int, tuple[int, bytes]]
"""The type and the content of TIFF tags, by number."""


class Image(NamedTuple):
    """The full map or one of its overviews, as blocks in a file."""

    height: int
    width: int
    block_side: int
    extents: NDArray[np.int64]
    """Offset and size of each block, of shape (2, bands, rows, columns); 0 where all is nodata."""


def gdal_tags(grid: Grid, layer: Layer, metadata: Mapping[str, str]) -> Tags:
    """The tags of a layer's file, taken from one of a single cell that GDAL writes."""
    with rasterio.MemoryFile() as memory:
        with memory.open(
            "GTiff", 1, 1, layer.band_count, grid.crs_wkt, grid.transform, "float32", np.nan,
            tiled=True, interleave="band", compress="deflate", predictor=3, sparse_ok=True,
            endianness="little", bigtiff="no",
        ) as raster:  # fmt: skip
            raster.descriptions = layer.bands or (Path(layer.name).name,)
            raster.units = (layer.unit,) * layer.band_count
            raster.update_tags(**{**metadata, "long_name": layer.long_name, "units": layer.unit})
        file = memory.read()

    (directory,) = struct.unpack_from("<I", file, 4)
    (entries,) = struct.unpack_from("<H", file, directory)
    tags = {}
    for i in range(entries):
        entry = directory + 2 + 12 * i
        number, kind, count, elsewhere = struct.unpack_from("<HHII", file, entry)
        size = count * _TYPE_BYTES[kind]
        start = entry + 8 if size <= 4 else elsewhere
        tags[number] = kind, file[start : start + size]
    return tags


def write_directories(file: BinaryIO, tags: Tags, images: Sequence[Image]) -> None:
    """Append the directories and fill in the header. The map comes first, then its overviews."""
    is_big = file.seek(0, os.SEEK_END) > _CLASSIC_LIMIT_BYTES
    offset_kind, offset_type = (_LONG8, "<u8") if is_big else (_LONG, "<u4")
    overview_tags = {n: tag for n, tag in tags.items() if n < _FIRST_GEO_TAG or n == _NODATA}
    following = 0
    for image in reversed(images):
        is_overview = image is not images[0]
        own = dict(overview_tags if is_overview else tags)
        numbers = {
            _SUBFILE: is_overview,
            _WIDTH: image.width,
            _HEIGHT: image.height,
            _BLOCK_WIDTH: image.block_side,
            _BLOCK_HEIGHT: image.block_side,
        }
        own |= {number: (_LONG, struct.pack("<I", value)) for number, value in numbers.items()}
        for number, values in zip((_OFFSETS, _SIZES), image.extents, strict=True):
            own[number] = offset_kind, values.astype(offset_type).tobytes()
        following = _append_directory(file, own, following, is_big)
    file.seek(0)
    if is_big:
        file.write(struct.pack("<2sHHHQ", b"II", 43, 8, 0, following))
    else:
        file.write(struct.pack("<2sHI", b"II", 42, following))


def _append_directory(file: BinaryIO, tags: Tags, following: int, is_big: bool) -> int:
    """Returns the directory's offset. ``following`` is that of the next, or 0."""

    def append(data: bytes) -> int:
        file.write(bytes(-file.tell() % 8))
        offset = file.tell()
        file.write(data)
        return offset

    pointer = struct.Struct("<Q" if is_big else "<I")
    entries = [struct.pack("<Q" if is_big else "<H", len(tags))]
    for number, (kind, content) in sorted(tags.items()):
        value = content if len(content) <= pointer.size else pointer.pack(append(content))
        count = pointer.pack(len(content) // _TYPE_BYTES[kind])
        entries.append(struct.pack("<HH", number, kind) + count + value.ljust(pointer.size, b"\0"))
    return append(b"".join(entries) + pointer.pack(following))
