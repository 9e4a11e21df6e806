"""The maps that need only a DEM."""

from collections.abc import Mapping, Sequence

import numpy as np

from gridding.cells import Cells
from gridding.dem import Dem
from gridding.exposure import exposure
from gridding.grid import Singles
from gridding.layers import RADIATION_UNIT, Layer, choose_layers, total_bands, with_year
from gridding.options import GridOptions
from gridding.surface import slope_and_aspect_deg
from sunsky.periods import Period
from sunsky.sun import Floats, day_length_h, extraterrestrial_mj, period_totals

_SPACING_KM = 5.0
_LATITUDES_PER_DEGREE = 100


class TerrainJob:
    """Slope, aspect, sky view, openness, sunlit hours and shaded extraterrestrial radiation."""

    def __init__(self, dem: Dem, periods: Sequence[Period], options: GridOptions) -> None:
        self.dem, self.periods, self.options = dem, tuple(periods), options
        bands = total_bands(periods)
        offered = [
            Layer("slope", "degree", "Slope"),
            Layer("aspect", "degree", "Aspect, clockwise from true north", circular=True),
            Layer("sky_view", "1", "Share of an even sky's irradiance that the slope receives"),
            Layer("openness", "1", "Share of the sky's solid angle that is open"),
            Layer("sunlit_hours", "h", "Hours with the sun above the terrain", bands),
            Layer(
                "extraterrestrial", RADIATION_UNIT, "Extraterrestrial radiation on the slope", bands
            ),
        ]
        self.layers = choose_layers(offered, options.layers)
        self.tags: Mapping[str, str] = {}
        self.fingerprint = repr(self.periods)

    def compute(self, cells: Cells) -> dict[str, Singles]:
        wanted = {layer.name for layer in self.layers}
        maps = {}
        if wanted & {"slope", "aspect"}:
            maps["slope"], maps["aspect"] = slope_and_aspect_deg(cells)
        if wanted - {"slope", "aspect"}:
            periods = self.periods if wanted & {"sunlit_hours", "extraterrestrial"} else ()
            terrain = exposure(cells, periods, None)
            maps["sky_view"], maps["openness"] = terrain.sky_view, terrain.openness
            if periods:
                flat_mj, daylight_h = np.split(cells.smooth(self._on_open_ground, _SPACING_KM), 2)
                flat_mj *= terrain.beam_ratio
                daylight_h *= terrain.sunlit_share
                maps["extraterrestrial"] = with_year(flat_mj)
                maps["sunlit_hours"] = with_year(daylight_h)
        return {name: np.atleast_2d(values) for name, values in maps.items()}

    def _on_open_ground(self, latitude_deg: Floats, *_: Floats) -> Floats:
        """Radiation, then hours, by period. They are summed only at round latitudes."""
        below = np.floor(latitude_deg * _LATITUDES_PER_DEGREE)
        nodes_deg = np.minimum(np.union1d(below, below + 1) / _LATITUDES_PER_DEGREE, 90)
        totals = [
            period_totals(daily, nodes_deg, self.periods)
            for daily in (extraterrestrial_mj, day_length_h)
        ]
        return np.array([np.interp(latitude_deg, nodes_deg, row) for row in np.vstack(totals)])
