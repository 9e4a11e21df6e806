"""The monthly temperature and precipitation that decide where snow lies, carried to any place.

They are weighted means of the stations, not kriged. That keeps them smooth enough for a tile to
tabulate the albedo, and lets any station miss any month.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from calib.models.snow import (
    SWISS_CONSTANTS,
    SnowConstants,
    ground_albedo,
    usual_precipitation_mm_a_day,
)
from calib.spatial.neighbours import completed, known_mean, ratio
from calib.spatial.places import Places
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Stored
from stations.astronomy import station_rows
from stations.network import Network
from sunsky import sun
from sunsky.periods import MONTHS, Period

_USUAL_LAPSE_K_PER_KM = -5.5
_LAPSE_PRIOR_KM2 = 0.5
"""The usual lapse rate counts as much as two stations 500 m off their neighbours' height."""
_LEAST_REACH_KM = 40.0
_FEWEST_DAYS = 10
_MOST_FOR_NORMALS = 1000
_MOST_FOR_ANOMALIES = 150
_TRACE_MM_A_DAY = 0.02
"""Added to precipitation, so that a month without any has a logarithm."""
_STEP_M = 50.0
"""The snow line is sharp, so a tile tabulates the albedo at this fine a step of height."""
_ROWS_AT_ONCE = 1_000_000
_MONTH_DAYS = np.array([len(month.days) for month in MONTHS])


class MonthlyField(Stored):
    """One variable's normals at stations, and how each real month departed from them."""

    sites: Sites
    normals: Array
    """Shaped (stations, 12)."""
    anchors: Sites
    """Departures are alike over great distances, so a few well-spread places keep them."""
    anomalies: Array
    """Shaped (anchors, years, 12)."""

    @classmethod
    def fit(cls, sites: Sites, series: Array) -> "MonthlyField":
        """From values shaped (stations, years, 12), NaN where there are none."""
        recording = np.flatnonzero(~np.isnan(series).all(axis=(1, 2)))
        kept = recording[_well_spread(sites.take(recording), _MOST_FOR_NORMALS)]
        sites = sites.take(kept)
        series = series[kept]
        weights = _weights(sites, sites)
        others = weights * ~np.eye(sites.size, dtype=bool)
        # A short record is brought to the whole period by the weather that its neighbours had.
        normals = known_mean(completed(series, others), 1)
        anchors = _well_spread(sites, _MOST_FOR_ANOMALIES)
        anomalies = _weighted_mean(weights[anchors], series - normals[:, None])
        return cls(
            sites=sites,
            normals=normals.round(2),
            anchors=sites.take(anchors),
            anomalies=np.nan_to_num(anomalies).round(2),
        )

    def at(self, places: Sites, year_indices: Indices) -> Array:
        """Values shaped (years, 12, places). The year index -1 stands for the normal year."""
        normals = _weighted_mean(_weights(places, self.sites), self.normals)
        recorded = year_indices >= 0
        anomalies = np.zeros((places.size, len(year_indices), 12))
        if recorded.any():
            at_anchors = self.anomalies[:, year_indices[recorded]]
            anomalies[:, recorded] = _weighted_mean(_weights(places, self.anchors), at_anchors)
        return np.moveaxis(normals[:, None] + anomalies, 0, -1)


class SnowWeather(Stored):
    """All that a calibration keeps to give the ground's albedo at any place and month."""

    years: Indices
    lapse_k_per_km: Array
    """For each calendar month."""
    sea_level_temperature_c: MonthlyField
    log_precipitation: MonthlyField
    """Of mm a day."""
    precipitation_measured: bool
    constants: SnowConstants = SWISS_CONSTANTS

    @classmethod
    def fit(cls, network: Network) -> "SnowWeather | None":
        """From a network whose stations all have heights. None if it measures no temperature."""
        years, temperature_c, daily_range_k, precipitation = monthly_weather(network)
        if np.isnan(temperature_c).all():
            return None
        measured = not np.isnan(precipitation).all()
        if not measured:
            precipitation = usual_precipitation_mm_a_day(temperature_c, daily_range_k)
        sites = Sites.of(network.stations)
        field = MonthlyField.fit(sites, temperature_c)
        lapse = _lapse_k_per_km(field.sites, field.normals).round(2)
        sea_level_c = field.normals - np.outer(field.sites.elevation_m / 1000, lapse)
        return cls(
            years=years,
            lapse_k_per_km=lapse,
            sea_level_temperature_c=field.model_copy(update={"normals": sea_level_c.round(2)}),
            log_precipitation=MonthlyField.fit(sites, np.log(precipitation + _TRACE_MM_A_DAY)),
            precipitation_measured=measured,
        )

    @property
    def note(self) -> str:
        """What the user should know of this albedo."""
        if self.precipitation_measured:
            return "Albedo follows snow, as the stations' temperature and precipitation give it."
        return (
            "Albedo follows snow, from temperature alone. In a dry winter climate that gives too "
            "much: add precipitation_mm to the records, or give --albedo."
        )

    def albedo(self, places: Places, periods: Sequence[Period]) -> Array:
        """The albedo, shaped (periods, places). A day has that of its month."""
        months = [(period.year, period.month) for period in periods]
        # Snow is followed through whole years, which the next days of a series need again.
        years = dict.fromkeys(year for year, _ in months)
        of_years = [(year, month) for year in years for month in range(1, 13)]
        weather, kept_months, by_month = places.memory.get("albedo", (None, None, None))
        if weather is not self or kept_months != of_years:
            by_month = places.smooth(lambda sites: self._in_months(sites, of_years), _STEP_M)
            places.memory["albedo"] = self, of_years, by_month
        return by_month[[of_years.index(month) for month in months]]

    def _in_months(self, sites: Sites, months: Sequence[tuple[int | None, int]]) -> Array:
        # A tile asks for many heights above each position.
        positions, position_of = np.unique(
            sites.latitude_deg + 1j * sites.longitude_deg, return_inverse=True
        )
        ground = Sites(positions.real, positions.imag, np.zeros(len(positions)))
        cooling_k = np.outer(self.lapse_k_per_km, sites.elevation_m / 1000)
        top_mj = sun.period_totals(sun.extraterrestrial_mj, ground.latitude_deg)
        top_mj_a_day = np.tile(top_mj / _MONTH_DAYS[:, None], (2, 1))[:, position_of]

        years = list(dict.fromkeys(year for year, _ in months))
        # The year before builds up the snow with which January begins.
        pairs = [(None, None) if year is None else (year - 1, year) for year in years]
        index_of = {year: index for index, year in enumerate(self.years.tolist())}
        indices = np.array([index_of.get(year, -1) for pair in pairs for year in pair])
        sea_level_c = self.sea_level_temperature_c.at(ground, indices)
        precipitation = np.exp(self.log_precipitation.at(ground, indices)) - _TRACE_MM_A_DAY

        by_year = {}
        for k, year in enumerate(years):
            two_years = np.s_[2 * k : 2 * k + 2, :, position_of]
            by_year[year] = ground_albedo(
                (sea_level_c[two_years] + cooling_k).reshape(24, -1),
                np.maximum(precipitation[two_years], 0).reshape(24, -1),
                top_mj_a_day,
                self.constants,
            )[12:]
        return np.array([by_year[year][month - 1] for year, month in months]).round(3)


