"""The one predictor: a calibration's radiation on open, level ground, at any places and periods.

A map is this times the exposure of its cells, a site query the same at points, and a validation
the same at withheld stations. Arrays are computed when first asked for.
"""

import weakref
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from calib import formulas
from calib.calibration import Calibration
from calib.models.angstrom.model import Coefficients, Errors
from calib.predict.daily_split import gain_of_direct
from calib.predict.uncertainty import standard_errors, sunshine_error
from calib.prepare.observations import Scale
from calib.spatial.places import Places, extraterrestrial_at
from calib.stored import Array, Indices, Mask
from sunsky.bases import Base
from sunsky.periods import MONTHS, Period

if TYPE_CHECKING:
    from calib.predict.climate import Climate

BASE_STEP_M = 200.0
"""A base's share of the extraterrestrial is straight to 0.01 % over this much height."""
BEYOND_HEIGHTS = 1
FAR_FROM_STATIONS = 2
"""The ways to extrapolate. They add up."""
_DARKEST = 0.01
_NODES_PER_REACH = 10
_WIDEST_SPACING_KM = 5.0


class Split(NamedTuple):
    """What takes global apart into direct and diffuse. Its arrays are all of one shape."""

    coefficients: Coefficients | None
    base_share: Array
    correction: Array | float
    """Added to the published direct over global, where there are no c and d."""
    daily: bool

    def sunshine(self, clearness: Array) -> Array:
        """The relative sunshine from which a and b would give this clearness."""
        assert self.coefficients is not None
        return formulas.implied_sunshine(*self.coefficients[:2], clearness / self.base_share)

    def direct(self, clearness: Array) -> Array:
        """Direct over extraterrestrial."""
        if self.coefficients is None or self.coefficients.c is None or self.coefficients.d is None:
            return formulas.published_direct(clearness, self.daily) + self.correction * clearness
        share = formulas.direct_share(
            self.coefficients.c, self.coefficients.d, self.sunshine(clearness)
        )
        return self.base_share * share


class Normals:
    """What all periods share at some places. Arrays are shaped (12, places)."""

    def __init__(self, calibration: Calibration, places: Places) -> None:
        self.calibration = calibration
        self.places = places
        self._coefficients: dict[Scale, Coefficients] = {}

    @classmethod
    def at(cls, places: Places, calibration: Calibration) -> "Normals":
        """Those that the places have kept, if they are of this calibration."""
        kept = places.memory.get("normals")
        if kept is None or kept.calibration is not calibration:
            # If each held the other, a finished tile would wait for the garbage collector.
            kept = places.memory["normals"] = cls(calibration, weakref.proxy(places))
        return kept

    @cached_property
    def base_share(self) -> Array:
        """The base over the extraterrestrial radiation."""
        return self.share_of(self.calibration.base, MONTHS)

    @cached_property
    def brightest(self) -> Array:
        """The clearness under clean air without water: a little over any clear sky's."""
        return self.share_of("dry-clean", MONTHS)

    @cached_property
    def clearness(self) -> Array:
        calibration = self.calibration
        if calibration.spatial is not None:
            over_base = calibration.spatial.at(
                self.places, calibration.surroundings, self.base_share
            )
            return over_base * self.base_share
        if not calibration.sunshine:
            return self.kriged_sky
        a, b, *_ = self.coefficients("month")
        return self.base_share * formulas.angstrom(a, b, self.kriged_sky)

    @cached_property
    def kriged_sky(self) -> Array:
        """The papers' relative sunshine, or clearness."""
        assert self.calibration.sky is not None
        return np.clip(self.places.kriged(self.calibration.sky.field), 0, 1)

    def coefficients(self, scale: Scale) -> Coefficients:
        models = self.calibration.sunshine
        if scale not in models:
            return self.coefficients("month").for_days()
        if scale not in self._coefficients:
            self._coefficients[scale] = models[scale].at(self.places, self.base_share)
        return self._coefficients[scale]

    def split(self, scale: Scale, where: Any, year_index: Indices) -> Split:
        """For the entries ``where`` of (12, places): some months, or months and places."""
        month = where[0] if isinstance(where, tuple) else where[:, None]
        coefficients = None
        if model := self.calibration.sunshine_model(scale):
            normal = Coefficients(*(x if x is None else x[where] for x in self.coefficients(scale)))  # type: ignore[arg-type]
            coefficients = model.in_year(normal, year_index.reshape(month.shape), month)
        correction = 0.0 if self._correction is None else self._correction[where]
        return Split(coefficients, self.base_share[where], correction, scale == "day")

    @cached_property
    def standard_error(self) -> Array:
        """Of what the calibration interpolates: global over base, or the kriged sky."""
        field = self.calibration.normal_field
        assert field.error_scale is not None
        spread = field.spread(self.places)
        return field.error_scale[:, None].astype(spread.dtype) * spread

    def share_of(self, base: Base, periods: tuple[Period, ...]) -> Array:
        """A base over the extraterrestrial radiation, shaped (periods, places)."""
        if base == "extraterrestrial":
            elevation_m = self.places.elevation_m
            return np.broadcast_to(np.ones(1, elevation_m.dtype), (len(periods), len(elevation_m)))
        air = self.calibration.air
        return self.places.smooth(lambda sites: air.base_share(base, sites, periods), BASE_STEP_M)

    @cached_property
    def _correction(self) -> Array | None:
        field = self.calibration.beam_correction
        return None if field is None else self.places.kriged(field)


