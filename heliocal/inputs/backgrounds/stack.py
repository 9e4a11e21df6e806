"""A grid's layers on one lattice, period by period. Hours are gathered into solar days."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from calib.spatial.raster import Lattice
from calib.spatial.sites import Sites
from calib.stored import Array, Indices
from heliocal.inputs.backgrounds.area import Box
from heliocal.inputs.backgrounds.formats.source import Source, Stamps
from heliocal.inputs.backgrounds.regridding import patches
from heliocal.inputs.backgrounds.timetable import DAY, Timetable
from sunsky.errors import InputError
from sunsky.sun import sin_sun_height

_VALUES_AT_ONCE = 6_000_000
_LEAST_WEIGHT = 0.2
_SHARE_OF_DAYLIGHT_NEEDED = 0.9
_HOUR = np.timedelta64(60, "m")


def day_of_year(days: Stamps) -> Indices:
    return (days.astype("datetime64[D]") - days.astype("datetime64[Y]")).astype(int) + 1


class Stack:
    """The mean of a grid's numbers in each of its periods, the shortest of which is a day."""

    def __init__(
        self,
        sources: Sequence[Source],
        table: Timetable,
        lattice: Lattice,
        places: Sites,
        *,
        is_radiation: bool,
    ) -> None:
        """The ``places`` say on which side of the date line the days are counted."""
        self._middle_deg = Box.around(places.latitude_deg, places.longitude_deg).middle[1]
        self.lattice = lattice
        self.table = table
        self._sources = sources
        self._is_radiation = is_radiation
        grids = {source.cells.key: source.cells for source in sources}
        self._patches = {key: patches(cells, lattice) for key, cells in grids.items()}
        self._stamps, self._stamp_of_layer = np.unique(table.stamps, return_inverse=True)
        self._solar_times = self._stamps
        self.accumulates = False
        """Whether each value is the sum since midnight UTC, as in ERA5-Land."""
        if table.step == "hour" and is_radiation:
            self._read_the_clock(sources[0].path)
        days = self._solar_times.astype("datetime64[D]")
        self.step = "day" if table.step == "hour" else table.step
        if table.step == "hour":
            file_days = np.unique(self._stamps.astype("datetime64[D]"))
            if len(file_days) > 1 and (file_days == file_days.astype("datetime64[M]")).all():
                self.step = "month"  # ERA5's monthly means by hour of the day
                days = self._stamps.astype("datetime64[M]").astype("datetime64[D]")
        self.starts, self._period_of_stamp = np.unique(days, return_inverse=True)
        self.ends = table._replace(step=self.step).ends_of(self.starts)

    @property
    def days(self) -> Indices:
        """The length of each period."""
        return (self.ends - self.starts).astype(int)

    def means(self, periods: Indices) -> Iterator[tuple[Indices, Array]]:
        """Some periods at a time, with their values (periods, rows, columns); NaN in gaps."""
        layers_each = len(self._stamps) / len(self.starts)
        at_once = max(1, int(_VALUES_AT_ONCE / layers_each / np.prod(self.lattice.shape)))
        for start in range(0, len(periods), at_once):
            some = periods[start : start + at_once]
            stamps = np.flatnonzero(np.isin(self._period_of_stamp, some))
            values = self._increments(stamps) if self.accumulates else self._values(stamps)
            if self.table.step == "hour":
                of_each = [self._period_of_stamp[stamps] == period for period in some]
                values = np.stack([self._day_mean(stamps[own], values[own]) for own in of_each])
            yield some, values.reshape(-1, *self.lattice.shape)

    def _values(self, stamps: Indices) -> Array:
        """(stamps, cells). Where files overlap, their mean."""
        totals = np.zeros((len(stamps), np.prod(self.lattice.shape)), np.float32)
        weights = np.zeros_like(totals)
        wanted = np.flatnonzero(np.isin(self._stamp_of_layer, stamps))
        for index in np.unique(self.table.source[wanted]):
            source = self._sources[index]
            own = wanted[self.table.source[wanted] == index]
            own = own[np.argsort(self.table.layer[own])]
            slots = np.searchsorted(stamps, self._stamp_of_layer[own])
            for window, side, matrix in self._patches[source.cells.key]:
                blocks = source.read(self.table.layer[own], window, side).reshape(len(own), -1)
                known = np.isfinite(blocks)
                if self._is_radiation and self.table.step_days > 20:
                    known &= blocks > 0  # a month of nothing is a fill value, or polar night
                sums = (matrix @ np.where(known, blocks, 0).T).T
                shares = (matrix @ known.T.astype(np.float32)).T
                for slot, total, share in zip(slots, sums, shares, strict=True):
                    totals[slot] += total
                    weights[slot] += share
        weights[weights < _LEAST_WEIGHT] = np.nan
        return totals / weights

    def _increments(self, stamps: Indices) -> Array:
        """What each step adds to the sum of its day, which the stamp 00:00 closes."""
        before = np.maximum(stamps - 1, 0)
        needed = np.union1d(stamps, before)
        values = self._values(needed)
        step = DAY * self.table.step_days
        earlier = values[np.searchsorted(needed, before)]
        earlier[self._stamps[stamps] - self._stamps[before] != step] = np.nan
        opening = self._stamps[stamps] - step
        earlier[opening == opening.astype("datetime64[D]")] = 0
        return values[np.searchsorted(needed, stamps)] - earlier

    def _read_the_clock(self, path: Path) -> None:
        """Find from the values whether they accumulate, and at what stamp the sun is highest.

        That holds for any time zone, and whether a stamp opens, centres or closes its step.
        """
        steps_a_day = round(1 / self.table.step_days)
        stamps = np.arange(min(len(self._stamps), 4 * steps_a_day))
        hours = (self._stamps[stamps] - self._stamps[stamps].astype("datetime64[D]")) / _HOUR
        means = _area_means(self._values(stamps))
        in_a_row = np.diff(self._stamps[stamps]) < 1.5 * self.table.step_days * DAY
        falls = (np.diff(means) < -0.01 * means.max()) & in_a_row
        after_midnight = hours[:-1] == 0
        only_rises = bool(means.any() and not falls[~after_midnight].any())
        self.accumulates = only_rises and len(stamps) > 6
        if self.accumulates:
            means = _area_means(self._increments(stamps))
        clock, which = np.unique(hours, return_inverse=True)
        cycle = np.bincount(which, means) / np.bincount(which)
        swing = cycle @ np.exp(2j * np.pi * clock / 24)
        latitude_deg = abs(self.lattice.latitudes_deg.mean())
        if abs(swing) < 0.3 * cycle.sum() and latitude_deg < 66:
            raise InputError(
                f"{path} does not fall to nothing at night, so it is not solar radiation. "
                "Give the downward shortwave radiation at the surface."
            )
        by_longitude_h = ((self._middle_deg + 180) % 360 - 180) / 15
        ahead_h = 12 - np.angle(swing) * 12 / np.pi if means.any() else by_longitude_h
        ahead_h = by_longitude_h + (ahead_h - by_longitude_h + 12) % 24 - 12
        self._solar_times = self._stamps + round(60 * ahead_h)

    def _day_mean(self, stamps: Indices, values: Array) -> Array:
        """The mean over 24 hours; NaN where steps with over a tenth of the sunlight are missing."""
        steps_a_day = round(1 / self.table.step_days)
        sunlight = np.ones(len(stamps))
        whole_day = float(steps_a_day)
        if self._is_radiation:
            times = self._solar_times[stamps]
            angles = 2 * np.pi * ((times - times.astype("datetime64[D]")) / DAY - 0.5)
            all_angles = angles[0] + 2 * np.pi * np.arange(steps_a_day) / steps_a_day
            latitude_deg = self.lattice.latitudes_deg.mean()
            heights = sin_sun_height(latitude_deg, day_of_year(times[0]), np.r_[angles, all_angles])
            sunlight = np.maximum(heights[: len(stamps)], 1e-6)
            whole_day = np.maximum(heights[len(stamps) :], 1e-6).sum()
        share = sunlight @ np.isfinite(values) / whole_day
        share[share < _SHARE_OF_DAYLIGHT_NEEDED] = np.nan
        return np.nansum(values, axis=0) / steps_a_day / share


def _area_means(values: Array) -> Array:
    return np.nansum(values, axis=1) / np.maximum(np.isfinite(values).sum(axis=1), 1)
