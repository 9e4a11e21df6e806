"""Opening a raster file, and knowing when it has changed."""

from pathlib import Path

import rasterio
from rasterio.errors import RasterioError

from sunsky.errors import InputError


def file_fingerprint(path: Path) -> str:
    """Text that changes when the file does."""
    status = path.stat()
    return f"{path.resolve()} {status.st_size} {status.st_mtime_ns}"


def open_raster(path: Path | str, **gdal_options: str) -> rasterio.DatasetReader:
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
