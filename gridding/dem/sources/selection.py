"""Which files of a download hold the heights, and which are masks, counts and pictures."""

import functools
import re
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from gridding.dem.sources.listing import NETCDF_SUFFIXES, DemFile, find_files
from gridding.dem.sources.piece import HEIGHT_NAMES, NotHeightsError, Piece
from gridding.dem.sources.raster import open_band
from gridding.grid import Singles, Window
from sunsky.errors import InputError

if TYPE_CHECKING:
    import xarray

DemSource: TypeAlias = "str | Path | Sequence[str | Path] | xarray.DataArray"

# The last word in the name of a product's companion files.
_COMPANION_CODES = {
    "edm", "flm", "hem", "wbm", "acm", "src", "ql",  # Copernicus
    "amp", "am2", "wam", "cov", "com", "lsm",  # TanDEM-X
    "num", "att", "swb", "err", "qa",  # ASTER, SRTM and NASADEM
    "msk", "stk",  # ALOS
    "count", "mad", "matchtag", "mindate", "maxdate", "datamask", "browse",  # ArcticDEM, REMA
    "tid", "sid",  # GEBCO, ETOPO
}  # fmt: skip
_COMPANION_FOLDERS = {"auxfiles", "preview"}
# What is derived from heights. A valley may bear such a name too, so it is only a suspicion.
_DERIVED = re.compile(
    r"shade|relief|ombrage|schummerung|slope|aspect|curvature|mask|quality|preview|thumb|ortho"
    r"|(?<![a-z])(hs|shd|std\d*|tpi|tri|twi)(?![a-z])|阴影|晕渲|坡度|坡向|掩膜"
)
_MOST_CODES = 12
_SAMPLE_SIDE = 256


def open_source(
    source: DemSource, variable: str | None
) -> tuple[list[Piece], list[Path], list[str]]:
    """The pieces of a DEM, the files on disk that hold them, and notes on what was passed over."""
    if not isinstance(source, str | Path | Sequence):
        from gridding.dem.sources.labelled import open_array  # xarray is slow to import

        piece = open_array(source)
        return [piece], [], list(piece.notes)
    paths = [Path(source)] if isinstance(source, str | Path) else [Path(x) for x in source]
    files, others = find_files(paths)
    pieces = _open_heights(files, variable)
    if len(files) > len(paths):
        # The user gave no order. Where files overlap, bare ground counts before other heights.
        pieces.sort(key=lambda piece: HEIGHT_NAMES.isdisjoint(_words(piece.name)))
        pieces.sort(key=lambda piece: "dtm" not in _words(piece.name))

    kept = {piece.name for piece in pieces}
    others = [PurePath(file.name).name for file in files if file.name not in kept] + others
    notes = list(pieces[0].notes)
    if others:
        more = f" and {len(others) - 10} more" if len(others) > 10 else ""
        notes.insert(0, f"Not read as heights: {', '.join(others[:10])}{more}.")
    return pieces, list(dict.fromkeys(x.on_disk for x in files if x.name in kept)), notes


def _open_heights(files: list[DemFile], variable: str | None) -> list[Piece]:
    pieces = []
    refusals = []
    for file in [file for file in files if not _is_companion(file.name)] or files:
        try:
            pieces.append(_open_piece(file, variable, is_alone=len(files) == 1))
        except NotHeightsError as refusal:
            refusals.append(refusal)
    if not pieces:
        raise InputError(str(refusals[0]))
    return _without_derived(pieces)


def is_named_as_other_data(name: str) -> bool:
    """Whether a file's name says that it is a mask, a count, a hillshade or the like."""
    return _is_companion(name) or bool(_DERIVED.search(PurePath(name).stem.lower()))


def _open_piece(file: DemFile, variable: str | None, is_alone: bool) -> Piece:
    if file.name.lower().removesuffix(".gz").endswith(NETCDF_SUFFIXES):
        from gridding.dem.sources.labelled import open_netcdf  # xarray is slow to import

        return open_netcdf(file, variable)
    return open_band(file, variable, is_alone)


def _words(name: str) -> list[str]:
    return re.split(r"[\W_]+", PurePath(name.removesuffix(".gz")).stem.lower())


def _is_companion(name: str) -> bool:
    folders = {folder.lower() for folder in PurePath(name).parts[-2:-1]}
    return _words(name)[-1] in _COMPANION_CODES or bool(folders & _COMPANION_FOLDERS)


def _without_derived(pieces: list[Piece]) -> list[Piece]:
    """Drop what looks like other data, if a likelier file is its rival for the same ground."""
    west, south, east, north = np.transpose([piece.bounds for piece in pieces])
    areas = (east - west) * (north - south)
    systems = np.array([str(piece.crs) for piece in pieces])
    is_suspect = functools.cache(lambda i: _is_suspect(pieces[i]))
    kept = []
    for i, piece in enumerate(pieces):
        across = np.minimum(east, east[i]) - np.maximum(west, west[i])
        down = np.minimum(north, north[i]) - np.maximum(south, south[i])
        overlapping = across.clip(0) * down.clip(0) > 0.25 * np.minimum(areas, areas[i])
        rivals = [j for j in np.flatnonzero(overlapping | (systems != systems[i])) if j != i]
        if not (rivals and is_suspect(i)) or all(map(is_suspect, rivals)):
            kept.append(piece)
    return kept


def _is_suspect(piece: Piece) -> bool:
    """Whether a raster's name, type or values are those of a mask, a count or a picture."""
    if piece.is_8_bit or is_named_as_other_data(piece.name):
        return True
    height, width = piece.window.shape
    middle = Window(height // 2, width // 2, 1, 1).grown(_SAMPLE_SIDE // 2)
    values = piece.values.read(middle.overlap(piece.window) or piece.window)
    distinct = np.unique(values[np.isfinite(values)])
    holds_codes = distinct.size <= _MOST_CODES and np.isin(distinct, range(256)).all()
    return bool(holds_codes and distinct.any()) or is_like_shading(values)


def is_like_shading(values: Singles) -> bool:
    """Whether values (rows, columns) span the greys from 0 to 255, and are rougher than land.

    Shading jumps from light to dark at every crest, where heights change little.
    """
    steps = np.diff(values)
    steps = steps[np.isfinite(steps)]
    known = values[np.isfinite(values)]
    if not steps.size or known.min() < 0 or not 200 < known.max() <= 255:
        return False
    return bool(np.median(known) > 100 and steps.std() > 0.2 * known.std())
