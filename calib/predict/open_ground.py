"""A calibration's radiation on open, flat ground, at any places: what the maps show."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from calib import formulas
from calib.calibration import Calibration
from calib.models.angstrom.model import Coefficients, Errors
from calib.models.cloudiness import SkyField
from calib.predict.uncertainty import standard_errors
from calib.prepare.observations import NO_YEAR
from calib.spatial.kriging import Field
from calib.spatial.places import Places, extraterrestrial_at
from calib.spatial.sites import Sites
from calib.stored import Array, Mask
from sunsky.errors import InputError
from sunsky.periods import MONTH_NAMES, MONTHS, Period, one_month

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
    """The twelve normal months of a calibration, or one real month."""

    def __init__(self, calibration: Calibration, month: tuple[int, int] | None = None) -> None:
        self.calibration, self.sky = calibration, _mappable(calibration)
        self.model = calibration.sunshine.get("month") if self.sky.quantity == "sunshine" else None
        self.periods: tuple[Period, ...] = MONTHS
        self.field: Field = self.sky.field
        self.year_index = -1
        if month is not None:
            self.periods = (one_month(*month),)
            self.year_index = self._recorded_year(*month)
            self.field = self.sky.in_years(np.array([self.year_index]))
        self.months = [period.month - 1 for period in self.periods]

    def _recorded_year(self, year: int, month: int) -> int:
        years = self.calibration.years
        index, fewest = (
            int(self.calibration.year_index(np.array(year))),
            self.calibration.options.min_stations,
        )
        reporting = self.sky.reporting[index, month - 1] if index >= 0 and year != NO_YEAR else 0
        if reporting < fewest:
            span = (
                "only normals"
                if years[-1] == NO_YEAR
                else f"{years[years != NO_YEAR][0]} to {years[-1]}"
            )
            raise InputError(
                f"--month {year}-{month:02d}: {reporting} stations have a whole record of it, "
                f"and a map needs {fewest}. The calibration holds {span}. Choose another month, "
                "or fit again with records that cover this one."
            )
        return index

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
        if self.year_index >= 0 or self.sky.error_scale is None or self.calibration.options.preset:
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


def _mappable(calibration: Calibration) -> SkyField:
    sky, fewest = calibration.sky, calibration.options.min_stations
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
        return kriged

    @cached_property
    def coefficients(self) -> Coefficients:
        climate = self.climate
        assert climate.model is not None
        normal = climate.model.at(self.places, self._base_share, climate.months)
        if climate.year_index < 0:
            return normal
        return climate.model.in_year(normal, np.array(climate.year_index), np.c_[climate.months])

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
