"""How a real day or month departs from the normal: kriged from the stations that reported then."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from calib.models.clearness.surroundings import Surroundings
from calib.spatial.background import Background
from calib.spatial.likelihood import Block, Hyperparameters, Prior, ground_axes, most_probable
from calib.spatial.places import Places, Points
from calib.spatial.process import Covariance, Process, Readings
from calib.spatial.sites import Sites, evenly
from calib.stored import Array, Indices, Mask, Stored
from sunsky.periods import Period

SOURCES = ("radiation", "sunshine", "temperature")
BY_RADIATION, BY_SUNSHINE, BY_TEMPERATURE = range(3)
SILENT = -1
"""The source of a station that did not report."""

_NOISE_SHARES = np.array([0.1, 0.25, 0.7])
"""The prior noise of each of the `SOURCES`, against the size of the departures."""
_LEAST_NOISE_SD = 1e-3
"""A single year has no departures. Less noise would then be lost in the rounding of variances."""
_FEWEST_FOR_WIND = 8
_GENTLEST_SLOPE = 0.001
_WINDOWS = 12
_PERIODS_OF_A_WINDOW = 30
_STATIONS_OF_A_WINDOW = 90
_PERIODS_FOR_A_WEIGHT = 1000
_WEIGHT_MEAN = 0.8
_WEIGHT_SD = 0.3
"""The prior of the weight of the backgrounds' own departures, all together."""


class Reports(NamedTuple):
    """What some stations reported in some periods."""

    members: Indices
    normals: Array
    """Shaped (12, members)."""
    departures: Array
    """From the normals, shaped (periods, members); NaN where a station did not report."""
    sources: Indices
    """Shaped like the departures: a position among `SOURCES`, or `SILENT`."""

    def in_periods(self, index: Indices) -> "Reports":
        """Some of the periods. An index of -1 is one in which nobody reported."""
        silent = index[:, None] < 0
        departures = np.where(silent, np.float32("nan"), self.departures[index])
        sources = np.where(silent, SILENT, self.sources[index]).astype(np.int8)
        return self._replace(departures=departures, sources=sources)

    def only(self, kept: Mask | Indices) -> "Reports":
        """Some of the members."""
        return Reports(*(each[..., kept] for each in self))


class Wind(Stored):
    """Each period's wind brings cloud to one side of a mountain range, and clears the other."""

    slope_sd: Array
    """Of the departure, per unit of `Surroundings.broad_slopes_at`."""
    lowest: Array
    highest: Array
    """The stations' slopes. Beyond them a slope has no further effect."""

    def covariates_at(self, surroundings: Surroundings, sites: Sites) -> Array:
        slopes = np.clip(surroundings.broad_slopes_at(sites).T, self.lowest, self.highest)
        return (self.slope_sd * slopes).T


class Weather(Stored):
    """How the departures of days, or of months, vary together."""

    covariance: Covariance
    noise_sd: Array
    """For each of the `SOURCES`."""
    wind: Wind | None = None
    background_weights: tuple[float, ...] = ()
    """Of each background's own departures; 0 for one that is no time series."""


