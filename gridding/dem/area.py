"""The part of a DEM that is mapped: all of it, a box, or the inside of polygons."""

import json
import math
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from numpy.typing import NDArray

from gridding.grid import Grid, Window
from gridding.options import GridOptions
from sunsky.errors import InputError
from sunsky.sun import Floats

_SHAPEFILE_POLYGONS = (5, 15, 25)
_POINTS_PER_EDGE = 16


@dataclass(frozen=True)
class Area:
    window: Window
    polygons: tuple[Floats, ...] = ()
    """For each polygon, the edges of all its rings: rows of (row, column, row, column)."""

    def contains(self, window: Window) -> NDArray[np.bool_]:
        """Which cells of a window have their centre inside a polygon, if there are any."""
        inside = np.full(window.shape, not self.polygons)
        for edges in self.polygons:
            inside |= _enclosed(edges, window)
        return inside


def _enclosed(edges: Floats, window: Window) -> NDArray[np.bool_]:
    """Cells with an odd number of edges to their left."""
    first = np.clip(np.ceil(edges[:, ::2].min(axis=1)) - window.top, 0, window.height).astype(int)
    stop = np.clip(np.ceil(edges[:, ::2].max(axis=1)) - window.top, 0, window.height).astype(int)
    counts = stop - first
    row0, column0, row1, column1 = np.repeat(edges, counts, axis=0).T
    rows = np.arange(counts.sum()) - np.repeat(counts.cumsum() - stop, counts)
    crossing = column0 + (rows + window.top - row0) / (row1 - row0) * (column1 - column0)
    columns = np.clip(np.ceil(crossing) - window.left, 0, window.width).astype(int)
    crossings = np.zeros((window.height, window.width + 1), np.uint8)
    np.add.at(crossings, (rows, columns), 1)
    return crossings.cumsum(axis=1, dtype=np.uint8)[:, :-1] % 2 == 1


def choose_area(grid: Grid, options: GridOptions, name: str) -> Area:
    """The area that ``bounds`` and ``polygon`` leave of a grid."""
    window, polygons = grid.window, []
    if options.bounds:
        window = _cut(window, _box_outline(grid, options.bounds), "--bounds", grid, name)
    if options.polygon:
        shapes, crs = _read_polygons(options.polygon)
        for rings in shapes:
            placed = [_place(grid, ring, crs) for ring in rings]
            edges = np.vstack([np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in placed])
            if np.isfinite(edges).all():
                polygons.append(edges)
        corners = np.vstack([np.empty((0, 4)), *polygons])[:, :2]
        window = _cut(window, corners, f"The polygon {options.polygon}", grid, name)
    return Area(window, tuple(polygons))


def _cut(window: Window, points: Floats, what: str, grid: Grid, name: str) -> Window:
    """The cells of a window whose centres lie in the envelope of some points."""
    points = points[np.isfinite(points).all(axis=1)]
    if points.size:
        top, left = map(math.ceil, points.min(axis=0) - 1e-6)
        bottom, right = map(math.floor, points.max(axis=0) + 1e-6)
        if part := window.overlap(Window(top, left, bottom - top + 1, right - left + 1)):
            return part
    latitude, longitude = grid.locate(window.rows[[-1, 0]], window.columns[[0, -1]])
    raise InputError(
        f"{what} holds no cell of {name}, which reaches from about {longitude[0]:.3f}, "
        f"{latitude[0]:.3f} to {longitude[1]:.3f}, {latitude[1]:.3f}. "
        "Give longitude before latitude: west, south, east, north."
    )


def _box_outline(grid: Grid, bounds: tuple[float, float, float, float]) -> Floats:
    west, south, east, north = bounds
    ring = np.array([(west, south), (east, south), (east, north), (west, north)])
    if _could_be_degrees(ring) and west > east and west - east > 180:  # over the date line
        ring[1:3, 0] += 360
    elif west >= east or south >= north:
        raise InputError(f"--bounds {bounds} is not in the order west, south, east, north.")
    return _place(grid, ring, None)


def _could_be_degrees(ring: Floats) -> bool:
    return bool((np.abs(ring) <= (360, 90)).all())


def _place(grid: Grid, ring: Floats, crs: pyproj.CRS | None) -> Floats:
    """Rows and columns of a ring: in ``crs``, else in degrees if it can be, else as the grid is."""
    if crs is None and not _could_be_degrees(ring):
        return np.column_stack((~grid.transform @ (ring[:, 0], ring[:, 1]))[::-1]) - 0.5
    if len(ring) < 1000:  # long edges bend in another projection
        ring = np.linspace(ring, np.roll(ring, -1, axis=0), _POINTS_PER_EDGE, False, axis=1)
    x, y = ring.reshape(-1, 2).T
    if crs is not None:
        x, y = pyproj.Transformer.from_crs(crs, grid.crs, always_xy=True).transform(x, y)
        if not grid.in_degrees:
            return np.column_stack((~grid.transform @ (x, y))[::-1]) - 0.5
    rows, columns = grid.index(y, x)
    if grid.in_degrees:  # keep the ring whole, on the turn of the Earth nearest the grid
        turn = 360 / grid.transform.a
        columns = np.unwrap(columns, period=turn)
        columns -= turn * np.round((columns.min() + columns.max() - grid.width) / 2 / turn)
    return np.column_stack([rows, columns])


def _read_polygons(path: Path) -> tuple[list[list[Floats]], pyproj.CRS | None]:
    try:
        if path.suffix.lower() == ".shp":
            shapes, projection = _shapefile_polygons(path.read_bytes()), path.with_suffix(".prj")
            crs = projection.read_text("latin-1") if projection.exists() else None
        else:
            # Only the numbers matter, so names in any encoding may stay garbled.
            document = json.loads(path.read_text("utf-8-sig", errors="replace"))
            shapes = _geojson_polygons(document)
            crs = (document.get("crs") or {}).get("properties", {}).get("name")
        if shapes:
            return shapes, pyproj.CRS(crs) if crs else None
        reason = "it has none"
    except OSError as error:
        reason = str(error.strerror)
    except (ValueError, LookupError, TypeError, AttributeError, struct.error, RuntimeError):
        reason = "its content is not understood"
    raise InputError(
        f"No polygon can be read from {path}: {reason}. "
        "Give --polygon a GeoJSON file or a shapefile (.shp) of polygons."
    )


def _geojson_polygons(node: dict[str, Any]) -> list[list[Floats]]:
    if node["type"] in ("Polygon", "MultiPolygon"):
        polygons = [node["coordinates"]] if node["type"] == "Polygon" else node["coordinates"]
        return [[np.array(r, dtype=float)[:, :2] for r in rings] for rings in polygons if rings]
    children = node.get("features") or node.get("geometries") or [node.get("geometry")]
    return [polygon for child in children if child for polygon in _geojson_polygons(child)]


def _shapefile_polygons(data: bytes) -> list[list[Floats]]:
    polygons, record = [], 100
    while record < len(data):
        if struct.unpack_from("<i", data, record + 8)[0] in _SHAPEFILE_POLYGONS:
            rings, points = struct.unpack_from("<2i", data, record + 44)
            starts = np.frombuffer(data, "<i4", rings, record + 52)
            xy = np.frombuffer(data, "<f8", 2 * points, record + 52 + 4 * rings).reshape(-1, 2)
            polygons.append(np.split(xy, starts[1:]))
        record += 8 + 2 * struct.unpack_from(">I", data, record + 4)[0]
    return polygons
