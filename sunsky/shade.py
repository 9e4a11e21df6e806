"""What a horizon takes from a station's sunshine recorder and level pyranometer, day by day."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sunsky import sun
from sunsky.beam import beam_path
from sunsky.sun import Floats

DAYS = np.arange(1, 367)
"""The days of the year that a `Shade` covers."""

# A recorder needs a beam of 120 W m-2, which a lower sun cannot give.
_RECORDED_ABOVE_DEG = 3.0
_HOUR_ANGLES_RAD = (np.arange(360) + 0.5) * np.pi / 180 - np.pi
_SAMPLED_DAYS = np.linspace(1, 366, 74)


class Shade(NamedTuple):
    """Shares of what open ground receives. All but the last are by day of the year."""

    clear_sunshine: Floats
    """Of a cloudless day's sunshine."""
    dull_sunshine: Floats
    """Of a cloudy day's, which is from a high sun, since a low one finds no gaps in the cloud."""
    beam: Floats
    """Rb."""
    sky_view: float


def level_shade(latitude_deg: float, horizon_deg: Floats, beam_depth: ArrayLike = 0.0) -> Shade:
    """The shade that a horizon casts on level instruments.

    Parameters
    ----------
    latitude_deg : float
    horizon_deg : array (azimuths,)
        At even steps of azimuth, clockwise from north.
    beam_depth : float or array (366,)
        See `sunsky.beam.beam_depth`.

    Returns
    -------
    Shade

    Examples
    --------
    At the equator in March the sun rises straight up, and a horizon h leaves cos h of the beam:

    >>> level_shade(0.0, np.full(72, 60.0)).beam[78].round(1).item()
    0.5
    """
    # (days, moments)
    east, north, up = sun.sun_vector(latitude_deg, _SAMPLED_DAYS[:, None], _HOUR_ANGLES_RAD)
    sin_horizon = np.sin(np.radians(horizon_deg))
    ray_azimuths_rad = np.linspace(0, 2 * np.pi, len(horizon_deg) + 1)
    seen = up > 0
    low = seen & (up <= sin_horizon.max())  # only a low sun can be hidden, which spares work
    azimuth_rad = np.arctan2(-east[low], -north[low]) + np.pi
    sin_skyline = np.interp(azimuth_rad, ray_azimuths_rad, np.append(sin_horizon, sin_horizon[0]))
    seen[low] = up[low] > sin_skyline

    def share_seen(weight: Floats) -> Floats:
        whole = weight.sum(axis=1)
        share = np.divide((weight * seen).sum(axis=1), whole, np.ones(len(whole)), where=whole > 0)
        return np.interp(DAYS, _SAMPLED_DAYS, share)

    sin_height = np.clip(up, 0, 1).astype(np.float32)
    depth = np.interp(_SAMPLED_DAYS, DAYS, np.broadcast_to(beam_depth, DAYS.shape))
    strength = np.exp(-depth[:, None].astype(np.float32) * beam_path(sin_height))
    return Shade(
        clear_sunshine=share_seen(sin_height > np.sin(np.radians(_RECORDED_ABOVE_DEG))),
        dull_sunshine=share_seen(sin_height),
        beam=share_seen(sin_height * strength),
        sky_view=float(np.mean(1 - sin_horizon**2)),
    )
