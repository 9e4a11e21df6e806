"""The trend of the year's global radiation at any place, from the stations around it."""

from typing import NamedTuple

import numpy as np

from calib.spatial.neighbours import known_mean
from calib.spatial.sites import Sites, evenly
from calib.stored import Array
from calib.summaries.trend import (
    FEWEST_MONTHS,
    FEWEST_YEARS,
    FEWEST_YEARS_OF_A_STATION,
    StationSeries,
    common_anomaly,
    slope_with_interval,
)
from sunsky.errors import InputError

_SOURCE_WEIGHT = {"measured": 1.0, "sunshine": 1.0, "temperature": 0.1}
_SECOND_BEST = 1e-3
"""A source counts this much beside a better one: enough to join years that nothing else does."""
_LEAST_NEARNESS = 1e-6
_SHORTEST_GAP_KM = 5.0
_REACHES_IN_GAPS = (1, 2, 4, 8, 16)
_MOST_TESTED = 128
_SAME_PLACE_KM = 1.0
_PLACES_AT_ONCE = 32


class TrendField(NamedTuple):
    """A series for each station and source. Each has a level of its own, which sets no trend."""

    years: Array
    sites: Sites
    log_ratio: Array
    """(series, years): the logarithm of a year's radiation over the series' mean."""
    weights: Array
    """(series, years): 0 where there is no value."""
    reach_km: float
    """The distance at which a station counts an eighth, chosen by leave-one-out."""

    @classmethod
    def of(cls, series: StationSeries, sites: Sites, fewest_stations: int) -> "TrendField":
        """Take the years that enough stations have, and refuse fewer than a trend needs."""
        has_better = np.zeros((sites.size, len(series.years)), bool)
        log_ratios = []
        weights = []
        for source, series_mj in series.by_source.items():
            log_ratios.append(_log_ratio(series_mj))
            has_value = ~np.isnan(log_ratios[-1])
            weights.append(
                has_value * _SOURCE_WEIGHT[source] * np.where(has_better, _SECOND_BEST, 1)
            )
            has_better |= has_value

        years = has_better.sum(axis=0) >= fewest_stations
        if years.sum() < FEWEST_YEARS:
            raise InputError(
                f"A map of the trend needs {FEWEST_YEARS} years that {fewest_stations} stations "
                f"recorded for at least {FEWEST_MONTHS} months, and there are {years.sum()}. Fit "
                "again with longer records, or leave out --dem."
            )
        weight = np.vstack(weights)[:, years]
        used = np.flatnonzero(weight.any(axis=1))
        own_sites = sites.take(used % sites.size)
        log_ratio = np.vstack(log_ratios)[used][:, years]
        gap_km = max(float(own_sites.gaps_km().mean()), _SHORTEST_GAP_KM)
        candidates = [
            cls(series.years[years], own_sites, log_ratio, weight[used], gaps * gap_km)
            for gaps in _REACHES_IN_GAPS
        ]
        return min(candidates, key=cls._leave_one_out_error)

    def at(self, places: Sites) -> Array:
        """The trend and half its 95 % interval, as shares of the mean per decade: (2, places)."""
        ratio = np.exp(self._anomaly(places))
        ratio /= ratio.mean(axis=1, keepdims=True)
        slope, half_interval, _ = slope_with_interval(self.years, ratio)
        return 10 * np.array([slope, half_interval])

    def _anomaly(self, places: Sites, withheld_km: float = 0) -> Array:
        """(places, years), from the stations that are at least ``withheld_km`` away."""
        anomaly = np.empty((places.size, len(self.years)))
        for first in range(0, places.size, _PLACES_AT_ONCE):
            part = np.arange(first, min(first + _PLACES_AT_ONCE, places.size))
            distance_km = places.take(part).distances_km(self.sites)
            nearness = (1 + (distance_km / self.reach_km) ** 2) ** -3.0
            nearness[distance_km < withheld_km] = 1e-300
            nearness = np.maximum(nearness / nearness.max(axis=1, keepdims=True), _LEAST_NEARNESS)
            anomaly[part] = common_anomaly(self.log_ratio, self.weights, nearness)
        return anomaly

    def _leave_one_out_error(self) -> float:
        """The squared error of the years at some of the series that count most."""
        total = self.weights.sum(axis=1)
        tested = np.flatnonzero(total >= np.median(total))
        tested = tested[evenly(len(tested), _MOST_TESTED)]
        residual = self.log_ratio[tested] - self._anomaly(self.sites.take(tested), _SAME_PLACE_KM)
        residual -= known_mean(residual, 1)[:, np.newaxis]
        return float(np.nansum(self.weights[tested] * residual**2))


def _log_ratio(series_mj: Array) -> Array:
    """From (stations, years, months) to (stations, years), by the months that a year has."""
    known = ~np.isnan(series_mj)
    expected_mj = np.where(known, known_mean(series_mj, 1)[:, np.newaxis], 0).sum(axis=2)
    total_mj = np.nansum(series_mj, axis=2)
    is_whole = (known.sum(axis=2) >= FEWEST_MONTHS) & (total_mj > 0)
    is_whole &= is_whole.sum(axis=1, keepdims=True) >= FEWEST_YEARS_OF_A_STATION
    return np.log(
        np.divide(total_mj, expected_mj, out=np.full(is_whole.shape, np.nan), where=is_whole)
    )
