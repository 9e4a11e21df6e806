"""A station's own horizon: taken out of its records, and put back into its predictions."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from calib.formulas import published_direct
from calib.options import FitOptions, atmosphere_with
from calib.spatial.neighbours import ratio
from calib.spatial.sites import Sites
from calib.stored import Array
from sunsky import sun
from sunsky.atmosphere import GROUND_ALBEDO, Atmosphere
from sunsky.beam import beam_depth
from sunsky.exposure import Exposure
from sunsky.periods import MONTHS
from sunsky.shade import DAYS, level_shade

_BEAM_SHARE_PER_SUNSHINE = 0.9
_UNSHADING_ROUNDS = 6
_FIRST_DAYS = np.array([month.days[0] for month in MONTHS])


class StationShade(NamedTuple):
    """The `sunsky.shade.Shade` of each station: (stations, days or months), and (stations,)."""

    clear_sunshine: Array
    dull_sunshine: Array
    beam: Array
    sky_view: Array

    @classmethod
    def of(cls, sites: Sites, horizons_deg: Array | None, options: FitOptions) -> "StationShade":
        """The shade of horizons (stations, azimuths). A row of NaN, or None, is open ground.

        The beam passes through the air of the settings, at each station's height.
        """
        clear, dull, beam = np.ones((3, sites.size, len(DAYS)))
        shade = cls(clear, dull, beam, sky_view=np.ones(sites.size))
        if horizons_deg is None:
            return shade
        air = atmosphere_with(options, Atmosphere.standard(sites.elevation_m))
        depth = beam_depth("clear-sky", sites.latitude_deg, MONTHS, air, options.beam_weight)
        depth = depth[_FIRST_DAYS.searchsorted(DAYS, side="right") - 1]  # (days, stations)
        for site in np.flatnonzero(horizons_deg.max(axis=1) > 0):
            found = level_shade(sites.latitude_deg[site], horizons_deg[site], depth[:, site])
            for of_all_stations, of_this_one in zip(shade, found, strict=True):
                of_all_stations[site] = of_this_one
        return shade

    def by_month(self, latitude_deg: Array) -> "StationShade":
        """The shares of the twelve months, from those of the days."""
        day_length_h = sun.day_length_h(latitude_deg[:, None], DAYS)
        extraterrestrial_mj = sun.extraterrestrial_mj(latitude_deg[:, None], DAYS)
        return StationShade(
            clear_sunshine=_monthly_mean(self.clear_sunshine, day_length_h),
            dull_sunshine=_monthly_mean(self.dull_sunshine, day_length_h),
            beam=_monthly_mean(self.beam, extraterrestrial_mj),
            sky_view=self.sky_view,
        )


def _monthly_mean(share: Array, weight: Array) -> Array:
    seen = np.add.reduceat((share * weight)[:, :365], _FIRST_DAYS - 1, axis=1)
    whole = np.add.reduceat(weight[:, :365], _FIRST_DAYS - 1, axis=1)
    return ratio(seen, whole, 1.0)


def open_sunshine(recorded: Array, clear_share: Array, dull_share: Array) -> Array:
    """Relative sunshine S on open ground, where S (dull + (clear - dull) S) is recorded."""
    root = np.sqrt(np.maximum(dull_share**2 + 4 * (clear_share - dull_share) * recorded, 0))
    return np.minimum(2 * recorded / np.maximum(dull_share + root, 0.1), 1)


def shaded(clearness: Array, direct: Array, rows: pd.DataFrame) -> tuple[Array, Array]:
    """Global and direct clearness of open ground, as the rows' stations would measure them."""
    sky_view = rows["sky_view"].to_numpy()
    # A pyranometer weighs the sky by irradiance, whichever sky factor the maps use.
    exposure = Exposure(rows["beam_ratio"].to_numpy(), sky_view, openness=sky_view)
    seen = exposure.irradiation(clearness, clearness - direct, np.ones(1), GROUND_ALBEDO)
    return seen.global_mj, seen.direct_mj


def likely_direct(clearness: Array, sunshine: Array, daily: bool) -> Array:
    """The direct clearness that a horizon is taken to act on, where none is measured or fitted.

    Sunshine tells it better than a split of global, which mistakes the glare of snow for beam.
    """
    by_sunshine = _BEAM_SHARE_PER_SUNSHINE * sunshine * clearness
    return np.where(np.isnan(sunshine), published_direct(clearness, daily), by_sunshine)


def unshaded(
    measured: Array, measured_direct: Array, rows: pd.DataFrame, daily: bool
) -> tuple[Array, Array]:
    """The inverse of `shaded`, by fixed-point iteration."""
    direct = ratio(measured_direct, rows["beam_ratio"].to_numpy())
    sunshine = rows["sunshine"].to_numpy()
    clearness = measured
    for _ in range(_UNSHADING_ROUNDS):
        split = np.where(np.isnan(direct), likely_direct(clearness, sunshine, daily), direct)
        seen = shaded(clearness, np.minimum(split, clearness), rows)[0]
        clearness = np.minimum(clearness * ratio(measured, seen, 1.0), np.maximum(measured, 1))
    return clearness, np.minimum(direct, clearness)
