"""GeoTIFF, and whatever else GDAL reads as bands."""

import functools
import warnings
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.enums import ColorInterp, Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from calib.stored import Array, Indices
from gridding.dem.files import open_raster
from gridding.grid import Window, is_in_degrees
from heliocal.inputs.backgrounds.formats.names import content_of, span_of, times_of
from heliocal.inputs.backgrounds.formats.source import Cells, Source, without_fills
from sunsky.errors import InputError


def open_sources(path: Path) -> list[Source]:
    """All bands as one source, unless their names say that they hold different things."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        raster = open_raster(path)
    with raster:
        if raster.dtypes[:3] == ("uint8",) * 3 and raster.colorinterp[0] == ColorInterp.red:
            raise InputError(f"{path} is a coloured picture of a map. Download the data instead.")
        cells = _cells(raster, path)
        names = {
            band: raster.descriptions[band - 1] or ""
            for band in raster.indexes
            if raster.colorinterp[band - 1] != ColorInterp.alpha
        }
        tags = {key.lower(): value for key, value in (raster.tags() | raster.tags(1)).items()}
        units = [unit or tags.get("units") or tags.get("unit") or "" for unit in raster.units]
    by_content: dict[str | None, list[int]] = {}
    for band, name in names.items():
        by_content.setdefault(content_of(name), []).append(band)
    return [
        Source(
            path=path,
            variable=names[bands[0]],
            description=tags.get("long_name", ""),
            unit=units[bands[0] - 1],
            cells=cells,
            times=times_of([span_of(names[band]) for band in bands]),
            read=functools.partial(_read, path, np.array(bands)),
        )
        for bands in by_content.values()
    ]


def _cells(raster: rasterio.DatasetReader, path: Path) -> Cells:
    west, south, east, north = raster.bounds
    may_be_degrees = max(abs(south), abs(north)) <= 91 and max(abs(west), abs(east)) <= 361
    if raster.transform.is_identity or not (raster.crs or may_be_degrees):
        raise InputError(
            f"{path} does not say where on the Earth its cells lie. "
            "Export it as a GeoTIFF with a coordinate system."
        )
    crs = pyproj.CRS(raster.crs.to_wkt()) if raster.crs else None
    crs_wkt = None if crs is None or is_in_degrees(crs) else crs.to_wkt()
    t = raster.transform
    rows = np.arange(raster.height) + 0.5
    columns = np.arange(raster.width) + 0.5
    if t.b == t.d == 0:
        return Cells(t.f + t.e * rows, t.c + t.a * columns, crs_wkt)
    x, y = t @ tuple(np.meshgrid(columns, rows))
    return Cells(y, x, crs_wkt)


def _read(path: Path, bands: Indices, layers: Indices, window: Window, side: int) -> Array:
    chosen = bands[layers]
    with open_raster(path) as raster:
        try:
            stored = raster.read(
                chosen.tolist(),
                window=window.ranges,
                out_shape=(len(chosen), window.height // side, window.width // side),
                resampling=Resampling.average,
                masked=True,
                out_dtype=np.float64,
            )
        except RasterioError as error:
            raise InputError(f"{path} is damaged or cut short. Download it again.") from error
        scales = np.array(raster.scales, np.float32)[chosen - 1, np.newaxis, np.newaxis]
        offsets = np.array(raster.offsets, np.float32)[chosen - 1, np.newaxis, np.newaxis]
    return without_fills(stored.filled(np.nan)) * scales + offsets
