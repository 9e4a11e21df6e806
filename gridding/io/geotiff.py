"""A layer as a tiled GeoTIFF, with overviews that let a GIS draw it at once at any zoom."""

import html
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from gridding.grid import Grid, Singles
from gridding.io.compression import padded, tiff_blocks, tiff_values
from gridding.io.draft import HEADER_BYTES, Piece
from gridding.io.tiff_directory import GEO_KEYS, Image, gdal_tags, write_directories
from gridding.jit.compiling import kernel
from gridding.layers import Layer

_FIRST_FACTOR = 4
"""An overview at half the resolution would add a quarter to the file and to its writing."""
_SMALLEST_SIDE = 256


class GeoTiff(NamedTuple):
    """How one layer is stored."""

    layer: Layer
    grid: Grid
    tile_side: int
    significant_bits: int

    def blocks(self, values: Singles) -> list[bytes]:
        """A tile's values (bands, rows, columns) as blocks, then those of its first overview."""
        values = padded(values, self.tile_side)
        overview = self._shrink(values, _FIRST_FACTOR)
        return [
            block
            for each in (values, overview)
            for block in tiff_blocks(each, self.significant_bits)
        ]

    def finish(
        self, file: BinaryIO, contents: Iterable[tuple[Piece, list[int]]], tags: Mapping[str, str]
    ) -> None:
        """Add the coarser overviews and the directory to a file of `blocks`, and close it."""
        images = [self._image(1), self._image(_FIRST_FACTOR)]
        offset = HEADER_BYTES
        for piece, sizes in contents:
            if sizes:
                extents = _extents(offset, sizes)
                for image, own in zip(images, np.split(extents, 2, axis=1), strict=True):
                    image.extents[:, :, piece.row, piece.column] = own
                offset += sum(sizes)

        factor = _FIRST_FACTOR
        while max(images[-1].height, images[-1].width) > _SMALLEST_SIDE:
            factor *= 2
            images.append(self._image(factor))
            self._append_overview(file, *images[-2:])

        tiff_tags = gdal_tags(self.grid, self.layer, tags)
        write_directories(file, tiff_tags, images)
        file.close()
        if GEO_KEYS not in tiff_tags:  # a coordinate system that GeoTIFF cannot hold
            text = f"<PAMDataset><SRS>{html.escape(self.grid.crs_wkt)}</SRS></PAMDataset>"
            Path(f"{file.name}.aux.xml").write_text(text, "utf-8")

    def _image(self, factor: int) -> Image:
        """An image of no blocks yet, so many times coarser than the map."""
        height = math.ceil(self.grid.height / factor)
        width = math.ceil(self.grid.width / factor)
        side = self.tile_side // min(factor, _FIRST_FACTOR)
        shape = 2, self.layer.band_count, math.ceil(height / side), math.ceil(width / side)
        return Image(height, width, side, np.zeros(shape, np.int64))

    def _append_overview(self, file: BinaryIO, finer: Image, coarser: Image) -> None:
        """Make each block of an image from the four that it covers in a finer one."""
        side = finer.block_side
        for row, column in np.ndindex(coarser.extents.shape[2:]):
            four = finer.extents[:, :, 2 * row : 2 * row + 2, 2 * column : 2 * column + 2]
            if not four.any():
                continue
            values = np.full((self.layer.band_count, 2, side, 2, side), np.nan, np.float32)
            for down, across in np.argwhere(four[1, 0]):
                offsets, sizes = four[:, :, down, across]
                file.seek(offsets[0])  # the bands of a block follow each other
                values[:, down, :, across] = tiff_values([file.read(n) for n in sizes], side)
            halved = self._shrink(values.reshape(-1, 2 * side, 2 * side), 2)
            blocks = tiff_blocks(halved, self.significant_bits)
            end = file.seek(0, os.SEEK_END)
            file.writelines(blocks)
            coarser.extents[:, :, row, column] = _extents(end, [len(block) for block in blocks])

    def _shrink(self, values: Singles, factor: int) -> Singles:
        """Means over squares of a power of two, passing over nodata. Or the middle cell of each."""
        if self.layer.unaveraged:
            return values[:, factor // 2 :: factor, factor // 2 :: factor]
        while factor > 1:
            bands, height, width = values.shape
            halved = np.empty((bands, height // 2, width // 2), np.float32)
            _halve(np.ascontiguousarray(values).reshape(-1, width), halved.reshape(-1, width // 2))
            values = halved
            factor //= 2
        return values


def _extents(offset: int, sizes: Sequence[int]) -> np.ndarray:
    """Offset and size (2, blocks) of blocks that follow each other from an offset."""
    return np.array([offset + np.cumsum(sizes) - sizes, sizes])


@kernel
def _halve(values: Singles, halved: Singles) -> None:
    zero = np.float32(0)
    one = np.float32(1)
    for row in range(len(halved)):
        upper = values[2 * row]
        lower = values[2 * row + 1]
        target = halved[row]
        for i in range(target.size):
            total = count = zero
            for value in (upper[2 * i], upper[2 * i + 1], lower[2 * i], lower[2 * i + 1]):
                total += value if value == value else zero
                count += one if value == value else zero
            target[i] = total / count
