"""Observed against predicted, as sums for each station and calendar month.

Every score, pooled or broken down, follows from those sums, and the sums of folds add up. So the
millions of days of a validation need never be held at once.
"""

from typing import NamedTuple

import numpy as np

from calib.spatial.interpolation import INTERVAL_90
from calib.spatial.neighbours import ratio
from calib.stored import Array, Indices, Mask

LEAST_MJ_A_DAY = 0.1
"""A relative error means nothing below this."""


class Pairs(NamedTuple):
    """Observed and predicted radiation, with none missing. Each field is shaped (pairs,)."""

    site: Indices
    month_index: Indices
    days: Array
    observed_mj: Array
    predicted_mj: Array
    standard_error_mj: Array | None = None
    clipped: Mask | None = None


class Tally(NamedTuple):
    """Sums over pairs. Each is shaped (stations, 12)."""

    pairs: Array
    observed: Array
    observed_squares: Array
    error: Array
    error_squares: Array
    bright: Array
    """The pairs that count in the relative error."""
    relative_error: Array
    with_interval: Array
    within_interval: Array
    clipped: Array

    @classmethod
    def of(cls, pairs: Pairs, stations: int) -> "Tally":
        cell = 12 * pairs.site.astype(np.intp) + pairs.month_index

        def total(values: Array | None) -> Array:
            return np.bincount(cell, values, 12 * stations).reshape(stations, 12).astype(float)

        observed = pairs.observed_mj.astype(float)
        error = pairs.predicted_mj - observed
        bright = observed >= LEAST_MJ_A_DAY * pairs.days
        count = total(None)
        with_interval = within_interval = clipped = np.zeros_like(count)
        if (standard_error := pairs.standard_error_mj) is not None:
            with_interval = total(~np.isnan(standard_error))
            within_interval = total(np.abs(error) <= INTERVAL_90 * standard_error)
        if pairs.clipped is not None and pairs.clipped.any():
            clipped = total(pairs.clipped)
        return cls(
            pairs=count,
            observed=total(observed),
            observed_squares=total(observed**2),
            error=total(error),
            error_squares=total(error**2),
            bright=count if bright.all() else total(bright),
            relative_error=total(ratio(np.abs(error), observed * bright, 0)),
            with_interval=with_interval,
            within_interval=within_interval,
            clipped=clipped,
        )

    def plus(self, other: "Tally") -> "Tally":
        return Tally(*map(np.add, self, other))

    def scores(self, scale: str, groups: Indices) -> dict[str, Array]:
        """Columns of scores, for each ``group`` that has pairs.

        ``groups`` broadcasts to the sums.
        ``skill`` is Nash-Sutcliffe against the seasons: for days and months against each station's
        own mean for the calendar month, and for normals against the group's.
        """
        site, month = np.nonzero(self.pairs)
        group = np.broadcast_to(groups, self.pairs.shape)[site, month].astype(np.intp)
        size = group.max(initial=0) + 1
        cells = Tally(*(each[site, month] for each in self))
        total = Tally(*(np.bincount(group, each, size) for each in cells))

        def variation_within(classes: Indices) -> Array:
            """The observations' sum of squares about the means of classes that split the groups."""
            class_mean = ratio(
                np.bincount(classes, cells.observed), np.bincount(classes, cells.pairs)
            )
            explained = np.bincount(group, cells.observed * class_mean[classes], size)
            variation = total.observed_squares - explained
            # Rounding leaves a trace of variation in values that have none.
            return variation * (variation > 1e-12 * total.observed_squares)

        season = 12 * (site if scale in ("day", "month") else group) + month
        columns = {
            "stations": np.bincount(np.unique(site * size + group) % size, minlength=size),
            "n": total.pairs.astype(int),
            "mre_pct": 100 * ratio(total.relative_error, total.bright),
            "bias_mj": ratio(total.error, total.pairs),
            "rmse_mj": np.sqrt(ratio(total.error_squares, total.pairs)),
            "nse": 1 - ratio(total.error_squares, variation_within(group)),
            "skill": 1 - ratio(total.error_squares, variation_within(season)),
            "bias_pct": 100 * ratio(total.error, total.observed),
            "coverage_90_pct": 100 * ratio(total.within_interval, total.with_interval),
            "n_too_dark_for_mre": (total.pairs - total.bright).astype(int),
        }
        occurring = np.flatnonzero(total.pairs)
        return {"group": occurring} | {name: x[occurring] for name, x in columns.items()}
