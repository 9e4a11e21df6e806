"""The trend of the year's global radiation over a DEM."""

import hashlib
from collections.abc import Mapping

import numpy as np

from calib.spatial.sites import Sites
from calib.summaries.trend_map import TrendField
from gridding.dem.elevation_model import Dem
from gridding.grid import Singles
from gridding.layers import RADIATION_UNIT, Layer, choose_layers
from gridding.options import GridOptions
from gridding.skies.calibrated import CalibratedSky
from gridding.terrain.cells import Cells

_LAYERS = (
    Layer("trend", RADIATION_UNIT, "Change per decade in a year's global radiation on open ground"),
    Layer("trend_percent", "%", "Change per decade in global radiation"),
    Layer("trend_interval", RADIATION_UNIT, "Half the 95 % interval of the change per decade"),
    Layer(
        "significant", "1", "Trend at the 5 % level: -1 falling, 0 none, 1 rising", unaveraged=True
    ),
)
_NODES_PER_REACH = 8


class TrendJob:
    """A field's relative trend, times the normal year of a sky."""

    def __init__(
        self, dem: Dem, field: TrendField, normals: CalibratedSky, options: GridOptions
    ) -> None:
        self.dem = dem
        self.field = field
        self.normals = normals
        self.options = options
        self.layers = choose_layers(_LAYERS, options.layers)
        span = f"{field.years[0]}-{field.years[-1]}"
        self.tags: Mapping[str, str] = {**normals.tags, "years": span}
        self.fingerprint = (
            normals.fingerprint + hashlib.sha256(field.log_ratio.tobytes()).hexdigest()
        )

    def compute(self, cells: Cells) -> dict[str, Singles]:
        spacing_km = self.field.reach_km / _NODES_PER_REACH
        trend, half_interval = cells.smooth(lambda *at: self.field.at(Sites(*at)), spacing_km)
        year_mj = self.normals.over(cells, ())["global_horizontal"].sum(axis=0)
        return {
            "trend": trend * year_mj,
            "trend_percent": 100 * trend,
            "trend_interval": half_interval * year_mj,
            "significant": np.where(np.abs(trend) > half_interval, np.sign(trend), 0),
        }
