"""The exact share of each cell that a polygon covers."""

import math

import numpy as np
import shapely

from gridding.grid import Window
from sunsky.sun import Floats

_ROUNDING = 1e-9


def cover(shape: shapely.Geometry, window: Window) -> tuple[Window, Floats] | None:
    """The part of a window that a shape reaches, and the covered share of its cells; or None.

    The shape's x and y are columns and rows from the grid's outer corner. By Green's theorem, a
    piece of outline within one cell adds its signed height to every cell to its right, and to its
    own cell in proportion to the room on its right.
    """
    (top, bottom), (left, right) = window.ranges
    parts = shapely.get_parts(shape.intersection(shapely.box(left, top, right, bottom)))
    parts = shapely.orient_polygons(parts[shapely.area(parts) > 0], exterior_cw=True)
    if not parts.size:
        return None
    left, top, right, bottom = shapely.total_bounds(parts)
    top = math.floor(top)
    left = math.floor(left)
    reached = Window(top, left, math.ceil(bottom) - top, math.ceil(right) - left)

    points, ring = shapely.get_coordinates(shapely.get_rings(parts), return_index=True)
    points -= (left, top)
    is_edge = ring[:-1] == ring[1:]
    middles, heights = _split_at_cell_borders(points[:-1][is_edge], points[1:][is_edge])
    columns, rows = np.minimum(middles.astype(int), (reached.width - 1, reached.height - 1)).T
    room_on_the_left = middles[:, 0] - columns

    steps = np.zeros((reached.height, reached.width + 1))
    np.add.at(steps, (rows, columns), heights * (1 - room_on_the_left))
    np.add.at(steps, (rows, columns + 1), heights * room_on_the_left)
    shares = steps.cumsum(axis=1)[:, :-1]
    return reached, np.where(shares > _ROUNDING * shares.max(), shares, 0)


def _split_at_cell_borders(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Cut edges (n, 2) into pieces within one cell each: their middles (m, 2) and heights (m,)."""
    numbers = np.arange(len(starts))
    spans = ends - starts
    # Each cut is the number of an edge, and how far along that edge it lies, from 0 to 1.
    edges = [numbers, numbers]
    fractions = [np.zeros(len(starts)), np.ones(len(starts))]
    for axis in (0, 1):
        first_border = np.floor(np.minimum(starts, ends)[:, axis]) + 1
        counts = np.ceil(np.maximum(starts, ends)[:, axis]) - first_border
        counts = counts.clip(min=0).astype(int)
        edge = np.repeat(numbers, counts)
        nth = np.arange(edge.size) - (counts.cumsum() - counts)[edge]
        edges.append(edge)
        fractions.append((first_border[edge] + nth - starts[edge, axis]) / spans[edge, axis])
    edge = np.concatenate(edges)
    fraction = np.concatenate(fractions)
    order = np.lexsort((fraction, edge))
    edge = edge[order]

    cuts = starts[edge] + fraction[order, np.newaxis] * spans[edge]
    on_one_edge = edge[:-1] == edge[1:]
    before = cuts[:-1][on_one_edge]
    after = cuts[1:][on_one_edge]
    return (before + after) / 2, after[:, 1] - before[:, 1]
