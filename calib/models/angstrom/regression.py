"""Two coefficients for every station and calendar month at once, from sums of products.

Both sunshine models have the form y = first·x + second·x·S: x is 1 for global and S for direct.
The two coefficients move against each other, so they are steadied as a *slope* (the second) and a
*level* (y/x at the network's usual sunshine), which do not.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from calib.prepare.observations import Observations
from calib.spatial import neighbours
from calib.spatial.neighbours import SEASON, known_mean, ratio
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask

FEWEST_YEARS = 5
FEWEST_DAYS = 10
# How far a station-month's true slope lies from its neighbours', as a standard deviation.
_SLOPE_SPREAD = {"clearness": 0.04, "direct": 0.15}
# A pooled slope weighs this much, in squared sunshine, against the next finer pool.
_POOL_WEIGHT = 0.01


class Sums(NamedTuple):
    """Sums over rows, with z = x·S. Each is shaped (stations, years, months), or a sum of that."""

    rows: Array
    xx: Array
    xz: Array
    zz: Array
    xy: Array
    zy: Array
    yy: Array

    @classmethod
    def of(
        cls, observations: Observations, rows: pd.DataFrame, share: str, members: Indices
    ) -> "Sums":
        sunshine, y = rows["sunshine"].to_numpy(), rows[share].to_numpy()
        x = sunshine if share == "direct" else np.ones_like(y)
        z = x * sunshine
        products = (np.ones_like(y), x * x, x * z, z * z, x * y, z * y, y * y)
        return cls(*(observations.totals(rows, each)[members] for each in products))

    def per(self, divisor: Array) -> "Sums":
        """The sums for y divided by a value for each station, year and month."""
        scale = 1 / divisor
        return self._replace(xy=self.xy * scale, zy=self.zy * scale, yy=self.yy * scale**2)

    def total(self, axis: int, where: Mask | bool = True) -> "Sums":
        return Sums(*(each.sum(axis, where=where) for each in self))

    def centred(self) -> tuple[Array, Array, Array]:
        """zz, zy and yy with the first coefficient eliminated."""
        return (
            np.maximum(self.zz - ratio(self.xz**2, self.xx, 0), 0),
            self.zy - ratio(self.xz * self.xy, self.xx, 0),
            self.yy - ratio(self.xy**2, self.xx, 0),
        )

    def first(self, second: Array) -> Array:
        """The best first coefficient, given the second."""
        return ratio(self.xy - second * self.xz, self.xx)


class StationFits(NamedTuple):
    """Each field is shaped (stations, months)."""

    first: Array
    second: Array
    first_se: Array
    second_se: Array
    rows: Array
    years: Array
    pooled: Array
    """Whether the record is too short to stand alone."""
    from_days: Array

    def level(self, sunshine: Array) -> Array:
        return self.first + self.second * sunshine

    def times(self, factor: Array) -> "StationFits":
        return StationFits(*(each * factor for each in self[:4]), *self[4:])  # type: ignore[call-arg]

    def or_days(self, daily: "StationFits") -> "StationFits":
        """These monthly fits, with the daily ones where years are too few and days are not."""
        better = (self.pooled > 0) & (daily.pooled == 0)
        return StationFits(*(np.where(better, *pair) for pair in zip(daily, self, strict=True)))


def usual_sunshine(sums: Sums, donors: Mask) -> Array:
    """The donors' mean sunshine in each month, at which levels are taken."""
    network = sums.total(1).total(0, donors[:, None])
    return neighbours.fill_seasons(ratio(network.xz, network.xx))


def _pooled_slope(cells: Sums, donors: Mask, around: Array, last_resort: float) -> Array:
    """The slope of ever narrower pools: all rows, each month's, then the neighbours' own."""

    def toward(slope: Array | float, zz: Array, zy: Array) -> Array:
        return (zy + _POOL_WEIGHT * slope) / (zz + _POOL_WEIGHT)

    by_month = cells.total(0, donors[:, None])
    slope = toward(last_resort, *by_month.total(0).centred()[:2])
    slope = toward(slope, *(each @ SEASON for each in by_month.centred()[:2]))
    with_own = around + np.eye(len(around))
    return toward(slope, *(with_own @ each @ SEASON for each in cells.centred()[:2]))


