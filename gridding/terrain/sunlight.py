"""The beam ratio Rb and the sunlit share of cells, looked up in a sun table.

    Rb = Σ beam cos θ while the sun is seen / Σ beam sin h while it is up

The cosine of incidence θ is the product of the ground's normal and the direction of the sun. So
the beam is first summed as a vector over the visible sky, and multiplied by the normal once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridding.grid import Singles
from gridding.jit.compiling import inlined, kernel
from gridding.jit.lanes import Lanes, full, if_above, larger, load, store
from gridding.terrain.rays import RUN
from gridding.terrain.sky_view import Outlook
from gridding.terrain.sun_table import (
    EAST,
    ENTRY,
    NORTH,
    ROWS,
    TIME,
    UP,
    SunTable,
    zeros_on_cache_lines,
)

Indices = NDArray[np.intp]

_WIDTH = ENTRY // 3
"""Vectors are quick only in powers of two. This one holds all periods, or a third of an entry."""
_CELLS_AT_ONCE = 64


class _Batch(NamedTuple):
    """Room for the cells that are worked on at once."""

    first_ray: NDArray[np.uintp]
    """(cells,): where each cell's ray to the north lies in the skyline."""
    visible: Singles
    """(cells, ENTRY), and a spare row: the sum of what lies above each cell's skyline."""
    beam_ratio: Singles
    """(cells, _WIDTH)."""
    sunlit_share: Singles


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
    batch = _Batch(
        first_ray=np.empty(_CELLS_AT_ONCE, np.uintp),
        visible=zeros_on_cache_lines((_CELLS_AT_ONCE + 1, ENTRY)),
        beam_ratio=np.empty((_CELLS_AT_ONCE, _WIDTH), np.float32),
        sunlit_share=np.empty((_CELLS_AT_ONCE, _WIDTH), np.float32),
    )
    _look_up(table, outlook, places, northward_rad, chosen, batch, *ratios)


@kernel
def _look_up(
    table: SunTable,
    outlook: Outlook,
    places: Indices,
    northward_rad: Singles,
    chosen: Indices,
    batch: _Batch,
    beam_ratio: Singles,
    sunlit_share: Singles,
) -> None:
    daylight = load(table.open_ground, TIME, _WIDTH)
    for start in range(0, chosen.size, _CELLS_AT_ONCE):
        count = min(_CELLS_AT_ONCE, chosen.size - start)
        for i in range(count):
            # The skyline holds a run of cells for one azimuth, then the same run for the next.
            place = places[chosen[start + i]]
            batch.first_ray[i] = place // RUN * outlook.azimuths * RUN + place % RUN
        _sum_visible_sky(table, outlook.skyline, batch, count)

        for i in range(count):
            cell = chosen[start + i]
            visible = batch.visible[i]
            ratio = _beam_ratio(
                visible, table.open_ground, outlook.normal, places[cell], northward_rad[cell]
            )
            share = if_above(daylight, 0, load(visible, TIME, _WIDTH) / daylight, 1)
            store(batch.beam_ratio, i * _WIDTH, ratio)
            store(batch.sunlit_share, i * _WIDTH, share)

        # The results lie cell by cell, and are wanted period by period.
        for period in range(len(beam_ratio)):
            for i in range(count):
                cell = np.uintp(chosen[start + i])
                beam_ratio[period, cell] = batch.beam_ratio[i, period]
                sunlit_share[period, cell] = batch.sunlit_share[i, period]


@inlined
def _sum_visible_sky(table: SunTable, skyline: Singles, batch: _Batch, count: int) -> None:
    """Fill ``batch.visible``, sector by sector, since one sector's rows fit the fastest cache."""
    for at in range(0, count * ENTRY, _WIDTH):
        store(batch.visible, at, full(_WIDTH, 0))
    for sector in range(len(table.rays)):
        left_ray = table.rays[sector, 0] * np.uintp(RUN)
        right_ray = table.rays[sector, 1] * np.uintp(RUN)
        for i in range(count):
            left = skyline[batch.first_ray[i] + left_ray]
            right = skyline[batch.first_ray[i] + right_ray]
            # The sector's horizon, as a position between two of the table's rows.
            position = (left + right) * np.float32(0.5)
            row = np.int32(position)
            upper_share = position - np.float32(row)
            lower_share = np.float32(1) - upper_share
            for part in range(0, ENTRY, _WIDTH):
                entry = (sector * ROWS + int(row)) * ENTRY + part
                total = load(batch.visible, i * ENTRY + part, _WIDTH)
                total += load(table.above, entry, _WIDTH) * lower_share
                total += load(table.above, entry + ENTRY, _WIDTH) * upper_share
                store(batch.visible, i * ENTRY + part, total)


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
