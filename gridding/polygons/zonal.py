"""Statistics of maps within polygons. A cell counts by the area that a polygon covers of it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely
import xarray
from numpy.typing import NDArray

from gridding.grades import GRADES, LOWER_BOUNDS
from gridding.grid import Grid, Singles, Window
from gridding.layers import YEAR
from gridding.polygons.cover import cover
from gridding.polygons.shapes import Shapes
from sunsky.sun import Floats
from sunsky.work import Progress, no_progress

_TILE_SIDE = 512
_BANDS_AT_ONCE = 32


class _Moments:
    """Running area-weighted sums of one layer, each of shape (zones, bands)."""

    def __init__(self, zones: int, bands: int) -> None:
        self.area_km2 = np.zeros((zones, bands))
        self.total = np.zeros((zones, bands))
        self.squares = np.zeros((zones, bands))
        self.minimum = np.full((zones, bands), np.nan)
        self.maximum = np.full((zones, bands), np.nan)

    def add(self, zone: int, bands: slice, values: Singles, areas_km2: Floats) -> None:
        """Take in values (bands, cells), and the area of each cell that lies in the zone."""
        known = ~np.isnan(values)
        filled = np.where(known, values, 0).astype(float)
        at = zone, bands
        self.area_km2[at] += known @ areas_km2
        self.total[at] += filled @ areas_km2
        self.squares[at] += filled**2 @ areas_km2
        self.minimum[at] = np.fmin(self.minimum[at], np.fmin.reduce(values, axis=1))
        self.maximum[at] = np.fmax(self.maximum[at], np.fmax.reduce(values, axis=1))

    def statistics(self) -> dict[str, Floats]:
        area_km2 = np.where(self.area_km2 > 0, self.area_km2, np.nan)
        mean = self.total / area_km2
        variance = np.where(self.maximum == self.minimum, 0, self.squares / area_km2 - mean**2)
        return {
            "area_km2": self.area_km2,
            "mean": mean,
            "minimum": self.minimum,
            "maximum": self.maximum,
            "standard_deviation": np.sqrt(variance.clip(min=0)),
        }


def zonal_statistics(
    maps: xarray.Dataset,
    grid: Grid,
    layers: Sequence[str],
    shapes: Shapes,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """Area, mean, extremes and standard deviation of layers within shapes.

    Parameters
    ----------
    maps, grid
        The maps are read tile by tile, so they may be of any size.
    layers
        Names of variables. One of grades gives four layers, such as ``grade_total_A``, that are 1
        where the grade holds and else 0; their mean is the grade's share of the area.
    shapes
        In the columns and rows of the maps, as `Polygons.on` gives them.
    progress
        Told of each finished tile.

    Returns
    -------
    pandas.DataFrame
        A row for each ``zone`` (the shape's number), ``layer`` and ``period``. ``area_km2`` is the
        area that has values; where it is 0, the statistics are NaN.
    """
    labels = {name: _band_labels(maps[name]) for name in layers}
    moments = {name: _Moments(len(shapes), len(labels[name])) for name in layers}
    index = shapely.STRtree(shapes)
    tiles = list(grid.window.split(_TILE_SIDE))
    for done, tile in enumerate(tiles, 1):
        (top, bottom), (left, right) = tile.ranges
        near = index.query(shapely.box(left, top, right, bottom))
        weights = _weights({zone: shapes[zone] for zone in near}, tile, grid)
        for name in layers if weights else ():
            on_tile = maps[name].isel(y=slice(top, bottom), x=slice(left, right))
            for first in range(0, len(labels[name]), _BANDS_AT_ONCE):
                bands = slice(first, first + _BANDS_AT_ONCE)
                values = _read_bands(on_tile, bands)
                for zone, (cells, areas_km2) in weights.items():
                    moments[name].add(zone, bands, values[:, cells], areas_km2)
        progress("Summing zones", done, len(tiles))

    tables = []
    for name in layers:
        table = pd.DataFrame(labels[name] * len(shapes), columns=["layer", "period"])
        table.insert(0, "zone", np.repeat(np.arange(len(shapes)), len(labels[name])))
        tables.append(table.assign(**{k: x.ravel() for k, x in moments[name].statistics().items()}))
    return pd.concat(tables).sort_values("zone", kind="stable", ignore_index=True)


def _weights(
    shapes: dict[int, shapely.Geometry], tile: Window, grid: Grid
) -> dict[int, tuple[NDArray[np.intp], Floats]]:
    """For each zone that reaches a tile: the numbers of its cells, and their km2 within it."""
    if not shapes:
        return {}
    cell_numbers = np.arange(tile.height * tile.width).reshape(tile.shape)
    cell_areas_km2 = grid.cell_areas_m2(tile) / 1e6
    weights = {}
    for zone, shape in shapes.items():
        if found := cover(shape, tile):
            reached, shares = found
            part = reached.within(tile)
            inside = shares > 0
            weights[zone] = cell_numbers[part][inside], (shares * cell_areas_km2[part])[inside]
    return weights


def _band_labels(layer: xarray.DataArray) -> list[tuple[str, str]]:
    """The layer and the period, as the table names them, of each band that `_read_bands` gives."""
    name = str(layer.name)
    if name in LOWER_BOUNDS:
        return [(f"{name}_{grade}", YEAR) for grade in GRADES]
    if layer.ndim == 2:
        return [(name, "")]
    periods = layer[layer.dims[0]]
    if periods.dtype.kind == "M":
        periods = periods.dt.strftime("%Y-%m-%d")
    return [(name, str(period)) for period in periods.to_numpy()]


def _read_bands(layer: xarray.DataArray, bands: slice) -> Singles:
    """Values as (bands, cells)."""
    values = (layer[bands] if layer.ndim == 3 else layer).to_numpy()
    values = values.reshape(-1, layer.sizes["y"] * layer.sizes["x"])
    if layer.name in LOWER_BOUNDS:
        codes = np.arange(1, len(GRADES) + 1)[:, np.newaxis]
        return np.where(np.isnan(values), values, values == codes)
    return values
