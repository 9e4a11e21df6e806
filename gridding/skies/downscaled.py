"""A grid of radiation as the sky over a DEM, with no station to correct or to judge it."""

import hashlib
from collections.abc import Collection, Sequence

import numpy as np

from calib import formulas
from calib.spatial.background import Background
from calib.spatial.sites import Sites
from gridding.layers import Layer
from gridding.terrain.cells import Cells
from gridding.terrain.exposure import BEAM_SPACING_KM, BEAM_STEP_M
from sunsky.atmosphere import Atmosphere
from sunsky.beam import BeamWeight, beam_depth
from sunsky.exposure import SkyFactor
from sunsky.periods import Period
from sunsky.sun import Floats, extraterrestrial_mj, period_totals

UNVALIDATED = "unvalidated: made from a grid alone, and compared with no station"
LEAST_COVER = 0.9
"""Maps end some 10 km beyond a grid's last cell with a value."""

_NODES_IN_A_CELL = 6
_WIDEST_SPACING_KM = 5.0


class DownscaledSky:
    """The `gridding.jobs.radiation.Sky` of a grid of global radiation.

    ``split`` is a grid of direct or of diffuse radiation. Without one, or beyond it, the published
    formulas of `calib.formulas.published_direct` divide the global.
    """

    extra_layers = (Layer("elevation", "m", "Elevation"),)

    def __init__(
        self,
        background: Background,
        split: Background | None,
        periods: Sequence[Period],
        sky_factor: SkyFactor,
        beam_weight: BeamWeight,
    ) -> None:
        self.background = background
        self.split = split
        self.periods = periods
        self.sky_factor = sky_factor
        self.beam_weight = beam_weight
        self.tags = {
            "model": "downscaled",
            "validation": UNVALIDATED,
            "background": background.name,
            "diffuse_from": split.name if split else "a published formula",
            "beam_weight": beam_weight,
        }
        grids = "".join(grid.model_dump_json() for grid in (background, split) if grid)
        self.fingerprint = hashlib.sha256(
            f"{grids} {sky_factor} {beam_weight}".encode()
        ).hexdigest()

    def beam_depth(self, cells: Cells) -> Floats:
        def depth(latitude_deg: Floats, _: Floats, elevation_m: Floats) -> Floats:
            air = Atmosphere.standard(elevation_m)
            return beam_depth("clear-sky", latitude_deg, self.periods, air, self.beam_weight)

        return cells.smooth(depth, BEAM_SPACING_KM, BEAM_STEP_M)

    def over(self, cells: Cells, wanted: Collection[str]) -> dict[str, Floats]:
        spacing_km = self.background.clearness.spacing_km / _NODES_IN_A_CELL
        values = cells.smooth(self._at_nodes, min(spacing_km, _WIDEST_SPACING_KM))
        global_mj, diffuse_mj, top_mj = values[:-1].reshape(3, len(self.periods), -1)
        beyond = values[-1] < LEAST_COVER
        global_mj[:, beyond] = np.nan
        diffuse_mj[:, beyond] = np.nan
        return {
            "global_horizontal": global_mj,
            "diffuse_horizontal": diffuse_mj,
            "extraterrestrial": top_mj,
            "elevation": cells.elevation_m[np.newaxis],
        }

    def _at_nodes(self, *place: Floats) -> Floats:
        sites = Sites(*place)
        return np.vstack([*self.at(sites), self.background.clearness.cover(sites)])

    def at(self, sites: Sites) -> tuple[Floats, Floats, Floats]:
        """Global, diffuse and extraterrestrial radiation in MJ m-2, each (periods, sites)."""
        latitudes_deg, which = np.unique(sites.latitude_deg.round(3), return_inverse=True)
        top_mj = period_totals(extraterrestrial_mj, latitudes_deg, self.periods)[:, which]
        clearness = self.background.at(sites, self.periods)
        direct = formulas.published_direct(clearness, daily=self.periods[0].step == "day")
        if self.split:
            direct = self._follow_split(self.split, sites, clearness, direct, top_mj)
        return clearness * top_mj, (clearness - direct) * top_mj, top_mj

    def _follow_split(
        self, split: Background, sites: Sites, clearness: Floats, direct: Floats, top_mj: Floats
    ) -> Floats:
        """Scale the published direct or diffuse part to the second grid's total.

        So an annual grid sets the year's share, and leaves the seasons to the formula.
        """
        is_direct = split.quantity == "direct"
        published = direct if is_direct else clearness - direct
        gridded = split.at(sites, self.periods)
        band = np.arange(len(self.periods))
        if self.periods[0].step == "normal":
            band = np.array([split.band_of_month[period.month - 1] for period in self.periods])
        known = np.isfinite(gridded + published)
        together = band[:, np.newaxis] == band  # (periods, periods)
        gridded_mj = together @ np.where(known, gridded * top_mj, 0)
        published_mj = together @ np.where(known, published * top_mj, 0)
        scale = np.where(published_mj > 0, gridded_mj / np.maximum(published_mj, 1e-9), 1)
        part = np.clip(published * (1 + split.clearness.cover(sites) * (scale - 1)), 0, clearness)
        return part if is_direct else clearness - part
