"""The base radiations over a DEM."""

import hashlib
from collections.abc import Collection, Sequence

import numpy as np

from calib.models.air import AirFields
from calib.options import FitOptions
from calib.predict.open_ground import BASE_STEP_M
from calib.spatial.places import extraterrestrial_at
from calib.spatial.sites import Sites
from gridding.dem.elevation_model import Dem
from gridding.grid import Singles
from gridding.jobs.radiation import RadiationJob, onto_slopes
from gridding.layers import RADIATION_UNIT, Layer, choose_layers, total_bands, with_year
from gridding.options import GridOptions
from gridding.skies.cell_places import CellPlaces
from gridding.terrain.cells import Cells
from gridding.terrain.exposure import BEAM_SPACING_KM, BEAM_STEP_M, Relief
from sunsky.bases import Base, Transmittance
from sunsky.periods import Period
from sunsky.sun import Floats

_EFFECT = "water_vapour_effect"


class CloudlessSky:
    """The `gridding.jobs.radiation.Sky` of a base."""

    def __init__(
        self, base: Base, air: AirFields, periods: Sequence[Period], options: FitOptions
    ) -> None:
        self.base = base
        self.air = air
        self.periods = tuple(periods)
        self.beam_weight = options.beam_weight
        self.sky_factor = options.sky_factor
        self.fingerprint = hashlib.sha256(air.model_dump_json().encode()).hexdigest() + repr(
            (base, options.beam_weight, options.sky_factor)
        )
        text = "Direct radiation on open, flat ground"
        self.extra_layers = (
            Layer("direct_horizontal", RADIATION_UNIT, text, total_bands(periods)),
        )
        self.tags = {"base": base} | {
            f"default_{x}": text for x, text in air.defaults(base).items()
        }

    def beam_depth(self, cells: Cells, base: Base | None = None) -> Floats:
        """That of this sky's own beam, or of another base's in the same air."""

        def depth(*place: Floats) -> Floats:
            sites = Sites(*place)
            return self.air.beam_depth(self.beam_weight, sites, self.periods, base or self.base)

        return cells.smooth(depth, BEAM_SPACING_KM, BEAM_STEP_M)

    def over(self, cells: Cells, wanted: Collection[str]) -> dict[str, Floats]:
        return self.under(self.base, cells)

    def under(self, base: Base, cells: Cells) -> dict[str, Floats]:
        """What `over` gives, for any base in the same air."""
        places = CellPlaces(cells)
        top_mj = extraterrestrial_at(places, self.periods)
        direct_mj = top_mj
        diffuse_mj = np.zeros_like(top_mj)
        if base != "extraterrestrial":
            shares = places.smooth(
                lambda sites: np.vstack(self.air.transmittance(base, sites, self.periods)),
                BASE_STEP_M,
            )
            passed = Transmittance(*np.split(shares, 3)).over_ground(cells.albedo(self.periods))
            direct_mj = passed.direct * top_mj
            diffuse_mj = passed.diffuse * top_mj
        return {
            "global_horizontal": direct_mj + diffuse_mj,
            "diffuse_horizontal": diffuse_mj,
            "direct_horizontal": with_year(direct_mj),
            "extraterrestrial": top_mj,
        }


class BaseJob(RadiationJob):
    """A base, on flat ground and over terrain. The wet-clean one adds what water vapour takes."""

    def __init__(self, dem: Dem, sky: CloudlessSky, options: GridOptions) -> None:
        if sky.base == "extraterrestrial":  # there is no ground in it to reflect
            options = options.model_copy(update={"albedo": 0.0})
        super().__init__(dem, sky, options.model_copy(update={"layers": None}))
        self.cloudless = sky
        bands = total_bands(sky.periods)
        effects = [
            Layer(name, RADIATION_UNIT, f"Dry-clean minus wet-clean radiation {where}", bands)
            for name, where in (
                (_EFFECT, "on the slope"),
                (f"{_EFFECT}_horizontal", "on open, flat ground"),
            )
        ]
        offered = [x for x in self.layers if not x.name.startswith(("terrain/", "grades/"))]
        if sky.base == "wet-clean":
            offered += effects
        self.layers = choose_layers(offered, options.layers)

    def compute(self, cells: Cells) -> dict[str, Singles]:
        sky = self.cloudless
        relief = Relief(cells)

        def maps_under(base: Base) -> dict[str, Singles]:
            flat = sky.under(base, cells)
            totals = {
                name: with_year(flat[name]) for name in ("global_horizontal", "diffuse_horizontal")
            }
            depth = sky.beam_depth(cells, base)
            exposure = relief.exposure(sky.periods, depth, interpolate_days=False)
            return flat | totals | onto_slopes(cells, sky, flat, exposure)

        maps = maps_under(sky.base)
        if any(layer.name.startswith(_EFFECT) for layer in self.layers):
            dry = maps_under("dry-clean")
            for suffix in ("", "_horizontal"):
                maps[_EFFECT + suffix] = dry[f"global{suffix}"] - maps[f"global{suffix}"]
        return maps
