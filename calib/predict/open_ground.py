"""A calibration's radiation on open, flat ground, at any places: what the maps show."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calib import formulas
from calib.calibration import Calibration
from calib.models.angstrom.model import Coefficients, Errors
from calib.models.cloudiness import SkyField
from calib.predict.uncertainty import standard_errors
from calib.spatial.kriging import Field
from calib.spatial.places import Places, extraterrestrial_at
from calib.spatial.sites import Sites
from calib.stored import Array, Mask
from sunsky.errors import InputError
from sunsky.periods import MONTH_NAMES, MONTHS, Period

BASE_STEP_M = 200.0
"""A base's share of the extraterrestrial is straight to 0.01 % over this much height."""
BEYOND_HEIGHTS, FAR_FROM_STATIONS = 1, 2
"""The ways to extrapolate. They add up."""
_HEIGHT_MARGIN_M = 100.0


class Reach(NamedTuple):
    """Where the validation speaks for a map."""

    lowest_m: float
    highest_m: float
    distance_km: float
    """All but one in twenty stations have a neighbour this near."""
    sites: Sites


class Climate:
    """A calibration in some periods: the twelve normal months, or real ones."""

    def __init__(
        self,
        calibration: Calibration,
        periods: Sequence[Period] = MONTHS,
        fill_with_normal: bool = False,
        at_points: bool = False,
    ) -> None:
        self.calibration = calibration
        self.fill_with_normal = fill_with_normal
        self.at_points = at_points
        fewest = 1 if at_points else calibration.options.min_stations
        self.sky = _mappable(calibration, fewest)
        self.model = calibration.sunshine.get("month") if self.sky.quantity == "sunshine" else None
        self.periods = tuple(periods)
        self.months = [period.month - 1 for period in self.periods]
        self.real = self.periods[0].year is not None
        self.year_index = calibration.year_index(np.array([x.year or -1 for x in self.periods]))
        self.field: Field = self.sky.field
        self.reporting = np.full(len(self.periods), len(self.sky.members))
        self.known = self.sky.covered[self.months]
        if self.real:
            reporting = self.sky.reporting[self.year_index, self.months]
            self.reporting = np.where(self.year_index >= 0, reporting, 0)
            self.known = self.reporting >= fewest
            self.year_index = np.where(self.known, self.year_index, -1)

    def part(self, which: slice) -> "Climate":
        """The same climate in some of its periods."""
        return Climate(self.calibration, self.periods[which], self.fill_with_normal, self.at_points)

    @cached_property
    def reach(self) -> Reach:
        """Heights are those of the stations behind a and b; distances, of those behind the sky."""
        pair = self.model and self.model.global_pair
        sites = self.calibration.sites.take(self.sky.members)
        heights_m = self.calibration.sites.elevation_m[pair.members if pair else self.sky.members]
        return Reach(
            heights_m.min() - _HEIGHT_MARGIN_M,
            heights_m.max() + _HEIGHT_MARGIN_M,
            float(np.quantile(sites.gaps_km(), 0.95)),
            sites,
        )

    @property
    def missing_months(self) -> list[str]:
        return [MONTH_NAMES[month] for month in self.months if not self.sky.covered[month]]

    @property
    def has_errors(self) -> tuple[bool, bool]:
        """Whether global and diffuse have standard errors. Those are known for normals only."""
        if self.real or self.sky.error_scale is None or self.calibration.options.preset:
            return False, False
        if self.model is None:
            return True, False
        total, direct = (
            pair is not None and pair.error_scale is not None
            for pair in (self.model.global_pair, self.model.direct_pair)
        )
        return total, total and direct

    def at(self, places: Places) -> "Horizontal":
        return Horizontal(self, places)


