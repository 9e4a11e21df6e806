"""Where a calibration is evaluated. Maps and validation differ in this, and in nothing else."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from calib.kriging import Field
from calib.sites import Sites
from calib.stored import Array, Mask


class Places(Protocol):
    """Each method returns an array whose last axis is the places."""

    def kriged(self, field: Field) -> Array: ...

    def spread(self, field: Field) -> Array: ...

    def smooth(self, function: Callable[[Sites], Array]) -> Array:
        """A function that changes slowly with position and height, so may be tabulated."""


@dataclass(frozen=True)
class Points:
    """Any places, informed by every station."""

    sites: Sites

    def kriged(self, field: Field) -> Array:
        return field.at(self.sites)

    def spread(self, field: Field) -> Array:
        return field.spread(self.sites)

    def smooth(self, function: Callable[[Sites], Array]) -> Array:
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