def monthly_weather(network: Network) -> tuple[Indices, Array, Array, Array]:
    """The years; then mean temperature (°C), daily range (K) and precipitation (mm a day).

    Each is shaped (stations, years, 12), and is NaN in a month with fewer than ten days.
    """
    records = network.records
    years = np.arange(records["date"].min().year, records["date"].max().year + 1)
    if years[0] == 1:  # normals carry the year 1
        years = np.unique(records["date"].dt.year)
    shape = (len(network.stations), len(years), 12)
    sums = np.zeros((3, np.prod(shape)))
    days_known = np.zeros_like(sums)
    for start in range(0, len(records), _ROWS_AT_ONCE):
        rows = records.iloc[start : start + _ROWS_AT_ONCE]
        year, month = np.divmod(rows["date"].to_numpy().astype("datetime64[M]").astype(int), 12)
        station = station_rows(rows, network.stations)
        cell = np.ravel_multi_index((station, years.searchsorted(1970 + year), month), shape)
        days = np.where(rows["step"] == "day", 1, _MONTH_DAYS[month])
        for k, values in enumerate(_daily_means(rows, days)):
            known = ~np.isnan(values)
            sums[k] += np.bincount(cell, np.where(known, values * days, 0), sums.shape[1])
            days_known[k] += np.bincount(cell, known * days, sums.shape[1])
    means = ratio(sums, days_known * (days_known >= _FEWEST_DAYS)).reshape(3, *shape)
    return years, means[0], means[1], means[2]


def _daily_means(rows: pd.DataFrame, days: Indices) -> tuple[Array, Array, Array]:
    names = ["tmean_c", "tmax_c", "tmin_c", "precipitation_mm"]
    mean_c, highest_c, lowest_c, precipitation_mm = rows.reindex(columns=names).to_numpy(float).T
    mean_c = np.where(np.isnan(mean_c), (highest_c + lowest_c) / 2, mean_c)
    return mean_c, highest_c - lowest_c, precipitation_mm / days


def _lapse_k_per_km(sites: Sites, normals_c: Array) -> Array:
    """Each month's change of temperature with height, from stations against their neighbours."""
    height_km = np.broadcast_to(sites.elevation_m[:, None] / 1000, normals_c.shape)
    weights = _weights(sites, sites)
    rise_km = np.nan_to_num(height_km - _weighted_mean(weights, height_km))
    warming_k = np.nan_to_num(normals_c - _weighted_mean(weights, normals_c))
    covariance = (rise_km * warming_k).sum(axis=0) + _LAPSE_PRIOR_KM2 * _USUAL_LAPSE_K_PER_KM
    return covariance / ((rise_km**2).sum(axis=0) + _LAPSE_PRIOR_KM2)


def _weights(places: Sites, stations: Sites) -> Array:
    """Shaped (places, stations). They reach further where the stations are far apart."""
    reach_km = max(_LEAST_REACH_KM, np.median(stations.gaps_km()) / 2)
    return 1 / (1 + (places.distances_km(stations) / reach_km) ** 2) ** 2


def _weighted_mean(weights: Array, values: Array) -> Array:
    """Means (places, ...) of the known among values (stations, ...)."""
    total = np.tensordot(weights, np.nan_to_num(values), 1)
    return ratio(total, np.tensordot(weights, 1.0 * ~np.isnan(values), 1))


def _well_spread(sites: Sites, most: int) -> Indices:
    """All sites, or ``most`` of them, each as far as can be from those chosen before it."""
    if sites.size <= most:
        return np.arange(sites.size)
    vectors = sites.vectors
    chosen = [0]
    nearness = np.full(sites.size, -1.0)
    while len(chosen) < most:
        nearness = np.maximum(nearness, vectors @ vectors[chosen[-1]])
        chosen.append(int(nearness.argmin()))
    return np.unique(chosen)
