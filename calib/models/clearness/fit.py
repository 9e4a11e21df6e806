"""Fitting the spatial model of the normals. Only the donors have a say in any choice."""

from typing import NamedTuple

import numpy as np
from scipy.special import logit

from calib.models.clearness.normals import (
    KINDS,
    NormalField,
    Part,
    Scaling,
    amplitudes_of,
    centred,
    offset_terms,
)
from calib.models.clearness.surroundings import (
    RELIEF_COVARIATES,
    Covariates,
    Surroundings,
    roughness,
)
from calib.spatial.background import Background
from calib.spatial.likelihood import (
    Block,
    Hyperparameters,
    Optimum,
    Prior,
    ground_axes,
    most_probable,
)
from calib.spatial.neighbours import fill_seasons, ratio
from calib.spatial.places import Points
from calib.spatial.process import Covariance, Process
from calib.spatial.sites import Sites, evenly
from calib.stored import Array, Indices, Mask


class _Sizes(NamedTuple):
    """The prior sizes of a part, against those of the annual mean."""

    signal: float
    noise: float
    offset: float


_SIZES = (_Sizes(1, 1, 1), _Sizes(0.7, 0.5, 0.3), _Sizes(0.2, 0.25, 0.1))
# Prior standard deviations of the annual mean, as shares of the network's mean.
_PATTERN_SD = 0.055
_PATTERN_SD_BESIDE_A_GRID = 0.025  # what a sound grid leaves, by which a bad one is exposed
_RELIEF_SLOPE_SD = 0.0055
_USER_SLOPE_SD = 0.02
_OFFSET_SD = 0.03
_NOISE_SD = np.array([0.011, 0.022, 0.018, 0.035, 0.045])
"""Of each of the `KINDS`, and then of a normal from a single year."""
_LEVEL_SD = 0.5
_ELONGATION_SD = 0.3

_FREEDOM = 4
"""Of the Student's t that stations' errors follow: a few sensors are far worse than the rest."""
_FEWEST_FOR_COVARIATES = 8
_MOST_SEARCHED = 400
_MOST_SCREENED = 60
"""With more stations than this, a smooth background's weight needs no help from a prior."""
_MARGIN = 0.1
"""A covariate acts this share of its range beyond the stations' values."""


class StationNormals(NamedTuple):
    """What the stations say of their normals. Arrays have the members on their last axis."""

    members: Indices
    sites: Sites
    kinds: Indices
    years: Array
    """The mean number of years behind a normal."""
    clearness: Array
    """Shaped (12, members)."""
    recorded_months: Indices


def fit_normals(
    stations: StationNormals, base_share: Array, surroundings: Surroundings, donors: Mask
) -> NormalField:
    """The spatial model. ``base_share`` is (12, members), and ``donors`` is over the members."""
    places = Points(stations.sites)
    over_base = stations.clearness / base_share
    mean_ratio = over_base[:, donors].mean(axis=1)
    covariates = surroundings.covariates_at(places)
    scaling = _scaling(covariates, donors)
    backgrounds = surroundings.backgrounds_at(places, base_share)
    background_means = np.reshape([x[:, donors].mean(axis=1) for x in backgrounds], (-1, 12))
    fitter = _PartFitter(
        stations,
        donors,
        over_base - mean_ratio[:, None],
        float(mean_ratio[stations.recorded_months].mean()),
        scaling.standardise(covariates).round(4),
        centred(backgrounds, background_means),
        surroundings,
    )
    parts = fitter.parts()
    of_reference_kind = donors & (stations.kinds == fitter.reference_kind)
    return NormalField(
        members=stations.members,
        sites=stations.sites,
        kinds=stations.kinds,
        reference_kind=fitter.reference_kind,
        recorded_months=stations.recorded_months,
        mean_ratio=mean_ratio,
        scaling=scaling,
        covariates=fitter.covariates,
        background_means=background_means,
        parts=parts,
        sensor_variance=float(np.median(parts[0].noise[of_reference_kind])),
    )


def seasonal_shapes(recorded_months: Indices) -> list[Array]:
    """The mean, the first harmonic and the rest, each (amplitudes, 12), as far as months allow."""
    angle = 2 * np.pi * recorded_months / 12
    count = len(recorded_months)
    plain = np.column_stack([np.ones(count), np.cos(angle), np.sin(angle)])
    orthogonal = np.linalg.qr(plain, "complete")[0].T * np.sqrt(count)
    shapes = np.full((count, 12), np.nan)
    shapes[:, recorded_months] = orthogonal * np.sign(orthogonal[0, 0])
    return [part for part in np.split(fill_seasons(shapes), [1, 3]) if len(part)]