class _Shares(NamedTuple):
    """Of the extraterrestrial radiation."""

    clearness: Array
    direct: Array
    clipped: Mask


class OpenGround:
    """A climate at some places. Arrays are shaped (periods, places), and NaN where unknown."""

    def __init__(self, climate: "Climate", places: Places) -> None:
        self.climate = climate
        self.places = places
        self.normals = Normals.at(places, climate.calibration)

    @cached_property
    def extraterrestrial_mj(self) -> Array:
        return extraterrestrial_at(self.places, self.climate.periods)

    @property
    def global_mj(self) -> Array:
        return self.shares.clearness * self.extraterrestrial_mj

    @property
    def diffuse_mj(self) -> Array:
        return self.diffuse_coefficient * self.extraterrestrial_mj

    @cached_property
    def diffuse_coefficient(self) -> Array:
        """Diffuse over extraterrestrial."""
        return self.shares.clearness - self.shares.direct

    @cached_property
    def shares(self) -> _Shares:
        climate = self.climate
        split = self._split
        if self._by_kriged_sunshine:
            assert split.coefficients is not None
            shares = split.coefficients.clearness(self.sunshine, split.base_share, daily=False)
            return _Shares(*formulas.within_limits(*shares))
        direct = split.direct(self._clearness)
        if climate.whole_months is not None:
            gain = gain_of_direct(climate, self.places)
            direct += gain * formulas.room_for_direct(self._clearness)
        if climate.beam_departures is not None:
            direct += (
                self._in_known_periods(climate.beam_departures.at(self.places)) * self._clearness
            )
        return _Shares(*formulas.within_limits(self._clearness, direct))

    @cached_property
    def sunshine(self) -> Array:
        """Relative sunshine S: kriged, or else that which a and b turn into the map's global."""
        if self._by_kriged_sunshine:
            return self._kriged_sky
        return self._split.sunshine(self._clearness)

    @cached_property
    def coefficients(self) -> Coefficients:
        """With `sunshine` and the base, they give the global and the direct of the normals."""
        split = self._split
        assert split.coefficients is not None
        a, b, c, d = (x if x is None else x + 0 * self.sunshine for x in split.coefficients)
        if not self._by_kriged_sunshine:  # the same a, unless S had to be kept within 0 and 1
            a = self._clearness / split.base_share - b * self.sunshine
        return Coefficients(a, b, c, d)  # type: ignore[arg-type]

    @cached_property
    def standard_errors_mj(self) -> Errors:
        """Of global and of diffuse radiation."""
        errors = (self.period_error, None) if self.climate.real else self.normal_errors
        top_mj = self.extraterrestrial_mj + 0 * self.shares.clearness  # unknown periods stay so
        total, diffuse = (None if each is None else each * top_mj for each in errors)
        return total, diffuse

    @cached_property
    def normal_errors(self) -> Errors:
        """The standard errors of the normals of global and diffuse, over the extraterrestrial."""
        climate = self.climate
        calibration = climate.calibration
        has_global, has_diffuse = climate.has_normal_errors
        if not has_global:
            return None, None
        error = self.normals.standard_error[climate.months]
        base_share = self._split.base_share
        model = calibration.sunshine_model("month")
        if calibration.spatial is None and model is None:
            return error, None
        if calibration.spatial is not None and not has_diffuse:
            return base_share * error, None
        assert model is not None
        levels = model.level_errors(self.places, climate.months)
        if calibration.spatial is not None:
            of_sunshine = sunshine_error(error, levels[0], self.coefficients.b)
            both = standard_errors(
                model, self.coefficients, self.sunshine, base_share, levels, of_sunshine
            )
            return base_share * error, both[1]
        return standard_errors(model, self.coefficients, self.sunshine, base_share, levels, error)

    @cached_property
    def period_error(self) -> Array | None:
        """The standard error of clearness in real periods."""
        climate = self.climate
        if not climate.has_errors[0] or climate.departures is None:
            return None
        variability = climate.calibration.variability[climate.scale]
        assert variability.error_scale is not None
        spread = climate.departures.spread(self.places)
        error = variability.error_scale[climate.months, None] * spread
        of_the_normal = variability.departure_sd[climate.months, None]
        # Where all that reported are withheld, not even the period's level is known.
        is_informed = climate.known[:, None] & (spread < variability.clearness.covariance.level_sd)
        return np.where(is_informed, error, of_the_normal).astype(self._clearness.dtype)

    @property
    def extrapolation(self) -> Array:
        """Shaped (1, places)."""
        reach = self.climate.reach
        # The distance peaks between stations, and a coarse lattice would cut the peaks off.
        spacing_km = min(reach.distance_km / _NODES_PER_REACH, _WIDEST_SPACING_KM) or None
        distance_km = self.places.smooth(
            lambda sites: reach.sites.nearest(sites)[0][None], spacing_km=spacing_km
        )
        beyond = reach.is_beyond(self.places.elevation_m)
        return BEYOND_HEIGHTS * beyond + FAR_FROM_STATIONS * (distance_km > reach.distance_km)

    @property
    def _by_kriged_sunshine(self) -> bool:
        """The papers' way: global comes from sunshine, not sunshine from global."""
        calibration = self.climate.calibration
        kriged = calibration.spatial is None and self.climate.departures is None
        return kriged and bool(calibration.sunshine)

    @cached_property
    def _split(self) -> Split:
        climate = self.climate
        year_index = np.where(climate.known, climate.year_index, -1)
        split = self.normals.split(climate.scale, climate.months, year_index)
        if self._by_kriged_sunshine and climate.real:  # the base of the very days, leap or not
            undated = [period._replace(name="", year=None) for period in climate.periods]
            distinct = tuple(dict.fromkeys(undated))
            shares = self.normals.share_of(climate.calibration.base, distinct)
            return split._replace(base_share=shares[[distinct.index(each) for each in undated]])
        return split

    @cached_property
    def _clearness(self) -> Array:
        """The normal, plus the period's departure from it."""
        climate = self.climate
        if climate.calibration.spatial is None and climate.departures is None:
            return self._kriged_sky
        clearness = self.normals.clearness[climate.months]
        if climate.departures is not None:
            departures = climate.departures.at(self.places, self.normals.clearness)
            clearness = np.maximum(clearness + self._in_known_periods(departures), _DARKEST)
        if climate.scale == "day":
            clearness = np.minimum(clearness, self.normals.brightest[climate.months])
        return self._without_unknown(clearness)

    @cached_property
    def _kriged_sky(self) -> Array:
        climate = self.climate
        sky = climate.calibration.sky
        assert sky is not None
        real = climate.known & (climate.year_index >= 0)
        kriged = np.zeros((len(real), len(self.places.elevation_m)), self.places.elevation_m.dtype)
        if not real.all():
            kriged = self.normals.kriged_sky[climate.months]
        if real.any():
            years, year = np.unique(climate.year_index[real], return_inverse=True)
            in_years = self.places.kriged(sky.in_years(years))
            kriged[real] = np.clip(in_years[climate.months[real] * len(years) + year], 0, 1)
        return self._without_unknown(kriged)

    def _in_known_periods(self, departures: Array) -> Array:
        return departures * self.climate.known[:, None]

    def _without_unknown(self, values: Array) -> Array:
        climate = self.climate
        is_filled = climate.field.covered[climate.months] & climate.fill_with_normal
        values[~(climate.known | is_filled)] = np.nan
        return values
