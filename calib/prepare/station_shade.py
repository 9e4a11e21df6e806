"""A station's own horizon: taken out of its records, and put back into its predictions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from calib.formulas import published_direct
from calib.options import FitOptions
from calib.spatial.neighbours import ratio
from calib.stored import Array
from sunsky import sun
from sunsky.air import clear_beam_weight
from sunsky.atmosphere import GROUND_ALBEDO
from sunsky.periods import MONTHS
from sunsky.shade import DAYS, level_shade
from sunsky.slope import on_slope_mj

_BEAM_SHARE_PER_SUNSHINE = 0.9


def beam_weight(options: FitOptions) -> Callable[[Array], Array] | None:
    """The beam's strength by the sine of the sun's height; None for the extraterrestrial beam."""
    return clear_beam_weight if options.beam_weight == "clear-sky" else None


class StationShade(NamedTuple):
    """Shares of what open ground receives: (stations, days of the year), and (stations,)."""

    clear_sunshine: Array
    dull_sunshine: Array
    beam: Array
    sky_view: Array

    @classmethod
    def of(
        cls, latitude_deg: Array, horizons_deg: Array | None, options: FitOptions
    ) -> "StationShade":
        """The shade of horizons (stations, azimuths). A row of NaN, or None, is open ground."""
        count = len(latitude_deg)
        clear, dull, beam = np.ones((3, count, len(DAYS)))
        shade = cls(clear, dull, beam, np.ones(count))
        if horizons_deg is not None:
            weight = beam_weight(options)
            for site in np.flatnonzero(horizons_deg.max(axis=1) > 0):
                found = level_shade(latitude_deg[site], horizons_deg[site], weight)
                for whole, part in zip(shade, found, strict=True):
                    whole[site] = part
        return shade

    def by_month(self, latitude_deg: Array) -> "StationShade":
        def monthly(share: Array, weight: Array) -> Array:
            starts = [period.days[0] - 1 for period in MONTHS]
            seen, whole = (np.add.reduceat(x[:, :365], starts, 1) for x in (share * weight, weight))
            return ratio(seen, whole, 1.0)

        latitude = latitude_deg[:, None]
        return StationShade(
            monthly(self.clear_sunshine, sun.day_length_h(latitude, DAYS)),
            monthly(self.dull_sunshine, sun.day_length_h(latitude, DAYS)),
            monthly(self.beam, sun.extraterrestrial_mj(latitude, DAYS)),
            self.sky_view,
        )


def open_sunshine(recorded: Array, clear_share: Array, dull_share: Array) -> Array:
    """Relative sunshine S on open ground, where S (dull + (clear - dull) S) is recorded."""
    root = np.sqrt(np.maximum(dull_share**2 + 4 * (clear_share - dull_share) * recorded, 0))
    return np.minimum(2 * recorded / np.maximum(dull_share + root, 0.1), 1)


def shaded(clearness: Array, direct: Array, rows: pd.DataFrame) -> tuple[Array, Array]:
    """Global and direct clearness of open ground, as the rows' stations would measure them."""
    beam_ratio, sky_view = rows["beam_ratio"].to_numpy(), rows["sky_view"].to_numpy()
    parts = on_slope_mj(direct, clearness - direct, direct, beam_ratio, sky_view, GROUND_ALBEDO)
    return np.sum(parts, axis=0), parts[0]


def likely_direct(clearness: Array, sunshine: Array, daily: bool) -> Array:
    """The direct clearness that a horizon is taken to act on, where none is measured or fitted.

    Sunshine tells it better than a split of global, which mistakes the glare of snow for beam.
    """
    by_sunshine = _BEAM_SHARE_PER_SUNSHINE * sunshine * clearness
    return np.where(np.isnan(sunshine), published_direct(clearness, daily), by_sunshine)


def unshaded(
    measured: Array, measured_direct: Array, rows: pd.DataFrame, daily: bool
) -> tuple[Array, Array]:
    """The inverse of ``shaded``."""
    direct = ratio(measured_direct, rows["beam_ratio"].to_numpy())
    clearness, sunshine = measured, rows["sunshine"].to_numpy()
    for _ in range(6):
        split = np.where(np.isnan(direct), likely_direct(clearness, sunshine, daily), direct)
        seen = shaded(clearness, np.minimum(split, clearness), rows)[0]
        clearness = np.minimum(clearness * ratio(measured, seen, 1.0), np.maximum(measured, 1))
    return clearness, np.minimum(direct, clearness)
