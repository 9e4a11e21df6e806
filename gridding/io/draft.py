"""Maps in the making: a file of compressed blocks for each layer, and a journal of what is done.

Both only grow, so a run that is killed at any moment can go on from what reached the disk.
"""

import contextlib
import errno
import itertools
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from isal import isal_zlib

from sunsky.errors import InputError

HEADER_BYTES = 16
"""Room before the first block, so that a layer's file can become a TIFF where it lies."""

_JOURNAL = "journal"
_BLOCKS = ".part"


class Piece(NamedTuple):
    """Where a piece of work belongs."""

    row: int
    """Counted in tiles, as is the column."""
    column: int
    first_band: int = 0


class Draft:
    """The blocks of the finished pieces. Made by `open_draft`."""

    def __init__(self, journal: BinaryIO, files: Sequence[BinaryIO], fingerprint: str) -> None:
        self.files = files
        self.pieces: set[Piece] = set()
        self._journal = journal
        self._ends = [HEADER_BYTES] * len(files)
        self._heading = f"{fingerprint}\n".encode()

        sound_bytes = 0
        if journal.readline() == self._heading:
            sound_lines = itertools.takewhile(self._recover, journal)
            sound_bytes = len(self._heading) + sum(map(len, sound_lines))
        journal.truncate(sound_bytes)
        journal.seek(sound_bytes)
        if not sound_bytes:
            journal.write(self._heading)
        for file, end in zip(files, self._ends, strict=True):
            file.truncate(end)
            file.seek(end)

    @property
    def is_blank(self) -> bool:
        return all(end == HEADER_BYTES for end in self._ends)

    def add(self, piece: Piece, layers: Sequence[Sequence[bytes]]) -> None:
        """Store each layer's blocks of a piece. Where there is no ground, there are no layers."""
        layers = layers or [[]] * len(self.files)
        for file, blocks in zip(self.files, layers, strict=True):
            file.writelines(blocks)
            file.flush()
        sizes = [[len(block) for block in blocks] for blocks in layers]
        checksum = _checksum([block for blocks in layers for block in blocks])
        self._journal.write(f"{json.dumps([piece, sizes, checksum])}\n".encode())
        self._journal.flush()
        self._count(piece, sizes)

    def contents(self, layer: int) -> Iterator[tuple[Piece, list[int]]]:
        """Each piece and the sizes of its blocks, as they follow the header in a layer's file."""
        with Path(self._journal.name).open("rb") as journal:
            for line in itertools.islice(journal, 1, None):
                piece, sizes, _ = json.loads(line)
                yield Piece(*piece), sizes[layer]

    def _recover(self, line: bytes) -> bool:
        """Take a piece of an earlier run, unless it did not reach the disk whole."""
        try:
            piece, sizes, checksum = json.loads(line)
        except ValueError:
            return False
        stored = []
        for file, end, own in zip(self.files, self._ends, sizes, strict=True):
            file.seek(end)
            stored.append(file.read(sum(own)))
        if not line.endswith(b"\n") or _checksum(stored) != checksum:
            return False
        self._count(Piece(*piece), sizes)
        return True

    def _count(self, piece: Piece, sizes: list[list[int]]) -> None:
        self.pieces.add(piece)
        self._ends = [end + sum(own) for end, own in zip(self._ends, sizes, strict=True)]


def _checksum(parts: Sequence[bytes]) -> int:
    checksum = 0
    for part in parts:
        checksum = isal_zlib.crc32(part, checksum)
    return checksum


@contextlib.contextmanager
def open_draft(folder: Path, fingerprint: str, layer_count: int) -> Iterator[Draft]:
    """Go on with the draft in a folder if it has this fingerprint, or else start one.

    The caller holds a lock that keeps other runs out. The folder is removed on success, and after
    a failure that leaves nothing to resume.
    """
    paths = [folder / _JOURNAL, *(folder / f"{i}{_BLOCKS}" for i in range(layer_count))]
    is_worth_keeping = False
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with contextlib.ExitStack() as stack:
            for path in set(folder.iterdir()) - set(paths):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
            for path in paths:
                path.touch()
            journal, *files = (stack.enter_context(path.open("r+b")) for path in paths)
            draft = Draft(journal, files, fingerprint)
            try:
                yield draft
            except BaseException:
                is_worth_keeping = not draft.is_blank
                raise
    finally:
        if not is_worth_keeping:
            shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def explaining_disk_faults(target: Path, draft: Path) -> Iterator[None]:
    """Turn a failure to write maps to a folder or a file into advice."""
    try:
        yield
    except UnicodeEncodeError as error:
        raise InputError(f"The path {str(target)!a} is not UTF-8. Choose another --out.") from error
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise InputError(
                f"There is no room for the maps in {target} ({os.strerror(error.errno)}). Earlier "
                "results are untouched. Free some space and run the command again, which resumes; "
                f"or delete {draft} and ask for fewer --layers or another --out."
            ) from error
        raise InputError(
            f"The maps cannot be written to {target} ({error}). Give --out a place that you may "
            "write to, and close any program that holds its files open."
        ) from error
