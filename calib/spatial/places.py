"""Where a calibration is evaluated. Maps, points and validation differ in this alone."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

import numpy as np

from calib.spatial.kriging import NOBODY, Field, Kriged, Surface
from calib.spatial.process import Posterior, Process, Readings
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask
from sunsky import sun
from sunsky.periods import Period

_POINTS_AT_ONCE = 2048


class Places(Protocol):
    """Each method returns an array whose last axis is the places."""

    @property
    def elevation_m(self) -> Array: ...

    @property
    def memory(self) -> dict[str, Any]:
        """Where the predictor keeps what all periods at these places share."""

    def kriged(self, field: Field) -> Array:
        """A field's columns."""

    def spread(self, field: Field) -> Array:
        """The relative size of a field's error."""

    def mean(self, process: Process, readings: Readings, covariates: Array | None = None) -> Array:
        """A process's estimate of each column. ``covariates`` are those of the places."""

    def variance(self, process: Process, readings: Readings) -> Array:
        """The variance of that estimate."""

    def smooth(
        self,
        function: Callable[[Sites], Array],
        step_m: float | None = None,
        spacing_km: float | None = None,
    ) -> Array:
        """A function that changes slowly with position, so may be tabulated.

        It is nearly straight over ``spacing_km``, by default some kilometres. If it depends on
        elevation too, it is nearly straight over ``step_m``.
        """


@dataclass(frozen=True, eq=False)
class Points:
    """Any places, informed by every station."""

    sites: Sites
    memory: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def elevation_m(self) -> Array:
        return self.sites.elevation_m

    def kriged(self, field: Field) -> Array:
        return np.hstack([field.at(self.sites.take(part)) for part in self._parts()])

    def spread(self, field: Field) -> Array:
        return np.hstack([field.spread(self.sites.take(part)) for part in self._parts()])

    def mean(self, process: Process, readings: Readings, covariates: Array | None = None) -> Array:
        dual_weights = process.dual_weights(readings)
        means = []
        for part in self._parts():
            own = None if covariates is None else covariates[:, part]
            means.append(dual_weights @ process.with_stations(self.sites.take(part), own).T)
        return np.hstack(means)

    def variance(self, process: Process, readings: Readings) -> Array:
        parts = (self.sites.take(part) for part in self._parts())
        return np.hstack([process.posterior(part, readings).variance for part in parts])

    def smooth(
        self,
        function: Callable[[Sites], Array],
        step_m: float | None = None,
        spacing_km: float | None = None,
    ) -> Array:
        return function(self.sites)

    def _parts(self) -> list[slice]:
        starts = range(0, max(self.sites.size, 1), _POINTS_AT_ONCE)
        return [slice(start, start + _POINTS_AT_ONCE) for start in starts]


@dataclass(frozen=True, eq=False)
class FromDonors(Points):
    """Any places, whose coefficients come from some stations only."""

    donors: Mask

    def kriged(self, field: Field) -> Array:
        return super().kriged(field.only(self.donors))

    def spread(self, field: Field) -> Array:
        return super().spread(field.only(self.donors))


@dataclass(frozen=True, eq=False)
class Withheld(Points):
    """Places that are each informed by all stations but those of their own group."""

    own_groups: Indices
    """Each place's group; `NOBODY` for a place where there is no station."""
    groups: Indices
    """The group of each station of the network."""
    donors: Mask | None = None
    """If given, no other station informs any place."""

    @classmethod
    def stations(cls, network: Sites, rows: Indices, donors: Mask | None = None) -> Self:
        """Some of a network's stations, each withheld together with its twins."""
        groups = network.twin_groups()
        return cls(network.take(rows), groups[rows], groups, donors)

    def kriged(self, field: Field) -> Array:
        columns = []
        for surface in field.surfaces:
            columns.append(self._without_own(surface).values)
            if not field.shared:
                surface.release()
        return np.vstack(columns)

    def spread(self, field: Field) -> Array:
        if not field.shared:
            return np.ones(self.sites.size)
        return self._without_own(field.surfaces[0]).spread

    def mean(self, process: Process, readings: Readings, covariates: Array | None = None) -> Array:
        return self._posterior(process, readings, covariates).mean

    def variance(self, process: Process, readings: Readings) -> Array:
        return self._posterior(process, readings, None).variance

    def excluded(self, members: Indices) -> Indices:
        """The positions among ``members`` of each place's group, padded with `NOBODY`."""
        by_group = self.groups[members].argsort(kind="stable")
        first = self.groups[members][by_group].searchsorted(self.own_groups, "left")
        end = self.groups[members][by_group].searchsorted(self.own_groups, "right")
        positions = first[:, None] + np.arange((end - first).max(initial=1))
        return np.where(positions < end[:, None], by_group.take(positions, mode="clip"), NOBODY)

    def _without_own(self, surface: Surface) -> Kriged:
        if self.donors is not None and not self.donors[surface.members].all():
            surface = surface.only(self.donors[surface.members])
        return surface.without(self.sites, self.excluded(surface.members))

    def _posterior(
        self, process: Process, readings: Readings, covariates: Array | None
    ) -> Posterior:
        """The mean and the variance come from one calculation, so the last few are kept."""
        recent = self.memory.setdefault("posteriors", deque(maxlen=6))
        for known_readings, known in recent:
            if known_readings is readings:
                return known
        given = readings
        if self.donors is not None and not self.donors[process.members].all():
            kept = self.donors[process.members]
            process = process.only(kept)
            noise = None if readings.noise is None else readings.noise[:, kept]
            readings = Readings(readings.values[:, kept], noise)
        excluded = self.excluded(process.members)
        posterior = process.posterior(self.sites, readings, covariates, excluded)
        recent.append((given, posterior))
        return posterior


def extraterrestrial_at(places: Places, periods: Sequence[Period]) -> Array:
    """Extraterrestrial radiation in MJ m-2, shaped (periods, places)."""

    def totals_mj(sites: Sites) -> Array:
        # A grid has few latitudes, or many that differ by nothing that matters.
        latitudes_deg, which = np.unique(sites.latitude_deg.round(5), return_inverse=True)
        return sun.period_totals(sun.extraterrestrial_mj, latitudes_deg, periods)[:, which]

    return places.smooth(totals_mj)
