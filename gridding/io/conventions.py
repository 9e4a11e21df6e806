"""Names and attributes of maps by the CF conventions, in a Dataset and in a NetCDF file alike."""

import warnings
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from gridding.grid import Grid
from gridding.layers import Layer

CONVENTIONS = "CF-1.8"
GRID_MAPPING = "crs"


class Variable(NamedTuple):
    name: str
    dimensions: tuple[str, ...]
    attributes: dict[str, str]


def variables(layers: Sequence[Layer]) -> dict[Layer, Variable]:
    """A layer goes by its file's name, with its folder only where two would clash.

    Twelve bands lie along ``month``; any other number, such as months and year, along ``period``.
    """
    stems = Counter(layer.name.split("/")[-1] for layer in layers)
    found: dict[Layer, Variable] = {}
    taken: dict[str, tuple[str, ...]] = {}
    for layer in layers:
        stem = layer.name.split("/")[-1]
        name = stem if stems[stem] == 1 else layer.name.replace("/", "_")
        dimensions: tuple[str, ...] = ("y", "x")
        if layer.bands:
            along = "month" if len(layer.bands) == 12 else "period"
            is_shared = taken.setdefault(along, layer.bands) == layer.bands
            dimensions = (along if is_shared else f"{name}_period", *dimensions)
        attributes = {"long_name": layer.long_name, "units": layer.unit}
        found[layer] = Variable(name, dimensions, attributes | {"grid_mapping": GRID_MAPPING})
    return found


def axes(grid: Grid) -> dict[str, tuple[Any, dict[str, str]]]:
    """Values and attributes of the coordinates x and y."""
    stated = {axis.get("axis"): axis for axis in grid.crs.cs_to_cf()}
    x, y = grid.xy(grid.window.rows, grid.window.columns)
    return {"y": (y, stated.get("Y", {"axis": "Y"})), "x": (x, stated.get("X", {"axis": "X"}))}


def grid_mapping(grid: Grid) -> dict[str, Any]:
    """The coordinate system as CF, GDAL and rioxarray read it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that CF lacks a parameter; the WKT has them all
        attributes = grid.crs.to_cf()
    transform = " ".join(repr(float(value)) for value in grid.transform.to_gdal())
    return attributes | {"spatial_ref": attributes["crs_wkt"], "GeoTransform": transform}