class _PartFitter:
    """Holds what the parts share. ``departures`` are (12, members), and ``unit`` their mean."""

    def __init__(
        self,
        stations: StationNormals,
        donors: Mask,
        departures: Array,
        unit: float,
        covariates: Array,
        backgrounds: list[Array],
        surroundings: Surroundings,
    ) -> None:
        self.stations = stations
        self.donors = donors
        self.departures = departures
        self.unit = unit
        self.covariates = covariates
        self.backgrounds = backgrounds
        self.surroundings = surroundings
        years_by_kind = np.bincount(stations.kinds, stations.years * donors, len(KINDS))
        measuring = years_by_kind[:2]
        self.reference_kind = int((measuring if measuring.any() else years_by_kind).argmax())
        self.offsets = offset_terms(stations.kinds, self.reference_kind)
        of_each_kind = np.arange(len(KINDS))[:, None] == stations.kinds
        self.noise_terms = np.vstack([of_each_kind, 1 / np.maximum(stations.years, 0.05)])
        elevation_m = stations.sites.elevation_m[donors]
        margin_m = _MARGIN * np.ptp(elevation_m)
        self.heights_m = elevation_m.min() - margin_m, elevation_m.max() + margin_m
        self.height_sd_km = max(elevation_m.std() / 1000, 0.1)
        self.axes = ground_axes(stations.sites.take(donors))
        by_kind = np.flatnonzero(donors)[stations.kinds[donors].argsort(kind="stable")]
        self.searched = by_kind[evenly(len(by_kind), _MOST_SEARCHED)]

    def parts(self) -> tuple[Part, ...]:
        all_shapes = seasonal_shapes(self.stations.recorded_months)
        usefulness = self._usefulness(all_shapes[0])
        return tuple(self._part(x, order, usefulness) for order, x in enumerate(all_shapes))

    def _part(self, shapes: Array, order: int, usefulness: Array) -> Part:
        """``order`` is 0 for the mean, 1 for the harmonic and 2 for the rest."""
        grids = self.surroundings.backgrounds
        prior = self._prior(order, usefulness * [_resolves(grid, order) for grid in grids])
        distrust = np.ones(len(self.donors))
        optimum = most_probable([self._block(shapes, order, distrust)], prior, self.axes)
        if order < 2:
            distrust = self._distrust(self._with(optimum, shapes, order, distrust), distrust)
            block = self._block(shapes, order, distrust)
            optimum = most_probable([block], prior, self.axes, optimum.hyperparameters)
            distrust = self._distrust(self._with(optimum, shapes, order, distrust), distrust)
        return self._with(optimum, shapes, order, distrust)

    def _usefulness(self, shapes: Array) -> Array:
        """1 for each background that more probably shows the true pattern than none, else 0.

        That is the median of the posterior, which gives the least absolute error.
        """
        grids = self.surroundings.backgrounds
        beforehand = np.interp([roughness(x.clearness) for x in grids], [0.6, 0.85], [0.9, 0.01])
        if not grids or (self.donors.sum() > _MOST_SCREENED and beforehand.min() > 0.5):
            return np.ones(len(grids))
        block = self._block(shapes, 0, np.ones(len(self.donors)))
        priors = [self._prior(0, np.zeros(len(grids)))]
        for grid, only in zip(grids, np.eye(len(grids)), strict=True):
            is_global = grid.quantity == "global"
            priors += [
                self._prior(0, only, _PATTERN_SD_BESIDE_A_GRID if is_global else _PATTERN_SD)
            ]
        without, *with_each = (most_probable([block], x, self.axes).log_evidence for x in priors)
        return 1.0 * (logit(beforehand) + np.array(with_each) > without)

    def _prior(self, order: int, usefulness: Array, pattern_sd: float = _PATTERN_SD) -> Prior:
        sizes = _SIZES[order]
        of_relief = len(RELIEF_COVARIATES) if self.surroundings.relief else 0
        is_users = np.arange(1 + len(self.covariates)) > of_relief  # height comes first
        slope_sd = np.where(is_users, _USER_SLOPE_SD, _RELIEF_SLOPE_SD)
        median = Hyperparameters(
            sd=pattern_sd * sizes.signal * self.unit,
            range_km=400,
            vertical=100,
            noise_sd=_NOISE_SD * sizes.noise * self.unit,
            slope_sd=slope_sd * sizes.signal * self.unit,
        )
        log_sd = Hyperparameters(
            0.75,
            1.2,
            1,
            np.full(len(_NOISE_SD), 0.75),
            0.5 + is_users / 4,
            np.full(2, _ELONGATION_SD),
        )
        # Grids of global radiation share a weight of 1. Those of direct or diffuse start from 0.
        share = usefulness * [grid.quantity == "global" for grid in self.surroundings.backgrounds]
        weight_sd = 0.25 if self.donors.sum() <= _MOST_SCREENED else 0.5
        return Prior(median, log_sd, share / max(share.sum(), 1), weight_sd * usefulness)

    def _amplitudes(self, shapes: Array) -> tuple[Array, Array]:
        """The stations' (amplitudes, members), and the backgrounds' with a first axis more."""
        months = self.stations.recorded_months
        own = amplitudes_of(self.departures, shapes, months)
        of_backgrounds = [amplitudes_of(each, shapes, months) for each in self.backgrounds]
        return own, np.reshape(of_backgrounds, (-1, *own.shape))

    def _block(self, shapes: Array, order: int, distrust: Array) -> Block:
        searched = self.searched
        sites = self.stations.sites.take(searched)
        own, of_backgrounds = self._amplitudes(shapes)
        height = (sites.elevation_m - np.mean(self.heights_m)) / 1000 / self.height_sd_km
        offsets = self._offset_sd(order) * self.offsets[:, searched]
        return Block(
            sites=sites,
            values=own[:, searched].T,
            noise_terms=(self.noise_terms * distrust)[:, searched],
            covariates=np.vstack([height, self.covariates[:, searched]]),
            known_terms=np.vstack([np.full(sites.size, _LEVEL_SD), offsets]),
            backgrounds=of_backgrounds[:, :, searched].swapaxes(1, 2),
        )

    def _offset_sd(self, order: int) -> float:
        return _OFFSET_SD * _SIZES[order].offset * self.unit

    def _with(self, optimum: Optimum, shapes: Array, order: int, distrust: Array) -> Part:
        found = optimum.hyperparameters
        own, of_backgrounds = self._amplitudes(shapes)
        covariance = Covariance(
            sd=found.sd,
            range_km=found.range_km,
            vertical=found.vertical,
            level_sd=_LEVEL_SD,
            slope_sd_per_km=found.slope_sd[0] / self.height_sd_km,
            heights_m=self.heights_m,
            stretch=found.stretch(self.axes),
        )
        return Part(
            shapes=shapes,
            residuals=(own - np.tensordot(optimum.weights, of_backgrounds, 1)).round(7),
            covariance=covariance,
            noise=found.noise(self.noise_terms) * distrust,
            slope_sd=found.slope_sd[1:],
            offset_sd=self._offset_sd(order),
            background_weights=optimum.weights,
        )

    def _distrust(self, part: Part, distrust: Array) -> Array:
        """What multiplies each station's noise, by how far the other donors miss it.

        This is a step of expectation-maximisation for Student's t (Lange, Little and Taylor 1989).
        """
        stations = self.stations
        donors = self.donors
        terms = np.vstack([part.slope_sd[:, None] * self.covariates, part.offset_sd * self.offsets])
        everyone = Process(stations.members, stations.sites, part.covariance, part.noise, terms)
        lending = everyone.only(donors)
        dual = part.residuals[:, donors] @ lending.precision

        # The miss, and the variance of the estimate behind it: by leaving out, or from afar.
        miss = np.empty_like(part.residuals)
        variance = np.empty(len(donors))
        miss[:, donors] = dual / lending.precision.diagonal()
        variance[donors] = 1 / lending.precision.diagonal() - lending.noise
        others = stations.sites.take(~donors)
        with_donors = lending.with_stations(others, terms[:, ~donors])
        miss[:, ~donors] = part.residuals[:, ~donors] - dual @ with_donors.T
        prior_variance = part.covariance.variance(others) + (terms[:, ~donors] ** 2).sum(axis=0)
        explained = (with_donors @ lending.precision * with_donors).sum(axis=1)
        variance[~donors] = prior_variance - explained
        variance = np.maximum(variance, 0)

        usual_noise = part.noise / distrust
        for _ in range(3):
            own_share = ratio(usual_noise * distrust, usual_noise * distrust + variance)
            squared_error = (own_share**2 * miss**2 + own_share * variance).sum(axis=0)
            distrust = (_FREEDOM + squared_error / usual_noise) / (_FREEDOM + len(miss))
        return distrust


def _resolves(background: Background, order: int) -> bool:
    """An annual grid has no say in the seasons, nor a seasonal one in single months."""
    bands = set(background.band_of_month)
    return bands != {-1} and (-1 in bands or len(bands) >= (1, 2, 12)[order])


def _scaling(covariates: Covariates, donors: Mask) -> Scaling:
    rows = []
    for values, cover in zip(*covariates, strict=True):
        known = values[donors & (cover > 0.5)].astype(float)
        if len(known) < _FEWEST_FOR_COVARIATES or known.std() <= 1e-5 * np.abs(values).max():
            rows.append([0.0, 0.0, 0.0, 0.0])
            continue
        margin = _MARGIN * np.ptp(known)
        rows.append([known.mean(), 1 / known.std(), known.min() - margin, known.max() + margin])
    mean, per_sd, lowest, highest = np.reshape(rows, (-1, 4)).T
    return Scaling(mean=mean, per_sd=per_sd, lowest=lowest, highest=highest)
