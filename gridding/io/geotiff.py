"""Tiled GeoTIFF, put together from blocks that were compressed elsewhere.

GDAL compresses while it writes, behind one handle, and a file that it did not close is lost.
Here the threads or machines that compute the blocks compress them, the blocks are appended in
any order, and the directory comes last. GDAL still words the georeference and the metadata.
"""

import html
import os
import struct
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import rasterio
from isal import isal_zlib
from numpy.typing import NDArray

from gridding.grid import Grid, Singles
from gridding.jit.compiling import kernel
from gridding.layers import Layer

HEADER_BYTES = 16

# Rounding to 18 significant bits errs by under 4e-6, and makes the file a quarter smaller.
_DROPPED_BITS = 6
_CLASSIC_LIMIT_BYTES = 2**32 - 2**26
_SHORT, _LONG, _LONG8 = 3, 4, 16
_TYPE_BYTES = {1: 1, 2: 1, _SHORT: 2, _LONG: 4, 5: 8, 12: 8, _LONG8: 8}
_SUBFILE, _WIDTH, _HEIGHT, _BLOCK_WIDTH, _BLOCK_HEIGHT = 254, 256, 257, 322, 323
_OFFSETS, _SIZES, _FIRST_GEO_TAG, _GEO_KEYS, _NODATA = 324, 325, 33550, 34735, 42113

Tags = dict[int, tuple[int, bytes]]
"""The type and the content of TIFF tags, by number."""


class Image(NamedTuple):
    """The full map or one of its overviews, as blocks in a file."""

    height: int
    width: int
    block: int
    extents: NDArray[np.int64]
    """Offset and size of each block, of shape (2, bands, rows, columns); 0 where all is nodata."""


def compress(block: Singles) -> list[bytes]:
    """The bands of a square block, with Deflate and TIFF's predictor for floating point."""
    planes = np.empty((block.shape[1], 4, block.shape[2]), np.uint8)
    packed = []
    for band in np.ascontiguousarray(block).view(np.uint32):
        _predict(band, planes)
        packed.append(isal_zlib.compress(planes.data, 1))
    return packed


def decompress(packed: Sequence[bytes], side: int) -> Singles:
    """The inverse of `compress`."""
    differences = np.frombuffer(b"".join(map(isal_zlib.decompress, packed)), np.uint8)
    planes = differences.reshape(-1, 4 * side).cumsum(axis=1, dtype=np.uint8).reshape(-1, 4, side)
    big_endian = np.stack([planes[:, i] for i in range(4)], axis=-1).view(">f4")
    return big_endian.astype(np.float32).reshape(-1, side, side)


@kernel
def _predict(bits: NDArray[np.uint32], planes: NDArray[np.uint8]) -> None:
    """Round each row, sort its bytes by significance, and take their differences."""
    half, kept = np.uint32(1 << _DROPPED_BITS - 1), np.uint32(2**32 - 2**_DROPPED_BITS)
    for row in range(len(bits)):
        values, last = bits[row], np.uint8(0)
        for byte in range(4):
            shift, plane = np.uint32(24 - 8 * byte), planes[row, byte]
            plane[0] = (np.uint32(values[0] + half & kept) >> shift) - last
            for i in range(values.size - 1):
                before, after = np.uint32(values[i] + half), np.uint32(values[i + 1] + half)
                plane[i + 1] = np.uint32(after & kept) >> shift
                plane[i + 1] -= np.uint32(before & kept) >> shift
            last = np.uint8(np.uint32(values[-1] + half & kept) >> shift)


def describe(grid: Grid, layer: Layer, tags: Mapping[str, str]) -> tuple[Tags, str | None]:
    """The tags of a layer's file, taken from one of a single cell that GDAL writes.

    A coordinate system that GeoTIFF cannot hold comes as the text of an .aux.xml file.
    """
    with rasterio.MemoryFile() as memory:
        with memory.open(
            "GTiff", 1, 1, layer.band_count, grid.crs_wkt, grid.transform, "float32", np.nan,
            tiled=True, interleave="band", compress="deflate", predictor=3, sparse_ok=True,
            endianness="little", bigtiff="no",
        ) as raster:  # fmt: skip
            raster.descriptions = layer.bands or (Path(layer.name).name,)
            raster.units = (layer.unit,) * layer.band_count
            raster.update_tags(**{**tags, "long_name": layer.long_name, "units": layer.unit})
        found = _read_tags(memory.read())
    system = f"<PAMDataset><SRS>{html.escape(grid.crs_wkt)}</SRS></PAMDataset>"
    return found, None if _GEO_KEYS in found else system


def _read_tags(data: bytes) -> Tags:
    (directory,) = struct.unpack_from("<I", data, 4)
    found = {}
    for i in range(*struct.unpack_from("<H", data, directory)):
        entry = directory + 2 + 12 * i
        number, kind, count, elsewhere = struct.unpack_from("<HHII", data, entry)
        size = count * _TYPE_BYTES[kind]
        start = entry + 8 if size <= 4 else elsewhere
        found[number] = kind, data[start : start + size]
    return found


def write_directories(file: BinaryIO, tags: Tags, images: Sequence[Image]) -> None:
    """Make a file of blocks a GeoTIFF. The first image is the map, the others its overviews."""
    big = file.seek(0, os.SEEK_END) > _CLASSIC_LIMIT_BYTES
    following = 0
    for i, image in reversed(list(enumerate(images))):
        own = {n: tag for n, tag in tags.items() if not i or n < _FIRST_GEO_TAG or n == _NODATA}
        numbers = {_WIDTH: image.width, _HEIGHT: image.height, _SUBFILE: min(i, 1)}
        numbers |= {_BLOCK_WIDTH: image.block, _BLOCK_HEIGHT: image.block}
        own |= {number: (_LONG, struct.pack("<I", value)) for number, value in numbers.items()}
        for number, values in zip((_OFFSETS, _SIZES), image.extents, strict=True):
            own[number] = _LONG8 if big else _LONG, values.astype("<u8" if big else "<u4").tobytes()
        following = _write_directory(file, own, following, big)
    file.seek(0)
    if big:
        file.write(struct.pack("<2sHHHQ", b"II", 43, 8, 0, following))
    else:
        file.write(struct.pack("<2sHI", b"II", 42, following))


def _write_directory(file: BinaryIO, tags: Tags, following: int, big: bool) -> int:
    def append(data: bytes) -> int:
        file.write(bytes(-file.tell() % 8))
        offset = file.tell()
        file.write(data)
        return offset

    pointer = struct.Struct("<Q" if big else "<I")
    entries = [struct.pack("<Q" if big else "<H", len(tags))]
    for number, (kind, content) in sorted(tags.items()):
        value = content if len(content) <= pointer.size else pointer.pack(append(content))
        count = pointer.pack(len(content) // _TYPE_BYTES[kind])
        entries.append(struct.pack("<HH", number, kind) + count + value.ljust(pointer.size, b"\0"))
    return append(b"".join(entries) + pointer.pack(following))
