"""From the cells of a file, in any coordinate system, to a latitude-longitude lattice."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from calib.spatial.raster import Lattice
from calib.spatial.sites import unit_vectors
from calib.stored import Array
from gridding.grid import Window, wrap_deg
from heliocal.inputs.backgrounds.area import Box
from heliocal.inputs.backgrounds.formats.source import Cells
from sunsky.errors import InputError

_PROBES = 257
_LONE_CELL_DEG = 1.0  # as in NASA POWER's file for a point


class Patch(NamedTuple):
    """A window of a file, read as means of square blocks, and its weights on the lattice."""

    window: Window
    side: int
    weights: sparse.csr_array
    """(cells of the lattice, blocks)."""


class _Probes(NamedTuple):
    """Cells spread evenly over a grid, enough to find the part that a box needs."""

    rows: Array
    columns: Array
    latitude_deg: Array
    longitude_deg: Array

    @classmethod
    def of(cls, cells: Cells) -> "_Probes":
        rows, columns = (np.unique(np.linspace(0, n - 1, _PROBES).round()) for n in cells.shape)
        return cls(rows, columns, *cells.locate(rows, columns))

    def near(self, box: Box) -> Array:
        """Which probes lie in a box, or next to one that could."""
        steps_deg = [np.abs(np.diff(self.latitude_deg, axis=axis)).ravel() for axis in (0, 1)]
        steps_deg.append(np.abs(wrap_deg(np.diff(self.longitude_deg, axis=1))).ravel())
        known = [step[np.isfinite(step)] for step in steps_deg]
        reach_deg = max((np.median(step) for step in known if step.size), default=_LONE_CELL_DEG)
        return box.grown(1.5 * reach_deg).holds(self.latitude_deg, self.longitude_deg)


def cell_size_deg(cells: Cells, box: Box) -> tuple[float, float]:
    """Height and width of the cells near a box; for a projected grid, of as large a square."""
    if cells.has_axes_in_degrees:
        steps = [np.abs(np.diff(axis)) for axis in (cells.y, np.unwrap(cells.x, period=360))]
        # Single-precision coordinates wobble, so the median step would drift along a row.
        means = [step[step < 1.5 * np.median(step)].mean() for step in steps if step.size]
        return (means[0], means[-1]) if means else (_LONE_CELL_DEG, _LONE_CELL_DEG)
    probes = _Probes.of(cells)
    vectors = unit_vectors(probes.latitude_deg, probes.longitude_deg)
    down = np.gradient(vectors, probes.rows, axis=0)
    across = np.gradient(vectors, probes.columns, axis=1)
    areas = np.linalg.norm(np.cross(down, across), axis=-1)
    near = probes.near(box) & np.isfinite(areas)
    side_deg = np.degrees(np.sqrt(np.nanmedian(areas[near] if near.any() else areas)))
    return side_deg, side_deg / np.cos(np.radians(min(abs(box.middle[0]), 80)))


def lattice_for(grids: Sequence[Cells], box: Box, most_cells: float, path: Path) -> Lattice:
    """A lattice over what some grids cover of a box. It keeps the first grid's cells if it can."""
    probes = [_Probes.of(cells) for cells in grids]
    near = [each.near(box) for each in probes]
    if not any(mask.any() for mask in near):
        raise elsewhere(path, grids, box)
    first = grids[next(index for index, mask in enumerate(near) if mask.any())]
    latitudes = np.concatenate([p.latitude_deg[m] for p, m in zip(probes, near, strict=True)])
    longitudes = np.concatenate([p.longitude_deg[m] for p, m in zip(probes, near, strict=True)])
    south, north = np.clip([latitudes.min(), latitudes.max()], box.south, box.north)
    longitudes = box.unwrap(longitudes)
    west, east = np.clip([longitudes.min(), longitudes.max()], box.west, box.east)
    step_deg = cell_size_deg(first, box)
    corner_deg = (south, west)
    if first.has_axes_in_degrees:
        row = np.abs(first.y - box.middle[0]).argmin()
        column = np.abs(wrap_deg(first.x - box.middle[1])).argmin()
        corner_deg = (first.y[row] - step_deg[0] / 2, first.x[column] - step_deg[1] / 2)
    return Box(south, north, west, east).lattice(step_deg, corner_deg, most_cells)


def elsewhere(path: Path, grids: Sequence[Cells], wanted: Box) -> InputError:
    """The error for a grid that has nothing where it is needed."""
    probes = [_Probes.of(cells) for cells in grids]
    latitudes = np.concatenate([each.latitude_deg.ravel() for each in probes])
    longitudes = np.concatenate([each.longitude_deg.ravel() for each in probes])
    extent = Box.around(latitudes, longitudes) if np.isfinite(latitudes).any() else "no place"
    return InputError(
        f"{path} has no values at the stations or the area to map, which lie at {wanted}. Its "
        f"cells, empty ones included, lie at {extent}. Download it for your area, or choose a "
        "product that covers it."
    )