@dataclass(frozen=True, eq=False)
class Departures:
    """The departures of some periods, ready to be carried to any place."""

    periods: Sequence[Period]
    reports: Reports
    weather: Weather
    process: Process
    backgrounds: tuple[Background, ...] = ()

    @classmethod
    def of(
        cls,
        periods: Sequence[Period],
        reports: Reports,
        weather: Weather,
        network: Sites,
        surroundings: Surroundings,
    ) -> "Departures":
        is_used = [(reports.sources == source).any(axis=0) for source in range(len(SOURCES))]
        noise_sd = np.where(is_used, weather.noise_sd[:, None], weather.noise_sd.max())
        usual_noise = noise_sd.min(axis=0) ** 2
        sites = network.take(reports.members)
        no_covariates = np.zeros((0, sites.size))
        process = Process(reports.members, sites, weather.covariance, usual_noise, no_covariates)
        if weather.wind is not None:
            covariates_at = partial(weather.wind.covariates_at, surroundings)
            process = replace(process, covariates=covariates_at(sites), covariates_at=covariates_at)
        return cls(periods, reports, weather, process, surroundings.backgrounds)

    def part(self, which: slice | Indices) -> "Departures":
        index = np.arange(len(self.periods))[which]
        periods = [self.periods[each] for each in index]
        backgrounds = tuple(
            each.model_copy(update={"series": each.series and each.series.part(periods)})
            for each in self.backgrounds
        )
        reports = self.reports.in_periods(index)
        return replace(self, periods=periods, reports=reports, backgrounds=backgrounds)

    @property
    def reporting(self) -> Indices:
        """The number of stations in each period."""
        return (self.reports.sources != SILENT).sum(axis=1)

    def at(self, places: Places, normals: Array | None = None) -> Array:
        """Shaped (periods, places). Backgrounds may need the places' ``normals`` (12, places)."""
        return places.mean(self.process, self.readings) + self._of_backgrounds(places, normals)

    def spread(self, places: Places) -> Array:
        """The standard error against a pyranometer, shaped (periods, places)."""
        sensor_variance = float(self.weather.noise_sd[BY_RADIATION] ** 2)
        return np.sqrt(places.variance(self.process, self.readings) + sensor_variance)

    @cached_property
    def readings(self) -> Readings:
        reports = self.reports
        values = reports.departures - self._of_backgrounds(
            Points(self.process.sites), reports.normals
        )
        variances = np.r_[self.weather.noise_sd**2, np.inf].astype(np.float32)  # SILENT is last
        return Readings(values, variances[reports.sources])

    def _of_backgrounds(self, places: Places, normals: Array | None) -> Array | float:
        weighted = zip(self.weather.background_weights, self.backgrounds, strict=False)
        return sum(
            weight * background_departures(background, places, self.periods, normals)
            for weight, background in weighted
            if weight
        )


def background_departures(
    background: Background, places: Places, periods: Sequence[Period], normals: Array | None
) -> Array:
    """A time series' departures (periods, places); 0 in periods and places that it lacks.

    A series too short for a normal of its own departs from the ``normals`` of the places.
    """
    series = background.series
    assert series is not None and normals is not None
    months = np.array([period.month - 1 for period in periods])
    bands = np.array(background.band_of_month)[months]

    def at_nodes(sites: Sites) -> Array:
        own_normal = np.where(bands[:, None] >= 0, series.normal.at(sites)[bands], 0)
        return np.vstack([series.at(sites, periods) - own_normal, series.normal.cover(sites)])

    values = places.smooth(at_nodes, spacing_km=series.normal.spacing_km / 3)
    departures = values[:-1] - (bands[:, None] < 0) * normals[months]
    return np.nan_to_num(departures * values[-1])


def fit_weather(
    reports: Reports, network: Sites, donors: Mask, surroundings: Surroundings | None
) -> Weather:
    """The covariance of the donors' departures, from windows spread over the periods.

    A period's mean departure holds everywhere. But without ``surroundings`` the departures are of
    the beam, which few stations measure, and fade with distance.
    """
    lending = np.flatnonzero(donors[reports.members])
    sites = network.take(reports.members[lending])
    heights_m = (sites.elevation_m.min(), sites.elevation_m.max()) if sites.size else (0.0, 0.0)
    level_sd = 0.0 if surroundings is None else 1.0
    slopes = np.zeros((0, sites.size))
    if surroundings and surroundings.relief and sites.size >= _FEWEST_FOR_WIND:
        slopes = surroundings.broad_slopes_at(sites)
    slope_unit = max(float(slopes.std()), _GENTLEST_SLOPE) if len(slopes) else 1.0
    covariates = np.vstack([(sites.elevation_m - np.mean(heights_m)) / 1000, slopes / slope_unit])
    blocks = _windows(reports, lending, sites, covariates, level_sd)
    size = max(np.sqrt(np.mean([np.mean(x.values**2) for x in blocks] or [0.01])), 1e-3)
    median = Hyperparameters(
        size, 300, 100, size * _NOISE_SHARES, np.full(len(covariates), 0.1 * size)
    )
    log_sd = Hyperparameters(
        0.75, 1, 1, np.full(len(SOURCES), 0.75), np.ones(len(covariates)), np.full(2, 0.4)
    )
    axes = ground_axes(sites)
    found = most_probable(blocks, Prior(median, log_sd), axes).hyperparameters if blocks else median
    covariance = Covariance(
        sd=found.sd,
        range_km=found.range_km,
        vertical=found.vertical,
        level_sd=level_sd,
        slope_sd_per_km=found.slope_sd[0],
        heights_m=heights_m,
        stretch=found.stretch(axes),
    )
    wind = None
    if len(slopes):
        slope_sd = found.slope_sd[1:] / slope_unit
        wind = Wind(slope_sd=slope_sd, lowest=slopes.min(axis=1), highest=slopes.max(axis=1))
    return Weather(
        covariance=covariance, noise_sd=np.maximum(found.noise_sd, _LEAST_NOISE_SD), wind=wind
    )


