"""The ground's albedo: one number, one for each month, or a raster on any grid."""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from gridding.dem.elevation_model import Dem
from gridding.dem.files import file_fingerprint, open_raster
from gridding.grid import Grid, Singles, Window
from gridding.options import Albedo
from sunsky.atmosphere import GROUND_ALBEDO
from sunsky.errors import InputError
from sunsky.sun import Floats

_READ_SIDE = 1024


def albedo_at(albedo: Albedo, places: Callable[[], tuple[Floats, Floats]]) -> Singles:
    """Albedo of shape (1 or 12 months, 1 or all places). A raster's gaps get the default."""
    if not isinstance(albedo, Path):
        return np.array(GROUND_ALBEDO if albedo is None else albedo, np.float32).reshape(-1, 1)
    return np.nan_to_num(_sample(albedo, *places()), nan=GROUND_ALBEDO)


def albedo_name(albedo: Albedo, snow_known: bool) -> str:
    """How a map's tags state the albedo."""
    if albedo is None:
        return "snow" if snow_known else str(GROUND_ALBEDO)
    return albedo.name if isinstance(albedo, Path) else str(albedo)


def albedo_fingerprint(albedo: Albedo) -> str:
    """Text that changes when the albedo does."""
    return file_fingerprint(albedo) if isinstance(albedo, Path) else repr(albedo)


def check_albedo(albedo: Albedo, dem: Dem) -> list[str]:
    """Refuse a raster that cannot serve for a DEM. The notes say what is assumed."""
    if not isinstance(albedo, Path):
        return []
    if not albedo.exists():
        raise InputError(
            f"The albedo raster {albedo} does not exist. "
            "Give --albedo a number, twelve numbers or the path of a raster."
        )
    gaps = np.isnan(_sample(albedo, *dem.outline()[:2]))
    if gaps.all():
        raise InputError(
            f"The albedo raster {albedo} has no value on {dem.name}. "
            "Give --albedo a raster that covers the DEM, or a number."
        )
    if not gaps.any():
        return []
    return [
        f"{albedo} gives no albedo for about {max(gaps.mean(), 0.01):.0%} of the map; "
        f"{GROUND_ALBEDO} is used there."
    ]


def _sample(path: Path, latitude_deg: Floats, longitude_deg: Floats) -> Singles:
    """The values (bands, places) of the raster's cells in which places lie."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        raster = open_raster(path)
    with raster:
        grid = _grid(raster, path)
        rows, columns = np.floor(np.add(grid.index(latitude_deg, longitude_deg), 0.5))
        inside = (rows >= 0) & (rows < grid.height) & (columns >= 0) & (columns < grid.width)
        places = np.flatnonzero(inside)
        rows, columns = rows[inside].astype(int), columns[inside].astype(int)
        parts = rows // _READ_SIDE * grid.width + columns // _READ_SIDE
        values = np.full((raster.count, inside.size), np.nan, np.float32)
        for part in np.unique(parts):
            here = parts == part
            i, j = rows[here], columns[here]
            window = Window(i.min(), j.min(), np.ptp(i) + 1, np.ptp(j) + 1)
            values[:, places[here]] = _read(raster, window)[:, i - window.top, j - window.left]
    wrong = values[(values < 0) | (values > 1)]
    if wrong.size:
        raise InputError(
            f"The albedo raster {path} holds {wrong[0]:g}, but albedo is a fraction from 0 to 1. "
            "Rescale it, or declare its scale and nodata (gdal_edit -scale, -a_nodata)."
        )
    return values


def _grid(raster: rasterio.DatasetReader, path: Path) -> Grid:
    if raster.count not in (1, 12):
        raise InputError(
            f"The albedo raster {path} has {raster.count} bands. "
            "Give --albedo a raster of one band, or of twelve from January to December."
        )
    t = raster.transform
    in_degrees = raster.driver == "netCDF" and np.abs(raster.bounds).max() < 361
    if not (raster.crs or in_degrees) or t.is_identity or t.b or t.d:
        raise InputError(
            f"The albedo raster {path} states no coordinate system, or lies askew to it. "
            "Export it as a GeoTIFF with one, for example with gdalwarp."
        )
    return Grid(raster.crs.to_wkt() if raster.crs else "EPSG:4326", t, *raster.shape)


def _read(raster: rasterio.DatasetReader, window: Window) -> Singles:
    try:
        stored = raster.read(window=window.ranges, out_dtype=np.float32, masked=True)
    except RasterioError as error:
        raise InputError(f"{raster.name} is damaged or cut short. Export it again.") from error
    scales, offsets = np.array([raster.scales, raster.offsets], np.float32)[..., None, None]
    return stored.filled(np.nan) * scales + offsets