def patches(cells: Cells, lattice: Lattice) -> list[Patch]:
    """How to bring a grid onto a lattice: in two patches if its seam crosses the lattice."""
    box = Box(*lattice.latitudes_deg[[0, -1]], *lattice.longitudes_deg[[0, -1]])
    probes = _Probes.of(cells)
    near = probes.near(box.grown(lattice.latitude_step_deg))
    if not near.any():
        return []
    ratio = lattice.latitude_step_deg / cell_size_deg(cells, box)[0]
    rows = probes.rows[near.any(axis=1)].astype(int)
    columns = np.flatnonzero(near.any(axis=0))
    found = []
    for run in np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1):
        left, right = probes.columns[run[[0, -1]]].astype(int)
        height = rows[-1] - rows[0] + 1
        width = right - left + 1
        side = int(max(1, min(ratio + 0.01, height, width)))
        window = Window(int(rows[0]), int(left), height // side * side, width // side * side)
        centres = (side - 1) / 2
        places = cells.locate(window.rows[::side] + centres, window.columns[::side] + centres)
        find = _index_on_axes if cells.has_axes_in_degrees else _index_on_mesh
        row, column = find(*places, lattice)
        found.append(Patch(window, side, _bilinear(row, column, places[0].shape)))
    return found


def _index_on_axes(latitude: Array, longitude: Array, lattice: Lattice) -> tuple[Array, Array]:
    """The grid's fractional row and column at each cell of the lattice."""
    own_rows, own_columns = lattice.index(latitude[:, 0], longitude[0])
    indices = []
    for own, count in ((own_rows, lattice.rows), (own_columns, lattice.columns)):
        order = np.argsort(own)
        reach = 0.51 * max(1, np.median(np.diff(own[order])) if own.size > 1 else 1)
        wanted = np.arange(count)
        inside = (wanted >= own.min() - reach) & (wanted <= own.max() + reach)
        indices.append(np.where(inside, np.interp(wanted, own[order], order), np.nan))
    row, column = np.meshgrid(*indices, indexing="ij")
    return row.ravel(), column.ravel()


def _index_on_mesh(latitude: Array, longitude: Array, lattice: Lattice) -> tuple[Array, Array]:
    """The same for any mesh: the nearest cell, then one linear step along its row and column."""
    wanted = np.indices(lattice.shape).reshape(2, -1).T  # (cells, 2)
    own = np.stack(lattice.index(latitude, longitude), axis=-1)  # (rows, columns, 2)
    if min(latitude.shape) < 2:
        return np.full(len(wanted), np.nan), np.full(len(wanted), np.nan)
    jacobian = np.stack(np.gradient(own, axis=(0, 1)), axis=-1).reshape(-1, 2, 2)
    with np.errstate(invalid="ignore"):
        usable = np.flatnonzero(np.abs(np.linalg.det(jacobian)) > 0)
    own = own.reshape(-1, 2)
    nearest = usable[KDTree(own[usable]).query(wanted)[1]]
    offset = np.linalg.solve(jacobian[nearest], (wanted - own[nearest])[..., np.newaxis])[..., 0]
    index = np.column_stack(np.unravel_index(nearest, latitude.shape)) + offset
    outside = (index < -0.5) | (index > np.array(latitude.shape) - 0.5) | (np.abs(offset) > 1.5)
    index[outside.any(axis=1)] = np.nan
    return index[:, 0], index[:, 1]


def _bilinear(row: Array, column: Array, shape: tuple[int, ...]) -> sparse.csr_array:
    inside = np.flatnonzero(np.isfinite(row + column))
    taps = []
    for position, count in ((row[inside], shape[0]), (column[inside], shape[1])):
        position = np.clip(position.round(2), 0, count - 1)  # cells that coincide stay unmixed
        below = position.astype(int)
        beyond = (position - below).astype(np.float32)
        taps.append([(below, 1 - beyond), (np.minimum(below + 1, count - 1), beyond)])
    blocks = np.concatenate([i * shape[1] + j for i, _ in taps[0] for j, _ in taps[1]])
    shares = np.concatenate([u * v for _, u in taps[0] for _, v in taps[1]])
    size = (len(row), shape[0] * shape[1])
    weights = sparse.csr_array((shares, (np.tile(inside, 4), blocks)), shape=size)
    weights.eliminate_zeros()
    return weights
