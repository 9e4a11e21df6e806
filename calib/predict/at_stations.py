"""A calibration's estimates for the rows of stations, shaded as their instruments are."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from calib import formulas
from calib.calibration import Calibration
from calib.models.angstrom.model import Coefficients, Errors
from calib.predict.uncertainty import standard_errors
from calib.prepare.observations import SCALES, Observations, Scale, first_known
from calib.prepare.station_shade import likely_direct, shaded
from calib.spatial.neighbours import ratio
from calib.spatial.places import Points
from calib.stored import Array, Indices, Mask

_ROWS_AT_ONCE = 500_000


class Estimate(NamedTuple):
    """Values for each row, NaN where the model has none. Errors are those of a normal."""

    global_mj: Array
    diffuse_mj: Array
    clipped: Mask
    global_se_mj: Array
    diffuse_se_mj: Array

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        clearness: Array,
        direct: Array,
        errors: Errors = (None, None),
        shaded_direct: Array | None = None,
    ) -> "Estimate":
        """``shaded_direct`` is the beam that a horizon takes from global, if not ``direct``."""
        clearness, direct, clipped = formulas.within_limits(clearness, direct)
        total, beam = shaded(clearness, direct, rows)
        if shaded_direct is not None:
            open_total, total = (
                total,
                shaded(clearness, np.clip(shaded_direct, 0, clearness), rows)[0],
            )
            beam = beam * ratio(total, open_total, 1)
        top_mj = rows["extraterrestrial_mj"].to_numpy()
        global_se, diffuse_se = (top_mj * (np.nan if se is None else se) for se in errors)
        return cls(top_mj * total, top_mj * (total - beam), clipped, global_se, diffuse_se)

    @classmethod
    def split(cls, rows: pd.DataFrame, clearness: Array, scale: Scale) -> "Estimate":
        """From global alone, by the published split."""
        return cls.of(rows, clearness, formulas.published_direct(clearness, scale == "day"))


def _where(rows: pd.DataFrame) -> tuple[Indices, Indices]:
    return rows["month_index"].to_numpy(), rows["site"].to_numpy()


class AtStations:
    """``own`` gives each station's row in the calibration, or -1, to use its own coefficients."""

    def __init__(
        self,
        calibration: Calibration,
        observations: Observations,
        places: Points,
        own: Indices | None = None,
    ) -> None:
        self.calibration, self.observations = calibration, observations
        self.places, self.own = places, own

    @cached_property
    def base_share(self) -> Array:
        return self.calibration.air.base_share(self.calibration.base, self.places.sites)

    @cached_property
    def coefficients(self) -> dict[Scale, Coefficients]:
        found = {
            scale: model.at(self.places, self.base_share)
            for scale, model in self.calibration.sunshine.items()
        }
        if self.own is not None:
            models = self.calibration.sunshine
            found = {scale: models[scale].with_own(found[scale], self.own) for scale in found}
        if "month" in found and "day" not in found:
            # A straight line holds at any scale. The parabola of c and d does not.
            found["day"] = found["month"]._replace(c=None, d=None)
        return found

    def from_sunshine(self, rows: pd.DataFrame, scale: Scale, by_year: bool = True) -> Estimate:
        """``by_year`` adds what the whole network says of the haze in that very month."""
        return self._from_sunshine(rows, scale, rows["sunshine"].to_numpy(), by_year, None)

    def _from_sunshine(
        self, rows: pd.DataFrame, scale: Scale, sunshine: Array, by_year: bool, error: Array | None
    ) -> Estimate:
        models, where = self.calibration.sunshine, _where(rows)
        model, coefficients = (
            models.get(scale, models["month"]),
            self.coefficients[scale].pick(where),
        )
        if by_year:
            year = self.calibration.year_index(rows["date"].dt.year.to_numpy())
            coefficients = model.in_year(coefficients, year, where[0])
        base_share = self.base_share[where]
        errors: Errors = None, None
        if scale == "month" and self.own is None:
            total, direct = (
                None if x is None else x[where] for x in model.level_errors(self.places)
            )
            errors = standard_errors(
                model, coefficients, sunshine, base_share, (total, direct), error
            )
        shares = coefficients.clearness(sunshine, base_share, daily=scale == "day")
        if coefficients.c is not None:
            return Estimate.of(rows, *shares, errors)
        return Estimate.of(
            rows, *shares, errors, likely_direct(shares[0], sunshine, scale == "day")
        )

    def implied_sunshine(self, clearness: Array) -> Array:
        """The relative sunshine that would give a series (stations, years, months) of clearness."""
        a, b, base_share = (
            x.T[:, None] for x in (*self.coefficients["month"][:2], self.base_share)
        )
        return np.clip((clearness / base_share - a) / np.maximum(b, 0.2), 0, 1)

    def clearness_from_temperature(self, rows: pd.DataFrame, scale: Scale) -> Array:
        """For all of some stations' rows, by the model fitted at their scale."""
        found = pd.Series(np.nan, rows.index)
        if model := self.calibration.temperature.get(scale):
            site = rows["site"].to_numpy()
            for _, part in rows.groupby((np.bincount(site).cumsum() // _ROWS_AT_ONCE)[site]):
                part = self.observations.weather(part, scale)
                found[part.index] = model.clearness(part)
            if model.correction:
                found *= self.places.kriged(model.correction.field)[_where(rows)]
        return found.to_numpy()

    def temperature_series(self, stations: Mask) -> Array:
        """Monthly clearness (stations, years, months): summed from days where there are any."""
        observations = self.observations
        days, months = (x[stations[x["site"]]] for x in map(observations.rows, SCALES))
        return first_known(
            observations.summed(days, self.clearness_from_temperature(days, "day")),
            observations.series(months, self.clearness_from_temperature(months, "month")),
        )

    def from_temperature(self, rows: pd.DataFrame, scale: Scale) -> Estimate:
        """For any rows of the observations."""
        stations = np.isin(np.arange(self.places.sites.size), rows["site"])
        if scale == "month":
            return Estimate.split(rows, self.temperature_series(stations).flat[rows["cell"]], scale)
        days = self.observations.days[stations[self.observations.days["site"]]]
        clearness = self.clearness_from_temperature(days, scale)
        return Estimate.split(rows, clearness[days.index.get_indexer(rows.index)], scale)

    def from_map(self, rows: pd.DataFrame) -> Estimate:
        """What the maps of these months would show, with nothing known of the stations."""
        sky, years = self.calibration.sky, self.calibration.years
        assert sky is not None
        month, site = _where(rows)
        year = self.calibration.year_index(rows["date"].dt.year.to_numpy())
        error = sky.standard_error(self.places, range(12))
        kriged = self.places.kriged(sky.in_years(np.arange(len(years))))
        values = np.clip(kriged[month * len(years) + year, site], 0, 1)
        error = None if error is None else error[month, site]
        if sky.quantity == "sunshine":
            return self._from_sunshine(rows, "month", values, True, error)
        return Estimate.of(rows, values, formulas.published_direct(values, False), (error, None))
