"""Maps in the making: a file of compressed blocks for each layer, and a journal of the tiles."""

import contextlib
import itertools
import json
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
from isal import isal_zlib

from gridding.grid import Grid, Singles
from gridding.io import geotiff
from gridding.io.overviews import FIRST_FACTOR, SMALLEST_SIDE, shrink
from gridding.layers import Layer
from sunsky.errors import InputError

Blocks = list[bytes]
"""One tile of one layer: its bands, then those of its first overview. Empty if all is nodata."""


def pack(values: Singles, side: int, layer: Layer) -> Blocks:
    """The blocks of a tile's values (bands, rows, columns)."""
    if values.shape[1:] != (side, side):
        padded = np.full((len(values), side, side), np.nan, np.float32)
        padded[:, : values.shape[1], : values.shape[2]] = values
        values = padded
    return geotiff.compress(values) + geotiff.compress(
        shrink(values, FIRST_FACTOR, layer.unaveraged)
    )


class LayerFile:
    """The blocks of one layer, which `finish` turns into a GeoTIFF."""

    def __init__(self, path: Path, file: BinaryIO, layer: Layer, grid: Grid, side: int) -> None:
        self.path, self.file, self.layer, self.grid = path, file, layer, grid
        self.images = [self._image(1, side), self._image(FIRST_FACTOR, side // FIRST_FACTOR)]
        self.end = geotiff.HEADER_BYTES

    def _image(self, factor: int, block: int) -> geotiff.Image:
        height, width = -(-self.grid.height // factor), -(-self.grid.width // factor)
        shape = 2, self.layer.band_count, -(-height // block), -(-width // block)
        return geotiff.Image(height, width, block, np.zeros(shape, np.int64))

    def note(self, images: Sequence[geotiff.Image], i: int, j: int, sizes: Sequence[int]) -> None:
        """Record that the next blocks in the file belong at row i and column j of some images."""
        if sizes:
            extents = np.array([self.end + np.cumsum(sizes) - sizes, sizes])
            for image, own in zip(images, np.split(extents, len(images), axis=1), strict=True):
                image.extents[:, :, i, j] = own
            self.end += sum(sizes)

    def append(self, images: Sequence[geotiff.Image], i: int, j: int, blocks: Blocks) -> None:
        self.file.seek(self.end)
        self.file.writelines(blocks)
        self.file.flush()
        self.note(images, i, j, [len(block) for block in blocks])

    def read(self, offset: int, size: int) -> bytes:
        self.file.seek(offset)
        return self.file.read(size)

    def finish(self, tags: Mapping[str, str]) -> None:
        """Add the coarser overviews and the directory."""
        while max((finer := self.images[-1]).height, finer.width) > SMALLEST_SIDE:
            coarser = self._image(FIRST_FACTOR * 2 ** (len(self.images) - 1), finer.block)
            for i, j in np.ndindex(coarser.extents.shape[2:]):
                self.append([coarser], i, j, self._merged(finer, i, j))
            self.images.append(coarser)
        self.file.truncate(self.end)
        described, sidecar = geotiff.describe(self.grid, self.layer, tags)
        geotiff.write_directories(self.file, described, self.images)
        self.file.close()
        if sidecar:
            Path(f"{self.path}.aux.xml").write_text(sidecar, "utf-8")

    def _merged(self, finer: geotiff.Image, i: int, j: int) -> Blocks:
        """A block from the four that it covers in a finer image."""
        side, four = finer.block, finer.extents[:, :, 2 * i : 2 * i + 2, 2 * j : 2 * j + 2]
        if not four.any():
            return []
        values = np.full((self.layer.band_count, 2, side, 2, side), np.nan, np.float32)
        for down, across in zip(*np.nonzero(four[1, 0]), strict=True):
            packed = [self.read(*extent) for extent in four[:, :, down, across].T]
            values[:, down, :, across] = geotiff.decompress(packed, side)
        return geotiff.compress(
            shrink(values.reshape(-1, 2 * side, 2 * side), 2, self.layer.unaveraged)
        )


class Draft:
    """The layers' files and the tiles that they hold. Made by `open_draft`."""

    def __init__(self, journal: BinaryIO, files: list[LayerFile], fingerprint: str) -> None:
        self._journal, self.files = journal, files
        self.tiles: set[tuple[int, int]] = set()
        """Row and column, counted in tiles, of those that are finished."""
        heading = f"{fingerprint}\n".encode()
        kept = 0
        if journal.readline() == heading:
            kept = len(heading) + sum(map(len, itertools.takewhile(self._recover, journal)))
        journal.truncate(kept)
        journal.seek(kept)
        if not kept:
            journal.write(heading)
        for file in files:
            file.file.truncate(file.end)

    @property
    def is_blank(self) -> bool:
        return all(file.end == geotiff.HEADER_BYTES for file in self.files)

    def add(self, i: int, j: int, layers: Sequence[Blocks]) -> None:
        """Store a tile."""
        for file, blocks in zip(self.files, layers, strict=True):
            file.append(file.images, i, j, blocks)
        sizes = [[len(block) for block in blocks] for blocks in layers]
        checksum = _checksum([block for blocks in layers for block in blocks])
        self._journal.write(f"{json.dumps([i, j, sizes, checksum])}\n".encode())
        self._journal.flush()
        self.tiles.add((i, j))

    def _recover(self, line: bytes) -> bool:
        """Take a tile of an earlier run, unless it did not reach the disk whole."""
        try:
            i, j, sizes, checksum = json.loads(line)
        except ValueError:
            return False
        layers = list(zip(self.files, sizes, strict=True))
        stored = [file.read(file.end, sum(own)) for file, own in layers]
        if not line.endswith(b"\n") or _checksum(stored) != checksum:
            return False
        for file, own in layers:
            file.note(file.images, i, j, own)
        self.tiles.add((i, j))
        return True


def _checksum(parts: Sequence[bytes]) -> int:
    checksum = 0
    for part in parts:
        checksum = isal_zlib.crc32(part, checksum)
    return checksum


@contextlib.contextmanager
def open_draft(
    folder: Path, fingerprint: str, layers: Sequence[Layer], grid: Grid, side: int
) -> Iterator[Draft]:
    """Go on with the draft in a folder if it has this fingerprint, or else start one.

    The folder is removed on success, and after a failure that leaves nothing to resume.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        journal = stack.enter_context(_open(folder / "journal"))
        _lock(journal, folder.parent)
        paths = [folder / f"{i}.part" for i in range(len(layers))]
        for left_over in set(folder.iterdir()) - {*paths, folder / "journal"}:
            left_over.unlink()
        files = [
            LayerFile(path, stack.enter_context(_open(path)), layer, grid, side)
            for path, layer in zip(paths, layers, strict=True)
        ]
        draft = Draft(journal, files, fingerprint)
        try:
            yield draft
        except BaseException:
            if draft.is_blank:
                shutil.rmtree(folder, ignore_errors=True)
            raise
    shutil.rmtree(folder)


def _open(path: Path) -> BinaryIO:
    path.touch()
    return path.open("r+b")


def _lock(journal: BinaryIO, folder: Path) -> None:
    """Keep other runs out for as long as this process has the journal open."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(journal.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(journal, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError) as error:
        raise InputError(
            f"Another run is writing maps to {folder}. Wait for it, or choose another --out."
        ) from error
    except OSError:  # some network file systems have no locks
        pass
