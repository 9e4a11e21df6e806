"""Fitting the sunshine models to a network, and choosing the base that carries them."""

from typing import NamedTuple

import numpy as np

from calib.models.air import AirFields
from calib.models.angstrom.model import Pair, SunshineModel
from calib.models.angstrom.regression import (
    FEWEST_YEARS,
    StationFits,
    Sums,
    fit_stations,
    monthly_offsets,
    usual_sunshine,
)
from calib.options import FitOptions
from calib.prepare.observations import SCALES, Observations, Scale
from calib.spatial.interpolation import interpolate
from calib.spatial.kriging import Variogram
from calib.spatial.neighbours import fill_seasons, known_mean
from calib.spatial.places import FromDonors
from calib.spatial.variograms import (
    FEWEST_STATIONS,
    Choice,
    choose_shared,
    record_noise,
    without_bulls_eyes,
)
from calib.stored import Array, Indices, Mask
from sunsky.bases import BASES, Base

FEWEST_SUNSHINE_ROWS = 6


class Sample(NamedTuple):
    """What the network measured of one share, at each time scale that it has."""

    share: str
    members: Indices
    sums: dict[Scale, Sums]

    @classmethod
    def of(cls, observations: Observations, share: str) -> "Sample":
        rows = {scale: observations.matched(scale, share) for scale in SCALES}  # type: ignore[arg-type]
        members = np.unique(np.concatenate([each["site"] for each in rows.values()]))
        sums = {scale: Sums.of(observations, rows[scale], share, members) for scale in SCALES}
        return cls(share, members, sums)

    def without_years(self, withheld: Mask) -> "Sample":
        kept = ~withheld[:, None]
        sums = {scale: Sums(*(x * kept for x in each)) for scale, each in self.sums.items()}
        return self._replace(sums=sums)

    def has(self, scale: Scale, donors: Mask) -> bool:
        sums = self.sums[scale]
        rows = sums.rows * (sums.xx > 0)  # a month without any sunshine says nothing of c and d
        return bool(rows[donors[self.members]].sum() >= FEWEST_SUNSHINE_ROWS)


class Fitted(NamedTuple):
    """Station fits at one scale, for the stations that have any."""

    members: Indices
    sums: Sums
    fits: StationFits
    usual_sunshine: Array

    @property
    def levels(self) -> Array:
        return self.fits.level(self.usual_sunshine)

    def miss(self, coefficients: Array, offsets: Array | None, donors: Mask) -> Array:
        """How far first and second coefficients (stations, 24) miss each measured normal."""
        first, second = np.split(coefficients[:, None], 2, axis=-1)
        error = first + (0 if offsets is None else offsets) - self.sums.first(second)
        error = known_mean(error, 1, self.sums.xx)
        long_enough = self.fits.years >= FEWEST_YEARS
        if long_enough[donors[self.members]].any(axis=1).sum() < FEWEST_STATIONS:
            return error
        return np.where(long_enough, error, np.nan)

    @property
    def noise(self) -> Array:
        return record_noise(self.fits.years.mean(axis=1))


