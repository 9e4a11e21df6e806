"""The lines on a map: coasts, from the elevation model's sea, and the user's boundaries.

heliocal has no borders of its own. A set of lines is one array (points, 2) of latitude and
longitude in degrees, with a row of NaN after each line.
"""

from collections.abc import Sequence

import contourpy
import numpy as np
import shapely

from calib.stored import Array
from reports.inputs.rasters import Band

_TOLERANCE = 1 / 2000
"""Of a map's longer side: what no figure can show."""


def coast(sea_share: Band) -> Array:
    """The line along which half of the ground is sea."""
    contours = contourpy.contour_generator(z=sea_share.values, line_type="Separate").lines(0.5)
    side = max(sea_share.values.shape)
    lines = [shapely.LineString(contour) for contour in contours]
    visible = [line for line in lines if line.length > 20 * _TOLERANCE * side]
    column, row = _joined(visible, _TOLERANCE * side).T
    return np.column_stack(sea_share.grid.locate(row, column))


def boundaries(shapes: Sequence[shapely.Geometry], span_deg: float) -> Array:
    """The edges of polygons, and lines, given in longitude and latitude, for a map so wide."""
    parts = shapely.get_parts(shapes)
    lines = [*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]]
    # A long straight edge bends in the map's projection.
    return _joined(lines, _TOLERANCE * span_deg, span_deg / 30)[:, ::-1]


def _joined(lines: Sequence[shapely.Geometry], tolerance: float, step: float = np.inf) -> Array:
    simple = shapely.simplify(np.array(lines, object), tolerance, preserve_topology=False)
    points, line = shapely.get_coordinates(shapely.segmentize(simple, step), return_index=True)
    return np.insert(points, np.flatnonzero(np.diff(line)) + 1, np.nan, axis=0)
