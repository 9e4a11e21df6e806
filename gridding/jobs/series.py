"""Radiation on the terrain in many real days, months or years, from horizons found once."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calib.predict.climate import Climate
from gridding.dem.elevation_model import Dem
from gridding.grid import Singles
from gridding.jobs.radiation import ON_SLOPE, RadiationJob, onto_slopes
from gridding.layers import RADIATION_UNIT, choose_layers
from gridding.options import GridOptions
from gridding.skies.calibrated import CalibratedSky
from gridding.skies.cell_places import CellPlaces
from gridding.terrain.cells import Cells
from gridding.terrain.exposure import Relief

PERIODS_AT_ONCE = 16


class Tile(NamedTuple):
    """What all steps share on one tile."""

    cells: Cells
    places: CellPlaces
    relief: Relief | None
    """None if no layer lies on the slope."""


class SeriesJob:
    """Layers that have a map for each step in time. By default, ``global`` alone.

    Parameters
    ----------
    dem, options
        As for every job.
    climate
        Of consecutive real days or real months.
    yearly
        Whether a step is twelve of the climate's months, and not one of its periods.
    """

    def __init__(self, dem: Dem, climate: Climate, options: GridOptions, yearly: bool) -> None:
        self.dem = dem
        self.climate = climate
        self.options = options
        self.periods_per_step = 12 if yearly else 1
        self.step_count = len(climate.periods) // self.periods_per_step

        maps = RadiationJob(
            dem, CalibratedSky(climate), options.model_copy(update={"layers": None})
        )
        offered = [layer._replace(bands=()) for layer in maps.layers if layer.bands]
        self.layers = choose_layers(offered, options.layers or ["global"])
        self.notes = maps.notes
        self.tags = maps.tags
        self.fingerprint = f"{maps.fingerprint} {yearly} {climate.fill_with_normal}"

    @property
    def bounds(self) -> NDArray[np.datetime64]:
        """The first day of each step and the day after its last, of shape (steps, 2)."""
        edges = []
        for period in self.climate.periods:
            assert period.year is not None
            eve_of_year = np.datetime64(datetime.date(period.year, 1, 1)) - 1
            edges.append(eve_of_year + np.array([period.days.start, period.days.stop]))
        by_step = np.reshape(edges, (self.step_count, -1))
        return by_step[:, [0, -1]]

    @property
    def reporting(self) -> NDArray[np.intp]:
        """The stations that inform each step; for a year, those of its poorest month."""
        return self.climate.reporting.reshape(self.step_count, -1).min(axis=1)

    @property
    def known(self) -> NDArray[np.bool_]:
        """Whether enough stations reported in all of each step."""
        return np.asarray(self.climate.known.reshape(self.step_count, -1).all(axis=1))

    def parts(self, steps: NDArray[np.intp]) -> Iterator[range]:
        """Rising steps as runs that are computed together, without those that are nodata."""
        if not self.climate.fill_with_normal:
            steps = steps[self.known[steps]]
        length = max(1, PERIODS_AT_ONCE // self.periods_per_step)
        for run in np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1):
            for first in run[::length].tolist():
                yield range(first, min(first + length, int(run[-1]) + 1))

    def prepare(self, cells: Cells) -> Tile:
        on_slope = any(layer.name in ON_SLOPE for layer in self.layers)
        return Tile(cells, CellPlaces(cells), Relief(cells) if on_slope else None)

    def compute(self, tile: Tile, steps: range) -> dict[str, Singles]:
        """Each layer's values (steps, cells). A year is the sum of radiation, or else the mean."""
        length = self.periods_per_step
        sky = CalibratedSky(self.climate.part(slice(steps.start * length, steps.stop * length)))
        wanted = {layer.name for layer in self.layers}
        maps = sky.over(tile.cells, wanted, tile.places)
        if tile.relief:
            exposure = tile.relief.exposure(sky.periods, sky.beam_depth(tile.cells))
            maps |= onto_slopes(tile.cells, sky, maps, exposure, wanted)
        series = {}
        for layer in self.layers:
            values = maps[layer.name][: len(sky.periods)]  # without the band of a whole year
            if length > 1:
                combine = np.sum if layer.unit == RADIATION_UNIT else np.mean
                values = combine(values, axis=0, keepdims=True)
            series[layer.name] = np.asarray(values, np.float32)
        return series
