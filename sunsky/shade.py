"""What a horizon takes from a level instrument, on each day of the year."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sunsky import sun
from sunsky.sun import Floats

# A recorder needs a beam of 120 W m-2, which a lower sun cannot give.
_RECORDED_ABOVE_DEG = 3.0
_HOUR_ANGLES_RAD = (np.arange(360) + 0.5) * np.pi / 180 - np.pi
_SAMPLED_DAYS = np.linspace(1, 366, 74)
DAYS = np.arange(1, 367)


class Shade(NamedTuple):
    """Shares of what open ground receives. All but the last are by day of the year."""

    clear_sunshine: Floats
    """Of a cloudless day's sunshine."""
    dull_sunshine: Floats
    """Of a cloudy day's, which is from a high sun, since a low one finds no gaps in the cloud."""
    beam: Floats
    sky_view: float


def level_shade(
    latitude_deg: float, horizon_deg: Floats, beam_weight: Callable[[Floats], Floats] | None
) -> Shade:
    """The shade of a horizon given at even steps of azimuth, clockwise from north."""
    east, north, up = sun.sun_vector(latitude_deg, _SAMPLED_DAYS[:, None], _HOUR_ANGLES_RAD)
    azimuths = np.linspace(0, 2 * np.pi, len(horizon_deg) + 1)
    sin_horizon = np.sin(np.radians(horizon_deg))
    # Only a low sun can be hidden, which spares most of the work.
    seen, low = up > 0, (up > 0) & (up <= sin_horizon.max())
    azimuth = np.arctan2(-east[low], -north[low]) + np.pi
    seen[low] = up[low] > np.interp(azimuth, azimuths, np.append(sin_horizon, sin_horizon[0]))

    def share_seen(weight: Floats) -> Floats:
        whole = weight.sum(axis=1)
        share = np.divide((weight * seen).sum(axis=1), whole, np.ones(len(whole)), where=whole > 0)
        return np.interp(DAYS, _SAMPLED_DAYS, share)

    beam = np.clip(up, 0, 1).astype(np.float32)
    return Shade(
        clear_sunshine=share_seen(beam > np.sin(np.radians(_RECORDED_ABOVE_DEG))),
        dull_sunshine=share_seen(beam),
        beam=share_seen(beam * beam_weight(beam) if beam_weight else beam),
        sky_view=float(np.mean(1 - sin_horizon**2)),
    )
