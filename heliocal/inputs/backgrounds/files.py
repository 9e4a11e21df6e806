"""From a path that the user gave to the variables in its files, and the choice among them."""

import contextlib
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from heliocal.inputs.backgrounds.formats import geotiff, power
from heliocal.inputs.backgrounds.formats.names import Content, content_of
from heliocal.inputs.backgrounds.formats.source import Source
from sunsky.errors import InputError

_SUFFIXES = {".tif", ".tiff", ".asc", ".img", ".bil", ".nc", ".nc4", ".cdf", ".csv", ".zip"}


def split_variable(given: str | Path) -> tuple[Path, str | None]:
    """The file and the variable of ``FILE:NAME``."""
    path = Path(given)
    file, _, variable = path.name.rpartition(":")
    if file and not path.exists():
        return path.with_name(file), variable
    return path, None


def grid_files(paths: Iterable[str | Path]) -> list[Path]:
    """The files that some grids' paths and folders stand for."""
    files = []
    for path, _ in map(split_variable, paths):
        if not path.exists():
            raise InputError(f"The grid {path} does not exist. Check the path.")
        found = [path]
        if path.is_dir():
            found = [f for f in sorted(path.rglob("*")) if _may_be_a_grid(f) and f.is_file()]
        if not found:
            raise InputError(f"{path} holds no GeoTIFF or NetCDF file. Name the grid's own folder.")
        files += found
    return files


def _may_be_a_grid(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")


@contextlib.contextmanager
def open_sources(path: Path, notes: list[str]) -> Iterator[list[Source]]:
    """Every variable of every file. Archives stay unpacked until the block ends."""
    with tempfile.TemporaryDirectory(prefix="heliocal-") as scratch:
        sources = []
        files = grid_files([path])
        for index, file in enumerate(files):  # grows as archives are unpacked
            try:
                with file.open("rb") as stream:
                    signature = stream.read(16)
            except OSError as error:
                raise InputError(f"{file}: {error.strerror}. Check that you may read it.") from None
            if signature.startswith(b"PK"):  # the Climate Data Store names some zips .nc
                files += _unpack(file, Path(scratch, str(index)))
            elif signature.startswith(b"GRIB"):
                raise InputError(
                    f"{file} is GRIB. Download it as NetCDF, or convert it with `cdo -f nc copy`."
                )
            elif signature.startswith((b"CDF", b"\x89HDF")) or ".nc" in file.suffix.lower():
                from heliocal.inputs.backgrounds.formats import netcdf  # xarray is slow to import

                sources += netcdf.open_sources(file)
            elif file.suffix.lower() != ".csv":
                sources += geotiff.open_sources(file)
            elif file == path or b"BEGIN" in signature:
                sources += power.open_sources(file)
            else:
                notes.append(f"{file.name} is no table of NASA POWER, and is passed over.")
        if not sources:
            raise InputError(f"{path} holds no GeoTIFF or NetCDF file. Name the grid itself.")
        yield sources


def _unpack(archive: Path, folder: Path) -> list[Path]:
    try:
        with zipfile.ZipFile(archive) as packed:
            names = [name for name in sorted(packed.namelist()) if _may_be_a_grid(Path(name))]
            names = [name for name in names if not name.lower().endswith(".zip")]
            names = [name for name in names if content_of(Path(name).stem) != "other"] or names
            stems = tuple(name.rpartition(".")[0] + "." for name in names)
            beside = [name for name in packed.namelist() if name.startswith(stems)]  # .prj, .hdr
            unpacked = {name: Path(packed.extract(name, folder)) for name in beside}
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{archive} cannot be unpacked ({error}). Unpack it yourself, or download it again."
        ) from None
    return [unpacked[name] for name in names]


def with_variable(sources: list[Source], variable: str | None, path: Path) -> list[Source]:
    """The sources that ``FILE:NAME`` picks: by their variable's name, else by their file's."""
    if variable is None:
        return sources
    word = re.compile(rf"(?<![a-z]){re.escape(variable.lower())}(?![a-z])")
    named = [source for source in sources if source.variable.lower() == variable.lower()]
    named = named or [source for source in sources if word.search(source.path.stem.lower())]
    if not named:
        raise InputError(f"{path} has no variable {variable!r}. It has {_listed(sources)}.")
    return named


def choose_radiation(
    sources: list[Source], wanted: Sequence[Content], path: Path
) -> tuple[list[Source], Content]:
    """The sources with the first of the ``wanted`` contents that a path holds, and that content.

    Sources whose names tell nothing are taken for the first, unless the path holds others too.
    """
    by_content: dict[Content | None, list[Source]] = {}
    for source in sources:
        content = content_of(source.variable, source.description)
        if len({s.variable for s in sources[:50] if s.path == source.path}) <= 1:
            content = content or content_of(source.path.stem)
        by_content.setdefault(content, []).append(source)
    content = next((content for content in (*wanted, None) if content in by_content), "other")
    if content == "other":
        found = " and ".join(str(key) for key in by_content if key != "other")
        raise InputError(
            f"{path} holds {_listed(sources)}, which by its name is "
            f"{found + ' radiation' if found else 'something else'}, not the {wanted[0]} radiation "
            "that reaches level ground under all skies. Give that: ssrd, SIS, SWGDN, rsds and GHI "
            "are global; fdir, SID and DNI direct; DIF diffuse. Any other grid can be a "
            "--covariate. If the name misleads, rename it."
        )
    chosen = by_content[content]
    if len({source.path for source in chosen}) < len(chosen):
        raise InputError(
            f"{path} holds {_listed(chosen)}. Name the one with the {wanted[0]} radiation, as in "
            f"{path}:{chosen[0].variable}."
        )
    return chosen, content or wanted[0]


def _listed(sources: list[Source]) -> str:
    names = list(dict.fromkeys(source.variable or source.path.name for source in sources))
    return ", ".join(names[:8]) + (" and more" if len(names) > 8 else "")
