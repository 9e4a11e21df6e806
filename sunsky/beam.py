"""How the sun's beam weakens toward the horizon, which is the weight of each moment in Rb.

The beam's strength is taken as exp(-k m^0.678) at the air mass m, which is the form of Meinel and
Meinel (1976). One number, the beam depth k, then stands for a whole atmosphere.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from sunsky import air, sun
from sunsky.atmosphere import Atmosphere
from sunsky.bases import Base, transmittance
from sunsky.periods import Period
from sunsky.sun import Floats

BeamWeight = Literal["clear-sky", "sea-level", "extraterrestrial"]

SEA_LEVEL_DEPTH = -math.log(0.7)
"""The beam depth of Meinel's own curve, 0.7^(m^0.678)."""

_AFTERNOON_NODES = 8
_DEEPEST = 4.0  # leaves 2 % of a vertical beam; much more would underflow near the horizon


def beam_path(sin_height: ArrayLike) -> Floats:
    """m^0.678: what the beam depth is multiplied by, with the sun at a height.

    Examples
    --------
    >>> np.exp(-SEA_LEVEL_DEPTH * beam_path([1.0, 0.5])).round(2)
    array([0.7 , 0.57])
    """
    return air.air_mass(sin_height) ** 0.678


def beam_depth(
    base: Base,
    latitude_deg: ArrayLike,
    periods: Sequence[Period],
    atmosphere: Atmosphere,
    weight: BeamWeight = "clear-sky",
) -> Floats:
    """The beam depth k that stands for an atmosphere.

    It is chosen so that, over the middle day of each period, the beam comes from the same mean
    height as the base's own beam does.

    Parameters
    ----------
    base : {"extraterrestrial", "dry-clean", "wet-clean", "clear-sky"}
        Which parts of the atmosphere count.
    latitude_deg : array (places,)
    periods : sequence of Period
    atmosphere : Atmosphere
        With fields that broadcast to (periods, places).
    weight : {"clear-sky", "sea-level", "extraterrestrial"}
        The last two ignore the atmosphere, and give `SEA_LEVEL_DEPTH` and 0.

    Returns
    -------
    array (periods, places)
        0 above the atmosphere, and near 0.4 under a clear sky at sea level.

    Examples
    --------
    >>> from sunsky.periods import MONTHS
    >>> beam_depth("clear-sky", [47, 47], MONTHS[:1], Atmosphere.standard([0, 3000])).round(2)
    array([[0.42, 0.19]])
    """
    if "extraterrestrial" in (base, weight):
        return np.zeros((len(periods), np.size(latitude_deg)))
    if weight == "sea-level":
        return np.full((len(periods), np.size(latitude_deg)), SEA_LEVEL_DEPTH)

    middle_day = np.array([[np.mean(period.days)] for period in periods])  # (periods, 1)
    nodes, node_weights = (x[:, None, None] for x in leggauss(_AFTERNOON_NODES))
    afternoon = (nodes + 1) / 2  # (moments, 1, 1), from 0 at noon to 1 at sunset
    hour_angle_rad = afternoon * sun.sunset_angle_rad(latitude_deg, middle_day)
    sine = sun.sin_sun_height(
        latitude_deg, middle_day, hour_angle_rad
    )  # (moments, periods, places)
    # In and near polar night any depth will do. Take that of a sun that rises to 3°.
    sine = np.where(sine[0] > 0.05, sine, 0.05 * (1 - afternoon**2))

    strength = transmittance(base, sine, atmosphere).direct
    energy = node_weights * strength
    mean_sine = (energy * sine).sum(axis=0) / energy.sum(axis=0)
    anomaly = energy * (sine - mean_sine)
    # ln(strength) = constant - k path, solved by the covariance of each side with the sun's height
    depth = -(anomaly * np.log(strength)).sum(axis=0) / (anomaly * beam_path(sine)).sum(axis=0)
    return depth.clip(0, _DEEPEST)
