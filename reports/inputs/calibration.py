"""All that the report reads of a `Calibration`, of any format. No other folder opens one."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from calib.calibration import Calibration
from calib.models.clearness.normals import KINDS, Effects
from calib.options import PAPER
from calib.predict.climate import Climate, Reach
from calib.spatial.background import Background
from calib.spatial.sites import Sites
from calib.summaries.cautions import dem_mismatch
from calib.summaries.next_station import best_next_station
from calib.validation.headline import headline
from reports.inputs.variograms import FittedVariogram, variograms
from sunsky.errors import InputError


class NextStation(NamedTuple):
    """The best place for one more station, and how much the mean standard error would fall."""

    latitude_deg: float
    longitude_deg: float
    elevation_m: float
    gain_pct: float


class CalibrationFacts:
    """What was fitted and chosen, as plain values."""

    def __init__(self, calibration: Calibration) -> None:
        self._calibration = calibration
        options = calibration.options
        self.simulated = options.simulated
        self.preset = options.preset
        self.method_settings: dict[str, Any] = options.model_dump(include={"method", *PAPER})
        if calibration.format_version == 1:  # what that release did, in today's settings
            beam_weight = calibration.shade_options.beam_weight
            self.method_settings |= {"interpolation": "kriging", "snow": False}
            self.method_settings["beam_weight"] = beam_weight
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
        field = calibration.spatial or calibration.sky
        self.stations_by_source = dict(field.stations_by_source) if field else {}
        self.missing_months: list[int] = np.flatnonzero(~field.covered).tolist() if field else []
        """Counted from 0."""
        self.has_spatial_model = calibration.spatial is not None
        """False where coefficients and sunshine are kriged, as in the papers and in format 1."""
        self.has_background = self.has_spatial_model and any(calibration.surroundings.stand_ins)
        grids = [x for x in calibration.surroundings.backgrounds if x.quantity == "global"]
        self.grid_has_months = {
            f"background_{number}".removesuffix("_1"): _has_months(grid)
            for number, grid in enumerate(grids, 1)
        }
        """For each background, by its model's name in scores.csv."""
        groups = calibration.sites.twin_groups()
        is_grouped = (np.bincount(groups)[groups] > 1) & (calibration.format_version > 1)
        self.twins = int(is_grouped.sum())
        """The stations that a validation withholds together with a near neighbour."""

    def headline(self, scores: pd.DataFrame) -> pd.DataFrame:
        """The rows of ``scores`` that say how wrong this calibration is."""
        return headline(scores, self._calibration)

    @cached_property
    def effects(self) -> Effects | None:
        """What the spatial model takes from each kind of station, covariate and background."""
        field = self._calibration.spatial
        return field.effects(self._calibration.surroundings) if field else None

    @property
    def reference_kind(self) -> str:
        """The kind of station that the map keeps to."""
        field = self._calibration.spatial
        return KINDS[field.reference_kind] if field else ""

    def next_station(self, places: Sites) -> NextStation | None:
        """The best of some places for one more station. Only the spatial model can tell."""
        best = best_next_station(self._calibration, places)
        if best is None:
            return None
        index, gain = best
        latitude_deg, longitude_deg, elevation_m = (float(column[index]) for column in places)
        return NextStation(latitude_deg, longitude_deg, elevation_m, 100 * gain)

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


def _has_months(grid: Background) -> bool:
    """Whether no two months share a band, as they do in an annual or a seasonal grid."""
    bands = [band for band in grid.band_of_month if band >= 0]
    return len(set(bands)) == len(bands)