def _mappable(calibration: Calibration, fewest: int) -> SkyField:
    sky = calibration.sky
    if sky is None:
        raise InputError(
            "A map needs whole months, and no station has one: a month may lack three days at "
            "most. Give longer records, or leave out --dem to calibrate only."
        )
    if (count := len(sky.members)) < fewest:
        raise InputError(
            f"Too few stations for a map: {count} with a complete month of sunshine, radiation or "
            f"temperature, and at least {fewest} are needed. Add stations, or leave out --dem to "
            "calibrate only. To spread what there is over a small area, fit with --min-stations 1."
        )
    return sky


class Horizontal:
    """Each array is shaped (periods, places), and is computed when first asked for."""

    def __init__(self, climate: Climate, places: Places) -> None:
        self.climate, self.places = climate, places

    @cached_property
    def extraterrestrial_mj(self) -> Array:
        return extraterrestrial_at(self.places, self.climate.periods)

    @cached_property
    def sky(self) -> Array:
        """Relative sunshine, or clearness. NaN in months that the records do not cover."""
        climate = self.climate
        kriged = np.clip(self.places.kriged(climate.field)[climate.months], 0, 1)
        kriged[~climate.sky.covered[climate.months]] = np.nan
        for row in np.flatnonzero(climate.year_index >= 0):
            field = climate.sky.in_years(climate.year_index[[row]])
            kriged[row] = np.clip(self.places.kriged(field)[climate.months[row]], 0, 1)
        if not climate.fill_with_normal:
            kriged[~climate.known] = np.nan
        return kriged

    @cached_property
    def coefficients(self) -> Coefficients:
        climate = self.climate
        assert climate.model is not None
        normal = climate.model.at(self.places, self._base_share, climate.months)
        if not climate.real:
            return normal
        return climate.model.in_year(normal, climate.year_index[:, None], np.c_[climate.months])

    @cached_property
    def _base_share(self) -> Array:
        calibration, periods = self.climate.calibration, self.climate.periods
        if calibration.base == "extraterrestrial":
            return np.ones((1, 1), self.sky.dtype)
        return self.places.smooth(
            lambda sites: calibration.air.base_share(calibration.base, sites, periods), BASE_STEP_M
        )

    @cached_property
    def _shares(self) -> tuple[Array, Array, Mask]:
        if self.climate.model is None:
            shares = self.sky, formulas.published_direct(self.sky, daily=False)
        else:
            shares = self.coefficients.clearness(self.sky, self._base_share, daily=False)
        return formulas.within_limits(*shares)

    @property
    def global_mj(self) -> Array:
        return self._shares[0] * self.extraterrestrial_mj

    @cached_property
    def diffuse_coefficient(self) -> Array:
        """Diffuse radiation as a share of the extraterrestrial."""
        return self._shares[0] - self._shares[1]

    @property
    def diffuse_mj(self) -> Array:
        return self.diffuse_coefficient * self.extraterrestrial_mj

    @property
    def clipped(self) -> Mask:
        return self._shares[2]

    @cached_property
    def standard_errors_mj(self) -> Errors:
        """Of global and of diffuse radiation."""
        climate, places = self.climate, self.places
        errors: Errors = climate.sky.standard_error(places, climate.months), None
        if model := climate.model:
            levels = model.level_errors(places, climate.months)
            errors = standard_errors(
                model, self.coefficients, self.sky, self._base_share, levels, errors[0]
            )
        top_mj = self.extraterrestrial_mj + 0 * self.sky  # keeps uncovered months unknown
        total, diffuse = (None if each is None else each * top_mj for each in errors)
        return total, diffuse

    @property
    def extrapolation(self) -> Array:
        """Shaped (1, places)."""
        reach, elevation_m = self.climate.reach, self.places.elevation_m
        distance_km = self.places.smooth(lambda sites: reach.sites.nearest(sites)[0][None])
        beyond = (elevation_m < reach.lowest_m) | (elevation_m > reach.highest_m)
        return BEYOND_HEIGHTS * beyond + FAR_FROM_STATIONS * (distance_km > reach.distance_km)
