"""Maps as an xarray Dataset that follows the CF conventions, in memory or read on demand."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray
from affine import Affine
from numpy.typing import NDArray
from xarray.core import indexing

from gridding.grid import Grid, Singles, Window
from gridding.layers import Layer

GRID_MAPPING = "crs"

Reader = Callable[[NDArray[np.intp], Window], Singles]
"""From the numbers of some bands, counted from 0, and a window, to (bands, rows, columns)."""

_STRIP_ROWS = 256


def variable_names(layers: Sequence[Layer]) -> list[str]:
    """A layer goes by its file's name, with its folder only where two would clash."""
    stems = [layer.name.split("/")[-1] for layer in layers]
    uses = Counter(stems)
    return [
        stem if uses[stem] == 1 else layer.name.replace("/", "_")
        for stem, layer in zip(stems, layers, strict=True)
    ]


def as_dataset(
    grid: Grid, layers: Sequence[Layer], arrays: Sequence[Any], tags: Mapping[str, str]
) -> xarray.Dataset:
    """One variable for each layer, with bands by name and the coordinate system in ``crs``.

    Twelve bands lie along ``month``; any other number, such as months and year, along ``period``.
    """
    maps = located_dataset(grid, tags)
    for name, layer, array in zip(variable_names(layers), layers, arrays, strict=True):
        along = []
        if layer.bands:
            along = ["month" if len(layer.bands) == 12 else "period"]
            if along[0] in maps and tuple(maps[along[0]].values) != layer.bands:
                along = [f"{name}_period"]
            maps.coords[along[0]] = list(layer.bands)
        maps[name] = map_variable(layer, along, array)
    return maps


def located_dataset(grid: Grid, tags: Mapping[str, str]) -> xarray.Dataset:
    """A Dataset of no maps yet, with x, y and the system as CF, GDAL and rioxarray read it."""
    axes = {axis.get("axis"): axis for axis in grid.crs.cs_to_cf()}
    x, y = grid.xy(grid.window.rows, grid.window.columns)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that CF lacks a parameter; the WKT has them all
        system = grid.crs.to_cf()
    system["spatial_ref"] = system["crs_wkt"]
    system["GeoTransform"] = " ".join(repr(float(value)) for value in grid.transform.to_gdal())
    coordinates = {
        "y": ("y", y, axes.get("Y", {"axis": "Y"})),
        "x": ("x", x, axes.get("X", {"axis": "X"})),
        GRID_MAPPING: ((), np.int32(0), system),
    }
    return xarray.Dataset(coords=coordinates, attrs={"Conventions": "CF-1.8", **tags})


def grid_of(maps: xarray.Dataset) -> Grid:
    """The grid of maps that heliocal made, or of a rectangle cut from them."""
    stated = Affine.from_gdal(*map(float, maps["crs"].attrs["GeoTransform"].split()))
    x = maps["x"].to_numpy()
    y = maps["y"].to_numpy()
    across = (x[-1] - x[0]) / (x.size - 1) if x.size > 1 else stated.a
    down = (y[-1] - y[0]) / (y.size - 1) if y.size > 1 else stated.e
    transform = Affine(across, 0, x[0] - across / 2, 0, down, y[0] - down / 2)
    return Grid(maps["crs"].attrs["crs_wkt"], transform, y.size, x.size)


def map_variable(layer: Layer, along: Sequence[str], array: Any) -> xarray.Variable:
    """A layer's values. ``along`` names the dimension of its bands, if it has one."""
    attributes = {"long_name": layer.long_name, "units": layer.unit, "grid_mapping": GRID_MAPPING}
    return xarray.Variable((*along, "y", "x"), array, attributes)


def lazy_array(shape: tuple[int, ...], read: Reader) -> Any:
    """Values of shape ([bands,] rows, columns), of which xarray reads only what is used.

    No file stays open in between, which on Windows would keep it from being replaced.
    """
    return indexing.LazilyIndexedArray(_Backend(shape, read))


class _Backend(xarray.backends.BackendArray):
    def __init__(self, shape: tuple[int, ...], read: Reader) -> None:
        self.shape = shape
        self.dtype = np.dtype(np.float32)
        self.read = read

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Singles:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._pick)

    def _pick(self, key: tuple[Any, ...]) -> Singles:
        """``key`` has a number, a slice or rising numbers for each dimension."""
        picked = [np.arange(size)[index] for size, index in zip(self.shape, key, strict=True)]
        bands, rows, columns = (np.ravel(index) for index in [np.array(0), *picked][-3:])
        values = np.empty((bands.size, rows.size, columns.size), np.float32)
        # Strip by strip, so that thinning a large map takes little memory.
        strips = rows // _STRIP_ROWS
        for strip in np.unique(strips) if values.size else ():
            own = rows[strips == strip]
            window = Window(
                top=int(own[0]),
                left=int(columns[0]),
                height=int(own[-1] - own[0] + 1),
                width=int(columns[-1] - columns[0] + 1),
            )
            whole = self.read(bands, window)
            if window.shape != (own.size, columns.size):
                whole = whole[:, own - window.top][:, :, columns - window.left]
            values[:, strips == strip] = whole
        return values.reshape([index.size for index in picked if index.ndim])
