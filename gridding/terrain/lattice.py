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


class Lattice:
    """The nodes that surround some cells, in three directions."""

    def __init__(self, first: Axis, second: Axis, third: Axis | None) -> None:
        self._axes = [first, second, *([third] if third else [])]
        shape = [axis.nodes.size for axis in self._axes]
        self._corner = first.before * shape[1] + second.before
        if third:
            self._corner = self._corner * shape[2] + third.before
        needed = np.zeros(shape, bool)
        needed.ravel()[self._corner] = True
        for direction in range(needed.ndim):
            needed |= np.roll(needed, 1, direction)
        self._nodes = [a.nodes[i] for a, i in zip(self._axes, np.nonzero(needed), strict=True)]
        if not third:
            self._nodes.append(np.zeros_like(self._nodes[0]))
        self._numbers = (needed.cumsum() - 1).astype(np.int32)
        self._strides = (*needed.strides, 0)[:3]

    def interpolate(self, function: Callable[..., Floats]) -> Singles:
        """Values (fields, cells) from ``function``, which takes three coordinates."""
        at_nodes = function(*self._nodes)
        fields, nodes = at_nodes.shape
        padded = np.zeros((nodes, fields + -fields % _FIELDS_AT_ONCE), np.float32)
        padded[:, :fields] = at_nodes.T
        shares = tuple(self._axes[i].share for i in (0, 1, -1))
        at_cells = np.empty((fields, self._corner.size), np.float32)
        scratch = np.empty((_CELLS_AT_ONCE, _FIELDS_AT_ONCE), np.float32)
        _blend(padded, self._numbers, self._strides, self._corner, shares, scratch, at_cells)
        return at_cells


@inlined
def _upward(
    at_nodes: Singles, numbers: Integers, node: int, field: int, rise: tuple[int, float]
) -> Lanes:
    """Fields between a node and the one above, which is the next that was computed, if any."""
    steps, share = rise
    at = numbers[np.uintp(node)] * at_nodes.shape[1] + field
    low = load(at_nodes, at, _FIELDS_AT_ONCE)
    if not steps:
        return low
    return low + (load(at_nodes, at + at_nodes.shape[1], _FIELDS_AT_ONCE) - low) * share


@kernel
def _blend(
    at_nodes: Singles,
    numbers: Integers,
    strides: tuple[int, int, int],
    corner: Integers,
    shares: tuple[Singles, Singles, Singles],
    scratch: Singles,
    at_cells: Singles,
) -> None:
    fields, cells = at_cells.shape
    down, across, up = strides
    for start in range(0, cells, _CELLS_AT_ONCE):
        count = min(_CELLS_AT_ONCE, cells - start)
        for field in range(0, fields, _FIELDS_AT_ONCE):
            for i in range(count):
                cell = np.uintp(start + i)
                first, rise = corner[cell], (up, shares[2][cell])
                a = _upward(at_nodes, numbers, first, field, rise)
                b = _upward(at_nodes, numbers, first + across, field, rise)
                c = _upward(at_nodes, numbers, first + down, field, rise)
                d = _upward(at_nodes, numbers, first + down + across, field, rise)
                near, far = a + (b - a) * shares[1][cell], c + (d - c) * shares[1][cell]
                store(scratch, i * _FIELDS_AT_ONCE, near + (far - near) * shares[0][cell])
            for k in range(min(_FIELDS_AT_ONCE, fields - field)):
                target = at_cells[field + k, start:]
                for i in range(count):
                    target[i] = scratch[i, k]
