"""What a station's own sunshine or temperature says of its radiation."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from calib import formulas
from calib.calibration import Calibration
from calib.models.angstrom.model import Coefficients, Errors
from calib.predict.uncertainty import standard_errors
from calib.prepare.observations import Observations, Scale
from calib.prepare.rows import first_known
from calib.prepare.station_shade import likely_direct, shaded
from calib.spatial.neighbours import ratio
from calib.spatial.places import Points
from calib.stored import Array, Indices, Mask


class Estimate(NamedTuple):
    """Each row's radiation as its instrument would measure it; NaN where there is none."""

    global_mj: Array
    diffuse_mj: Array
    clipped: Mask
    normal_se_mj: Errors = (None, None)
    """The standard errors of the normals of global and of diffuse."""
    period_se_mj: Array | None = None
    """The standard error of global in the row's own day or month."""
    is_split_by_global: bool = False
    """Whether diffuse is the published share of global, and so must follow a change of it."""

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        clearness: Array,
        direct: Array,
        normal_errors: Errors = (None, None),
        hidden_direct: Array | None = None,
    ) -> "Estimate":
        """From clearness on open ground.

        ``hidden_direct`` is the beam that a horizon takes from global, if that is not ``direct``.
        """
        clearness, direct, clipped = formulas.within_limits(clearness, direct)
        if (rows["sky_view"].to_numpy() < 1).any():
            seen, seen_direct = shaded(clearness, direct, rows)
            if hidden_direct is not None:
                truly_seen = shaded(clearness, np.clip(hidden_direct, 0, clearness), rows)[0]
                seen_direct = seen_direct * ratio(truly_seen, seen, 1)
                seen = truly_seen
            clearness = seen
            direct = seen_direct
        top_mj = rows["extraterrestrial_mj"].to_numpy()
        global_se, diffuse_se = (None if se is None else top_mj * se for se in normal_errors)
        return cls(
            top_mj * clearness, top_mj * (clearness - direct), clipped, (global_se, diffuse_se)
        )

    @classmethod
    def split(cls, rows: pd.DataFrame, clearness: Array, scale: Scale) -> "Estimate":
        """From global alone, by the published split."""
        direct = formulas.published_direct(clearness, scale == "day")
        return cls.of(rows, clearness, direct)._replace(is_split_by_global=True)


