"""The albedo that a user gives: one number, one for each month, or a raster on any grid."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from gridding.dem.files import file_fingerprint, open_raster
from gridding.grid import Grid, Singles, Window
from gridding.options import Albedo
from sunsky.atmosphere import GROUND_ALBEDO
from sunsky.errors import InputError
from sunsky.periods import Period
from sunsky.sun import Floats

Positions = Callable[[], Sequence[Floats]]
"""Gives the latitudes and longitudes of places, which only a raster has need of."""

_READ_SIDE = 1024


def albedo_at(albedo: Albedo, periods: Sequence[Period], positions: Positions) -> Singles:
    """The albedo, which broadcasts to (periods, places). It is 0.2 wherever none is given."""
    if isinstance(albedo, Path):
        by_month = np.nan_to_num(_sample(albedo, *positions()), nan=GROUND_ALBEDO)
    else:
        by_month = np.array(GROUND_ALBEDO if albedo is None else albedo, np.float32).reshape(-1, 1)
    if len(by_month) == 1:
        return by_month
    return by_month[[period.month - 1 for period in periods]]


def albedo_name(albedo: Albedo, snow_known: bool) -> str:
    """How a map's tags state the albedo."""
    if albedo is None:
        return "snow" if snow_known else str(GROUND_ALBEDO)
    return albedo.name if isinstance(albedo, Path) else str(albedo)


def albedo_fingerprint(albedo: Albedo) -> str:
    """Text that changes when the albedo does."""
    return file_fingerprint(albedo) if isinstance(albedo, Path) else repr(albedo)


def check_albedo(albedo: Albedo, positions: Positions, area: str) -> list[str]:
    """Refuse a raster that cannot serve the places called ``area``. Notes say what is assumed."""
    if not isinstance(albedo, Path):
        return []
    if not albedo.exists():
        raise InputError(
            f"The albedo raster {albedo} does not exist. "
            "Give --albedo a number, twelve numbers or the path of a raster."
        )
    gaps = np.isnan(_sample(albedo, *positions()))
    if gaps.all():
        raise InputError(
            f"The albedo raster {albedo} has no value on {area}. "
            f"Give --albedo a raster that covers {area}, or a number."
        )
    if not gaps.any():
        return []
    return [
        f"{albedo} gives no albedo for about {max(gaps.mean(), 0.01):.0%} of {area}; "
        f"{GROUND_ALBEDO} is used there."
    ]


def _sample(path: Path, latitude_deg: Floats, longitude_deg: Floats) -> Singles:
    """The values (bands, places) of the raster's cells in which places lie."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        raster = open_raster(path)
    with raster:
        values = np.full((raster.count, len(latitude_deg)), np.nan, np.float32)
        for group in _grid(raster, path).cells_at(latitude_deg, longitude_deg, _READ_SIDE):
            values[:, group.places] = _read(raster, group.window)[:, group.rows, group.columns]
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
    transform = raster.transform
    in_degrees = raster.driver == "netCDF" and np.abs(raster.bounds).max() < 361
    if not (raster.crs or in_degrees) or transform.is_identity or transform.b or transform.d:
        raise InputError(
            f"The albedo raster {path} states no coordinate system, or lies askew to it. "
            "Export it as a GeoTIFF with one, for example with gdalwarp."
        )
    return Grid(raster.crs.to_wkt() if raster.crs else "EPSG:4326", transform, *raster.shape)


def _read(raster: rasterio.DatasetReader, window: Window) -> Singles:
    try:
        stored = raster.read(window=window.ranges, out_dtype=np.float32, masked=True)
    except RasterioError as error:
        raise InputError(f"{raster.name} is damaged or cut short. Export it again.") from error
    scales = np.array(raster.scales, np.float32)[:, None, None]
    offsets = np.array(raster.offsets, np.float32)[:, None, None]
    return stored.filled(np.nan) * scales + offsets
