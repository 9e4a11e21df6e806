"""The beam ratio Rb and the sunlit share of cells, looked up in a sun table.

    Rb = Σ beam cos θ while the sun is seen / Σ beam sin h while it is up

The cosine of incidence θ is the product of the ground's normal and the direction of the sun. So
the beam is first summed as a vector over the visible sky, and multiplied by the normal once.
"""

import numpy as np
from numpy.typing import NDArray

from gridding.grid import Singles
from gridding.jit.compiling import inlined, kernel
from gridding.jit.lanes import Lanes, full, if_above, larger, load, store
from gridding.terrain.rays import RUN
from gridding.terrain.sky_view import Outlook
from gridding.terrain.sun_table import EAST, ENTRY, NORTH, ROWS, TIME, UP, SunTable

Indices = NDArray[np.intp]

_WIDTH = ENTRY // 3
"""Vectors are quick only in powers of two. This one holds all periods, or a third of an entry."""
_CELLS_AT_ONCE = 64


def look_up_sunlight(
    table: SunTable,
    outlook: Outlook,
    places: Indices,
    northward_rad: Singles,
    chosen: Indices,
    ratios: tuple[Singles, Singles],
) -> None:
    """Fill the ``ratios``, Rb and the sunlit share (periods, cells), of the ``chosen`` cells.

    ``places`` says where each cell is in the outlook, and ``northward_rad`` how far north of the
    table's latitude it lies.
    """
    entry = np.zeros(ENTRY + _WIDTH, np.float32)
    found = np.empty((2, _CELLS_AT_ONCE, _WIDTH), np.float32)
    _look_up(table, outlook, places, northward_rad, chosen, entry, found, *ratios)


@kernel
def _look_up(
    table: SunTable,
    outlook: Outlook,
    places: Indices,
    northward_rad: Singles,
    chosen: Indices,
    entry: Singles,
    found: Singles,
    beam_ratio: Singles,
    sunlit_share: Singles,
) -> None:
    daylight = load(table.open_ground, TIME, _WIDTH)
    for start in range(0, chosen.size, _CELLS_AT_ONCE):
        count = min(_CELLS_AT_ONCE, chosen.size - start)
        for i in range(count):
            cell = chosen[start + i]
            place = places[cell]
            _sum_visible_sky(table, outlook.skyline, place, entry)
            ratio = _beam_ratio(
                entry, table.open_ground, outlook.normal, place, northward_rad[cell]
            )
            share = if_above(daylight, 0, load(entry, TIME, _WIDTH) / daylight, 1)
            store(found, i * _WIDTH, ratio)
            store(found, (_CELLS_AT_ONCE + i) * _WIDTH, share)
        # The results lie cell by cell, and are wanted period by period.
        for period in range(len(beam_ratio)):
            for i in range(count):
                cell = np.uintp(chosen[start + i])
                beam_ratio[period, cell] = found[0, i, period]
                sunlit_share[period, cell] = found[1, i, period]


@inlined
def _sum_visible_sky(table: SunTable, skyline: Singles, place: int, entry: Singles) -> None:
    """Fill ``entry`` with the sum, over all sectors, of what lies above one cell's skyline."""
    run = np.uintp(place // RUN)
    column = np.uintp(place % RUN)
    first = second = third = full(_WIDTH, 0)
    for sector in range(len(table.rays)):
        left = skyline[run, table.rays[sector, 0], column]
        right = skyline[run, table.rays[sector, 1], column]
        height = (left + right) * np.float32(0.5)
        row = np.int32(height)
        share = height - np.float32(row)
        at = (sector * ROWS + row) * ENTRY
        first += _between_rows(table.above, at, share)
        second += _between_rows(table.above, at + _WIDTH, share)
        third += _between_rows(table.above, at + 2 * _WIDTH, share)
    store(entry, 0, first)
    store(entry, _WIDTH, second)
    store(entry, 2 * _WIDTH, third)


@inlined
def _between_rows(above: Singles, at: int, share: float) -> Lanes:
    lower = load(above, at, _WIDTH)
    upper = load(above, at + ENTRY, _WIDTH)
    return lower + (upper - lower) * share


@inlined
def _beam_ratio(
    visible: Singles, open_ground: Singles, normal: Singles, place: int, northward_rad: float
) -> Lanes:
    """Rb of one cell for all periods. It is 1 where the sun never rises."""
    open_north = load(open_ground, NORTH, _WIDTH)
    open_up = load(open_ground, UP, _WIDTH)
    # Ground a little north of the table is ground at the table, tilted north by as much.
    # That fails at the edge of polar night, where the tilt would change the beam by over half.
    change = open_north * northward_rad
    tilt_rad = if_above(0.25 * open_up * open_up, change * change, northward_rad, 0)

    east = normal[0, place]
    north = normal[1, place] + normal[2, place] * tilt_rad
    up = normal[2, place] - normal[1, place] * tilt_rad
    on_slope = (
        load(visible, EAST, _WIDTH) * east
        + load(visible, NORTH, _WIDTH) * north
        + load(visible, UP, _WIDTH) * up
    )
    on_open_ground = open_up + open_north * tilt_rad
    return if_above(open_up, 0, larger(on_slope, 0) / on_open_ground, 1)
