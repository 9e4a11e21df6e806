"""Two coefficients for every station and calendar month at once, from sums of products.

Both sunshine models are a regression y = first·x + second·z, with z = x·S:

    share         model                        first  second  x
    "clearness"   global/base = a + b S        a      b       1
    "direct"      direct/base = c S + d S²     c      d       S

To *steady* a coefficient is to shrink it toward its neighbours' as far as it is uncertain
(empirical Bayes). The two move against each other, so they are steadied as a *slope* (the second)
and a *level* (y/x at the network's usual sunshine), which do not.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from calib.prepare.observations import Observations
from calib.spatial import neighbours
from calib.spatial.neighbours import SEASON, Weights, known_mean, ratio
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask

FEWEST_YEARS = 5
FEWEST_DAYS = 10
_SLOPE_SD = {"clearness": 0.04, "direct": 0.15}
"""How far a station-month's true slope lies from its neighbours'."""
_SLOPE_WITHOUT_DATA = {"clearness": 0.5, "direct": 0.0}
_LEAST_LEVEL_SD = 0.005
_POOL_WEIGHT = 0.01
"""A pooled slope weighs this much, in squared sunshine, against the next finer pool."""


class Centred(NamedTuple):
    """Sums of squares and products once the first coefficient has been eliminated."""

    zz: Array
    zy: Array
    yy: Array

    @property
    def residual_squares(self) -> Array:
        """About the least-squares line."""
        return self.yy - ratio(self.zy**2, self.zz, 0)


class Sums(NamedTuple):
    """Sums over rows. Each is shaped (stations, years, months), or is a total of that."""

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
        sunshine = rows["sunshine"].to_numpy(float)
        y = rows[share].to_numpy(float)
        one = np.ones_like(y)
        x = sunshine if share == "direct" else one
        z = x * sunshine
        factors = ((one, one), (x, x), (x, z), (z, z), (x, y), (z, y), (y, y))
        return cls(*(observations.totals(rows, left * right)[members] for left, right in factors))

    def per(self, divisor: Array) -> "Sums":
        """The sums for y divided by a value for each station, year and month."""
        return self._replace(xy=self.xy / divisor, zy=self.zy / divisor, yy=self.yy / divisor**2)

    def over_years(self) -> "Sums":
        """Shaped (stations, months)."""
        return Sums(*(each.sum(axis=1) for each in self))

    def over_donors(self, donors: Mask) -> "Sums":
        """From (stations, months) to (months,)."""
        return Sums(*(each[donors].sum(axis=0) for each in self))

    def over_all(self, donors: Mask) -> "Sums":
        return Sums(*(each[donors].sum() for each in self))

    def centred(self) -> Centred:
        return Centred(
            zz=np.maximum(self.zz - ratio(self.xz**2, self.xx, 0), 0),
            zy=self.zy - ratio(self.xz * self.xy, self.xx, 0),
            yy=self.yy - ratio(self.xy**2, self.xx, 0),
        )

    def first(self, second: Array) -> Array:
        """The least-squares first coefficient, given the second."""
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
        scaled = ("first", "second", "first_se", "second_se")
        return self._replace(**{name: getattr(self, name) * factor for name in scaled})

    def or_days(self, daily: "StationFits") -> "StationFits":
        """These monthly fits, with the daily ones where years are too few and days are not."""
        better = (self.pooled > 0) & (daily.pooled == 0)
        return StationFits(*(np.where(better, *pair) for pair in zip(daily, self, strict=True)))


def fit_stations(
    sums: Sums, share: str, daily: bool, steady: bool, sites: Sites, donors: Mask
) -> StationFits:
    """Least squares, or least squares steadied toward the neighbours as far as it is uncertain.

    Without steadying, only a record too short for a slope of its own takes the neighbours'.

    Parameters
    ----------
    sums
        Of each station's days or months.
    share
        "clearness" for a and b, or "direct" for c and d.
    donors
        The stations from which others may borrow.
    """
    by_month = sums.over_years()  # from here on, arrays are (stations, months)
    centred = by_month.centred()
    closeness = neighbours.closeness(sites, donors, neighbours.CLIMATE_REACH_KM)
    too_short = (by_month.rows < (FEWEST_DAYS if daily else FEWEST_YEARS)) | (centred.zz < 1e-9)

    # 1. The slope: least squares is zy/zz, and a prior adds its weight to both.
    prior_slope = _pooled_slope(by_month, donors, closeness, _SLOPE_WITHOUT_DATA[share])
    residual_variance = _residual_variance(by_month, prior_slope, donors)
    prior_weight = residual_variance / _SLOPE_SD[share] ** 2
    if not steady:
        own_variance = np.maximum(ratio(centred.residual_squares, by_month.rows - 2), 0)
        residual_variance = np.where(too_short, residual_variance, own_variance)
        prior_weight = np.where(too_short, prior_weight, 0)
    slope = (centred.zy + prior_weight * prior_slope) / (centred.zz + prior_weight)
    slope_variance = residual_variance / (centred.zz + prior_weight)

    # 2. The first coefficient, given that slope.
    first = by_month.first(slope)
    sunshine = usual_sunshine(sums, donors)
    level_variance = ratio(residual_variance, by_month.xx)
    if steady:
        # Direct follows global to the common period: its few stations cannot tell one year's air.
        if share == "clearness":
            first = first + _shift_to_common_period(sums, slope, sites, donors)
        own_level = first + slope * sunshine
        level, level_variance = _steady_level(
            own_level, level_variance, by_month.xx, donors, closeness
        )
        first = level - slope * sunshine
    else:
        slope = np.where(np.isnan(first), np.nan, slope)

    # 3. The first coefficient errs by the level, and by the slope times the mean sunshine.
    mean_sunshine = ratio(by_month.xz, by_month.xx, sunshine)
    return StationFits(
        first=first,
        second=slope,
        first_se=np.sqrt(level_variance + mean_sunshine**2 * slope_variance),
        second_se=np.where(np.isnan(slope), np.nan, np.sqrt(slope_variance)),
        rows=by_month.rows,
        years=(sums.rows > 0).sum(axis=1),
        pooled=too_short,
        from_days=np.full(too_short.shape, daily),
    )


def usual_sunshine(sums: Sums, donors: Mask) -> Array:
    """The donors' mean sunshine in each month, at which levels are taken."""
    network = sums.over_years().over_donors(donors)
    return neighbours.fill_seasons(ratio(network.xz, network.xx))


