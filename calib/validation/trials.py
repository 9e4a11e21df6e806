"""The trials of a validation: each predicts measured rows from what it is allowed to see.

In a trial of stations, every fit and every choice is made without the whole fold. Each of its
stations is then predicted from all the others but its twins, as a place on the map would be.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calib.calibrate import Calibrator
from calib.calibration import Calibration
from calib.predict.at_stations import AtStations, Estimate
from calib.predict.climate import Climate
from calib.predict.from_map import blended, from_map
from calib.prepare.observations import SCALES, Scale
from calib.spatial.places import FromDonors, Points, Withheld
from calib.stored import Mask
from calib.validation.baselines import ByInverseDistance
from calib.validation.ledger import Ledger

MOST_KRIGED_SEPARATELY = 1000
"""Beyond so many stations, a system for each month and fold would take most of a run's time."""


class Trials:
    """The trials of one method. Those with ledgers of their own may run at the same time."""

    def __init__(self, calibrator: Calibrator, ledger: Ledger) -> None:
        self.calibrator = calibrator
        self.observations = calibrator.observations
        self.ledger = ledger

    def as_fitted(self, calibration: Calibration) -> None:
        self._with_own_coefficients(calibration, "fitted", None)

    def years_out(self, withheld: Mask) -> None:
        models = self.calibrator.station_models(self.calibrator.everyone, withheld)
        self._with_own_coefficients(models, "year_out", withheld)

    def block_out(self, withheld: Mask) -> None:
        models = self.calibrator.station_models(~withheld)
        chosen = np.flatnonzero(withheld)
        places = FromDonors(self.observations.sites.take(chosen), ~withheld)
        stations = AtStations(models, self.observations, places, stations=chosen)
        rows = self._rows_of(withheld)
        for model, scale, estimate in self._own_estimates(stations, rows):
            self.ledger.add(model, "block_out", scale, rows[scale], estimate)

    def stations_out(self, withheld: Mask, shipped: Calibration) -> None:
        """Both ``station_out`` and ``site_out``."""
        fold, reported = self.calibrator.fit(~withheld)
        stations = self._withheld(fold, withheld, Withheld)
        rows = self._rows_of(withheld)
        mapped = {}
        if (fold.spatial or fold.sky) and (fold.spatial or fold.mapped_by == shipped.mapped_by):
            for scale in ("month", *reported.keys() & {"day"}):
                if len(rows[scale]):
                    periods = self.observations.periods(scale)
                    climate = Climate(fold, periods, True, True, reported.get(scale))
                    mapped[scale] = self._mapped(climate, stations, rows[scale])
                    self.ledger.add("map", "site_out", scale, rows[scale], mapped[scale])
        if "month" in mapped:
            self._add_beside_station_out(shipped.mapped_by, rows["month"], mapped["month"])
        for model, scale, own in self._own_estimates(stations, rows):
            self.ledger.add(model, "station_out", scale, rows[scale], own)
            variability = fold.variability.get(scale)
            if scale in mapped and variability and model in variability.blends:
                best = blended(
                    variability.blends[model], rows[scale], own, mapped[scale], scale == "day"
                )
                self.ledger.add(f"{model}_and_neighbours", "station_out", scale, rows[scale], best)

    def papers_stations_out(self, withheld: Mask) -> None:
        """The papers say only that they interpolate, so three readings of that are tried."""
        rows = self._rows_of(withheld)
        separate = self._with_sky(self.calibrator, withheld, temperature=True)
        self._papers_reading(f"paper_{separate.mapped_by}", separate, withheld, rows, Withheld)
        if separate.sunshine:
            separate = separate.model_copy(update={"temperature": {}})
        if separate.sunshine or separate.temperature:
            self._papers_reading(
                "paper_inverse_distance", separate, withheld, rows, ByInverseDistance
            )
            options = self.calibrator.options.model_copy(update={"kriging": "shared"})
            calibrator = self.calibrator.with_options(options)
            shared = self._with_sky(calibrator, withheld, temperature=not separate.sunshine)
            self._papers_reading("paper_shared", shared, withheld, rows, Withheld)

    def _papers_reading(
        self,
        name: str,
        fold: Calibration,
        withheld: Mask,
        rows: dict[Scale, pd.DataFrame],
        kind: type[Withheld],
    ) -> None:
        stations = self._withheld(fold, withheld, kind)
        is_plain = name == f"paper_{fold.mapped_by}"
        for model, scale, own in self._own_estimates(stations, rows):
            if is_plain or model == "sunshine":  # B and C are not interpolated at all
                label = f"paper_{model}" if is_plain else name
                self.ledger.add(label, "station_out", scale, rows[scale], own)
        months = rows["month"]
        is_too_costly = is_plain and len(fold.stations) > MOST_KRIGED_SEPARATELY
        if fold.sky and fold.mapped_by != "interpolation" and len(months) and not is_too_costly:
            climate = Climate(fold, self.observations.periods("month"), True, True)
            self.ledger.add(
                name, "site_out", "month", months, self._mapped(climate, stations, months)
            )

    @staticmethod
    def _with_sky(calibrator: Calibrator, withheld: Mask, temperature: bool) -> Calibration:
        models = calibrator.station_models(~withheld, temperature=temperature)
        return models.model_copy(update={"sky": calibrator.kriged_sky(models, ~withheld)})

    def _withheld(self, fold: Calibration, withheld: Mask, kind: type[Withheld]) -> AtStations:
        chosen = np.flatnonzero(withheld)
        places = kind.stations(self.observations.sites, chosen)
        return AtStations(fold, self.observations, places, stations=chosen)

    def _mapped(self, climate: Climate, stations: AtStations, rows: pd.DataFrame) -> Estimate:
        period = self.observations.period_index(rows, climate.scale)
        return from_map(climate, stations.places, rows, period, stations.place_of(rows))

    def _add_beside_station_out(self, model: str, months: pd.DataFrame, mapped: Estimate) -> None:
        """The map under its model's name: for sunshine, on the rows of that model's other tests."""
        if model == "sunshine":
            lacks_sunshine = months["sunshine"].isna().to_numpy()
            mapped = mapped._replace(
                global_mj=np.where(lacks_sunshine, np.nan, mapped.global_mj),
                diffuse_mj=np.where(lacks_sunshine, np.nan, mapped.diffuse_mj),
            )
        self.ledger.add(model, "site_out", "month", months, mapped)

    def _rows_of(self, stations: Mask) -> dict[Scale, pd.DataFrame]:
        measured = {scale: self.observations.measured(scale) for scale in SCALES}
        return {scale: rows[stations[rows["site"]]] for scale, rows in measured.items()}

    def _with_own_coefficients(self, models: Calibration, test: str, years: Mask | None) -> None:
        observations = self.observations
        chosen = np.flatnonzero(observations.measuring)
        places = Points(observations.sites.take(chosen))
        stations = AtStations(models, observations, places, own=chosen, stations=chosen)
        # Each part is a fold's worth of rows, to bound the memory.
        parts = (
            [years] if years is not None else np.arange(len(observations.years)) % 5 == np.c_[:5]
        )
        for part in parts:
            measured = {scale: observations.measured(scale) for scale in SCALES}
            rows = {scale: x[part[observations.year_index(x)]] for scale, x in measured.items()}
            for model, scale, estimate in self._own_estimates(stations, rows):
                self.ledger.add(model, test, scale, rows[scale], estimate)

    @staticmethod
    def _own_estimates(
        stations: AtStations, rows: dict[Scale, pd.DataFrame]
    ) -> Iterator[tuple[str, Scale, Estimate]]:
        models = stations.calibration
        for scale, part in rows.items():
            if len(part) and models.sunshine:
                yield "sunshine", scale, stations.from_sunshine(part, scale)
            if len(part) and models.temperature:
                yield "temperature", scale, stations.from_temperature(part, scale, [rows["day"]])
