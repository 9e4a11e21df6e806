"""Finished maps in figures: overall, and by band of elevation. Cells count by their area."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from gridding.dem.elevation_model import Dem
from gridding.grid import Window

if TYPE_CHECKING:
    import xarray

_SIDE = 512
_BAND_M = 100


def _sums_by_height(values: np.ndarray, area: np.ndarray, height: np.ndarray) -> pd.DataFrame:
    """For values (periods, cells) in order of height: a row for each period and band of height."""
    starts = np.flatnonzero(np.r_[True, np.diff(height) > 0])
    weighted = values * area
    columns = {
        "cells": np.diff(starts, append=len(height)),
        "area": np.add.reduceat(area, starts),
        "sum": np.add.reduceat(weighted, starts, 1),
        "squares": np.add.reduceat(weighted * values, starts, 1),
        "max": np.maximum.reduceat(values, starts, 1),
        "min": np.minimum.reduceat(values, starts, 1),
        "period": np.arange(len(values))[:, None],
        "elevation_m": height[starts],
    }
    shape = len(values), len(starts)
    return pd.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})


def _summed(parts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    rules = dict.fromkeys(["cells", "area", "sum", "squares"], "sum") | {"max": "max", "min": "min"}
    sums = parts.groupby(keys).agg(rules)
    mean = sums["sum"] / sums["area"]
    deviation = np.sqrt((sums["squares"] / sums["area"] - mean**2).clip(lower=0))
    table = sums.assign(mean=mean, sd=deviation)[["mean", "max", "min", "sd", "cells"]]
    return table.astype({"max": float, "min": float}).round(3).reset_index()


def _areas(dem: Dem, window: Window) -> np.ndarray:
    """Relative areas of cells. On lat/lon grids they shrink toward the poles, row by row."""
    frames = dem.grid.frame(window.rows, np.full(window.height, window.left + window.width // 2))
    per_row = np.nan_to_num(1 / np.abs(np.linalg.det(frames.T.reshape(-1, 2, 2))), nan=1e-9)
    return np.broadcast_to(per_row[:, None], window.shape)


def summarise(
    maps: "xarray.Dataset", names: list[str], dem: Dem
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Mean, maximum, minimum and standard deviation by layer and period; and by elevation too."""
    parts, whole = [], dem.area.window
    for window in whole.split(_SIDE):
        heights_m = dem.mapped(window).ravel()
        cells = np.flatnonzero(np.isfinite(heights_m))
        height = (heights_m[cells] // _BAND_M).astype(np.int16)
        order = height.argsort(kind="stable")
        cells, middle_m = cells[order], (height[order] + 0.5) * _BAND_M
        area = _areas(dem, window).ravel()[cells]
        for name in names if len(cells) else ():
            values = maps[name][..., *window.within(whole)].to_numpy().reshape(-1, heights_m.size)
            parts.append(
                _sums_by_height(values.take(cells, axis=1), area, middle_m).assign(layer=name)
            )
    periods, joined = maps[maps[names[0]].dims[0]].to_numpy(), pd.concat(parts)
    overall, by_height = (
        _summed(joined, ["layer", "period", *more]).assign(
            period=lambda table: periods[table["period"]], unit=maps[names[0]].attrs["units"]
        )
        for more in ([], ["elevation_m"])
    )
    return overall, by_height
