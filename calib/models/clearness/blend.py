"""A station's own estimate, weighed against what its neighbours' records give for the same period.

The two differ by a lasting part, which is mostly the bias of the station's model there, and by a
passing part. Each part is weighted by inverse variance, so neighbours count for more when near.
"""

import itertools
from typing import NamedTuple, Self

import numpy as np

from calib.spatial.interpolation import INTERVAL_90
from calib.stored import Array, Indices, Stored

_PRIOR_PERIODS = {True: 30.0, False: 2.0}
"""A lasting difference is believed half when it has lasted this many days, or months."""
_PRIOR_STATIONS = 15
"""A few stations tell little of lasting errors, and then a station keeps more of its own level."""
_SD_TRIED = np.geomspace(0.02, 8, 14)
"""Against the map's usual error."""


class Rivals(NamedTuple):
    """Two estimates of each row of some stations, as shares of the extraterrestrial radiation."""

    own: Array
    neighbours: Array
    neighbours_se: Array
    station_month: Indices
    """12 × the station + the calendar month."""
    daily: bool

    def difference(self) -> tuple[Array, Array]:
        """Own less neighbours': the lasting part and the passing part. NaN if either is unknown."""
        difference = self.own - self.neighbours
        known = ~np.isnan(difference)
        total = np.bincount(self.station_month, np.where(known, difference, 0))
        count = np.bincount(self.station_month, known) + _PRIOR_PERIODS[self.daily]
        lasting = (total / count).astype(difference.dtype)[self.station_month]
        return lasting, difference - lasting


class Blend(Stored):
    """The errors of one model of stations, in clearness."""

    lasting_sd: float
    passing_sd: float
    standard_error: float
    """Of the blend."""
    own_standard_error: float
    """Where the neighbours say nothing."""

    @classmethod
    def fit(cls, rivals: Rivals, observed: Array) -> Self | None:
        """The pair of errors that best gives the ``observed`` clearness at withheld stations."""
        lasting, passing = rivals.difference()
        known = ~np.isnan(passing + observed + rivals.neighbours_se)
        if not known.any():
            return None
        se = rivals.neighbours_se[known]
        wanted = (observed - rivals.neighbours)[known]
        tried = _SD_TRIED * np.median(se)
        lasting_parts = _own_weight(se, tried[:, None]) * lasting[known]
        passing_parts = _own_weight(se, tried[:, None]) * passing[known]

        def misses(choice: tuple[int, ...]) -> Array:
            return np.abs(wanted - lasting_parts[choice[0]] - passing_parts[choice[1]])

        best = min(itertools.product(range(len(tried)), repeat=2), key=lambda x: misses(x).mean())
        own_misses = np.abs(observed - rivals.own)[known]
        stations = len(np.unique(rivals.station_month[known] // 12))
        return cls(
            lasting_sd=tried[best[0]] * stations / (stations + _PRIOR_STATIONS),
            passing_sd=tried[best[1]],
            standard_error=np.quantile(misses(best), 0.9) / INTERVAL_90,
            own_standard_error=np.quantile(own_misses, 0.9) / INTERVAL_90,
        )

    def weigh(self, rivals: Rivals) -> tuple[Array, Array]:
        """The blended clearness, and its standard error."""
        lasting, passing = rivals.difference()
        blended = rivals.neighbours + _own_weight(rivals.neighbours_se, self.lasting_sd) * lasting
        blended += _own_weight(rivals.neighbours_se, self.passing_sd) * passing
        alone = np.isnan(blended)
        standard_error = np.where(alone, self.own_standard_error, self.standard_error)
        return np.where(alone, rivals.own, np.clip(blended, 0, 1)), standard_error


def _own_weight(neighbours_se: Array, own_sd: Array | float) -> Array:
    return neighbours_se**2 / (neighbours_se**2 + own_sd**2)
