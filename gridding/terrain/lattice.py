"""Smooth functions of place and elevation, computed at a few nodes and interpolated to cells."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridding.grid import Singles
from gridding.jit.compiling import inlined, kernel
from gridding.jit.lanes import Lanes, load, store
from sunsky.sun import Floats

Integers = NDArray[np.int32]

_FIELDS_AT_ONCE = 16
_CELLS_AT_ONCE = 128


class Axis(NamedTuple):
    """Nodes along one direction, and where cells lie between them."""

    nodes: Floats
    before: Integers
    """For each cell, the index of the node at or before it."""
    share: Singles
    """For each cell, how far it lies toward the next node."""


def grid_axis(span: NDArray[np.int64], cells: NDArray[np.intp], step: int, size: int) -> Axis:
    """Nodes at every ``step``-th and the last of ``size`` rows, for the rows ``span[cells]``."""
    nodes = np.minimum(np.arange(span[0] // step, span[-1] // step + 2) * step, size - 1)
    before = (span // step - span[0] // step).astype(np.int32)
    share = (span - nodes[before]) / np.maximum(np.diff(nodes), 1)[before]
    return Axis(nodes.astype(float), before[cells], share.astype(np.float32)[cells])


def level_axis(values: Floats, step: float) -> Axis:
    """Nodes at the multiples of ``step``."""
    position = values / step
    before = np.floor(position)
    nodes = np.arange(int(before.min()), int(before.max()) + 2) * float(step)
    share = (position - before).astype(np.float32)
    return Axis(nodes, (before - before.min()).astype(np.int32), share)


class _Boxes(NamedTuple):
    """The box of nodes around each cell."""

    corner: Integers
    """(cells,): the place of its first node in the whole lattice."""
    strides: tuple[int, int, int]
    """From a place to the next one down, across and up. The last is 0 in a flat lattice."""
    shares: tuple[Singles, Singles, Singles]
    """(cells,) each: how far the cell lies down, across and up in its box."""
    numbers: Integers
    """For each place in the lattice, its number among the nodes that are computed."""


class Lattice:
    """The nodes that surround some cells: by row, by column and, if wanted, by elevation."""

    def __init__(self, down: Axis, across: Axis, up: Axis | None) -> None:
        axes = [down, across, up] if up else [down, across]
        shape = [axis.nodes.size for axis in axes]
        corner = down.before * shape[1] + across.before
        if up:
            corner = corner * shape[2] + up.before
        needed = np.zeros(shape, bool)
        needed.ravel()[corner] = True
        for direction in range(needed.ndim):
            needed |= np.roll(needed, 1, direction)

        self._nodes = [axis.nodes[i] for axis, i in zip(axes, np.nonzero(needed), strict=True)]
        if not up:
            self._nodes.append(np.zeros_like(self._nodes[0]))
        self._boxes = _Boxes(
            corner=corner,
            strides=(needed.strides[0], needed.strides[1], 1 if up else 0),
            shares=(down.share, across.share, axes[-1].share),
            numbers=(needed.cumsum() - 1).astype(np.int32),
        )

    def interpolate(self, function: Callable[..., Floats]) -> Singles:
        """Values (fields, cells) from ``function``, which takes rows, columns and elevations."""
        at_nodes = function(*self._nodes)
        fields, nodes = at_nodes.shape
        padded = np.zeros((nodes, fields + -fields % _FIELDS_AT_ONCE), np.float32)
        padded[:, :fields] = at_nodes.T
        at_cells = np.empty((fields, self._boxes.corner.size), np.float32)
        scratch = np.empty((_CELLS_AT_ONCE, _FIELDS_AT_ONCE), np.float32)
        _blend(padded, self._boxes, scratch, at_cells)
        return at_cells


@kernel
def _blend(at_nodes: Singles, boxes: _Boxes, scratch: Singles, at_cells: Singles) -> None:
    """Trilinear interpolation from (nodes, fields) to (fields, cells)."""
    fields, cells = at_cells.shape
    down, across, _ = boxes.strides
    for start in range(0, cells, _CELLS_AT_ONCE):
        count = min(_CELLS_AT_ONCE, cells - start)
        for field in range(0, fields, _FIELDS_AT_ONCE):
            for i in range(count):
                cell = np.uintp(start + i)
                top_left = _at_height(at_nodes, boxes, cell, 0, field)
                top_right = _at_height(at_nodes, boxes, cell, across, field)
                bottom_left = _at_height(at_nodes, boxes, cell, down, field)
                bottom_right = _at_height(at_nodes, boxes, cell, down + across, field)
                top = top_left + (top_right - top_left) * boxes.shares[1][cell]
                bottom = bottom_left + (bottom_right - bottom_left) * boxes.shares[1][cell]
                store(scratch, i * _FIELDS_AT_ONCE, top + (bottom - top) * boxes.shares[0][cell])
            for k in range(min(_FIELDS_AT_ONCE, fields - field)):
                for i in range(count):
                    at_cells[field + k, np.uintp(start + i)] = scratch[i, k]


@inlined
def _at_height(at_nodes: Singles, boxes: _Boxes, cell: int, offset: int, field: int) -> Lanes:
    """Fields at a cell's height, on one upright edge of its box."""
    node = boxes.numbers[np.uintp(boxes.corner[cell] + offset)]
    at = node * at_nodes.shape[1] + field
    below = load(at_nodes, at, _FIELDS_AT_ONCE)
    if not boxes.strides[2]:
        return below
    above = load(at_nodes, at + at_nodes.shape[1], _FIELDS_AT_ONCE)  # the next node computed
    return below + (above - below) * boxes.shares[2][cell]
