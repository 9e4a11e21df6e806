"""Replacing files all together or not at all, while other runs are kept out.

It lives here because both maps and result folders need it.
"""

import contextlib
import itertools
import json
import os
import shutil
import sys
import threading
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from isal import isal_zlib

from sunsky.errors import InputError
from sunsky.work import core_count

UNFINISHED = ".unfinished-"
"""How the name of every draft begins."""
SIDECARS = (".aux.xml", ".ovr")
"""What a GIS leaves beside a map: statistics and overviews, which would be wrong for a new one."""

_LOCK = ".lock-heliocal"
_SWAP = f"{UNFINISHED}swap"
_JOURNAL = "journal.json"
_held: set[tuple[int, Path]] = set()
"""The locks of this process, by thread and folder."""


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs from writing to a folder, or raise `InputError` if one is.

    The lock is the operating system's, so it ends with the process. The thread that holds it may
    take it again. A replacement that a killed process left half done is undone first. The folder
    is made if need be, and removed again if nothing was put in it.
    """
    key = threading.get_ident(), folder.resolve()
    if key in _held:
        yield
        return
    absent = list(itertools.takewhile(lambda path: not path.exists(), (folder, *folder.parents)))
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = _acquire(folder)
    _held.add(key)
    try:
        _undo_swap(folder)
        yield
    finally:
        _held.remove(key)
        if sys.platform != "win32":
            (folder / _LOCK).unlink(missing_ok=True)
        os.close(descriptor)
        with contextlib.suppress(OSError):
            for path in absent:
                path.rmdir()


def _acquire(folder: Path) -> int:
    """The descriptor of the folder's lock file, locked."""
    # Windows deletes a temporary file when its last holder ends, however it ends.
    flags = os.O_RDWR | os.O_CREAT | getattr(os, "O_TEMPORARY", 0)
    while True:
        descriptor = os.open(folder / _LOCK, flags, 0o666)
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
                return descriptor
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            os.close(descriptor)
            raise InputError(
                f"Another run is writing to {folder}. Wait for it, or choose another folder."
            ) from None
        except OSError:  # some network file systems have no locks
            return descriptor
        # The last holder may have removed the file between our opening and locking it.
        with contextlib.suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), (folder / _LOCK).stat()):
                return descriptor
        os.close(descriptor)


def replace_together(folder: Path, files: Mapping[str, Path | None]) -> None:
    """Put finished files in place, so that the folder is wholly old or wholly new.

    Parameters
    ----------
    folder
        Where the files belong.
    files
        For each path within the folder, the file that is to be moved there, which must lie in the
        folder too; or None, to remove what is there. They move in this order.

    Raises
    ------
    InputError
        If a file cannot be moved, as on Windows while a GIS has it open. All is then as it was.
    """
    swap = folder / _SWAP
    with locked(folder):
        swap.mkdir()
        # Each old file steps aside before any new one enters, and a journal says how to go back.
        moves = [
            (name, f"{_SWAP}/{number}")
            for number, name in enumerate(files)
            if (folder / name).is_file() and folder / name not in files.values()
        ]
        moves += [(new.relative_to(folder).as_posix(), name) for name, new in files.items() if new]
        try:
            (swap / _JOURNAL).write_text(json.dumps(moves), "utf-8")
            for source, target in moves:
                _move(folder / source, folder / target)
        except BaseException:
            _undo_swap(folder)
            raise
        (swap / _JOURNAL).unlink()
        shutil.rmtree(swap, ignore_errors=True)
        _remove_empty_parents(folder, [source for source, _ in moves])


def content_mark(path: Path) -> str:
    """A file's size and CRC-32, which an edit changes and copying does not; "" for no file."""
    if not path.is_file():
        return ""
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            checksum = isal_zlib.crc32(block, checksum)
        return f"{file.tell()}:{checksum:08x}"


def content_marks(paths: Mapping[str, Path]) -> dict[str, str]:
    """The `content_mark` of many files by name. A country's maps are gigabytes to read."""
    with ThreadPoolExecutor(core_count()) as pool:
        return dict(zip(paths, pool.map(content_mark, paths.values()), strict=True))


def place_for_outdated(folder: Path, names: Collection[str]) -> str:
    """Where in a folder files can be set aside, without replacing any set aside before."""
    places = itertools.chain(["outdated"], (f"outdated/{n}" for n in itertools.count(2)))
    return next(
        place for place in places if not any((folder / place / name).exists() for name in names)
    )


def is_half_replaced(folder: Path) -> bool:
    """Whether a replacement is under way, or was when its process was killed."""
    return (folder / _SWAP / _JOURNAL).exists()


def is_inside(name: str) -> bool:
    """Whether a path that a file lists stays within its folder."""
    return not Path(name).anchor and ".." not in Path(name).parts


def _move(source: Path, target: Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.rename(target)
    except OSError as error:
        stuck = target if UNFINISHED in str(source) else source
        raise InputError(
            f"{stuck} cannot be replaced ({error.strerror}), so the earlier results are kept. "
            "Close any program that has it open, such as a GIS or a spreadsheet, and run the "
            "command again."
        ) from None


def _undo_swap(folder: Path) -> None:
    """Take back the moves that were made, last first. It may itself be stopped and repeated."""
    try:
        moves = json.loads((folder / _SWAP / _JOURNAL).read_bytes())
    except (OSError, ValueError):  # nothing is moved until the journal is whole
        moves = []
    moves = [move for move in moves if all(map(is_inside, move))]
    for source, target in reversed(moves):
        if (folder / target).is_file() and not (folder / source).exists():
            _move(folder / target, folder / source)
    shutil.rmtree(folder / _SWAP, ignore_errors=True)
    _remove_empty_parents(folder, [target for _, target in moves])


def _remove_empty_parents(folder: Path, names: list[str]) -> None:
    parents = {parent for name in names for parent in Path(name).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with contextlib.suppress(OSError):
            (folder / parent).rmdir()
