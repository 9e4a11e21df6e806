"""Named shapes, and their place on a grid."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from shapely.affinity import affine_transform, translate

from gridding.grid import Grid
from sunsky.errors import InputError
from sunsky.sun import EARTH_RADIUS_KM

Shapes = NDArray[np.object_]
"""Shapely geometries."""

_WGS84 = pyproj.CRS("EPSG:4326")
_NAME_LIKE = re.compile(r"name|nom|^zone$|^region$|名|区域|分区|^[省市县区]$", re.IGNORECASE)
# A straight edge bends in another projection; one of this length, by some centimetres.
_LONGEST_EDGE_M = 2000


@dataclass(frozen=True)
class Polygons:
    """The features of a file. Made by `read_polygons`."""

    names: list[str]
    """Empty for a feature that has none."""
    shapes: Shapes
    crs: pyproj.CRS | None
    """None if the file states none and its coordinates cannot be degrees."""
    path: Path
    name_field: str | None = None
    """The attribute that gave the names."""
    fields: tuple[str, ...] = ()
    """All attributes."""

    def in_degrees(self) -> Shapes:
        """The shapes in longitude and latitude. One that crosses the date line runs past 180."""
        if self.crs is None:
            raise InputError(
                f"{self.path} states no coordinate system, and its coordinates are not longitude "
                "and latitude. Save it with one; a Shapefile keeps it in a .prj file."
            )
        shapes = _reproject(self.shapes, self.crs, _WGS84)
        if self.crs.is_projected:
            for i, (west, _, east, _) in enumerate(shapely.bounds(shapes)):
                if east - west > 180 and _jumps(shapes[i]):
                    shapes[i] = shapely.transform(shapes[i], lambda xy: xy + (xy < 0) * (360, 0))
        return shapely.make_valid(shapes)

    def on(self, grid: Grid) -> Shapes:
        """The shapes with x in columns and y in rows, counted from the grid's outer corner.

        What lies well off the grid may be cut away. Shapes without a system are in the grid's.
        """
        shapes = self.shapes
        if self.crs is not None and grid.in_degrees:
            shapes = _cut_to_surroundings(self.in_degrees(), grid)
        elif self.crs is not None and self.crs.is_geographic:
            # Far from its centre a projection folds, or has no value.
            shapes = _reproject(_cut_to_surroundings(self.in_degrees(), grid), _WGS84, grid.crs)
        elif self.crs is not None:
            shapes = _reproject(shapes, self.crs, grid.crs)
        to_cells = (~grid.transform).to_shapely()
        return shapely.make_valid([affine_transform(shape, to_cells) for shape in shapes])


def _reproject(shapes: Shapes, source: pyproj.CRS, target: pyproj.CRS) -> Shapes:
    """Shapes in another system; empty where that system does not reach."""
    if source.equals(target, ignore_axis_order=True):
        return shapes.copy()
    unit_m = source.axis_info[0].unit_conversion_factor
    if source.is_geographic:
        unit_m *= 1000 * EARTH_RADIUS_KM
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    shapes = shapely.segmentize(shapes, _LONGEST_EDGE_M / unit_m)
    shapes = shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T)))
    return np.where(np.isfinite(shapely.bounds(shapes)).all(axis=1), shapes, shapely.Polygon())


def _jumps(shape: shapely.Geometry) -> bool:
    """Whether the longitudes of successive points leap from one end of their range to the other."""
    return bool(np.abs(np.diff(shapely.get_coordinates(shape)[:, 0])).max() > 350)


def _cut_to_surroundings(shapes_deg: Shapes, grid: Grid) -> Shapes:
    """The parts of shapes that are near a grid, moved by whole turns to the grid's longitudes."""
    west, south, east, north = grid.bounds_deg
    margin_deg = 0 if grid.in_degrees else 1
    box = shapely.box(west - margin_deg, south - margin_deg, east + margin_deg, north + margin_deg)
    near = shapely.intersection(shapes_deg, box)
    for turn_deg in (-360, 360):
        turned_box = translate(box, -turn_deg)
        for i in np.flatnonzero(shapely.intersects(shapes_deg, turned_box)):
            near[i] = near[i].union(translate(shapes_deg[i].intersection(turned_box), turn_deg))
    return near


def read_polygons(
    path: str | Path, name_fields: Sequence[str] = (), *, lines: bool = False
) -> Polygons:
    """Read a Shapefile, a GeoPackage or GeoJSON, zipped or not, in any coordinate system.

    Parameters
    ----------
    path
        The file. One of several layers is chosen as ``admin.gpkg/counties``.
    name_fields
        Attributes that may hold the names, in order of preference. Failing these, the one that
        is called like a name and has the most distinct values is taken.
    lines
        Whether lines are taken too, as boundaries to draw.

    Returns
    -------
    Polygons
        One for each feature. Outlines that cross themselves are mended.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "field.geojson")
    ...     _ = path.write_text(shapely.to_geojson(shapely.box(116, 39, 117, 40)))
    ...     read_polygons(path).in_degrees()[0].bounds
    (116.0, 39.0, 117.0, 40.0)
    """
    from gridding.polygons.files import FORMATS, read_features  # pyogrio is slow to import

    path = Path(path)
    stated_crs, geometries, attributes = read_features(path, lines)
    shapes = shapely.from_wkb(geometries, on_invalid="fix")
    usable = (shapely.get_dimensions(shapes) >= (1 if lines else 2)) & ~shapely.is_empty(shapes)
    if not usable.any():
        raise InputError(f"{path} holds no polygons. {FORMATS}")
    if not lines and not usable.all():
        raise InputError(
            f"{path}, feature {usable.argmin() + 1}: this is not a polygon. Remove it."
        )
    field = _name_field(attributes, name_fields)
    names = np.array(attributes[field] if field else [""] * len(shapes), object)
    shapes = shapely.make_valid(shapes[usable])
    crs = _crs(stated_crs, shapes)
    return Polygons(list(names[usable]), shapes, crs, path, field, tuple(attributes))


def _name_field(attributes: dict[str, list[str]], preferred: Sequence[str]) -> str | None:
    filled = {field.lower(): field for field, values in attributes.items() if any(values)}
    for field in preferred:
        if field.lower() in filled:
            return filled[field.lower()]
    named = [field for field in filled.values() if _NAME_LIKE.search(field)]
    worded = [field for field in filled.values() if re.search(r"[^\d.e+-]", attributes[field][0])]
    worded = [field for field in worded if len(set(attributes[field])) == len(attributes[field])]
    candidates = named or worded or [filled[key] for key in filled.keys() & {"id"}]
    return max(candidates, key=lambda field: len(set(attributes[field])), default=None)


def _crs(stated: str | None, shapes: Shapes) -> pyproj.CRS | None:
    """The stated system, or WGS 84. GeoJSON implies that even where it cannot be meant."""
    crs = pyproj.CRS(stated).to_2d() if stated else _WGS84
    could_be_degrees = (np.abs(shapely.total_bounds(shapes)) <= (361, 91, 361, 91)).all()
    if crs.is_projected or (crs.is_geographic and could_be_degrees):
        return crs
    return _WGS84 if could_be_degrees else None
