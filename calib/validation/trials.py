"""The tests of a validation: each predicts measured rows from what it is allowed to see."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from calib import formulas
from calib.calibrate import Calibrator
from calib.calibration import Calibration
from calib.models.bristow_campbell import weather
from calib.predict.at_stations import AtStations, Estimate
from calib.prepare.observations import SCALES, Scale
from calib.spatial.places import EachLeftOut, FromDonors, Points
from calib.stored import Mask
from calib.validation import folds


class Predicted(NamedTuple):
    model: str
    test: str
    scale: Scale
    index: pd.Index
    """The rows of the observations at that scale."""
    estimate: Estimate


Trial = Callable[[], list[Predicted]]
"""One fold's work. Trials share nothing that they change, so they may run at the same time."""


class Trials:
    """The trials of one method. ``prefix`` goes before the names of its models."""

    def __init__(self, calibrator: Calibrator, prefix: str = "") -> None:
        self.calibrator, self.prefix = calibrator, prefix
        self.observations, self.sites = calibrator.observations, calibrator.observations.sites
        self.measured = {
            scale: self.observations.rows(scale).dropna(subset="global_mj") for scale in SCALES
        }
        self._all_measured = pd.concat(rows[["site", "date"]] for rows in self.measured.values())
        self.measuring: Mask = np.isin(np.arange(self.sites.size), self._all_measured["site"])

    def fitted(self, calibration: Calibration) -> list[Trial]:
        return [lambda: self._with_own(calibration, "fitted", self.measured)]

    def years_out(self) -> list[Trial]:
        measured = np.isin(self.observations.years, self._all_measured["date"].dt.year)
        return [partial(self._year_out, fold) for fold in folds.year_folds(measured)]

    def stations_out(self, calibration: Calibration | None) -> list[Trial]:
        """With a calibration, its maps are tested too."""
        each = folds.station_folds(self.measuring)
        return [partial(self._station_out, fold, calibration) for fold in each]

    def blocks_out(self, blocks: int) -> list[Trial]:
        each = folds.block_folds(self.sites, self.measuring, blocks)
        return [partial(self._block_out, fold) for fold in each]

    def baselines(self) -> list[Trial]:
        """Published formulas, which have seen no station. Page's is given measured global."""
        return [partial(self._baselines, scale) for scale in SCALES]

    def _baselines(self, scale: Scale) -> list[Predicted]:
        rows = self.measured[scale]
        sunshine = rows["sunshine"].to_numpy()
        clearness = {
            "fao": formulas.angstrom(formulas.FAO_A, formulas.FAO_B, sunshine),
            "hargreaves": formulas.hargreaves(weather.range_c(rows)),
            "page": rows["clearness"].to_numpy(),
        }
        return [
            Predicted(name, "station_out", scale, rows.index, Estimate.split(rows, values, scale))
            for name, values in clearness.items()
        ]

    def _year_out(self, withheld: Mask) -> list[Predicted]:
        models = self.calibrator.models(self.calibrator.everyone, withheld)
        years = self.observations.years[withheld]
        rows = {scale: x[x["date"].dt.year.isin(years)] for scale, x in self.measured.items()}
        return self._with_own(models, "year_out", rows)

    def _station_out(self, withheld: Mask, whole: Calibration | None) -> list[Predicted]:
        """Choices are made without the whole fold; the weights then leave out one station each."""
        fit = self.calibrator.fit if whole and whole.sky else self.calibrator.models
        fold, rows = fit(~withheld), self._rows_of(withheld)
        stations = AtStations(fold, self.observations, EachLeftOut(self.sites, withheld))
        found = list(self._predict(stations, "station_out", rows))
        if whole and fold.sky and fold.mapped_by == whole.mapped_by:
            months = rows["month"]
            model: str = fold.mapped_by
            estimate = stations.from_map(months)
            if model == "sunshine":
                # The model keeps the rows of its other tests, to compare. The map gets all.
                known = months["sunshine"].notna().to_numpy()
                part = Estimate(*(x[known] for x in estimate))
                found.append(Predicted(model, "site_out", "month", months.index[known], part))
                model = "map"
            found.append(Predicted(model, "site_out", "month", months.index, estimate))
        return found

    def _block_out(self, withheld: Mask) -> list[Predicted]:
        models = self.calibrator.models(~withheld)
        stations = AtStations(models, self.observations, FromDonors(self.sites, ~withheld))
        return list(self._predict(stations, "block_out", self._rows_of(withheld)))

    def _rows_of(self, stations: Mask) -> dict[Scale, pd.DataFrame]:
        return {scale: rows[stations[rows["site"]]] for scale, rows in self.measured.items()}

    def _with_own(
        self, models: Calibration, test: str, rows: dict[Scale, pd.DataFrame]
    ) -> list[Predicted]:
        own = np.arange(self.sites.size)
        stations = AtStations(models, self.observations, Points(self.sites), own)
        return list(self._predict(stations, test, rows))

    def _predict(
        self, stations: AtStations, test: str, rows: dict[Scale, pd.DataFrame]
    ) -> Iterator[Predicted]:
        models = stations.calibration
        for scale, part in rows.items():
            if len(part) and models.sunshine:
                estimate = stations.from_sunshine(part, scale)
                yield Predicted(self.prefix + "sunshine", test, scale, part.index, estimate)
            if len(part) and models.temperature:
                estimate = stations.from_temperature(part, scale)
                yield Predicted(self.prefix + "temperature", test, scale, part.index, estimate)
