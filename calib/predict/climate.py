"""A calibration in some periods: the twelve normal months, or real months, or real days."""

import copy
import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calib.calibration import Calibration, Reported
from calib.models.clearness.weather import Departures
from calib.predict.open_ground import OpenGround
from calib.prepare.observations import Scale
from calib.spatial.places import Places
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask
from sunsky.errors import InputError
from sunsky.periods import MONTH_NAMES, MONTHS, Period

_HEIGHT_MARGIN_M = 100.0


class Reach(NamedTuple):
    """Where the validation speaks for a map."""

    lowest_m: float
    highest_m: float
    distance_km: float
    """All but one station in a hundred have a neighbour this near; in a kriged sky, in twenty."""
    sites: Sites

    def is_beyond(self, elevation_m: Array) -> Mask:
        """Which of some heights lie below or above it."""
        return (elevation_m < self.lowest_m) | (elevation_m > self.highest_m)


class Climate:
    """What `OpenGround` needs to know of some periods, wherever it is asked for.

    Parameters
    ----------
    periods
        All of one step.
    fill_with_normal
        Give the normal, not NaN, in a period in which too few stations reported.
    at_points
        Accept a network that is too small for a map, down to one station.
    reported
        What the stations reported in each of the periods. Only days need it.
    """

    def __init__(
        self,
        calibration: Calibration,
        periods: Sequence[Period] = MONTHS,
        fill_with_normal: bool = False,
        at_points: bool = False,
        reported: Reported | None = None,
    ) -> None:
        self.calibration = calibration
        self.periods = tuple(periods)
        self.fill_with_normal = fill_with_normal
        self.fewest_stations = 1 if at_points else calibration.fewest_stations
        self.field = calibration.normal_field
        _require_enough(calibration, self.fewest_stations)
        self.real = self.periods[0].year is not None
        self.scale: Scale = "day" if self.periods[0].step == "day" else "month"
        self.months = np.array([period.month - 1 for period in self.periods])
        """Counted from 0."""
        self.year_index = calibration.year_index(np.array([x.year or -1 for x in self.periods]))
        self.departures: Departures | None = None
        self.beam_departures: Departures | None = None
        self.whole_months: Climate | None = None
        """Where no diffuse is measured: all days of their months, in order, to set the split."""
        self.reporting = np.full(len(self.periods), len(self.field.members))
        """The number of stations that inform each period."""
        if self.real:
            self._take_in(reported or self._stored_months())

    def at(self, places: Places) -> OpenGround:
        """The radiation on open, level ground at some places."""
        return OpenGround(self, places)

    def part(self, which: slice | Indices) -> "Climate":
        """The same climate in some of its periods."""
        part = copy.copy(self)
        index = np.arange(len(self.periods))[which]
        part.periods = tuple(self.periods[each] for each in index)
        part.months = self.months[index]
        part.year_index = self.year_index[index]
        part.reporting = self.reporting[index]
        part.departures = self.departures and self.departures.part(index)
        part.beam_departures = self.beam_departures and self.beam_departures.part(index)
        return part

    @property
    def known(self) -> Mask:
        """The periods of which enough is known."""
        is_reported = self.reporting >= self.fewest_stations
        if self.scale == "day":  # a day that was measured needs no whole month around it
            return is_reported
        return is_reported & self.field.covered[self.months]

    @property
    def missing_months(self) -> list[str]:
        return [MONTH_NAMES[month] for month in self.months if not self.field.covered[month]]

    @cached_property
    def reach(self) -> Reach:
        """Heights are those of the stations with radiation; distances, of all behind the map."""
        calibration = self.calibration
        sites = calibration.sites.take(self.field.members)
        heights_m = sites.elevation_m
        model = calibration.sunshine_model("month")
        if calibration.spatial is not None and (calibration.spatial.kinds < 2).any():
            heights_m = heights_m[calibration.spatial.kinds < 2]
        elif model and model.global_pair:
            heights_m = calibration.sites.elevation_m[model.global_pair.members]
        return Reach(
            lowest_m=heights_m.min() - _HEIGHT_MARGIN_M,
            highest_m=heights_m.max() + _HEIGHT_MARGIN_M,
            distance_km=float(np.quantile(sites.gaps_km(), 0.95 if calibration.sky else 0.99)),
            sites=sites,
        )

    @property
    def has_normal_errors(self) -> tuple[bool, bool]:
        """Whether the normals of global, and of diffuse, have standard errors."""
        calibration = self.calibration
        if self.field.error_scale is None or calibration.options.preset:
            return False, False
        model = calibration.sunshine_model("month")
        if model is None:
            return True, False
        total, direct = (
            pair is not None and pair.error_scale is not None
            for pair in (model.global_pair, model.direct_pair)
        )
        return total or calibration.spatial is not None, total and direct

    @property
    def has_errors(self) -> tuple[bool, bool]:
        """Whether global, and diffuse, have standard errors in these periods."""
        if not self.real:
            return self.has_normal_errors
        variability = self.calibration.variability.get(self.scale)
        return variability is not None and variability.error_scale is not None, False

    @property
    def fingerprint(self) -> str:
        """Text that changes when the values do."""
        digest = hashlib.sha256(self.calibration.model_dump_json().encode())
        for departures in filter(None, (self.departures, self.beam_departures)):
            digest.update(departures.reports.departures.tobytes())
        return digest.hexdigest()

    def _stored_months(self) -> Reported | None:
        stored = self.calibration.monthly_reports
        index = np.where(self.year_index >= 0, 12 * self.year_index + self.months, -1)
        return stored and stored.in_periods(index)

    def _take_in(self, reported: Reported | None) -> None:
        calibration = self.calibration
        if reported is None:  # a kriged sky holds its own real months
            assert calibration.sky is not None
            reporting = calibration.sky.reporting[self.year_index, self.months]
            self.reporting = np.where(self.year_index >= 0, reporting, 0)
            return
        variability = calibration.variability[self.scale]
        surroundings = calibration.surroundings
        self.departures = Departures.of(
            self.periods, reported.clearness, variability.clearness, calibration.sites, surroundings
        )
        self.reporting = self.departures.reporting
        if reported.beam is not None and variability.beam is not None:
            self.beam_departures = Departures.of(
                self.periods, reported.beam, variability.beam, calibration.sites, surroundings
            )


def _require_enough(calibration: Calibration, fewest: int) -> None:
    if (count := len(calibration.normal_field.members)) < fewest:
        raise InputError(
            f"Too few stations for a map: {count} with a complete month of sunshine, radiation or "
            f"temperature, and at least {fewest} are needed. Add stations or a --background grid, "
            "or leave out --dem to calibrate only. To spread what there is over a small area, fit "
            "with --min-stations 1."
        )
