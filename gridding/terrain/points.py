"""The ground and the horizon at single places, such as stations."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates

from gridding.dem.elevation_model import Dem
from gridding.grid import Window
from gridding.options import GridOptions
from sunsky.sun import EARTH_RADIUS_KM, Floats

# Rays pass every cell out to this many, then every second cell out to twice as many, and so on.
_REACH = 128


def ground_m(dem: Dem, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """The DEM's height at places, interpolated; NaN outside it and on nodata."""
    rows, columns = map(np.atleast_1d, dem.grid.index(latitude_deg, longitude_deg))
    heights = np.full(rows.shape, np.nan)
    for i in _inside(dem, rows, columns):
        heights[i] = _surface_m(_around(dem, rows[i], columns[i]), rows[i], columns[i])
    return heights


def site_horizons_deg(
    dem: Dem,
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    elevation_m: ArrayLike,
    options: GridOptions,
) -> Floats:
    """Horizon angles of places (rows) at even azimuths clockwise from true north (columns).

    Rays start at ``elevation_m``, or on the ground where that is NaN. A place outside the DEM
    gets NaN. A place below the DEM's surface, as a valley station is on a coarse grid, looks past
    its own and the adjacent cells, and from no lower than the lowest of them.
    """
    rows, columns = map(np.atleast_1d, dem.grid.index(latitude_deg, longitude_deg))
    stated_m = np.broadcast_to(np.asarray(elevation_m, dtype=float), rows.shape)
    horizons = np.full((rows.size, options.azimuths), np.nan)
    for i in _inside(dem, rows, columns):
        around = _around(dem, rows[i], columns[i])
        surface_m = _surface_m(around, rows[i], columns[i])
        eye_m = surface_m if np.isnan(stated_m[i]) else stated_m[i]
        first_step = 1.0
        if eye_m < surface_m:
            eye_m, first_step = max(eye_m, np.nanmin(around)), 2.5
        if np.isfinite(eye_m):
            horizons[i] = _horizon_deg(dem, rows[i], columns[i], eye_m, first_step, options)
    return horizons


def _inside(dem: Dem, rows: Floats, columns: Floats) -> list[int]:
    """Indices of the places on the DEM, from north to south so that its blocks are read once."""
    height, width = dem.grid.window.shape
    inside = (np.abs(rows + 0.5 - height / 2) < height / 2) & (
        np.abs(columns + 0.5 - width / 2) < width / 2
    )
    return np.flatnonzero(inside)[np.argsort(rows[inside])].tolist()


def _around(dem: Dem, row: float, column: float) -> Floats:
    return dem.read(Window(round(row), round(column), 1, 1).grown(1))


def _surface_m(around: Floats, row: float, column: float) -> float:
    if np.isnan(around[1, 1]):
        return math.nan
    down, across = (
        np.maximum(1 - np.abs(x - round(x) - np.arange(-1, 2)), 0) for x in (row, column)
    )
    return float(down @ np.nan_to_num(around) @ across / (down @ np.isfinite(around) @ across))


def _horizon_deg(
    dem: Dem, row: float, column: float, eye_m: float, first_step: float, options: GridOptions
) -> Floats:
    azimuths = np.linspace(0, 2 * np.pi, options.azimuths, endpoint=False)
    per_metre = dem.grid.frame(row, column).reshape(2, 2) @ [np.sin(azimuths), np.cos(azimuths)]
    step_m = 1 / np.abs(per_metre).max(axis=0)[:, np.newaxis]
    across, down = per_metre[..., np.newaxis] * step_m
    radius_m = 1000 * options.radius_km
    last_step = min(radius_m / step_m.min(), max(dem.grid.window.shape))

    tangents, stride = np.zeros(options.azimuths), 1
    while first_step <= last_step:
        steps = np.arange(first_step, min(_REACH * stride, last_step) + 0.01, stride / 2)
        window = Window(round(row / stride), round(column / stride), 1, 1)
        window = window.grown(math.ceil(steps[-1] / stride) + 2)
        rows = (row + down * steps) / stride - window.top
        columns = (column + across * steps) / stride - window.left
        heights_m = map_coordinates(dem.read(window, stride), [rows, columns], order=1)
        distance_m = steps * step_m
        seen = (heights_m - eye_m) / distance_m - distance_m / (2000 * EARTH_RADIUS_KM)
        tangents = np.fmax(
            tangents, np.fmax.reduce(seen, 1, initial=0, where=distance_m <= radius_m)
        )
        first_step, stride = _REACH * stride, 2 * stride
    return np.degrees(np.arctan(tangents))
