"""The sunshine models: a, b for global and c, d for direct, at one time scale."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from calib import formulas
from calib.models.angstrom.regression import StationFits
from calib.prepare.rows import first_known
from calib.spatial.interpolation import Interpolated
from calib.spatial.places import Places
from calib.stored import Array, Indices, Stored

DIRECT_GAIN = 1.5
"""Cleaner air adds to the beam and hardly to the diffuse. So c and d are kriged relative to the
global level raised to this power, and the many global stations shape the map of direct too."""

Errors = tuple[Array | None, Array | None]
"""A pair of standard errors. Each is None where too few stations can tell it."""


class Coefficients(NamedTuple):
    """Months are the first axis. Without measured diffuse, c and d are None."""

    a: Array
    b: Array
    c: Array | None
    d: Array | None

    def pick(self, which: Indices) -> "Coefficients":
        """Some entries, by their place in the flattened arrays."""
        return Coefficients(*(None if each is None else each.take(which) for each in self))  # type: ignore[arg-type]

    def for_days(self) -> "Coefficients":
        """A straight line holds at any scale. The parabola of c and d does not."""
        return self._replace(c=None, d=None)

    def clearness(self, sunshine: Array, base_share: Array, daily: bool) -> tuple[Array, Array]:
        """Global and direct radiation as shares of the extraterrestrial, not yet within limits."""
        total = base_share * formulas.angstrom(self.a, self.b, sunshine)
        if self.c is None or self.d is None:
            return total, formulas.published_direct(total, daily)
        return total, base_share * formulas.direct_share(self.c, self.d, sunshine)


class Pair(Interpolated):
    """Two coefficients: as fitted at each station, and kriged."""

    members: Indices
    fits: StationFits


def direct_gain(level: Array, base_share: Array | float = 1.0) -> Array:
    """What multiplies the kriged c and d, where global is ``level`` times the base."""
    return (np.maximum(level, 0.01) * base_share) ** DIRECT_GAIN / base_share


class SunshineModel(Stored):
    """With no global pair, FAO's uncalibrated a and b apply."""

    global_pair: Pair | None = None
    direct_pair: Pair | None = None
    gain_sunshine: Array | None = None
    """The monthly sunshine at which the global level scales c and d; None where it does not."""
    offsets: Array | None = None
    """Added to a in a particular year and month: (the calibration's years, months)."""

    def at(self, places: Places, base_share: Array) -> Coefficients:
        """The kriged coefficients. They and ``base_share`` are shaped (12, places)."""
        if self.global_pair is None:
            one = np.ones(base_share.shape, base_share.dtype)
            return Coefficients(formulas.FAO_A * one, formulas.FAO_B * one, None, None)
        a, b = np.split(places.kriged(self.global_pair.field), 2)
        if self.direct_pair is None:
            return Coefficients(a, b, None, None)
        c, d = np.split(places.kriged(self.direct_pair.field), 2)
        gain = self.gain(a, b, np.arange(12)[:, None], base_share)
        return Coefficients(a, b, c * gain, d * gain)

    def gain(
        self, a: Array, b: Array, month: Indices, base_share: Array | float = 1.0
    ) -> Array | float:
        if self.gain_sunshine is None:
            return 1.0
        sunshine = self.gain_sunshine[month].astype(a.dtype)
        return direct_gain(formulas.angstrom(a, b, sunshine), base_share)

    def level_errors(self, places: Places, months: Sequence[int] | Indices = range(12)) -> Errors:
        """The standard errors of the kriged levels of global and of direct."""
        total = self.global_pair
        direct = self.direct_pair
        return (
            total.standard_error(places, months) if total else None,
            direct.standard_error(places, months) if direct else None,
        )

    def in_year(self, normal: Coefficients, year: Indices, month: Indices) -> Coefficients:
        """The coefficients of real months. A year's index of -1 leaves them as they are."""
        if self.offsets is None or (year < 0).all():
            return normal
        a, b, c, d = normal
        shifted = a + np.where(year >= 0, self.offsets[year, month], 0).astype(a.dtype)
        if c is None or d is None:
            return normal._replace(a=shifted)
        gain = self.gain(shifted, b, month) / self.gain(a, b, month)
        return Coefficients(shifted, b, c * gain, d * gain)

    def with_own(self, kriged: Coefficients, rows: Indices) -> Coefficients:
        """Put in the stations' own fits. ``rows`` gives each place's station, or -1."""
        found = list(kriged)
        for start, pair in ((0, self.global_pair), (2, self.direct_pair)):
            if pair is not None:
                where = np.minimum(pair.members.searchsorted(rows), len(pair.members) - 1)
                fitted = pair.members[where] == rows
                for index, own in enumerate(pair.fits[:2], start):
                    own = np.where(fitted, own[where].T, np.nan)
                    found[index] = first_known(own, found[index])  # type: ignore[arg-type]
        return Coefficients(*found)  # type: ignore[arg-type]