class AtStations:
    """The sunshine and temperature models, for rows of observations.

    Parameters
    ----------
    places
        Where the stations stand, and so which others inform their coefficients.
    own
        Each place's row in the calibration, or -1, to use its own coefficients where it has any.
    stations
        Each place's row in the observations, if the places are not all the stations.
    """

    def __init__(
        self,
        calibration: Calibration,
        observations: Observations,
        places: Points,
        own: Indices | None = None,
        stations: Indices | None = None,
    ) -> None:
        self.calibration = calibration
        self.observations = observations
        self.places = places
        self.own = own
        self.stations = np.arange(places.sites.size) if stations is None else stations
        self._place_of_station = np.full(observations.sites.size, -1)
        self._place_of_station[self.stations] = np.arange(len(self.stations))

    def place_of(self, rows: pd.DataFrame) -> Indices:
        """Each row's position among the places; -1 for a station that is none of them."""
        return self._place_of_station[rows["site"].to_numpy()]

    @cached_property
    def base_share(self) -> Array:
        """Shaped (12, places)."""
        return self.calibration.air.base_share(self.calibration.base, self.places.sites)

    @cached_property
    def coefficients(self) -> dict[Scale, Coefficients]:
        """Each shaped (12, places)."""
        found = {}
        for scale, model in self.calibration.sunshine.items():
            found[scale] = model.at(self.places, self.base_share)
            if self.own is not None:
                found[scale] = model.with_own(found[scale], self.own)
        if "month" in found and "day" not in found:
            found["day"] = found["month"].for_days()
        return found

    def from_sunshine(self, rows: pd.DataFrame, scale: Scale, by_year: bool = True) -> Estimate:
        """``by_year`` adds what the whole network says of the haze in that very month."""
        model = self.calibration.sunshine_model(scale)
        assert model is not None
        daily = scale == "day"
        month = rows["month_index"].to_numpy(np.intp)
        where = month * len(self.stations) + self.place_of(rows)
        coefficients = self.coefficients[scale].pick(where)
        if by_year:
            year = self.calibration.year_index(self.observations.years)
            coefficients = model.in_year(
                coefficients, year[self.observations.year_index(rows)], month
            )
        sunshine = rows["sunshine"].to_numpy()
        base_share = self.base_share.take(where)
        clearness, direct = coefficients.clearness(sunshine, base_share, daily)
        errors: Errors = None, None
        if not daily and self.own is None:
            level, direct_level = (x if x is None else x.take(where) for x in self._level_errors)
            levels = level, direct_level
            errors = standard_errors(model, coefficients, sunshine, base_share, levels, None)
        hidden_direct = None
        if coefficients.c is None and self.observations.shaded:
            hidden_direct = likely_direct(clearness, sunshine, daily)
        estimate = Estimate.of(rows, clearness, direct, errors, hidden_direct)
        return estimate._replace(is_split_by_global=coefficients.c is None)

    def sunshine_line(self, scale: Scale) -> tuple[Array, Array]:
        """Clearness is intercept + slope × S. Both are shaped (places, years, 12)."""
        model = self.calibration.sunshine_model(scale)
        assert model is not None
        a, b, base_share = (x.T[:, None] for x in (*self.coefficients[scale][:2], self.base_share))
        year = self.calibration.year_index(self.observations.years)
        shifted = model.in_year(Coefficients(a, b, None, None), year[:, None], np.arange(12)).a
        shape = len(self.stations), len(year), 12
        return np.broadcast_to(base_share * shifted, shape), np.broadcast_to(base_share * b, shape)

    def implied_sunshine(self, clearness: Array) -> Array:
        """The relative sunshine that would give a series (places, years, 12) of clearness."""
        a, b, base_share = (
            x.T[:, None] for x in (*self.coefficients["month"][:2], self.base_share)
        )
        return formulas.implied_sunshine(a, b, clearness / base_share)

    def clearness_from_temperature(self, rows: pd.DataFrame, scale: Scale) -> Array:
        """On open ground, by the model fitted at the rows' scale; NaN without one."""
        model = self.calibration.temperature.get(scale)
        if model is None:
            return np.full(len(rows), np.nan)
        clearness = model.clearness(rows)
        if model.correction:
            month = rows["month_index"].to_numpy()
            clearness *= self._corrections[scale][month, self.place_of(rows)]
        return clearness

    def temperature_series(self, days: Iterable[pd.DataFrame]) -> Array:
        """Monthly clearness (stations, years, 12): from these ``days`` where they fill a month."""
        observations = self.observations
        months = observations.months
        if len(self.stations) < observations.sites.size:
            months = months[self.place_of(months) >= 0]
        from_months = observations.series(months, self.clearness_from_temperature(months, "month"))
        if "day" not in self.calibration.temperature:
            return from_months
        parts = ((rows, self.clearness_from_temperature(rows, "day")) for rows in days)
        return first_known(observations.months_from_days(parts), from_months)

    def from_temperature(
        self, rows: pd.DataFrame, scale: Scale, days: Iterable[pd.DataFrame] | None = None
    ) -> Estimate:
        """Months are summed from ``days``, which are by default all those of their stations."""
        if scale == "day":
            return Estimate.split(rows, self.clearness_from_temperature(rows, scale), scale)
        if days is None:
            stations = np.bincount(rows["site"], minlength=self.observations.sites.size) > 0
            days = self.observations.day_blocks(stations)
        return Estimate.split(rows, self.temperature_series(days).take(rows["cell"]), scale)

    @cached_property
    def _level_errors(self) -> Errors:
        return self.calibration.sunshine["month"].level_errors(self.places)

    @cached_property
    def _corrections(self) -> dict[Scale, Array]:
        models = self.calibration.temperature.items()
        return {
            scale: self.places.kriged(x.correction.field) for scale, x in models if x.correction
        }