def with_backgrounds(departures: Departures, donors: Mask) -> Weather:
    """The weather, with the weights of the backgrounds' series by generalised least squares."""
    grids = departures.backgrounds
    series = [i for i, x in enumerate(grids) if x.series is not None and x.quantity == "global"]
    if not series:
        return departures.weather
    kept = donors[departures.reports.members]
    process = departures.process.only(kept)
    first_site = process.sites.take(slice(1))
    held = [~np.isnan(grids[i].series.at(first_site, departures.periods)[:, 0]) for i in series]  # type: ignore[union-attr]
    in_any = np.flatnonzero(np.any(held, axis=0))
    weights = np.zeros(len(grids))
    weights[series] = _WEIGHT_MEAN / len(series)
    if len(in_any):
        sample = departures.part(in_any[evenly(len(in_any), _PERIODS_FOR_A_WEIGHT)])
        sample = replace(sample, reports=sample.reports.only(kept), process=process)
        stations = Points(process.sites)
        normals = sample.reports.normals
        of_grids = np.array(
            [background_departures(grids[i], stations, sample.periods, normals) for i in series]
        )
        values, noise = sample.readings
        solved = np.array([process.dual_weights(Readings(each, noise)) for each in of_grids])
        residuals = np.nan_to_num(values) - np.tensordot(weights[series], of_grids, 1)
        information = np.tensordot(solved, of_grids, ([1, 2], [1, 2]))
        information += np.eye(len(series)) / _WEIGHT_SD**2
        weights[series] += np.linalg.solve(information, np.tensordot(solved, residuals, 2))
    return departures.weather.model_copy(update={"background_weights": tuple(weights.tolist())})


def _windows(
    reports: Reports, lending: Indices, sites: Sites, covariates: Array, level_sd: float
) -> list[Block]:
    """Runs of periods, each with neighbouring stations that reported all through it.

    ``sites`` and ``covariates`` are those of the members that are ``lending``.
    """
    reported = np.flatnonzero((reports.sources[:, lending] != SILENT).any(axis=1))
    count = min(_WINDOWS, len(reported))
    blocks: dict[bytes, Block] = {}
    for number, span in enumerate(np.array_split(reported, count) if count else []):
        # Moving on by a month each time keeps whole years from giving every window one season.
        start = number * _PERIODS_OF_A_WINDOW % max(len(span) - _PERIODS_OF_A_WINDOW + 1, 1)
        window = span[start : start + _PERIODS_OF_A_WINDOW]
        while True:
            sources = reports.sources[window][:, lending]
            steady = np.flatnonzero((sources == sources[0]).all(axis=0) & (sources[0] != SILENT))
            if 2 * len(steady) >= (sources[0] != SILENT).sum():
                break
            window = window[: len(window) // 2]
        if not len(steady):
            continue
        centre = sites.take(steady[[number * len(steady) // count]])
        steady = steady[
            centre.distances_km(sites.take(steady))[0].argsort()[:_STATIONS_OF_A_WINDOW]
        ]
        steady.sort()
        values = reports.departures[window][:, lending[steady]].T.astype(float)
        key = steady.tobytes() + sources[0, steady].tobytes()
        if key in blocks:  # windows of the same stations share one covariance matrix
            values = np.hstack([blocks[key].values, values])
        blocks[key] = Block(
            sites=sites.take(steady),
            values=values,
            noise_terms=1.0 * (np.arange(len(SOURCES))[:, None] == sources[0, steady]),
            covariates=covariates[:, steady],
            known_terms=np.full((1, len(steady)), level_sd),
        )
    return list(blocks.values())
