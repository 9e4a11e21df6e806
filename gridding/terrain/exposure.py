"""How much of the sky and of the sun's beam each cell gets, given its tilt and its horizon.

`horizons` finds the skylines, `sky_view` turns them into the sky factor V, and `sunlight` into the
beam ratio Rb. This module puts the three together for the cells of a tile.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gridding.grid import Singles
from gridding.terrain.cells import Cells
from gridding.terrain.horizons import find_horizons
from gridding.terrain.sky_view import look_around
from gridding.terrain.slope import rise_per_cell_m
from gridding.terrain.sun_table import PERIODS, sun_table
from gridding.terrain.sunlight import look_up_sunlight
from sunsky.beam import SEA_LEVEL_DEPTH
from sunsky.exposure import Exposure
from sunsky.periods import Period
from sunsky.sun import declination_rad

BEAM_SPACING_KM = 50.0
BEAM_STEP_M = 500.0
"""The beam depth changes slowly: a lattice this coarse gives it to a hundredth of itself."""

_LATITUDE_SPACING_KM = 5.0
_METRES_PER_DEGREE = 111_000

# Rb is nearly linear in the root of the beam depth. It is computed at even steps of that root,
# this many of which lead from 0 to SEA_LEVEL_DEPTH, and interpolated to each cell's own depth.
_DEPTH_STEPS = 3

# A day's Rb depends on its date only through the declination. It is computed for every fourth day
# from the December solstice to that of June, and interpolated to the declination of any other.
_DECEMBER_SOLSTICE = 356
_NEXT_JUNE_SOLSTICE = 365 + 173
_NODE_COUNT = 4 * PERIODS  # they fill four sun tables
_node_days = np.rint(np.linspace(_DECEMBER_SOLSTICE, _NEXT_JUNE_SOLSTICE, _NODE_COUNT) - 1)
_NODE_DAYS = _node_days.astype(int) % 365 + 1
_NODE_DECLINATIONS_RAD = declination_rad(_NODE_DAYS)


class Relief:
    """The slopes and horizons of a tile's cells: found once, and good for any periods.

    Parameters
    ----------
    cells : Cells

    Attributes
    ----------
    sky_view, openness : array (cells,)
    """

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        horizons = find_horizons(cells.dem, cells.window, cells.options)
        window = horizons.window  # wider than the tile, since rays are cast 64 cells abreast
        self._outlook = look_around(horizons, rise_per_cell_m(cells.dem, window))
        columns = cells.columns + (cells.window.left - window.left)
        self._places = cells.rows * window.width + columns
        """Where each cell is in the outlook, which counts the wider window row by row."""
        self.sky_view = self._outlook.sky_view[self._places]
        self.openness = self._outlook.openness[self._places]
        self._node_day_ratios: dict[tuple[float, int], Singles] = {}

    def exposure(
        self, periods: Sequence[Period], beam_depth: ArrayLike = 0.0, interpolate_days: bool = True
    ) -> Exposure:
        """The exposure of the cells.

        Parameters
        ----------
        periods : sequence of Period
            Any number of normal months, of real months or of days.
        beam_depth : float or array (periods, cells)
            See `sunsky.beam.beam_depth`. With 0, Rb is that of the extraterrestrial beam.
        interpolate_days : bool
            Whether days lie between 48 that are computed once, or each is computed itself.

        Returns
        -------
        Exposure
        """
        beam_ratio = np.zeros((len(periods), len(self.cells)), np.float32)
        if interpolate_days and periods[0].step == "day":
            beam_depth = np.broadcast_to(beam_depth, beam_ratio.shape)
            for index, period in enumerate(periods):
                for depth, weight in _depth_weights(beam_depth[index]):
                    beam_ratio[index] += weight * self._day_ratio(period.days[0], depth)
        else:
            spans = [period.days for period in periods]
            for depth, weight in _depth_weights(beam_depth):
                wanted = np.broadcast_to(weight, beam_ratio.shape).max(axis=0) > 0
                beam_ratio += weight * self.sunlight(spans, depth, wanted)[0]
        return Exposure(beam_ratio, self.sky_view, self.openness)

    def sunlight(
        self, spans: Sequence[range], beam_depth: float, wanted: NDArray[np.bool_] | None = None
    ) -> tuple[Singles, Singles]:
        """Rb under one beam depth, and the share of the daylight hours that are sunlit.

        Parameters
        ----------
        spans : sequence of range
            The days of the year of each period.
        beam_depth : float
        wanted : array (cells,) of bool, optional
            The other cells get 0.

        Returns
        -------
        beam_ratio, sunlit_share : array (periods, cells)
        """
        beam_ratio, sunlit_share = np.zeros((2, len(spans), len(self.cells)), np.float32)
        for latitude_deg, members in self._belts(wanted):
            for first in range(0, len(spans), PERIODS):
                part = slice(first, first + PERIODS)
                azimuths = self.cells.options.azimuths
                look_up_sunlight(
                    sun_table(latitude_deg, tuple(spans[part]), azimuths, beam_depth),
                    self._outlook,
                    self._places,
                    self._northward_rad,
                    members,
                    (beam_ratio[part], sunlit_share[part]),
                )
        return beam_ratio, sunlit_share

    def _day_ratio(self, day: int, beam_depth: float) -> Singles:
        """Rb (cells,) on a day of the year, between those of the two nearest node days."""
        position = np.interp(declination_rad(day), _NODE_DECLINATIONS_RAD, range(_NODE_DAYS.size))
        before = self._node_day_ratio(math.floor(position), beam_depth)
        after = self._node_day_ratio(math.ceil(position), beam_depth)
        return before + (after - before) * np.float32(position % 1)

    def _node_day_ratio(self, node: int, beam_depth: float) -> Singles:
        if (beam_depth, node) not in self._node_day_ratios:
            first = node - node % PERIODS  # a table's worth costs no more than one
            spans = [range(day, day + 1) for day in _NODE_DAYS[first : first + PERIODS]]
            for index, ratio in enumerate(self.sunlight(spans, beam_depth)[0].copy(), first):
                self._node_day_ratios[beam_depth, index] = ratio
        return self._node_day_ratios[beam_depth, node]

    @cached_property
    def _belt_width_deg(self) -> float:
        """A sun table serves a belt of latitude, some ten cells wide on a coarse grid."""
        ten_cells_deg = 10 * self.cells.dem.cell_size_m / _METRES_PER_DEGREE
        return float(np.clip(round(ten_cells_deg, 1), 0.1, 1))

    @cached_property
    def _latitude_deg(self) -> Singles:
        return self.cells.smooth(lambda latitude, *_: latitude[np.newaxis], _LATITUDE_SPACING_KM)[0]

    @cached_property
    def _belt_numbers(self) -> Singles:
        return np.rint(self._latitude_deg / self._belt_width_deg)

    @cached_property
    def _northward_rad(self) -> Singles:
        """How far north of the middle of its belt each cell lies."""
        return np.radians(self._latitude_deg - self._belt_numbers * self._belt_width_deg)

    def _belts(self, wanted: NDArray[np.bool_] | None) -> Iterator[tuple[float, NDArray[np.intp]]]:
        """The latitude of each belt, and the wanted cells in it."""
        numbers = self._belt_numbers
        for number in range(int(numbers.min()), int(numbers.max()) + 1):
            inside = numbers == number
            members = np.flatnonzero(inside if wanted is None else inside & wanted)
            if members.size:
                yield min(max(number * self._belt_width_deg, -90), 90), members


def _depth_weights(beam_depth: ArrayLike) -> Iterator[tuple[float, Singles]]:
    """The depths at which Rb is computed, each with its weight in that of ``beam_depth``."""
    position = _DEPTH_STEPS * np.sqrt(np.asarray(beam_depth, np.float32) / SEA_LEVEL_DEPTH)
    for step in range(math.floor(position.min()), math.ceil(position.max()) + 1):
        depth = SEA_LEVEL_DEPTH * (step / _DEPTH_STEPS) ** 2
        yield depth, np.clip(1 - np.abs(position - step), 0, 1)
