"""What every station says of its clearness, by the best that it measured in each period."""

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from calib.calibration import Calibration, Reported
from calib.models.clearness.fit import StationNormals
from calib.models.clearness.weather import (
    BY_RADIATION,
    BY_SUNSHINE,
    BY_TEMPERATURE,
    SILENT,
    Reports,
)
from calib.predict.at_stations import AtStations
from calib.predict.open_ground import Normals
from calib.prepare.observations import Observations, Scale
from calib.prepare.rows import first_known
from calib.spatial import neighbours
from calib.spatial.neighbours import ratio
from calib.spatial.places import FromDonors
from calib.spatial.sites import MOST_KRIGED
from calib.stored import Array, Indices, Mask

_PRIOR_PERIODS = {"day": 60, "month": 6}
"""The temperature model's mean departure at a station is half its bias after so many periods."""
_LEAST_CLEARNESS = 0.05


class StationReports:
    """Clearness on open ground: measured, else from sunshine, else from temperature.

    A station's values rest on its own records and on the donors', never on any other's.
    """

    def __init__(self, models: Calibration, observations: Observations, donors: Mask) -> None:
        self.models = models
        self.observations = observations
        self.donors = donors
        places = FromDonors(observations.sites, donors)
        self.stations = AtStations(models, observations, places, np.arange(observations.sites.size))

    @cached_property
    def normals(self) -> StationNormals | None:
        """Of the common period. None if no donor has a whole month."""
        measured, by_sunshine, by_temperature = self._monthly
        has_radiation, has_sunshine = (~np.isnan(x).all(axis=(1, 2)) for x in self._monthly[:2])
        kinds = np.select([has_radiation & has_sunshine, has_radiation, has_sunshine], [0, 1, 2], 3)
        series = first_known(measured, by_sunshine)
        series[kinds == 3] = by_temperature[kinds == 3]
        years = (~np.isnan(series)).sum(axis=1)  # (stations, 12)
        members = self._thinned(np.flatnonzero(years.any(axis=1)))
        lending = self.donors[members]
        if not lending.any():
            return None
        sites = self.observations.sites.take(members)
        clearness = neighbours.common_normals(series[members], sites, lending)[0]
        recorded_months = np.flatnonzero(years[members[lending]].any(axis=0))
        mean_years = years[members][:, recorded_months].mean(axis=1)
        return StationNormals(
            members, sites, kinds[members], mean_years, clearness.T, recorded_months
        )

    def reported(self, scale: Scale, calibration: Calibration) -> Reported:
        """All that the maps of real periods rest on."""
        is_calibrated = calibration.spatial is not None and not calibration.options.preset
        return Reported(
            self.departures(scale), self.beam(scale, calibration) if is_calibrated else None
        )

    def departures(self, scale: Scale) -> Reports:
        """From each station's normals, in all of the observations' periods."""
        members, clearness, sources = self._by_day() if scale == "day" else self._by_month()
        normals = self._normals_of(members)
        month = np.array([period.month - 1 for period in self.observations.periods(scale)], int)
        for index in range(12):
            clearness[month == index] -= normals[index].astype(clearness.dtype)
        by_temperature = sources == BY_TEMPERATURE
        if by_temperature.any():
            total = clearness.sum(axis=0, where=by_temperature, dtype=float)
            bias = total / (by_temperature.sum(axis=0) + _PRIOR_PERIODS[scale])
            np.subtract(clearness, bias, out=clearness, where=by_temperature)
        if scale == "month":  # these are stored
            return Reports(members, normals.round(5), clearness.round(5), sources)
        return Reports(members, normals, clearness, sources)

    def beam(self, scale: Scale, calibration: Calibration) -> Reports | None:
        """Measured direct over global, less what a calibration's split of that global gives.

        The normals are the mean of that in each month, and the departures are from them. A lone
        station's departures keep their mean, so that its own series is followed exactly.
        """
        rows = self.observations.measured(scale)
        rows = rows[
            rows["usable"] & rows["direct"].notna() & (rows["clearness"] > _LEAST_CLEARNESS)
        ]
        members, member = np.unique(rows["site"], return_inverse=True)
        if not self.donors[members].any():
            return None
        sites = self.observations.sites.take(members)
        month = rows["month_index"].to_numpy(np.intp)
        year_index = calibration.year_index(self.observations.years)[
            self.observations.year_index(rows)
        ]
        clearness = rows["clearness"].to_numpy()
        split = Normals(calibration, FromDonors(sites, self.donors)).split(
            scale, (month, member), year_index
        )
        excess = (rows["direct"].to_numpy() - split.direct(clearness)) / clearness

        station_month = month * len(members) + member
        total, count = (np.bincount(station_month, x, 12 * len(members)) for x in (excess, None))
        normals = neighbours.fill_seasons(ratio(total, count).reshape(12, -1).T).T
        if self.donors[members].sum() > 1:
            excess -= normals[month, member]
        departures = np.full((len(self.observations.periods(scale)), len(members)), np.nan)
        departures[self.observations.period_index(rows, scale), member] = excess.round(4)
        sources = np.where(np.isnan(departures), SILENT, BY_RADIATION).astype(np.int8)
        return Reports(members, normals.round(5), departures, sources)

    @cached_property
    def _monthly(self) -> tuple[Array, Array, Array]:
        """By each of the sources, shaped (stations, years, 12)."""
        observations = self.observations
        months = observations.months
        measured, sunshine = (
            observations.series(months, months[name].where(months["usable"]).to_numpy())
            for name in ("clearness", "sunshine")
        )
        by_sunshine = np.full_like(measured, np.nan)
        if self.models.sunshine:
            intercept, slope = self.stations.sunshine_line("month")
            by_sunshine = intercept + slope * sunshine
            if self.models.options.preset:  # published a and b would not match its own radiation
                by_sunshine[observations.measuring] = np.nan
        by_temperature = np.full_like(measured, np.nan)
        if self.models.temperature:
            by_temperature = self.stations.temperature_series(self._temperature_days)
            by_temperature[observations.series(months, months["usable"].to_numpy()) == 0] = np.nan
        return measured, by_sunshine, by_temperature

    @property
    def _temperature_days(self) -> Iterator[pd.DataFrame]:
        days = self.observations.radiation_days
        lacking = days["clearness"].isna() & days["range_c"].notna()
        if self.models.sunshine:
            lacking &= days["sunshine"].isna()
        return itertools.chain([days[lacking]], self.observations.temperature_days())

    def _by_month(self) -> tuple[Indices, Array, Indices]:
        """The members; and their clearness and its source, each (periods, members)."""
        assert self.normals is not None
        members = self.normals.members
        by_source = [series[members].reshape(len(members), -1).T for series in self._monthly]
        known = [~np.isnan(each) for each in by_source]
        sources = np.select(known, [BY_RADIATION, BY_SUNSHINE, BY_TEMPERATURE], SILENT)
        return members, first_known(*by_source), sources.astype(np.int8)

    def _by_day(self) -> tuple[Indices, Array, Indices]:
        """As `_by_month`."""
        observations = self.observations
        grid = observations.day_grid
        clearness = np.full(grid.sunshine.shape, np.nan, np.float32)  # (members, days)
        if self.models.sunshine:
            intercept, slope = self.stations.sunshine_line("day")
            for member, station in enumerate(grid.members):
                line = intercept[station].take(grid.slots), slope[station].take(grid.slots)
                clearness[member] = line[0] + line[1] * grid.sunshine[member]
        sources = np.where(np.isnan(clearness), np.int8(SILENT), np.int8(BY_SUNSHINE))

        def put(rows: pd.DataFrame, values: Array, source: int) -> None:
            known = rows["usable"].to_numpy() & ~np.isnan(values)
            member = grid.members.searchsorted(rows["site"].to_numpy()[known])
            day = observations.period_index(rows, "day")[known]
            clearness[member, day] = values[known]
            sources[member, day] = source

        if "day" in self.models.temperature:
            for rows in self._temperature_days:
                put(rows, self.stations.clearness_from_temperature(rows, "day"), BY_TEMPERATURE)
        measured = observations.radiation_days
        put(measured, measured["clearness"].to_numpy(), BY_RADIATION)
        members = self._thinned(grid.members[(sources != SILENT).any(axis=1)])
        if len(members) < len(grid.members):
            kept = grid.members.searchsorted(members)
            return members, clearness[kept].T, sources[kept].T
        return members, clearness.T, sources.T

    def _normals_of(self, stations: Indices) -> Array:
        """Shaped (12, stations). One without a whole month takes those of the nearest donor."""
        normals = self.normals
        assert normals is not None
        lending = np.flatnonzero(self.donors[normals.members])
        nearest = lending[normals.sites.take(lending).nearest(self.observations.sites)[1]]
        nearest[normals.members] = np.arange(len(normals.members))
        return normals.clearness[:, nearest[stations]]

    def _thinned(self, stations: Indices) -> Indices:
        """Where stations are too many for one system, those that measure radiation stay first."""
        rank = ~self.observations.measuring[stations]
        return stations[self.observations.sites.take(stations).thinned(MOST_KRIGED, rank)]
