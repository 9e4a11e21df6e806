"""Opening a NetCDF file under any path, on any system."""

from pathlib import Path
from typing import Any

import xarray

_CLASSIC_SIGNATURES = (b"CDF\x01", b"CDF\x02")
_HDF5_SIGNATURE = b"\x89HDF"


def open_dataset(path: Path, **options: Any) -> xarray.Dataset:
    """Open a NetCDF file lazily, as `xarray.open_dataset` does with these ``options``.

    On Windows the NetCDF library cannot open a path with Chinese or accented characters
    (Unidata/netcdf4-python 997). Such a path goes to a reader that can, on every system alike.
    """
    path = path.resolve()
    engine = "netcdf4"
    if not str(path).isascii():
        with path.open("rb") as file:
            signature = file.read(4)
        if signature in _CLASSIC_SIGNATURES:
            engine = "scipy"
        elif signature == _HDF5_SIGNATURE:
            engine = "h5netcdf"
    return xarray.open_dataset(path, engine=engine, **options)
