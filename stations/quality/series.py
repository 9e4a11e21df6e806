"""One station's days, or its months, as the quality rules see them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stations import periods
from stations.parse.table import Indices, Mask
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

    @property
    def is_daily(self) -> bool:
        """If not, the rows are months or normals."""
        return self.step == periods.DAY

    @cached_property
    def lengths(self) -> Floats | float:
        """The days that each row covers."""
        return 1.0 if self.is_daily else periods.month_length(self.days).astype(float)

    @cached_property
    def is_lit(self) -> Mask:
        """Rows outside the polar winter, where twilight would swamp any ratio."""
        return self.top_mj > 3 * self.lengths

    @property
    def global_by_sunshine_mj(self) -> Floats:
        """By an Ångström line typical of French stations, bent for single days."""
        share = self.values["sunshine_h"] / np.where(self.daylight_h > 0, self.daylight_h, np.nan)
        bend = 0.25 * share * (1 - share) - 0.03 if self.is_daily else 0
        return self.top_mj * (0.21 + 0.57 * share + bend)

    @cached_property
    def first_january(self) -> int:
        """The January of the first row, in months since that of 1970."""
        return int(periods.month_number(self.days[:1])[0]) // 12 * 12

    @cached_property
    def months(self) -> Indices:
        """For each row, months since ``first_january``."""
        return periods.month_number(self.days).astype(np.intp) - self.first_january

    def by_month(self, weights: np.ndarray) -> Floats:
        """Sums for every month of whole years, with zero where there are no rows."""
        sums = np.zeros((self.months[-1] // 12 + 1) * 12)
        sums[self.months[self._starts]] = np.add.reduceat(weights, self._starts, dtype=float)
        return sums

    def monthly_ratio(
        self, numerator: Floats | float, denominator: Floats | float, rows: Mask, fewest_days: int
    ) -> Floats:
        """Each month's ratio of two sums over some rows; NaN if those cover too few days."""
        is_enough = self.by_month(rows * self.lengths) >= fewest_days
        above = self.by_month(np.where(rows, numerator, 0))
        below = self.by_month(np.where(rows, denominator, 0))
        return above / np.where(is_enough, below, np.nan)

    def on_rows(self, chosen_months: Mask) -> Mask:
        """The rows that lie in some months."""
        return chosen_months[self.months]

    @cached_property
    def _starts(self) -> Indices:
        return np.flatnonzero(np.diff(self.months, prepend=-1))
