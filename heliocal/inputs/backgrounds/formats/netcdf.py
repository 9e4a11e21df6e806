"""NetCDF on a regular, projected, rotated or curvilinear grid, in any calendar."""

import contextlib
import functools
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import cftime
import numpy as np
import pyproj
import xarray

from calib.stored import Array, Indices
from gridding.grid import Window, is_in_degrees
from gridding.netcdf import open_dataset
from heliocal.inputs.backgrounds.formats.names import span_of, times_of
from heliocal.inputs.backgrounds.formats.source import (
    NOMINAL_YEAR,
    Cells,
    Source,
    Stamps,
    Times,
    block_means,
    without_fills,
)
from sunsky.errors import InputError

_LATITUDE = {"lat", "lats", "latitude", "xlat", "nav_lat", "degrees_north", "degree_north", "纬度"}
_LONGITUDE = {
    "lon", "lons", "long", "longitude", "xlong", "nav_lon", "degrees_east", "degree_east", "经度"
}  # fmt: skip
_Y = {"y", "n", "north", "northing", "rlat", "projection_y_coordinate"}
_X = {"x", "e", "east", "easting", "rlon", "projection_x_coordinate"}
_VERSIONS = ("expver", "number", "member", "realization")  # averaged: ERA5 fills one or another
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "julian")
_VALUES_AT_ONCE = 16_000_000


@contextlib.contextmanager
def _open(path: Path) -> Iterator[xarray.Dataset]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xarray.SerializationWarning)
            with open_dataset(path, decode_times=False, decode_timedelta=False) as dataset:
                yield dataset
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read as NetCDF ({error}). Download it again.") from None


def open_sources(path: Path) -> list[Source]:
    """Every variable that lies on the file's grid."""
    sources = []
    with _open(path) as dataset:
        cells, y, x = _cells(dataset, path)
        times: dict[str | None, Times] = {}
        for name, array in dataset.data_vars.items():
            others = [d for d in array.dims if d not in (y, x, *_VERSIONS) and array.sizes[d] > 1]
            is_place = _labels(array) & (_LATITUDE | _LONGITUDE)
            if not {y, x} <= set(array.dims) or len(others) > 1 or is_place:
                continue
            along = str(others[0]) if others else None
            if along not in times:
                times[along] = _times(dataset, along, path)
            description = array.attrs.get("long_name") or array.attrs.get("standard_name", "")
            source = Source(
                path=path,
                variable=str(name),
                description=str(description),
                unit=str(array.attrs.get("units") or array.attrs.get("unit", "")),
                cells=cells,
                times=times[along],
                read=functools.partial(_read, path, str(name), along, y, x),
            )
            sources.append(source)
    if not sources:
        raise InputError(
            f"{path} has no variable along {y}, {x} and at most one axis of time. "
            "Keep one level of it, and save that."
        )
    return sources


