"""All that the report reads of a `Calibration`, of any format. No other folder opens one."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from calib.calibration import Calibration
from calib.options import PAPER
from calib.predict.climate import Climate, Reach
from calib.summaries.cautions import dem_mismatch
from calib.validation.headline import headline
from reports.inputs.variograms import FittedVariogram, variograms
from sunsky.errors import InputError


class CalibrationFacts:
    """What was fitted and chosen, as plain values."""

    def __init__(self, calibration: Calibration) -> None:
        self._calibration = calibration
        options = calibration.options
        self.simulated = options.simulated
        self.preset = options.preset
        self.method_settings: dict[str, Any] = options.model_dump(include={"method", *PAPER})
        self.mapped_by = calibration.mapped_by
        self.uncalibrated = calibration.uncalibrated
        self.has_sunshine_model = bool(calibration.sunshine)
        self.has_temperature_model = bool(calibration.temperature)
        self.horizons_removed = calibration.horizons_deg is not None
        self.keeps_station_shade = bool(dem_mismatch(calibration, has_dem=True))
        self.base = calibration.base
        self.base_was_set = options.base != "auto"
        self.base_errors = calibration.base_errors
        self.air_defaults = list(calibration.air.defaults(calibration.base))
        self.positions = pd.DataFrame(calibration.sites._asdict(), list(calibration.stations))[
            ["latitude_deg", "longitude_deg", "elevation_m"]
        ]
        """By station, as the fit used them."""
        self.regions = pd.Series(calibration.regions, self.positions.index)
        sky = calibration.spatial or calibration.sky
        self.stations_by_source = dict(sky.stations_by_source) if sky else {}
        self.missing_months: list[int] = np.flatnonzero(~sky.covered).tolist() if sky else []
        """Counted from 0."""
        self.has_background = False

    def headline(self, scores: pd.DataFrame) -> pd.DataFrame:
        """The rows of ``scores`` that say how wrong this calibration is."""
        return headline(scores, self._calibration)

    @cached_property
    def variograms(self) -> dict[str, FittedVariogram]:
        return variograms(self._calibration)

    @cached_property
    def reach(self) -> Reach | None:
        """The stations behind the maps, and how far they speak. None if no map can be made."""
        # Maps may have been made under a lower --min-stations than the fit's.
        options = self._calibration.options.model_copy(update={"min_stations": 1})
        try:
            return Climate(self._calibration.model_copy(update={"options": options})).reach
        except InputError:
            return None
