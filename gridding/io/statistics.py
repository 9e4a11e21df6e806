"""Finished maps in figures: overall, and by band of elevation. Cells count by their area."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from gridding.dem.elevation_model import Dem
from gridding.grid import Singles
from sunsky.sun import Floats

if TYPE_CHECKING:
    import xarray

_SIDE = 512
_BAND_M = 100


def summarise(
    maps: "xarray.Dataset", names: list[str], dem: Dem
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Mean, maximum, minimum and standard deviation by layer and period; and by elevation too."""
    parts = []
    whole = dem.area.window
    for window in whole.split(_SIDE):
        heights_m = dem.mapped(window).ravel()
        cells = np.flatnonzero(np.isfinite(heights_m))
        if not cells.size:
            continue
        band = (heights_m[cells] // _BAND_M).astype(np.int16)
        order = band.argsort(kind="stable")
        cells = cells[order]
        middle_m = (band[order] + 0.5) * _BAND_M
        area_m2 = np.broadcast_to(dem.grid.cell_areas_m2(window), window.shape).ravel()[cells]
        for name in names:
            values = maps[name][..., *window.within(whole)].to_numpy().reshape(-1, heights_m.size)
            sums = _sums_by_elevation(values.take(cells, axis=1), area_m2, middle_m)
            parts.append(sums.assign(layer=name))

    first = maps[names[0]]
    periods = maps[first.dims[0]].to_numpy()
    tables = []
    for keys in (["layer", "period"], ["layer", "period", "elevation_m"]):
        table = _statistics(pd.concat(parts), keys)
        tables.append(table.assign(period=periods[table["period"]], unit=first.attrs["units"]))
    return tables[0], tables[1]


def _sums_by_elevation(values: Singles, area_m2: Floats, elevation_m: Floats) -> pd.DataFrame:
    """For values (periods, cells) in order of elevation: a row for each period and elevation."""
    starts = np.flatnonzero(np.r_[True, np.diff(elevation_m) > 0])
    weighted = values * area_m2
    columns = {
        "cells": np.diff(starts, append=len(elevation_m)),
        "area": np.add.reduceat(area_m2, starts),
        "sum": np.add.reduceat(weighted, starts, 1),
        "squares": np.add.reduceat(weighted * values, starts, 1),
        "max": np.maximum.reduceat(values, starts, 1),
        "min": np.minimum.reduceat(values, starts, 1),
        "period": np.arange(len(values))[:, None],
        "elevation_m": elevation_m[starts],
    }
    shape = len(values), len(starts)
    return pd.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})


def _statistics(parts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    rules = dict.fromkeys(["cells", "area", "sum", "squares"], "sum") | {"max": "max", "min": "min"}
    sums = parts.groupby(keys).agg(rules)
    mean = sums["sum"] / sums["area"]
    deviation = np.sqrt((sums["squares"] / sums["area"] - mean**2).clip(lower=0))
    table = sums.assign(mean=mean, sd=deviation)[["mean", "max", "min", "sd", "cells"]]
    return table.astype({"max": float, "min": float}).round(3).reset_index()