class SunshineFitter:
    """Fits a, b, c and d at every station, letting only the donors inform others or choose."""

    def __init__(
        self,
        observations: Observations,
        samples: tuple[Sample, Sample],
        options: FitOptions,
        donors: Mask,
    ) -> None:
        self.network = observations.sites
        self.options = options
        self.donors = donors
        self.global_sample, self.direct_sample = samples

    def stations(self, sample: Sample, scale: Scale, divisor: Array) -> Fitted | None:
        """Fit ``sample`` divided by a value for each station of the network, year and month."""
        steady = self.options.steady
        # A straight line holds at any scale. A parabola does not, though the papers assume so.
        borrows_days = scale == "month" and (sample.share == "clearness" or not steady)
        wanted: tuple[Scale, ...] = ("month", "day") if borrows_days else (scale,)
        scales = [each for each in wanted if sample.has(each, self.donors)]
        if not scales:
            return None
        present = sum(sample.sums[each].rows.sum(axis=(1, 2)) for each in scales) > 0
        members = sample.members[present]
        sites = self.network.take(members)
        donors = self.donors[members]
        sums = [
            Sums(*(x[present] for x in sample.sums[each])).per(divisor[members]) for each in scales
        ]
        fits = [
            fit_stations(each, sample.share, name == "day", steady, sites, donors)
            for each, name in zip(sums, scales, strict=True)
        ]
        merged = fits[0] if len(fits) == 1 else fits[0].or_days(fits[1])
        return Fitted(members, sums[0], merged, usual_sunshine(sums[0], donors))

    def choose(self, candidates: list[Fitted]) -> list[Choice]:
        """A shared variogram for the levels of each candidate, and how well it validates."""
        first = candidates[0]
        lending = self.donors[first.members]
        levels = [each.levels[lending] for each in candidates]
        # Plain fits have gaps, which need only a neutral value to take part in the choice.
        levels = [
            np.where(np.isnan(x), np.nan_to_num(known_mean(x, 0), nan=0.5), x) for x in levels
        ]
        return choose_shared(
            self.network.take(first.members[lending]), first.noise[lending], levels
        )

    def pair(
        self,
        fitted: Fitted,
        variogram: Variogram | None,
        offsets: Array | None,
        gain: Array | float = 1.0,
    ) -> Pair:
        values = np.hstack([fitted.fits.first, fitted.fits.second])
        if self.options.kriging == "separate":
            variogram = None
        else:
            variogram = variogram or self.choose([fitted])[0].variogram
            values = self._gaps_filled(values, self.donors[fitted.members])
        kriged = interpolate(
            self.network,
            fitted.members,
            values,
            fitted.noise,
            self.donors,
            variogram,
            lambda left_out: fitted.miss(left_out, offsets, self.donors),
        )
        return Pair(
            **dict(kriged), members=fitted.members, fits=fitted.fits.times(np.asarray(gain))
        )

    @staticmethod
    def _gaps_filled(values: Array, lending: Mask) -> Array:
        """Shared weights need every month at every station: a gap takes the donors' mean."""
        halves = np.split(known_mean(values[lending], 0), 2)
        mean = np.concatenate([fill_seasons(half) for half in halves])
        return np.where(np.isnan(values), mean, values)

    def choose_base(self, air: AirFields) -> tuple[Base, dict[Base, float], Variogram | None]:
        """The base with the least leave-one-out error; every base's error; and its variogram."""
        if self.options.base != "auto":
            return self.options.base, {}, None
        fitted = [
            found
            for base in BASES
            if (
                found := self.stations(
                    self.global_sample, "month", _by_station(air.base_share(base, self.network))
                )
            )
        ]
        choices = self.choose(fitted) if fitted else []
        if not choices or np.isnan(choices[0].error):
            return "extraterrestrial", {}, None
        errors = {base: choice.error for base, choice in zip(BASES, choices, strict=True)}
        best = min(BASES, key=lambda base: round(errors[base], 6))
        return best, errors, choices[BASES.index(best)].variogram

    def model(
        self, scale: Scale, base_share: Array, variogram: Variogram | None = None
    ) -> SunshineModel | None:
        total = self.stations(self.global_sample, scale, _by_station(base_share))
        if total is None:
            return None
        lending = self.donors[total.members]
        shared = self.options.kriging == "shared"
        offsets = monthly_offsets(total.sums, total.fits, lending) if self.options.steady else None
        model = SunshineModel(
            global_pair=self.pair(total, variogram, offsets),
            gain_sunshine=total.usual_sunshine if shared else None,
            offsets=offsets,
        )
        normal, yearly = self._gains(model, base_share)
        direct = self.stations(self.direct_sample, scale, _by_station(base_share) * yearly)
        if direct is None:
            return model
        variogram = None
        if shared and self.options.interpolation == "process":
            measuring = self.network.take(direct.members[self.donors[direct.members]])
            variogram = without_bulls_eyes(self.choose([direct])[0].variogram, measuring)
        direct_pair = self.pair(direct, variogram, None, normal[direct.members, 0])
        return model.model_copy(update={"direct_pair": direct_pair})

    def _gains(self, model: SunshineModel, base_share: Array) -> tuple[Array, Array]:
        """The gain of direct at every station, in the normal and in each year.

        Each year's direct is fitted against that year's gain, so that c and d suit the normal.
        """
        share = _by_station(base_share)
        if model.gain_sunshine is None or not len(self.direct_sample.members):
            return np.ones_like(share), np.ones_like(share)
        around = model.at(FromDonors(self.network, self.donors), base_share)
        own = model.with_own(around, np.arange(self.network.size))
        a = _by_station(own.a)
        b = _by_station(own.b)
        shifted = a if model.offsets is None else a + model.offsets
        normal, yearly = (np.asarray(model.gain(x, b, np.arange(12), share)) for x in (a, shifted))
        return normal, yearly


def _by_station(monthly: Array) -> Array:
    """Values (months, stations) in the shape of the sums: (stations, any year, months)."""
    return monthly.T[:, None]