def _read(
    path: Path,
    name: str,
    along: str | None,
    y: str,
    x: str,
    layers: Indices,
    window: Window,
    side: int,
) -> Array:
    (top, bottom), (left, right) = window.ranges
    strip = side * max(1, _VALUES_AT_ONCE // (len(layers) * window.width * side))
    strips = []
    with _open(path) as dataset:
        array = dataset[name].variable
        if along:
            in_a_row = np.array_equal(layers, layers[0] + np.arange(len(layers)))
            array = array.isel({along: slice(layers[0], layers[-1] + 1) if in_a_row else layers})
        for start in range(top, bottom, strip):
            part = array.isel({y: slice(start, min(start + strip, bottom)), x: slice(left, right)})
            if others := [d for d in part.dims if d not in (along, y, x)]:
                part = part.mean(others, skipna=True)
            values = part.load().transpose(..., y, x).to_numpy()
            values = without_fills(values).reshape(len(layers), -1, window.width)
            strips.append(block_means(values, side))
    return np.concatenate(strips, axis=1)


def _labels(array: xarray.DataArray) -> set[str]:
    stated = (array.attrs.get(key, "") for key in ("standard_name", "units"))
    return {str(label).lower() for label in (array.name, *stated)}


def _find(dataset: xarray.Dataset, labels: set[str]) -> xarray.DataArray | None:
    """The coordinate with one of some labels and the fewest dimensions."""
    found = [dataset[name] for name in dataset.variables if _labels(dataset[name]) & labels]
    return min((array for array in found if array.ndim), key=np.ndim, default=None)


def _cells(dataset: xarray.Dataset, path: Path) -> tuple[Cells, str, str]:
    """The grid, and the dimensions of its rows and columns."""
    y = _find(dataset, _LATITUDE)
    x = _find(dataset, _LONGITUDE)
    crs = None
    if y is None or x is None:
        y = _find(dataset, _Y)
        x = _find(dataset, _X)
        crs = _stated_crs(dataset)
        if crs is None and y is not None and (np.abs(y).max() > 90 or "rlat" in _labels(y)):
            y = None
    if y is None or x is None or len({*y.dims, *x.dims}) < 2:
        raise InputError(
            f"{path} does not say where on the Earth a grid's cells lie. It needs coordinates "
            "named lat and lon, or x and y with a grid_mapping."
        )
    if y.ndim > 1:  # WRF repeats the positions at every time
        first = (0,) * (y.ndim - 2)
        cells = Cells(y[first].to_numpy().astype(float), x[first].to_numpy().astype(float))
        return cells, str(y.dims[-2]), str(y.dims[-1])
    in_km = x.attrs.get("units") == "km" and crs and crs.axis_info[0].unit_name == "metre"
    axes = [axis.to_numpy().astype(float) * (1000 if in_km else 1) for axis in (y, x)]
    crs_wkt = None if crs is None or is_in_degrees(crs) else crs.to_wkt()
    return Cells(axes[0], axes[1], crs_wkt), str(y.dims[0]), str(x.dims[0])


def _stated_crs(dataset: xarray.Dataset) -> pyproj.CRS | None:
    for variable in dataset.variables.values():
        with contextlib.suppress(pyproj.exceptions.CRSError, KeyError):
            return pyproj.CRS.from_cf(variable.attrs)
    for key in ("crs", "proj4", "projection"):
        with contextlib.suppress(pyproj.exceptions.CRSError, KeyError):
            return pyproj.CRS(dataset.attrs[key])
    return None


def _times(dataset: xarray.Dataset, along: str | None, path: Path) -> Times:
    count = dataset.sizes[along] if along else 1
    axes = [
        dataset[name]
        for name, variable in dataset.variables.items()
        if (variable.dims == (along,) if along else variable.size == 1)
        and (name == along or re.fullmatch("(valid_|x)?time|date|month|season", str(name).lower()))
    ]
    if not axes:
        return Times.undated(count)
    axis = max(axes, key=lambda axis: (axis.name == "valid_time", "units" in axis.attrs))
    numbers = axis.to_numpy().ravel()
    if numbers.dtype.kind not in "iuf":
        return times_of([span_of(str(name), bare_month=True) for name in numbers.astype(str)])
    unit = str(axis.attrs.get("units", "")).strip()
    calendar = str(axis.attrs.get("calendar", "standard")).lower()
    if " since " not in unit:
        return _times_from_numbers(numbers, str(axis.name).lower())
    try:
        stamps = _decode(numbers, unit, calendar)
    except (ValueError, OverflowError, AttributeError) as error:
        raise InputError(
            f"{path}: the times in {unit!r} cannot be read ({error}). "
            "Give the time axis a unit such as 'days since 2000-01-01'."
        ) from None
    about = " ".join(str(dataset.attrs.get(key, "")) for key in ("title", "comment", "history"))
    real = (
        calendar in _REAL_CALENDARS
        and "climatology" not in axis.attrs
        and not re.search(r"climatolog|\by(day|mon|seas)(mean|avg)", about.lower())  # CDO's
        and "experiment_id" not in dataset.attrs  # CMIP and CORDEX
        and bool(stamps.min() > np.datetime64("1800"))
    )
    with contextlib.suppress(KeyError, ValueError, OverflowError, AttributeError):
        bounds = dataset[axis.attrs.get("climatology") or axis.attrs["bounds"]].to_numpy()
        starts, ends = _decode(bounds.ravel(), unit, calendar).reshape(count, 2).T
        return Times(stamps, starts, ends, real)
    return Times.unbounded(stamps, real)


def _decode(numbers: Array, unit: str, calendar: str) -> Stamps:
    """Dates of any calendar as ours. Months of 30 days are stretched to their true length."""
    if found := re.match(r"(month|year)s? since (\d+)-?(\d*)", unit):
        months = np.floor(numbers * (12 if found[1] == "year" else 1)).astype(int)
        return np.datetime64(f"{int(found[2]):04d}-{int(found[3] or 1):02d}") + months
    dates = cftime.num2date(numbers, re.sub(r"since 0+-", "since 0001-", unit), calendar)
    year, month, day, minute = np.array(
        [(d.year, d.month, d.day, round(60 * d.hour + d.minute + d.second / 60)) for d in dates]
    ).T
    first = np.datetime64("0000-01") + (12 * year + month - 1)
    length = ((first + 1).astype("datetime64[D]") - first).astype(int)
    if calendar == "360_day":
        day = np.ceil((day - 0.5) * length / 30).astype(int)
    date = first.astype("datetime64[D]") + (np.minimum(day, length) - 1)
    return date.astype("datetime64[m]") + minute


def _times_from_numbers(numbers: Array, name: str) -> Times:
    """Months counted from 1, days of the year, years, or dates such as 201501 and 20150131."""
    whole = np.floor(numbers).astype(np.int64)
    if whole.min() > 190000:
        times = times_of([span_of(str(number)[:8]) for number in whole])
        hours = whole % 100 if whole.min() > 10**9 else 24 * (numbers - whole)  # or 2015013112
        return Times.unbounded(times.stamps + np.round(60 * hours).astype(int), real=True)
    if whole.min() > 1800:
        return Times.unbounded((whole - 1970).astype("datetime64[Y]"), real=True)
    if "month" in name and whole.min() >= 1:
        return times_of([span_of(str(number), bare_month=True) for number in whole])
    if "day" in name or name == "doy":
        return Times.unbounded(np.datetime64(f"{NOMINAL_YEAR}-01-01") + (whole - 1), real=False)
    return Times.undated(len(whole))
