"""Heights from labelled arrays: a NetCDF file or an xarray DataArray."""

import contextlib
import dataclasses
import hashlib
from dataclasses import dataclass

import numpy as np
import pyproj
import xarray
from affine import Affine

from gridding.dem.files import file_fingerprint
from gridding.dem.sources.listing import DemFile
from gridding.dem.sources.piece import NotHeightsError, Piece, choose_heights
from gridding.grid import Singles, Window
from gridding.netcdf import open_dataset
from sunsky.errors import InputError

_LONGITUDE = {"lon", "long", "longitude", "degrees_east", "degree_east", "经度"}
_LATITUDE = {"lat", "latitude", "degrees_north", "degree_north", "纬度"}
_X = _LONGITUDE | {"x", "e", "east", "easting", "rlon", "projection_x_coordinate"}
_Y = _LATITUDE | {"y", "n", "north", "northing", "rlat", "projection_y_coordinate"}


def open_netcdf(file: DemFile, variable: str | None) -> Piece:
    """Open the heights of a NetCDF file, without loading them."""
    if file.is_packed:
        raise InputError(f"{file.name} is NetCDF, which cannot be read packed. Unpack it first.")
    path = file.on_disk
    try:
        dataset = open_dataset(path, mask_and_scale=False, decode_times=False, cache=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path} cannot be read as NetCDF ({error}). Download or export it again."
        ) from error
    with dataset:
        bounds = {coordinate.attrs.get("bounds") for coordinate in dataset.coords.values()}
        grids = {
            str(name): [str(array.attrs.get(key, "")) for key in ("standard_name", "long_name")]
            for name, array in dataset.data_vars.items()
            if array.ndim >= 2 and name not in bounds
        }
        if not grids:
            raise NotHeightsError(f"{path} holds no grid. Give a file with rows and columns.")
        name = choose_heights(str(path), grids, variable)
        scalars = {key: value for key, value in dataset.data_vars.items() if value.size == 1}
        array = dataset[name].assign_coords({k: v.squeeze(drop=True) for k, v in scalars.items()})
        array.attrs = {k: v for k, v in dataset.attrs.items() if k == "crs"} | array.attrs
        piece = _piece(array, str(path), f"{file_fingerprint(path)} {name}")
    notes = (f"{path}: heights are read from the variable {name!r}.",) if len(grids) > 1 else ()
    return dataclasses.replace(piece, notes=notes + piece.notes)


def open_array(array: xarray.DataArray) -> Piece:
    """Take the heights of an array with evenly spaced coordinates."""
    if not isinstance(array, xarray.DataArray):
        raise InputError(
            f"A DEM is a path, several paths or an xarray DataArray, not {type(array).__name__}."
        )
    digest = hashlib.sha256(np.ascontiguousarray(array.values).data).hexdigest()
    return _piece(array, "The DEM array", digest)


def _piece(array: xarray.DataArray, name: str, fingerprint: str) -> Piece:
    x = _find_axis(array, _X, name)
    y = _find_axis(array, _Y, name)
    extra = [dimension for dimension in array.dims if dimension not in (*x.dims, *y.dims)]
    if any(array.sizes[dimension] > 1 for dimension in extra):
        raise InputError(f"{name} has more than one grid, along {extra}. Keep only one of them.")
    crs = _stated_crs(array)
    notes = []
    if crs is None and _labels(x) & _LONGITUDE and _labels(y) & _LATITUDE:
        crs = "EPSG:4326"
        notes.append(f"{name}: latitude and longitude are taken to be WGS 84.")
    left, across = _edge_and_step(x, name)
    top, down = _edge_and_step(y, name)
    fills = [array.attrs.get(key, np.nan) for key in ("_FillValue", "missing_value", "nodata")]
    is_unsigned = array.attrs.get("_Unsigned") == "true" and array.dtype.kind == "i"
    dimensions = (y.dims[0], x.dims[0])
    return Piece(
        name=name,
        values=_Array(array.squeeze(extra).variable, dimensions, np.hstack(fills), is_unsigned),
        transform=Affine(across, 0, left, 0, down, top),
        window=Window(0, 0, y.size, x.size),
        crs=crs,
        unit=array.attrs.get("units"),
        fingerprint=fingerprint,
        scale=float(array.attrs.get("scale_factor", 1)),
        offset=float(array.attrs.get("add_offset", 0)),
        is_8_bit=array.dtype == np.uint8,
        notes=tuple(notes),
    )


def _labels(coordinate: xarray.DataArray) -> set[str]:
    stated = (coordinate.attrs.get(key, "") for key in ("standard_name", "units", "axis"))
    return {str(label).lower() for label in (coordinate.name, *stated)}


def _find_axis(array: xarray.DataArray, labels: set[str], name: str) -> xarray.DataArray:
    for coordinate in array.coords.values():
        if coordinate.ndim == 1 and _labels(coordinate) & labels:
            return coordinate
    raise InputError(
        f"{name} has dimensions {array.dims} without coordinates that place them. "
        "Give it one-dimensional coordinates named x and y, or lon and lat."
    )


def _edge_and_step(coordinate: xarray.DataArray, name: str) -> tuple[float, float]:
    centres = coordinate.to_numpy().astype(float) * coordinate.attrs.get("scale_factor", 1)
    centres += coordinate.attrs.get("add_offset", 0)
    if _labels(coordinate) & _LONGITUDE:
        centres = np.unwrap(centres, period=360)
    elif coordinate.attrs.get("units") == "km":
        centres *= 1000
    step = (centres[-1] - centres[0]) / max(centres.size - 1, 1)
    # Single-precision coordinates wobble by a fair part of a small cell.
    if not np.abs(centres - centres[0] - step * np.arange(centres.size)).max() < 0.2 * abs(step):
        raise InputError(
            f"{name}: the coordinate {coordinate.name!r} is not evenly spaced over two cells or "
            "more. Resample the DEM to a regular grid."
        )
    return centres[0] - step / 2, step


def _stated_crs(array: xarray.DataArray) -> str | None:
    mapping = array.attrs.get("grid_mapping", array.encoding.get("grid_mapping"))
    for key in (mapping, "spatial_ref", "crs"):
        if key in array.coords:
            with contextlib.suppress(pyproj.exceptions.CRSError, KeyError):
                return pyproj.CRS.from_cf(array.coords[key].attrs).to_wkt()
    return str(array.attrs["crs"]) if "crs" in array.attrs else None


@dataclass(frozen=True)
class _Array:
    values: xarray.Variable
    dimensions: tuple
    fills: np.ndarray
    is_unsigned: bool
    """Whether unsigned integers are stored as signed ones, as classic NetCDF needs."""

    def read(self, window: Window) -> Singles:
        index = dict(zip(self.dimensions, window.within(Window(0, 0, 0, 0)), strict=True))
        stored = self.values.isel(index).load().transpose(*self.dimensions).to_numpy()
        missing = np.isin(stored, self.fills)
        if self.is_unsigned:
            stored = stored.astype(f"u{stored.itemsize}")
        with np.errstate(over="ignore"):
            return np.where(missing, np.nan, stored).astype(np.float32)
