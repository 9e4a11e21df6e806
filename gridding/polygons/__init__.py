"""Polygons from GIS files: the area to map, regions, zones and boundaries."""

from gridding.polygons.shapes import Polygons, read_polygons

__all__ = ["Polygons", "read_polygons"]
