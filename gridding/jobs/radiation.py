"""Radiation on the terrain, from a sky that gives it for open, flat ground."""

from collections.abc import Collection, Mapping, Sequence
from typing import Protocol

import numpy as np

from gridding.dem.elevation_model import Dem
from gridding.grades import GRADE_LAYERS, resource_grades
from gridding.grid import Singles
from gridding.jobs.terrain import SURFACE_LAYERS
from gridding.layers import RADIATION_UNIT, Layer, choose_layers, total_bands, with_year
from gridding.options import GridOptions
from gridding.terrain.albedo import albedo_fingerprint, albedo_name, check_albedo
from gridding.terrain.cells import Cells
from gridding.terrain.exposure import Relief
from gridding.terrain.slope import slope_and_aspect_deg
from sunsky.exposure import Exposure, SkyFactor
from sunsky.periods import Period
from sunsky.sun import Floats

ON_SLOPE = {
    "global": "Global radiation on the slope",
    "direct": "Direct radiation on the slope",
    "diffuse": "Diffuse radiation on the slope",
    "reflected": "Radiation reflected onto the slope by the terrain",
}
_HORIZONTAL = {
    "global_horizontal": "Global radiation on open, flat ground",
    "diffuse_horizontal": "Diffuse radiation on open, flat ground",
}


class Sky(Protocol):
    """Radiation on open, flat ground. A sky is pickled, and called from many threads."""

    @property
    def periods(self) -> Sequence[Period]:
        """Twelve months, or a single period."""

    @property
    def extra_layers(self) -> Sequence[Layer]:
        """What else the sky can map."""

    @property
    def tags(self) -> Mapping[str, str]:
        """Written into every file."""

    @property
    def fingerprint(self) -> str:
        """Text that changes when the sky's values do."""

    @property
    def sky_factor(self) -> SkyFactor:
        """The measure of how much sky a cell sees."""

    def beam_depth(self, cells: Cells) -> Floats | float:
        """What weights the beam in Rb, (periods, cells). See `sunsky.beam.beam_depth`."""

    def over(self, cells: Cells, wanted: Collection[str]) -> Mapping[str, Floats]:
        """Arrays (periods, cells) in MJ m-2, NaN in periods of which nothing is known.

        They are ``global_horizontal``, ``diffuse_horizontal`` and ``extraterrestrial``, and the
        extra layers named in ``wanted``, each with all its bands. A sky that knows the ground's
        ``albedo`` gives it too, unless the cells' options do.
        """


class RadiationJob:
    """Global, direct, diffuse and reflected radiation under one sky."""

    def __init__(self, dem: Dem, sky: Sky, options: GridOptions) -> None:
        self.dem = dem
        self.sky = sky
        self.options = options
        bands = total_bands(sky.periods)
        own = [
            Layer(n, RADIATION_UNIT, text, bands) for n, text in (ON_SLOPE | _HORIZONTAL).items()
        ]
        extras = [x for x in sky.extra_layers if x.name != "albedo" or options.albedo is None]
        if sky.periods[0].step == "normal":
            extras += [layer._replace(name=f"terrain/{layer.name}") for layer in SURFACE_LAYERS]
            extras += GRADE_LAYERS if len(sky.periods) == 12 else ()
        self.layers = choose_layers([*own, *extras], options.layers)
        self.notes = tuple(check_albedo(options.albedo, lambda: dem.outline()[:2], "the map"))
        """What was assumed about the albedo."""
        self.tags: Mapping[str, str] = {
            "sky_factor": sky.sky_factor,
            "diffuse_sky": options.diffuse_sky,
            "albedo": albedo_name(options.albedo, any(x.name == "albedo" for x in extras)),
            **sky.tags,
        }
        self.fingerprint = f"{sky.fingerprint} {sky.periods} {albedo_fingerprint(options.albedo)}"

    def compute(self, cells: Cells) -> dict[str, Singles]:
        sky = self.sky
        wanted = {layer.name for layer in self.layers}
        flat = {name: np.asarray(x, np.float32) for name, x in sky.over(cells, wanted).items()}
        maps = flat | {name: with_year(flat[name]) for name in wanted & _HORIZONTAL.keys()}
        if wanted & {layer.name for layer in GRADE_LAYERS}:
            maps |= resource_grades(flat["global_horizontal"], flat["diffuse_horizontal"])
        if wanted & {"terrain/slope", "terrain/aspect"}:
            maps["terrain/slope"], maps["terrain/aspect"] = slope_and_aspect_deg(cells)
        if wanted & {*ON_SLOPE, "terrain/sky_view", "terrain/openness"}:
            exposure = Relief(cells).exposure(sky.periods, sky.beam_depth(cells))
            maps |= onto_slopes(cells, sky, flat, exposure, wanted)
            maps["terrain/sky_view"] = exposure.sky_view
            maps["terrain/openness"] = exposure.openness
        return maps


def onto_slopes(
    cells: Cells,
    sky: Sky,
    flat: Mapping[str, Floats],
    exposure: Exposure,
    wanted: Collection[str] = ON_SLOPE,
) -> dict[str, Singles]:
    """The wanted of global, direct, diffuse and reflected (bands, cells), with the year if any.

    ``flat`` is what `Sky.over` returns.
    """
    periods = len(sky.periods)
    albedo = flat["albedo"] if "albedo" in flat else cells.albedo(sky.periods)
    names = [name for name in ON_SLOPE if name in wanted]
    maps = np.empty((len(names), len(total_bands(sky.periods)), len(cells)), np.float32)
    for period in range(periods):  # one at a time, the arrays stay in the processor's cache
        on_slope = exposure._replace(beam_ratio=exposure.beam_ratio[period]).irradiation(
            flat["global_horizontal"][period],
            flat["diffuse_horizontal"][period],
            flat["extraterrestrial"][period],
            albedo[period],
            sky.sky_factor,
            cells.options.diffuse_sky,
        )
        for layer, name in zip(maps, names, strict=True):
            layer[period] = getattr(on_slope, f"{name}_mj")
    if maps.shape[1] > periods:
        maps[:, :periods].sum(axis=1, out=maps[:, periods])
    return dict(zip(names, maps, strict=True))
