"""The maps that need only a DEM."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from gridding.dem.elevation_model import Dem
from gridding.grid import Singles
from gridding.layers import RADIATION_UNIT, Layer, choose_layers, total_bands, with_year
from gridding.options import GridOptions
from gridding.terrain.cells import Cells
from gridding.terrain.exposure import Relief
from gridding.terrain.slope import slope_and_aspect_deg
from sunsky.periods import Period
from sunsky.sun import Floats, day_length_h, extraterrestrial_mj, period_totals

SURFACE_LAYERS = (
    Layer("slope", "degree", "Slope"),
    Layer("aspect", "degree", "Aspect, clockwise from true north", unaveraged=True),
    Layer("sky_view", "1", "Share of an even sky's irradiance that the slope receives"),
    Layer("openness", "1", "Share of the sky's solid angle that is open"),
)
"""The layers that do not change with time."""

_SPACING_KM = 5.0
_WITHIN_A_DEGREE = np.linspace(0, 1, 101)
_DAILY = {"extraterrestrial": extraterrestrial_mj, "sunlit_hours": day_length_h}


class TerrainJob:
    """Slope, aspect, sky view, openness, sunlit hours and shaded extraterrestrial radiation."""

    def __init__(self, dem: Dem, periods: Sequence[Period], options: GridOptions) -> None:
        self.dem = dem
        self.periods = tuple(periods)
        self.options = options
        bands = total_bands(periods)
        offered = [
            *SURFACE_LAYERS,
            Layer("sunlit_hours", "h", "Hours with the sun above the terrain", bands),
            Layer(
                "extraterrestrial", RADIATION_UNIT, "Extraterrestrial radiation on the slope", bands
            ),
        ]
        self.layers = choose_layers(offered, options.layers)
        self.tags: Mapping[str, str] = {}
        self.fingerprint = repr(self.periods)
        self._totals: dict[tuple[str, float], Floats] = {}

    def compute(self, cells: Cells) -> dict[str, Singles]:
        wanted = {layer.name for layer in self.layers}
        maps = {}
        if wanted & {"slope", "aspect"}:
            maps["slope"], maps["aspect"] = slope_and_aspect_deg(cells)
        if wanted - {"slope", "aspect"}:
            relief = Relief(cells)
            maps["sky_view"] = relief.sky_view
            maps["openness"] = relief.openness
        if wanted & _DAILY.keys():
            spans = [period.days for period in self.periods]
            beam_ratio, sunlit_share = relief.sunlight(spans, beam_depth=0.0)
            for name, share in (("extraterrestrial", beam_ratio), ("sunlit_hours", sunlit_share)):
                if name in wanted:
                    share *= cells.smooth(
                        functools.partial(self._on_open_ground, name), _SPACING_KM
                    )
                    maps[name] = with_year(share)
        return {name: np.atleast_2d(values) for name, values in maps.items()}

    def _on_open_ground(self, name: str, latitude_deg: Floats, *_: Floats) -> Floats:
        """Totals by period. They are summed at round latitudes only, and once for all tiles."""
        degrees = np.unique(np.floor(latitude_deg).clip(max=89)).tolist()
        for degree in degrees:
            if (name, degree) not in self._totals:
                nodes_deg = degree + _WITHIN_A_DEGREE
                self._totals[name, degree] = period_totals(_DAILY[name], nodes_deg, self.periods)
        nodes_deg = np.add.outer(degrees, _WITHIN_A_DEGREE).ravel()
        totals = np.hstack([self._totals[name, degree] for degree in degrees])
        return np.array([np.interp(latitude_deg, nodes_deg, period) for period in totals])
