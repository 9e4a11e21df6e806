"""The files that may make up a DEM: on disk, in folders and inside archives."""

import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from sunsky.errors import InputError

NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf")
_RASTER_SUFFIXES = (
    ".tif", ".tiff", ".hgt", ".asc", ".img", ".bil", ".flt", ".dem", ".dt0", ".dt1", ".dt2",
    ".sdat", ".xyz", ".grd", ".bt", "hdr.adf",
)  # fmt: skip
_ARCHIVE_SUFFIXES = (".zip", ".tar", ".tar.gz", ".tgz")
_MOST_NESTING = 3
_MOST_PROJECTION_BYTES = 10_000
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, OSError, EOFError, RuntimeError)


@dataclass(frozen=True)
class DemFile:
    """A file that may hold heights."""

    name: str
    """As shown to the user: "tiles.zip/N46E007.hgt"."""
    address: str
    """As GDAL opens it."""
    on_disk: Path
    """The file itself, or the archive that holds it."""
    projection: str = ""
    """The text of its .prj file."""

    @property
    def is_packed(self) -> bool:
        return self.address.startswith("/vsi")


class _Member(NamedTuple):
    """A file in a folder or an archive."""

    address: str
    open: Callable[[], Any]


def find_files(paths: Sequence[Path]) -> tuple[list[DemFile], list[str]]:
    """The rasters that paths stand for, and the names of the other files beside them."""
    rasters: list[DemFile] = []
    others: list[str] = []
    for path in paths:
        if not path.exists():
            raise InputError(f"The DEM {path} does not exist. Check the path.")
        whole = DemFile(str(path), str(path.resolve()), path)
        if path.is_dir():
            found = list(_walk(whole, _on_disk(path, sorted(path.rglob("*"))), others, depth=0))
        elif path.name.lower().endswith(_ARCHIVE_SUFFIXES):
            found = list(_walk_archive(whole, partial(path.open, "rb"), others, depth=1))
        else:
            beside = _on_disk(path.parent, [path.parent / x for x in _side_names(path.name)])
            found = [_as_raster(whole, path.name, beside)]
        if not found:
            raise InputError(
                f"{path} holds no DEM tiles (.tif, .hgt, .asc, .nc and the like). "
                "Unpack any .rar or .7z archive, or name the file itself."
            )
        rasters += found
    if not rasters:
        raise InputError("No DEM was given. Name a file, several files or a folder of tiles.")
    return rasters, others


def _walk(
    container: DemFile, members: dict[str, _Member], others: list[str], depth: int
) -> Iterator[DemFile]:
    """The rasters among members that lie ``depth`` archives deep. The rest join ``others``."""
    visible = [name for name in members if not re.search(r"(^|/)(\.[^/]|__MACOSX)|/$", name)]
    stems = {_stem(name) for name in visible if _is_raster(name)}
    for name in visible:
        on_disk = container.on_disk if depth else container.on_disk / name
        file = DemFile(str(Path(container.name, name)), members[name].address, on_disk)
        if _is_raster(name):
            yield _as_raster(file, name, members)
        elif name.lower().endswith(_ARCHIVE_SUFFIXES) and depth < _MOST_NESTING:
            yield from _walk_archive(file, members[name].open, others, depth + 1)
        elif _stem(name) not in stems and not name.lower().endswith(".adf"):  # not a side file
            others.append(PurePosixPath(name).name)


def _walk_archive(
    archive: DemFile, opener: Callable[[], Any], others: list[str], depth: int
) -> Iterator[DemFile]:
    list_members = _in_zip if archive.name.lower().endswith(".zip") else _in_tar
    try:
        with opener() as stream:
            yield from _walk(archive, list_members(archive.address, stream), others, depth)
    except _DAMAGE as error:
        raise InputError(
            f"{archive.name} cannot be unpacked ({error}). Download it again."
        ) from error


def _on_disk(folder: Path, paths: list[Path]) -> dict[str, _Member]:
    return {
        path.relative_to(folder).as_posix(): _Member(str(path.resolve()), partial(path.open, "rb"))
        for path in paths
        if path.is_file()
    }


def _in_zip(address: str, stream: IO[bytes]) -> dict[str, _Member]:
    archive = zipfile.ZipFile(stream)
    return {
        name: _Member(f"/vsizip/{{{address}}}/{name}", partial(archive.open, name))
        for name in sorted(archive.namelist())
    }


def _in_tar(address: str, stream: IO[bytes]) -> dict[str, _Member]:
    archive = tarfile.open(fileobj=stream)  # noqa: SIM115 (it ends with the stream)
    unpacked = f"/vsigzip/{address}" if address.lower().endswith("gz") else address
    members = {}
    for entry in sorted(filter(tarfile.TarInfo.isfile, archive), key=lambda entry: entry.name):
        name = entry.name.removeprefix("./")
        inner = f"/vsitar/{{{address}}}/{name}"
        if "path" in entry.pax_headers:  # a long or foreign name, which GDAL does not see
            inner = f"/vsisubfile/{entry.offset_data}_{entry.size},{unpacked}"
        members[name] = _Member(inner, partial(archive.extractfile, entry))
    return members


def _is_raster(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith((*_RASTER_SUFFIXES, *NETCDF_SUFFIXES))


def _stem(name: str) -> str:
    return PurePosixPath(name).name.split(".")[0]


def _side_names(name: str) -> list[str]:
    """What the file of a raster's projection may be called."""
    raster = PurePosixPath(name)
    if raster.suffix == ".adf":
        return [str(raster.with_name("prj.adf"))]
    return [str(raster.with_suffix(suffix)) for suffix in (".prj", ".PRJ")]


def _as_raster(file: DemFile, name: str, beside: dict[str, _Member]) -> DemFile:
    """The file with the text of its projection, and read through gzip if need be."""
    address = f"/vsigzip/{file.address}" if name.lower().endswith(".gz") else file.address
    projection = ""
    for side_name in beside.keys() & _side_names(name):
        with beside[side_name].open() as stream:
            projection = stream.read(_MOST_PROJECTION_BYTES).decode("latin-1")
    return DemFile(file.name, address, file.on_disk, projection)
