"""Where a calibration is evaluated. Maps and validation differ in this, and in nothing else."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from calib.spatial.kriging import Field
from calib.spatial.sites import Sites
from calib.stored import Array, Mask
from sunsky import sun
from sunsky.periods import Period


class Places(Protocol):
    """Each method returns an array whose last axis is the places."""

    @property
    def elevation_m(self) -> Array: ...

    def kriged(self, field: Field) -> Array: ...

    def spread(self, field: Field) -> Array: ...

    def smooth(self, function: Callable[[Sites], Array], step_m: float | None = None) -> Array:
        """A function that changes slowly with position, so may be tabulated.

        If it depends on elevation too, ``step_m`` is a step over which it is nearly straight.
        """


@dataclass(frozen=True)
class Points:
    """Any places, informed by every station."""

    sites: Sites

    @property
    def elevation_m(self) -> Array:
        return self.sites.elevation_m

    def kriged(self, field: Field) -> Array:
        return field.at(self.sites)

    def spread(self, field: Field) -> Array:
        return field.spread(self.sites)

    def smooth(self, function: Callable[[Sites], Array], step_m: float | None = None) -> Array:
        return function(self.sites)


@dataclass(frozen=True)
class EachLeftOut(Points):
    """The network's own stations, each informed by all the others. Those not wanted may be NaN."""

    wanted: Mask

    def kriged(self, field: Field) -> Array:
        return field.left_out(self.sites, self.wanted)

    def spread(self, field: Field) -> Array:
        return field.left_out_spread(self.sites, self.wanted)


@dataclass(frozen=True)
class FromDonors(Points):
    """Any places, informed by some stations only."""

    donors: Mask

    def kriged(self, field: Field) -> Array:
        return field.only(self.donors).at(self.sites)

    def spread(self, field: Field) -> Array:
        return field.only(self.donors).spread(self.sites)


def extraterrestrial_at(places: Places, periods: Sequence[Period]) -> Array:
    """Extraterrestrial radiation in MJ m-2, shaped (periods, places)."""

    def totals_mj(sites: Sites) -> Array:
        # A grid has few latitudes, or many that differ by nothing that matters.
        latitudes_deg, which = np.unique(sites.latitude_deg.round(5), return_inverse=True)
        return sun.period_totals(sun.extraterrestrial_mj, latitudes_deg, periods)[:, which]

    return places.smooth(totals_mj)
