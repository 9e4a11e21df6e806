"""One station's days, or its months, as the quality rules see them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stations import periods
from stations.parse.table import Indices
from stations.periods import Days
from sunsky.sun import Floats


@dataclass(eq=False)
class Series:
    """Rows of one step, in order of date. A value that a rule drops is NaN for the next."""

    days: Days
    step: int
    values: dict[str, Floats]
    top_mj: Floats
    """Extraterrestrial radiation over each row; NaN if the latitude is unknown."""
    daylight_h: Floats
    elevation_m: float

    @property
    def is_daily(self) -> bool:
        """If not, the rows are months or normals."""
        return self.step == periods.DAY

    @cached_property
    def lengths(self) -> Floats | float:
        """The days that each row covers."""
        return 1.0 if self.is_daily else periods.month_length(self.days).astype(float)

    @cached_property
    def months(self) -> Indices:
        """For each row, months since the January of the first."""
        numbers = periods.month_number(self.days)
        return (numbers - numbers[0] // 12 * 12).astype(np.intp)

    def by_month(self, weights: np.ndarray) -> Floats:
        """Sums for every month of whole years, with zero where there are no rows."""
        sums = np.zeros((self.months[-1] // 12 + 1) * 12)
        sums[self.months[self._starts]] = np.add.reduceat(weights, self._starts, dtype=float)
        return sums

    @cached_property
    def _starts(self) -> Indices:
        return np.flatnonzero(np.diff(self.months, prepend=-1))
