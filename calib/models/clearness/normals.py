"""The twelve normals of global over base at any place, from every station that tells of them.

A place's twelve months are taken apart into their mean, their first harmonic and the rest. Each
part is a Gaussian process of its own, since a sensor's bias lives in the mean, and fog and monsoon
in the others:

    amplitude = backgrounds + level + slope × height + covariates + pattern

A station's amplitude has its kind's offset and its own noise as well.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from calib.models.clearness.surroundings import Covariates, Surroundings
from calib.prepare.rows import dark_months
from calib.spatial.places import Places
from calib.spatial.process import Covariance, Process, Readings
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask, Stored

KINDS = ("radiation and sunshine", "radiation", "sunshine", "temperature")
"""What a station tells its radiation by. Each kind has an offset and a noise of its own."""
LEAST_RATIO = 0.02


class Scaling(Stored):
    """What gives covariates a mean of 0 and a standard deviation of 1 at the stations."""

    mean: Array
    per_sd: Array
    """One over the standard deviation; 0 for a covariate that is not used."""
    lowest: Array
    highest: Array
    """Beyond these a covariate has no further effect."""

    def standardise(self, covariates: Covariates) -> Array:
        mean, per_sd, lowest, highest = (
            getattr(self, name).astype(covariates.values.dtype)[:, None]
            for name in ("mean", "per_sd", "lowest", "highest")
        )
        return (np.clip(covariates.values, lowest, highest) - mean) * per_sd * covariates.cover


class Part(Stored):
    """The mean, the first harmonic or the rest of the twelve months."""

    shapes: Array
    """(amplitudes, 12): what each amplitude adds to each month."""
    residuals: Array
    """(amplitudes, members): the stations' amplitudes, less the backgrounds'."""
    covariance: Covariance
    noise: Array
    """Each member's variance."""
    slope_sd: Array
    """The prior of each covariate's slope."""
    offset_sd: float
    background_weights: Array


class Effects(NamedTuple):
    """What the annual mean owes to each input, as shares of the network's mean."""

    offsets: dict[str, float]
    """How far each kind of station reads above the map."""
    covariates: dict[str, float]
    """Per standard deviation at the stations."""
    background_weights: dict[str, float]
    """1 if the map follows the grid's pattern in full, 0 if not at all."""


class NormalField(Stored):
    """The spatial model of the normals."""

    members: Indices
    """The stations' rows in the network's station table."""
    sites: Sites
    kinds: Indices
    """Each member's position among `KINDS`."""
    reference_kind: int
    """The kind with the most years of radiation. The map stays on these stations."""
    recorded_months: Indices
    """Counted from 0."""
    mean_ratio: Array
    """The stations' mean of global over base in each month."""
    scaling: Scaling
    covariates: Array
    """(covariates, members), standardised."""
    background_means: Array
    """(backgrounds, 12), at the stations."""
    parts: tuple[Part, ...]
    sensor_variance: float
    """That of the annual mean at a usual donor of the reference kind."""
    error_scale: Array | None = None
    """For each month, the standard error of global over base per unit of `spread`."""
    error_growth_per_km: float = 0.0
    """How the logarithm of that error grows with height."""

    @cached_property
    def covered(self) -> Mask:
        """The calendar months that the records speak for. Polar night needs no record."""
        return np.isin(np.arange(12), self.recorded_months) | dark_months(self.sites)

    @property
    def stations_by_source(self) -> dict[str, int]:
        counts = np.bincount(self.kinds, minlength=len(KINDS))
        return {kind: int(count) for kind, count in zip(KINDS, counts, strict=True) if count}

    def at(self, places: Places, surroundings: Surroundings, base_share: Array) -> Array:
        """Global over base, shaped (12, places). ``base_share`` is base over extraterrestrial."""
        covariates = self.scaling.standardise(surroundings.covariates_at(places))
        backgrounds = centred(
            surroundings.backgrounds_at(places, base_share), self.background_means
        )
        ratio = np.zeros((12, len(places.elevation_m)), base_share.dtype)
        ratio += self.mean_ratio[:, None]
        for part, process in zip(self.parts, self.processes, strict=True):
            shapes = part.shapes.astype(ratio.dtype)
            own = part.slope_sd.astype(ratio.dtype)[:, None] * covariates
            of_no_kind = np.zeros((len(KINDS), own.shape[1]), own.dtype)
            amplitudes = places.mean(
                process, Readings(part.residuals), np.vstack([own, of_no_kind])
            )
            for weight, months in zip(part.background_weights, backgrounds, strict=True):
                if weight:
                    amplitudes += float(weight) * amplitudes_of(
                        months, shapes, self.recorded_months
                    )
            ratio += shapes.T @ amplitudes
        return np.maximum(ratio, LEAST_RATIO)

    def spread(self, places: Places) -> Array:
        """How the error varies from place to place: with the distance to stations, and height."""
        mean = self.parts[0]
        variance = places.variance(self.process_without_covariates, Readings(mean.residuals))[0]
        height_km = mean.covariance.height_km(places.elevation_m)
        return np.sqrt(variance + self.sensor_variance) * np.exp(
            self.error_growth_per_km * height_km
        )

    def effects(self, surroundings: Surroundings) -> Effects:
        mean = self.parts[0]
        process = self.processes[0]
        slopes = process.covariates @ process.dual_weights(Readings(mean.residuals))[0]
        slopes *= np.r_[mean.slope_sd, np.full(len(KINDS), mean.offset_sd)] / self.mean_ratio.mean()
        of_covariates = slopes[: -len(KINDS)].tolist()
        offsets = dict(zip(KINDS, slopes[-len(KINDS) :].tolist(), strict=True))
        names = [background.name for background in surroundings.backgrounds]
        return Effects(
            {kind: offsets[kind] for kind in self.stations_by_source},
            dict(zip(surroundings.covariate_names, of_covariates, strict=True)),
            dict(zip(names, mean.background_weights.tolist(), strict=True)),
        )

    @cached_property
    def processes(self) -> list[Process]:
        """One for each of the ``parts``."""
        offsets = offset_terms(self.kinds, self.reference_kind)
        covariates = self.covariates.reshape(-1, self.sites.size)  # JSON forgets an empty shape
        return [
            Process(
                self.members,
                self.sites,
                part.covariance,
                part.noise,
                np.vstack([part.slope_sd[:, None] * covariates, part.offset_sd * offsets]),
            )
            for part in self.parts
        ]

    @cached_property
    def process_without_covariates(self) -> Process:
        """That of the mean, without the covariates, so that its variance is smooth."""
        mean = self.parts[0]
        no_covariates = np.zeros((0, self.sites.size))
        return Process(self.members, self.sites, mean.covariance, mean.noise, no_covariates)


def offset_terms(kinds: Indices, reference_kind: int) -> Array:
    """(kinds, stations): 1 for a station's own kind, unless that is the reference."""
    return 1.0 * (np.arange(len(KINDS))[:, None] == kinds) * (kinds != reference_kind)


def centred(backgrounds: list[Array], means: Array) -> list[Array]:
    """Backgrounds (12, places) less their means at the stations; 0 in months that they lack."""
    return [
        np.nan_to_num(months - mean[:, None].astype(months.dtype))
        for months, mean in zip(backgrounds, means, strict=True)
    ]


def amplitudes_of(months: Array, shapes: Array, recorded_months: Indices) -> Array:
    """From (12, places) to (amplitudes, places). Over the recorded months shapes are orthogonal."""
    return shapes[:, recorded_months] @ months[recorded_months] / len(recorded_months)
