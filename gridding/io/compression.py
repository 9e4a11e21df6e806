"""Squares of a map, rounded and compressed as GeoTIFF, NetCDF and Zarr store them.

All three take Deflate. The threads or machines that compute a block also compress it, with
ISA-L, which is five times as quick as zlib.
"""

from collections.abc import Sequence

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from gridding.grid import Singles

# A value rounded to n significant bits moves by at most 2**-n of itself.
FINE_BITS = 18
"""0.0004 %."""
SERIES_BITS = 14
"""0.006 %."""
COMPACT_BITS = 11
"""0.049 %, which more than halves a file of FINE_BITS."""

_FLOAT32_BITS = 24
_DEFLATE_LEVEL = 1


def padded(values: Singles, side: int) -> Singles:
    """Values (bands, rows, columns) filled up with nodata to a square."""
    _, height, width = values.shape
    if height == width == side:
        return values
    return np.pad(values, [(0, 0), (0, side - height), (0, side - width)], constant_values=np.nan)


def tiff_blocks(values: Singles, significant_bits: int) -> list[bytes]:
    """Each band of (bands, side, side), under TIFF's predictor for floating point.

    The predictor sorts the bytes of each row by significance, and takes their differences.
    """
    side = values.shape[1]
    planes = np.empty((side, 4, side), np.uint8)
    rows = planes.reshape(side, 4 * side)
    differences = np.empty_like(rows)
    blocks = []
    for band in values:
        _split_bytes(_rounded(band, significant_bits), [planes[:, i] for i in (3, 2, 1, 0)])
        differences[:, 0] = rows[:, 0]
        np.subtract(rows[:, 1:], rows[:, :-1], out=differences[:, 1:])
        blocks.append(isal_zlib.compress(differences.data, _DEFLATE_LEVEL))
    return blocks


def tiff_values(blocks: Sequence[bytes], side: int) -> Singles:
    """The inverse of `tiff_blocks`."""
    differences = np.frombuffer(b"".join(map(isal_zlib.decompress, blocks)), np.uint8)
    rows = differences.reshape(-1, 4 * side).cumsum(axis=1, dtype=np.uint8)
    big_endian = np.stack(np.split(rows, 4, axis=1), axis=-1).view(">f4")
    return big_endian.astype(np.float32).reshape(-1, side, side)


def netcdf_blocks(values: Singles, significant_bits: int) -> list[bytes]:
    """Each band of (bands, rows, columns), under HDF5's shuffle filter.

    The filter sorts the bytes of a whole block by significance.
    """
    planes = np.empty((4, *values.shape[1:]), np.uint8)
    blocks = []
    for band in values:
        _split_bytes(_rounded(band, significant_bits), list(planes))
        blocks.append(isal_zlib.compress(planes.data, _DEFLATE_LEVEL))
    return blocks


def zarr_blocks(values: Singles, significant_bits: int) -> list[bytes]:
    """Each band of (bands, rows, columns), with no filter, since GDAL would not read it."""
    bands = (_rounded(band, significant_bits) for band in values)
    return [isal_zlib.compress(band.tobytes(), _DEFLATE_LEVEL) for band in bands]


def _rounded(band: Singles, significant_bits: int) -> NDArray[np.uint32]:
    """The bits of the nearest values that have only so many significant ones."""
    step = 2 ** (_FLOAT32_BITS - significant_bits)
    bits = band.view(np.uint32) + np.uint32(step // 2)
    bits &= np.uint32(2**32 - step)
    return bits


def _split_bytes(bits: NDArray[np.uint32], planes: list[NDArray[np.uint8]]) -> None:
    """Shift the bytes of some bits out into four planes, the least significant first."""
    for plane in planes:
        np.copyto(plane, bits, casting="unsafe")
        bits >>= 8
