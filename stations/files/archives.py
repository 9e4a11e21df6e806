"""Paths to bytes: folders are walked and archives are opened, within limits."""

import bz2
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from isal import igzip, isal_zlib

from sunsky.errors import InputError

MOST_BYTES = 4 * 2**30
"""In one file, once unpacked."""
MOST_FILES = 200_000
"""In one folder or archive."""
MOST_NESTING = 4
"""Archives within archives."""
MOST_EXPANSION = 200
"""Unpacked size over packed size. Real tables reach about 30."""
FREE_BYTES = 64 * 2**20
"""What any archive may unpack to, however small it is."""

_STREAMS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": igzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_NEVER_TABLES = re.compile(
    r"\.(tiff?|hgt|nc|asc|png|jpe?g|pdf|docx?|pptx?|html?|xml|json|toml|md|py|r|shp|shx|prj)$", re.I
)
_DAMAGE: tuple[Any, ...] = (
    isal_zlib.error,
    NotImplementedError,
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_CHUNK_BYTES = 2**24


@dataclass
class Source:
    """The bytes of one file."""

    name: str
    """As shown to the user: "data.zip/2019.csv"."""
    content: bytes

    def release(self) -> None:
        """Let the bytes go once they are split into cells, since a file may be very large."""
        self.content = b""


class Allowance:
    """How much one file on disk may still unpack to, at all depths together."""

    def __init__(self, name: str, packed_bytes: int) -> None:
        self._name = name
        self._bytes = max(FREE_BYTES, MOST_EXPANSION * packed_bytes)
        self._files = MOST_FILES

    def spend(self, size: int, files: int = 0) -> None:
        """Count what is about to be unpacked, and refuse it if it is too much."""
        self._bytes -= size
        self._files -= files
        if self._bytes < 0:
            raise InputError(
                f"{self._name} unpacks to over {MOST_EXPANSION} times its size, which no station "
                "table does. If you trust it, unpack it yourself and give the folder."
            )
        if self._files < 0:
            raise _too_many_files(self._name)


def files_in(path: Path) -> list[Path]:
    """The file itself, or all that lie below a folder, in order."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the spelling and the working folder.")
    if not path.is_dir():
        return [path]
    found = []
    for file in path.rglob("*"):
        if file.is_file() and not _is_clutter(file.relative_to(path).parts):
            found.append(file)
        if len(found) > MOST_FILES:
            raise _too_many_files(str(path))
    if not found:
        raise InputError(f"The folder {path} is empty. Give the folder that holds the tables.")
    return sorted(found)


def result_folders(files: list[Path]) -> set[Path]:
    """The folders among these files that an earlier run wrote."""
    marks = (file for file in files if file.name == "run.json")
    return {file.parent for file in marks if file.with_name("qc.csv").exists()}


def open_file(path: Path, is_named: bool) -> Iterator[Source]:
    """The file's content, or that of each file packed in it.

    Pictures, rasters and the like are not read, unless the user named this very file.
    """
    if not is_named and _NEVER_TABLES.search(path.name):
        yield Source(str(path), b"")
        return
    try:
        _require_size(str(path), size := path.stat().st_size)
        yield from _unpack(Source(str(path), path.read_bytes()), Allowance(str(path), size))
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its rights.") from None


def is_workbook(content: bytes) -> bool:
    """Of the bytes that ``open_file`` gives, workbooks are the only containers."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _unpack(source: Source, allowance: Allowance, depth: int = 0) -> Iterator[Source]:
    members = _members(source, allowance)
    if members is None:
        yield source
        return
    if depth == MOST_NESTING:
        raise InputError(
            f"{source.name} lies more than {MOST_NESTING} archives deep. Unpack it yourself."
        )
    for member in members:
        yield from _unpack(member, allowance, depth + 1)


def _members(source: Source, allowance: Allowance) -> Iterator[Source] | None:
    content = source.content
    for magic, opener in _STREAMS.items():
        if content.startswith(magic):
            return _stream(source, opener, allowance)
    if content[257:262] == b"ustar":
        return _tar_members(source, allowance)
    if content.startswith((b"Rar!", b"7z\xbc\xaf")):
        raise InputError(f"{source.name} is a RAR or 7z archive. Unpack it and give the folder.")
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    with _blaming(source.name):
        archive = zipfile.ZipFile(io.BytesIO(content))
    # The stated sizes can be trusted: zipfile never reads past them.
    sizes = [entry.file_size for entry in archive.infolist()]
    allowance.spend(sum(sizes), len(sizes))
    _require_size(source.name, max(sizes, default=0))
    return None if _WORKBOOK_PARTS & set(archive.namelist()) else _zip_members(source.name, archive)


def _stream(source: Source, opener: Callable[..., Any], allowance: Allowance) -> Iterator[Source]:
    """A stream does not state its size, so it is measured first, and kept only if it passes."""
    size = 0
    with _blaming(source.name):
        with opener(io.BytesIO(source.content)) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                size += len(chunk)
                allowance.spend(len(chunk))
                _require_size(source.name, size)
        with opener(io.BytesIO(source.content)) as stream:
            unpacked = Source(source.name, stream.read(size))
    yield unpacked


def _zip_members(name: str, archive: zipfile.ZipFile) -> Iterator[Source]:
    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        inner = _member_name(entry)
        if entry.is_dir() or _is_clutter(PurePosixPath(inner).parts):
            continue
        if entry.flag_bits & 1:
            raise InputError(f"{name} needs a password. Unpack it and give the folder.")
        with _blaming(name):
            is_skipped = _NEVER_TABLES.search(inner)
            member = Source(f"{name}/{inner}", b"" if is_skipped else archive.read(entry))
        yield member


def _member_name(entry: zipfile.ZipInfo) -> str:
    """Chinese Windows writes names in GBK, and macOS in UTF-8, neither saying so."""
    if not entry.flag_bits & 0x800:
        for encoding in ("utf-8", "gb2312", "gbk"):
            try:
                return entry.filename.encode("cp437").decode(encoding)
            except UnicodeError:
                continue
    return entry.filename


def _tar_members(source: Source, allowance: Allowance) -> Iterator[Source]:
    with _blaming(source.name), tarfile.open(fileobj=io.BytesIO(source.content), mode="r:") as tar:
        for entry in tar:
            allowance.spend(entry.size if entry.issparse() else 0, files=1)
            file = tar.extractfile(entry) if entry.isfile() else None
            if file and not _is_clutter(PurePosixPath(entry.name).parts):
                content = b"" if _NEVER_TABLES.search(entry.name) else file.read()
                yield Source(f"{source.name}/{entry.name}", content)


def _is_clutter(parts: tuple[str, ...]) -> bool:
    """Hidden files, Excel's lock files and macOS's resource forks."""
    return any(part != ".." and part.startswith((".", "~$", "__MACOSX")) for part in parts)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(
            f"{name} cannot be unpacked ({error}). Download it again, or unpack it yourself."
        ) from None


def _require_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name} holds over {MOST_BYTES // 2**30} GB in one file. Split it by station or year."
        )


def _too_many_files(name: str) -> InputError:
    return InputError(f"{name} holds over {MOST_FILES:,} files. Give only the station tables.")
