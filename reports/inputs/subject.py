"""What a report is about: finished results, and the views of them that several parts share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd
import shapely

from calib.calibration import Calibration
from calib.predict.open_ground import FAR_FROM_STATIONS
from calib.stored import Array
from calib.summaries.trend import Trend
from calib.validation.ledger import Validation
from reports.inputs import outlines
from reports.inputs.calibration import CalibrationFacts, NextStation
from reports.inputs.coverage import Coverage
from reports.inputs.rasters import Rasters
from reports.inputs.scores import Scores
from reports.inputs.words import Words
from stations.network import Network

if TYPE_CHECKING:
    import xarray

_METRES_A_DEGREE = 111_000
_PLACES_TRIED = 2500
_LEAST_NEAR = 0.25


class FinishedResults(Protocol):
    """The parts of `heliocal.Results` that a report reads. What no stage has made is None."""

    @property
    def network(self) -> Network: ...
    @property
    def calibration(self) -> Calibration | None: ...
    @property
    def coefficients(self) -> pd.DataFrame | None: ...
    @property
    def bristow_campbell(self) -> pd.DataFrame | None: ...
    @property
    def validation(self) -> Validation | None: ...
    @property
    def trend(self) -> Trend | None: ...
    @property
    def maps(self) -> "xarray.Dataset | None": ...


@dataclass(frozen=True, eq=False)
class Subject:
    """Results and the language to tell them in. Each view is made when it is first used."""

    results: FinishedResults
    words: Words
    stages: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """As in run.json: each stage's settings, inputs, notes, warnings and files."""
    versions: Mapping[str, str] = field(default_factory=dict)
    boundary_shapes: Sequence[shapely.Geometry] = ()
    """The user's polygons or lines, in longitude and latitude."""
    maps_folder: Path | None = None
    """Without it, the maps are those that the results hold in memory."""
    trend_maps_folder: Path | None = None
    has_stations: bool = True
    """False for maps that were made without a network."""

    @cached_property
    def calibration(self) -> CalibrationFacts | None:
        calibration = self.results.calibration if self.has_stations else None
        return None if calibration is None else CalibrationFacts(calibration)

    @cached_property
    def coverage(self) -> Coverage | None:
        return Coverage(self.results.network) if self.has_stations else None

    @cached_property
    def scores(self) -> Scores | None:
        """None unless global radiation was validated."""
        if self.calibration is None or self.results.validation is None:
            return None
        names = self.results.network.stations.set_index("station")["name"]
        scores = Scores(self.results.validation, self.calibration, names)
        return scores if "global" in scores.strictest else None

    @cached_property
    def rasters(self) -> Rasters | None:
        if self.maps_folder:
            return Rasters.in_folder(self.maps_folder)
        return None if self.results.maps is None else Rasters.in_memory(self.results.maps)

    @cached_property
    def next_station(self) -> NextStation | None:
        """Where one more station would cut the error of the map most.

        A DEM often reaches into other countries. So the search keeps to the ground among the
        stations, unless that is little of the map, or a polygon says what the user cares for.
        """
        rasters = self.rasters
        if not (self.calibration and rasters and rasters.has("elevation", "extrapolation")):
            return None
        places, codes = rasters.land(_PLACES_TRIED)
        stations = self.calibration.positions
        rows_and_columns = rasters.grid.index(stations["latitude_deg"], stations["longitude_deg"])
        corners = np.column_stack(rows_and_columns)
        hull = shapely.multipoints(corners[np.isfinite(corners).all(axis=1)]).convex_hull
        is_near = shapely.contains_xy(hull, *rasters.grid.index(*places[:2]))
        is_near &= codes & FAR_FROM_STATIONS == 0
        has_polygon = self.stages.get("map", {}).get("settings", {}).get("polygon")
        if is_near.sum() > _LEAST_NEAR * places.size and not has_polygon:
            places = places.take(is_near)
        return self.calibration.next_station(places)

    @cached_property
    def with_trend_maps(self) -> "Subject | None":
        """The same, with the maps of the trend in place of those of the normals."""
        if self.trend_maps_folder is None:
            return None
        subject = replace(self, maps_folder=self.trend_maps_folder)
        if subject.rasters and self.rasters and subject.rasters.grid == self.rasters.grid:
            subject.rasters.extrapolated = self.rasters.extrapolated
        return subject

    @cached_property
    def coast(self) -> Array:
        """As `outlines` holds lines."""
        sea_share = self.rasters and self.rasters.sea_share
        has_coast = sea_share and min(sea_share.values.shape) > 1
        return outlines.coast(sea_share) if sea_share and has_coast else np.empty((0, 2))

    @cached_property
    def boundaries(self) -> Array:
        """As `outlines` holds lines."""
        if not len(self.boundary_shapes):
            return np.empty((0, 2))
        west, south, east, north = shapely.total_bounds(self.boundary_shapes)
        span_deg = max(east - west, north - south, 1e-6)
        if self.rasters:
            grid = self.rasters.grid
            sides_m = np.multiply(grid.window.shape, grid.cell_sides_m)
            span_deg = min(span_deg, sides_m.max() / _METRES_A_DEGREE)
        return outlines.boundaries(self.boundary_shapes, span_deg)

    @property
    def stamp(self) -> str:
        """The key of the warning that every figure carries, if any."""
        if self.calibration:
            return "simulated" if self.calibration.simulated else ""
        tags = self.rasters.tags if self.rasters else {}
        if tags.get("records") == "simulated":
            return "simulated"
        return "unvalidated" if tags.get("validation", "").startswith("unvalidated") else ""

    @property
    def title(self) -> str:
        return self.words("title" if self.has_stations else "title_without_stations")

    @property
    def scope(self) -> str:
        """The stations, the years and the model, in a line."""
        if self.coverage is None:
            return self.period
        scope = self.words("scope", stations=len(self.coverage.stations), period=self.period)
        if self.calibration is None:
            return scope
        model: str = self.calibration.mapped_by
        if self.calibration.has_spatial_model:
            model = "background" if self.calibration.has_background else "spatial"
        return f"{scope} · {self.words(f'mapped_by.{model}')}"

    @property
    def period(self) -> str:
        """The years of the records, in words."""
        if self.coverage is None:
            return self.words("no_stations")
        years = self.coverage.years
        if years.empty:
            return self.words("undated" if len(self.results.network.records) else "no_records")
        return str(years[0]) if len(years) == 1 else f"{years[0]}–{years[-1]}"
