"""An elevation model summed up in coarse cells, from which terrain covariates are made."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import ndimage

from calib.spatial.raster import KM_PER_DEGREE, Lattice, Raster
from calib.spatial.sites import Sites
from heliocal.inputs.backgrounds.area import Box, places_wanted

if TYPE_CHECKING:
    from gridding.dem.elevation_model import Dem

_MOST_CELLS = 600_000
_MARGIN_DEG = 1.0
_SAMPLES_A_SIDE = 4
_BLOCK = 512
_HIGHEST_SHORE_M = 40


def relief(dem: "Dem", sites: Sites) -> Raster:
    """Mean height (m), standard deviation of height (m) and share of sea, in cells of about 1 km.

    The cells are larger where there would be over 600,000. They reach a degree beyond the
    stations and the area to map, as far as the DEM does.
    """
    lattice = _lattice(dem, sites)
    cell_m = 1000 * min(lattice.cell_km)
    stride = 1 + 2 * int(max(0, cell_m / dem.cell_size_m / _SAMPLES_A_SIDE - 1) / 2)  # odd: centred
    size = lattice.rows * lattice.columns
    samples, valid, sea, total_m, squares_m2 = np.zeros((5, size))
    lowest_m = np.full(size, np.inf, np.float32)
    for window in dem.grid.window.split(_BLOCK):
        every_row = slice((stride // 2 - window.top) % stride, None, stride)
        every_column = slice((stride // 2 - window.left) % stride, None, stride)
        places = dem.grid.locate(window.rows[every_row, np.newaxis], window.columns[every_column])
        row, column = np.round(lattice.index(*places))
        inside = (row >= 0) & (row < lattice.rows) & (column >= 0) & (column < lattice.columns)
        if not inside.any():
            continue
        cell = (row * lattice.columns + column)[inside].astype(np.intp)
        height_m = dem.read(window)[every_row, every_column][inside]
        np.add.at(samples, cell, 1.0)
        cell = cell[np.isfinite(height_m)]
        height_m = height_m[np.isfinite(height_m)]
        np.minimum.at(lowest_m, cell, height_m)
        np.add.at(valid, cell, 1.0)
        np.add.at(sea, cell[height_m == 0], 1.0)
        np.add.at(total_m, cell, height_m.astype(float))
        np.add.at(squares_m2, cell, height_m.astype(float) ** 2)
    if not valid.any():
        raise dem.nothing_to_map()

    # Nodata is sea off a low shore. Elsewhere it is a void, or beyond a border.
    no_height = (valid == 0).reshape(lattice.shape)
    nearest = ndimage.distance_transform_edt(no_height, lattice.cell_km, False, True)
    shore_m = ndimage.minimum_filter(lowest_m.reshape(lattice.shape), 3)[tuple(nearest)].ravel()
    sea_without_height = np.where(shore_m < _HIGHEST_SHORE_M, samples - valid, 0)
    count = valid + sea_without_height
    count[count == 0] = np.nan
    mean_m = total_m / count
    deviation_m = np.sqrt(np.maximum(squares_m2 / count - mean_m**2, 0))
    bands = np.stack([mean_m, deviation_m, (sea + sea_without_height) / count])
    return Raster.of(bands.reshape(3, *lattice.shape), lattice)


def _lattice(dem: "Dem", sites: Sites) -> Lattice:
    grid = dem.grid
    wanted = Box.around(*places_wanted(sites, dem)[:2]).grown(_MARGIN_DEG)
    rows = np.linspace(0, grid.height - 1, 257)[:, np.newaxis]
    latitude_deg, longitude_deg = grid.locate(rows, np.linspace(0, grid.width - 1, 257))
    probe_step_deg = Box.around(latitude_deg, longitude_deg).longest_side_deg / 256
    near = wanted.grown(probe_step_deg).holds(latitude_deg, longitude_deg)
    box = Box.around(latitude_deg[near], longitude_deg[near])
    if grid.in_degrees:  # whole cells of the DEM, so that every coarse cell holds as many
        cells = max(1, round(1000 / dem.cell_size_m))
        step_deg = (-cells * grid.transform.e, cells * grid.transform.a)
        return box.lattice(step_deg, (grid.transform.f, grid.transform.c), _MOST_CELLS)
    side_deg = max(1, 1.5 * max(grid.cell_sides_m) / 1000) / KM_PER_DEGREE
    step_deg = (side_deg, side_deg / math.cos(math.radians(min(abs(box.middle[0]), 80))))
    return box.lattice(step_deg, (box.south, box.west), _MOST_CELLS)