def _residual_variance(cells: Sums, slope: Array, donors: Mask) -> Array:
    """The donors' scatter about their own lines in each month, or about one line for all."""
    zz, zy, yy = cells.centred()
    freedom = np.maximum(cells.rows - 2, 0) * donors[:, None]
    if freedom.sum() < 12:
        cells = cells.total(0, donors[:, None]).total(0)
        zz, zy, yy = cells.centred()
        squares = yy - 2 * slope.mean(where=donors[:, None]) * zy
        squares = squares + slope.mean(where=donors[:, None]) ** 2 * zz
        return np.full(12, max(squares / max(cells.rows - 2, 1), 1e-12))
    squares = np.where(freedom > 0, yy - ratio(zy**2, zz, 0), 0)
    return np.maximum((squares.sum(0) @ SEASON) / (freedom.sum(0) @ SEASON), 1e-12)


def _period_shift(sums: Sums, slope: Array, sites: Sites, donors: Mask) -> Array:
    """What a station's first coefficient would gain had it seen all the network's years."""
    yearly = sums.first(slope[:, None])
    nearby = neighbours.closeness(sites, donors, neighbours.WEATHER_REACH_KM)
    return known_mean(neighbours.completed(yearly, nearby), 1) - known_mean(yearly, 1)


def _steady_level(
    own: Array, cells: Sums, variance: Array, donors: Mask, around: Array
) -> tuple[Array, Array]:
    """Levels drawn toward their neighbours' yearly course, and their variance."""
    prior = neighbours.expected(own, cells.xx, around)
    own_variance = ratio(variance, cells.xx, np.inf)
    excess = ((own - prior) ** 2 - own_variance)[donors]
    precision = 1 / (
        own_variance + np.median(own_variance[np.isfinite(own_variance) & donors[:, None]])
    )
    spread = max(float(known_mean(excess.ravel(), 0, precision[donors].ravel() ** 2)), 0.005**2)
    trust = spread / (spread + own_variance)
    return prior + trust * np.nan_to_num(own - prior), (1 - trust) * spread


def fit_stations(
    sums: Sums, share: str, daily: bool, steady: bool, sites: Sites, donors: Mask
) -> StationFits:
    """Least squares, or least squares steadied toward the neighbours as far as it is uncertain.

    Without steadying, only a record too short for a slope of its own takes the neighbours'.
    """
    cells = sums.total(1)
    zz, zy, yy = cells.centred()
    around = neighbours.closeness(sites, donors, neighbours.CLIMATE_REACH_KM)
    prior = _pooled_slope(cells, donors, around, 0.5 if share == "clearness" else 0.0)
    variance = _residual_variance(cells, prior, donors)
    pooled = (cells.rows < (FEWEST_DAYS if daily else FEWEST_YEARS)) | (zz < 1e-9)
    prior_weight = variance / _SLOPE_SPREAD[share] ** 2
    if not steady:
        variance = np.where(pooled, variance, ratio(yy - ratio(zy**2, zz), cells.rows - 2))
        variance, prior_weight = np.maximum(variance, 0), np.where(pooled, prior_weight, 0)
    slope = (zy + prior_weight * prior) / (zz + prior_weight)
    slope_variance = variance / (zz + prior_weight)
    first, usual = cells.first(slope), usual_sunshine(sums, donors)
    if steady:
        # Direct follows global to the common period: its few stations cannot tell one year's air.
        if share == "clearness":
            first = first + _period_shift(sums, slope, sites, donors)
        level, level_variance = _steady_level(
            first + slope * usual, cells, variance, donors, around
        )
        first = level - slope * usual
    else:
        level_variance = ratio(variance, cells.xx)
        slope = np.where(np.isnan(first), np.nan, slope)
    lever = ratio(cells.xz, cells.xx, usual)
    return StationFits(
        first=first,
        second=slope,
        first_se=np.sqrt(level_variance + lever**2 * slope_variance),
        second_se=np.where(np.isnan(slope), np.nan, np.sqrt(slope_variance)),
        rows=cells.rows,
        years=(sums.rows > 0).sum(axis=1),
        pooled=pooled,
        from_days=np.full(pooled.shape, daily),
    )


def monthly_offsets(sums: Sums, fits: StationFits, donors: Mask) -> Array:
    """How far the whole network's first coefficient stood from its normal: (years, months).

    This is the haze of a particular month or decade. A few stations cannot tell it from their own
    errors, so it is shrunk, to nothing for a single one.
    """
    departure = (sums.first(fits.second[:, None]) - fits.first[:, None])[donors]
    reporting = (~np.isnan(departure)).sum(axis=0)
    mean = np.nan_to_num(known_mean(departure, 0, sums.xx[donors]))
    return mean * np.maximum(reporting - 1, 0) / (reporting + 2)
