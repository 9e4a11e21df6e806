"""Where a calibration is evaluated. Maps and validation differ in this, and in nothing else."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from calib.kriging import Field
from calib.sites import Sites
from calib.stored import Array, Mask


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


class EachLeftOut(Points):
    """The network's own stations, each informed by all the others."""

    def kriged(self, field: Field) -> Array:
        return field.left_out(self.sites)

    def spread(self, field: Field) -> Array:
        return field.left_out_spread(self.sites)


@dataclass(frozen=True)
class FromDonors(Points):
    """Any places, informed by some stations only."""

    donors: Mask

    def kriged(self, field: Field) -> Array:
        return field.only(self.donors).at(self.sites)

    def spread(self, field: Field) -> Array:
        return field.only(self.donors).spread(self.sites)
