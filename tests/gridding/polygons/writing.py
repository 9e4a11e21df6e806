"""Files of polygons, as a GIS saves them."""

import numpy as np
import pyproj
import shapely
from pyogrio.raw import write


def write_polygons(path, shapes, crs="EPSG:4326", attributes=None, **options):
    attributes = attributes or {}
    columns = [np.array(values, object) for values in attributes.values()]
    options = {"geometry_type": "MultiPolygon", "promote_to_multi": True} | options
    write(path, shapely.to_wkb(shapes), columns, list(attributes), crs=crs, **options)
    return path


def projected(shapes_deg, crs):
    transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    dense = shapely.segmentize(shapes_deg, 0.01)
    return shapely.transform(dense, transformer.transform, interleaved=False)
