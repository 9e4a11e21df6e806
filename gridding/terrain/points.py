"""The ground and the horizon at single places: as a map has them, or as a station sees them."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import map_coordinates

from gridding.dem.elevation_model import Dem
from gridding.grid import Window
from gridding.options import GridOptions
from gridding.terrain.cells import Cells
from gridding.terrain.horizons import RUN, compass, find_horizons
from gridding.terrain.slope import slope_and_aspect_deg
from sunsky.sun import EARTH_RADIUS_KM, Floats

_GROUP_SIDE = 256
# A station's rays pass every cell out to this many, then every second out to twice as many, ...
_REACH = 128


def cells_under(
    dem: Dem, latitude_deg: Floats, longitude_deg: Floats, options: GridOptions
) -> Iterator[tuple[NDArray[np.intp], Cells, NDArray[np.intp]]]:
    """Group by group: places that have ground, their cells, and which of these each lies in."""
    for group in dem.grid.cells_at(latitude_deg, longitude_deg, _GROUP_SIDE):
        chosen = np.zeros(group.window.shape, bool)
        chosen[group.rows, group.columns] = True
        cells = Cells(dem, group.window, options, chosen)
        numbers = np.full(group.window.shape, -1)
        numbers[cells.valid] = np.arange(len(cells))
        cell_of = numbers[group.rows, group.columns]
        if len(cells):
            yield group.places[cell_of >= 0], cells, cell_of[cell_of >= 0]


def cell_ground(
    dem: Dem, latitude_deg: Floats, longitude_deg: Floats, options: GridOptions
) -> Floats:
    """Elevation (m), slope and aspect (degrees) of the places' cells; NaN where there is none."""
    ground = np.full((3, len(latitude_deg)), np.nan)
    for places, cells, cell_of in cells_under(dem, latitude_deg, longitude_deg, options):
        ground[:, places] = np.array([cells.elevation_m, *slope_and_aspect_deg(cells)])[:, cell_of]
    return ground


def cell_horizons_deg(
    dem: Dem, latitude_deg: Floats, longitude_deg: Floats, options: GridOptions
) -> Floats:
    """The horizons (places, azimuths) that a map has for the places' cells; 0 off the DEM."""
    tangents = np.zeros((len(latitude_deg), options.azimuths))
    for places, cells, cell_of in cells_under(dem, latitude_deg, longitude_deg, options):
        horizons = find_horizons(dem, cells.window, options)
        columns = cells.columns[cell_of] + cells.window.left - horizons.window.left
        tangents[places] = horizons.tangents[cells.rows[cell_of], columns // RUN, :, columns % RUN]
    return np.degrees(np.arctan(np.maximum(tangents, 0)))


def ground_m(dem: Dem, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """The DEM's height at places, interpolated; NaN outside it and on nodata."""
    rows, columns = map(np.atleast_1d, dem.grid.index(latitude_deg, longitude_deg))
    heights_m = np.full(rows.shape, np.nan)
    for i in _north_to_south(dem, latitude_deg, longitude_deg):
        heights_m[i] = _surface_m(_around_m(dem, rows[i], columns[i]), rows[i], columns[i])
    return heights_m


def site_horizons_deg(
    dem: Dem,
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    elevation_m: ArrayLike,
    options: GridOptions,
) -> Floats:
    """Horizon angles of stations (rows) at even azimuths clockwise from true north (columns).

    Rays start at ``elevation_m``, or on the ground where that is NaN. A place outside the DEM
    gets NaN. A place below the DEM's surface, as a valley station is on a coarse grid, looks past
    its own and the adjacent cells, and from no lower than the lowest of them.
    """
    rows, columns = map(np.atleast_1d, dem.grid.index(latitude_deg, longitude_deg))
    stated_m = np.broadcast_to(np.asarray(elevation_m, dtype=float), rows.shape)
    horizons_deg = np.full((rows.size, options.azimuths), np.nan)
    for i in _north_to_south(dem, latitude_deg, longitude_deg):
        around_m = _around_m(dem, rows[i], columns[i])
        surface_m = _surface_m(around_m, rows[i], columns[i])
        eye_m = surface_m if np.isnan(stated_m[i]) else stated_m[i]
        first_step = 1.0
        if eye_m < surface_m:
            eye_m = max(eye_m, np.nanmin(around_m))
            first_step = 2.5
        if np.isfinite(eye_m):
            horizons_deg[i] = _horizon_deg(dem, rows[i], columns[i], eye_m, first_step, options)
    return horizons_deg


def _north_to_south(dem: Dem, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> list[int]:
    """The places that are on the DEM, in an order in which its blocks are read once."""
    groups = dem.grid.cells_at(latitude_deg, longitude_deg, _GROUP_SIDE)
    return [place for group in groups for place in group.places]


def _around_m(dem: Dem, row: float, column: float) -> Floats:
    """The heights of the three by three cells around a place."""
    return dem.read(Window(round(row), round(column), 1, 1).grown(1))


def _surface_m(around_m: Floats, row: float, column: float) -> float:
    """Bilinear interpolation among those of the cells that have a height."""
    if np.isnan(around_m[1, 1]):
        return math.nan
    offsets = np.arange(-1, 2)
    row_weights = np.maximum(1 - np.abs(row - round(row) - offsets), 0)
    column_weights = np.maximum(1 - np.abs(column - round(column) - offsets), 0)
    weights = np.outer(row_weights, column_weights) * np.isfinite(around_m)
    return float(np.average(np.nan_to_num(around_m), weights=weights))


def _horizon_deg(
    dem: Dem, row: float, column: float, eye_m: float, first_step: float, options: GridOptions
) -> Floats:
    """One station's horizon. A step of a ray crosses one row or one column."""
    cells_per_metre = dem.grid.frame(row, column).reshape(2, 2) @ compass(options.azimuths).T
    step_m = 1 / np.abs(cells_per_metre).max(axis=0)[:, np.newaxis]  # (azimuths, 1)
    columns_per_step, rows_per_step = cells_per_metre[..., np.newaxis] * step_m
    radius_m = 1000 * options.radius_km
    last_step = min(radius_m / step_m.min(), max(dem.grid.window.shape))

    skyline = np.zeros(options.azimuths)
    stride = 1
    while first_step <= last_step:
        steps = np.arange(first_step, min(_REACH * stride, last_step) + 0.01, stride / 2)
        window = Window(round(row / stride), round(column / stride), 1, 1)
        window = window.grown(math.ceil(steps[-1] / stride) + 2)
        rows = (row + rows_per_step * steps) / stride - window.top  # (azimuths, steps)
        columns = (column + columns_per_step * steps) / stride - window.left
        heights_m = map_coordinates(dem.read(window, stride), [rows, columns], order=1)
        distance_m = steps * step_m
        curvature = distance_m / (2000 * EARTH_RADIUS_KM)
        tangents = (heights_m - eye_m) / distance_m - curvature
        highest = np.fmax.reduce(tangents, axis=1, initial=0, where=distance_m <= radius_m)
        skyline = np.fmax(skyline, highest)
        first_step = _REACH * stride
        stride *= 2
    return np.degrees(np.arctan(skyline))
