"""The files that make up a DEM, each opened as it is, before any judgement of its heights."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeAlias

import numpy as np
import rasterio
from affine import Affine
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from gridding.grid import Singles, Window
from sunsky.errors import InputError

if TYPE_CHECKING:
    import xarray

Source: TypeAlias = "str | Path | Sequence[str | Path] | xarray.DataArray"

_NETCDF_SUFFIXES = {".nc", ".nc4", ".cdf"}
_RASTER_SUFFIXES = {
    ".tif", ".tiff", ".hgt", ".asc", ".img", ".bil", ".flt", ".dem", ".dt0", ".dt1", ".dt2", ".sdat"
}  # fmt: skip
_HEIGHT_NAMES = {
    "dem", "dtm", "dsm", "z", "elev", "elevation", "height", "altitude", "alt", "topo",
    "topography", "orog", "orography", "hgt", "hsurf", "surface_altitude", "高程", "海拔",
}  # fmt: skip


class Heights(Protocol):
    def read(self, window: Window) -> Singles:
        """The values of a window that lies within the piece, NaN where declared missing."""


@dataclass(frozen=True)
class Piece:
    """One raster of heights."""

    name: str
    heights: Heights
    transform: Affine
    window: Window
    crs: str | None
    unit: str | None
    fingerprint: str
    scale: float = 1.0
    offset: float = 0.0
    """A stored value times ``scale`` plus ``offset`` is what ``heights`` reads."""
    notes: tuple[str, ...] = ()


def find_files(source: str | Path | Sequence[str | Path]) -> tuple[list[Path], list[str]]:
    """The files that paths and folders stand for, and notes on those passed over."""
    files, notes = [], []
    for path in map(Path, [source] if isinstance(source, str | Path) else source):
        if not path.exists():
            raise InputError(f"The DEM {path} does not exist. Check the path.")
        if not path.is_dir() or (path / "hdr.adf").exists():  # an ArcInfo grid is a folder
            files.append(path)
            continue
        found = [f for f in sorted(path.rglob("*")) if f.is_file() and not f.name.startswith(".")]
        tiles = [f for f in found if _is_tile(f)]
        if not tiles:
            raise InputError(
                f"The folder {path} holds no DEM tiles (.tif, .hgt, .asc, .nc and the like). "
                "Unpack any archives, or name the file itself."
            )
        stems = {tile.name.split(".")[0] for tile in tiles}
        others = [f.name for f in found if not _is_tile(f) and f.name.split(".")[0] not in stems]
        if others:
            notes.append(f"{path}: not read as DEM tiles: {', '.join(others[:10])}.")
        files += tiles
    if not files:
        raise InputError("No DEM was given. Name a file, several files or a folder of tiles.")
    return files, notes


def _is_tile(path: Path) -> bool:
    name = path.name.lower()
    if name.endswith(("_num.tif", "_msk.tif", "_stk.tif")):  # quality layers of ASTER and ALOS
        return False
    return name.endswith((".hgt.zip", ".hgt.gz", *_RASTER_SUFFIXES, *_NETCDF_SUFFIXES))


def file_fingerprint(path: Path) -> str:
    """Text that changes when the file does."""
    status = path.stat()
    return f"{path.resolve()} {status.st_size} {status.st_mtime_ns}"


def open_raster(path: Path, **gdal_options: str) -> rasterio.DatasetReader:
    """Open a raster, or say why it is not one."""
    try:
        return rasterio.open(path, **gdal_options)
    except UnicodeEncodeError as error:
        raise InputError(
            f"The path {str(path)!a} is not UTF-8, as happens to names from a Windows archive. "
            "Rename the file or its folder."
        ) from error
    except RasterioError as error:
        raise InputError(
            f"{path} cannot be read as a raster ({error}). Give a GeoTIFF, NetCDF, ASCII grid or "
            "another format that GDAL reads; on a cluster, every worker needs it at this path."
        ) from error


def open_piece(path: Path, variable: str | None) -> Piece:
    """Open one file of heights."""
    if path.suffix.lower() in _NETCDF_SUFFIXES:
        from gridding.dem.labelled import open_netcdf  # xarray is slow to import

        return open_netcdf(path, variable)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        raster = open_raster(path)
    with raster:
        if raster.transform.is_identity or not raster.count:
            raise InputError(
                f"{path} does not say where its cells lie. Export it as a GeoTIFF with coordinates."
            )
        bands = {str(i): [name or ""] for i, name in enumerate(raster.descriptions, 1)}
        band = int(choose_heights(path, bands, variable)) if raster.count > 1 else 1
        scale, offset = raster.scales[band - 1], raster.offsets[band - 1]
        return Piece(
            name=str(path),
            heights=_Band(path.resolve(), band, scale, offset),
            transform=raster.transform,
            window=Window(0, 0, *raster.shape),
            crs=raster.crs.to_wkt(version="WKT2_2019") if raster.crs else None,
            unit=raster.units[band - 1],
            fingerprint=f"{file_fingerprint(path)} {band}",
            scale=scale,
            offset=offset,
            notes=(f"{path}: heights are read from band {band}.",) if raster.count > 1 else (),
        )


def choose_heights(path: Path, candidates: dict[str, list[str]], wanted: str | None) -> str:
    """Which of several variables or bands, each with its other names, holds the heights."""
    names = {wanted.lower()} if wanted else _HEIGHT_NAMES
    matches = [key for key, other in candidates.items() if key.lower() in names] or [
        key for key, other in candidates.items() if names & {name.lower() for name in other}
    ]
    if len(matches) == 1:
        return matches[0]
    if len(candidates) == 1 and not wanted:
        return next(iter(candidates))
    problem = f"has no variable or band {wanted!r}" if wanted else "holds several grids"
    raise InputError(
        f"{path} {problem}. Name the one with the heights with --dem-variable: "
        f"{', '.join(candidates)}."
    )


@dataclass(frozen=True)
class _Band:
    """A band of a file that is opened for each read, so that threads share no handle."""

    path: Path
    band: int
    scale: float
    offset: float

    def read(self, window: Window) -> Singles:
        box = window.ranges
        with open_raster(self.path) as raster:
            try:
                values = raster.read(self.band, window=box, out_dtype=np.float32)
                if MaskFlags.all_valid not in raster.mask_flag_enums[self.band - 1]:
                    values[raster.read_masks(self.band, window=box) == 0] = np.nan
            except RasterioError as error:
                raise InputError(
                    f"{self.path} is damaged or cut short at or after row {window.top + 1}. "
                    "Download or export it again."
                ) from error
        return values if (self.scale, self.offset) == (1, 0) else values * self.scale + self.offset