def monthly_offsets(sums: Sums, fits: StationFits, donors: Mask) -> Array:
    """How far the whole network's first coefficient stood from its normal: (years, months).

    This is the haze of a particular month or decade. A few stations cannot tell it from their own
    errors, so it is shrunk, to nothing for a single one.
    """
    departure = (sums.first(fits.second[:, None]) - fits.first[:, None])[donors]
    reporting = (~np.isnan(departure)).sum(axis=0)
    mean = np.nan_to_num(known_mean(departure, 0, sums.xx[donors]))
    trust = np.maximum(reporting - 1, 0) / (reporting + 2)  # a rule of thumb: half at four stations
    return trust * mean


def _pooled_slope(by_month: Sums, donors: Mask, closeness: Weights, without_data: float) -> Array:
    """The slope of ever narrower pools, each the prior of the next."""

    def pooled(prior: Array | float, zz: Array, zy: Array) -> Array:
        return (zy + _POOL_WEIGHT * prior) / (zz + _POOL_WEIGHT)

    everything = by_month.over_all(donors).centred()
    slope = pooled(without_data, everything.zz, everything.zy)
    network = by_month.over_donors(donors).centred()
    slope = pooled(slope, network.zz @ SEASON, network.zy @ SEASON)
    own = by_month.centred()
    nearby_zz = (own.zz + closeness @ own.zz) @ SEASON
    nearby_zy = (own.zy + closeness @ own.zy) @ SEASON
    return pooled(slope, nearby_zz, nearby_zy)


def _residual_variance(by_month: Sums, slope: Array, donors: Mask) -> Array:
    """The donors' scatter about their own lines in each month, or about one line for all."""
    freedom = np.maximum(by_month.rows - 2, 0) * donors[:, None]
    if freedom.sum() >= 12:
        squares = np.where(freedom > 0, by_month.centred().residual_squares, 0)
        return np.maximum((squares.sum(axis=0) @ SEASON) / (freedom.sum(axis=0) @ SEASON), 1e-12)
    everything = by_month.over_all(donors)
    zz, zy, yy = everything.centred()
    mean_slope = slope[donors].mean()
    squares = yy - 2 * mean_slope * zy + mean_slope**2 * zz
    return np.full(12, max(squares / max(everything.rows - 2, 1), 1e-12))


def _shift_to_common_period(sums: Sums, slope: Array, sites: Sites, donors: Mask) -> Array:
    """What a station's first coefficient would gain had it seen all the network's years."""
    yearly = sums.first(slope[:, None])
    nearby = neighbours.closeness(sites, donors, neighbours.WEATHER_REACH_KM)
    return known_mean(neighbours.completed(yearly, nearby), 1) - known_mean(yearly, 1)


def _steady_level(
    own: Array, own_variance: Array, weights: Array, donors: Mask, closeness: Weights
) -> tuple[Array, Array]:
    """Levels drawn toward their neighbours' yearly course (empirical Bayes), and their variance."""
    prior = neighbours.expected(own, weights, closeness)
    own_variance = np.nan_to_num(own_variance, nan=np.inf)

    # The true levels scatter about the prior by what sampling error leaves unexplained.
    excess = ((own - prior) ** 2 - own_variance)[donors]
    usual_variance = np.median(own_variance[np.isfinite(own_variance) & donors[:, None]])
    # A squared error's variance goes with the square of the variance, and weights with its inverse.
    reliability = (own_variance[donors] + usual_variance) ** -2.0
    prior_variance = float(known_mean(excess.ravel(), 0, reliability.ravel()))
    prior_variance = max(prior_variance, _LEAST_LEVEL_SD**2)

    trust = prior_variance / (prior_variance + own_variance)
    return prior + trust * np.nan_to_num(own - prior), (1 - trust) * prior_variance
