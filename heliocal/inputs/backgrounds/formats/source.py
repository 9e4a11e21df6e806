"""What every format gives: where its cells lie, when its layers are, and a way to read them."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj
from numpy.typing import NDArray
from scipy import ndimage

from calib.stored import Array, Indices
from gridding.grid import Window

Stamps = NDArray[np.datetime64]

NOMINAL_YEAR = 2001
"""A year of 365 days, on which normals are dated."""
_LARGEST_VALUE = 1e14
_WHOLE_NUMBER_FILLS = (-32768, -32767, -9999, -999, 65535, 2**31 - 1, 2**32 - 1)


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell centres: two axes, or ``x`` and ``y`` each shaped (rows, columns)."""

    y: Array
    x: Array
    crs_wkt: str | None = None
    """None for latitude and longitude."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), self.x.shape[-1]

    @property
    def has_axes_in_degrees(self) -> bool:
        return self.crs_wkt is None and self.x.ndim == 1

    @cached_property
    def key(self) -> str:
        """The same for files on the same grid."""
        digest = hashlib.sha256(self.y.tobytes() + b"by" + self.x.tobytes())
        return digest.hexdigest() + (self.crs_wkt or "")

    def locate(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Latitude and longitude, each (rows, columns), at indices that may be fractions."""
        x = self.x if self.crs_wkt else np.unwrap(self.x, period=360)
        if x.ndim == 1:
            y = np.interp(rows, np.arange(len(self.y)), self.y)
            y, x = np.meshgrid(y, np.interp(columns, np.arange(len(x)), x), indexing="ij")
        else:
            where = np.meshgrid(rows, columns, indexing="ij")
            y, x = (ndimage.map_coordinates(v, where, order=1, mode="nearest") for v in (self.y, x))
        if self.crs_wkt:
            to_degrees = pyproj.Transformer.from_crs(self.crs_wkt, "EPSG:4326", always_xy=True)
            x, y = to_degrees.transform(x, y)
        on_the_earth = np.isfinite(x) & (np.abs(y) <= 90.5)
        return np.where(on_the_earth, y, np.nan), np.where(on_the_earth, x, np.nan)


class Times(NamedTuple):
    """When each layer is, as far as a file says."""

    stamps: Stamps
    """A moment in each layer's period; NaT for a layer with no date."""
    starts: Stamps
    """NaT unless the period's bounds are stated."""
    ends: Stamps
    real: bool
    """False for normals, and for the weather that a climate model makes up."""

    @classmethod
    def unbounded(cls, stamps: Stamps, real: bool) -> "Times":
        unknown = np.full(len(stamps), np.datetime64("NaT", "m"))
        return cls(stamps.astype("datetime64[m]"), unknown, unknown, real)

    @classmethod
    def undated(cls, layers: int) -> "Times":
        return cls.unbounded(np.full(layers, np.datetime64("NaT", "m")), real=False)


@dataclass(frozen=True, eq=False)
class Source:
    """One variable of one file."""

    path: Path
    variable: str
    description: str
    unit: str
    cells: Cells
    times: Times
    read: Callable[[Indices, Window, int], Array]
    """Some layers of a window as means of square blocks, given their side. NaN where missing."""


def without_fills(values: Array) -> Array:
    """Single precision, with NaN for the usual fill values even where a file declares none."""
    with np.errstate(over="ignore"):
        values = values.astype(np.float32)
    missing = ~(np.abs(values) < _LARGEST_VALUE)
    for fill in np.array(_WHOLE_NUMBER_FILLS, np.float32):
        missing |= values == fill
    values[missing] = np.nan
    return values


def block_means(values: Array, side: int) -> Array:
    """Means of square blocks of (layers, rows, columns), leaving out NaN."""
    if side == 1:
        return values
    layers, rows, columns = values.shape
    padding = ((0, 0), (0, -rows % side), (0, -columns % side))
    blocks = np.pad(values, padding, constant_values=np.nan)
    blocks = blocks.reshape(layers, -(-rows // side), side, -1, side)
    counts = np.isfinite(blocks).sum(axis=2).sum(axis=-1)
    totals = np.nansum(blocks, axis=2).sum(axis=-1)
    return (totals / np.where(counts > 0, counts, np.nan)).astype(np.float32)
