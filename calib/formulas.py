"""The empirical models, on arrays. Clearness is radiation as a share of the extraterrestrial."""

import numpy as np
from numpy.typing import ArrayLike

from calib.stored import Array, Mask
from sunsky.air import SEA_LEVEL_HPA, pressure_hpa

FAO_A = 0.25
FAO_B = 0.50
HARGREAVES_INLAND = 0.16
LEAST_B = 0.2
"""No true b is lower. Dividing by a fitted one that is would make nonsense of S."""


def angstrom(a: Array | float, b: Array | float, sunshine: Array) -> Array:
    """Global radiation as a share of the base, from relative sunshine."""
    return a + b * sunshine


def implied_sunshine(a: Array, b: Array, global_over_base: Array) -> Array:
    """The inverse of `angstrom`, kept between 0 and 1."""
    return np.clip((global_over_base - a) / np.maximum(b, LEAST_B), 0, 1)


def direct_share(c: Array, d: Array, sunshine: Array) -> Array:
    """Direct radiation on the horizontal as a share of the base, from relative sunshine."""
    return (c + d * sunshine) * sunshine


def published_direct(clearness: Array, daily: bool) -> Array:
    """Direct clearness from global: Collares-Pereira and Rabl for days, Page for months."""
    if daily:
        within = np.clip(clearness, 0.17, 0.75)
        diffuse_share = 1.188 + within * (
            -2.272 + within * (9.473 + within * (-21.865 + within * 14.648))
        )
    else:
        diffuse_share = np.maximum(1 - 1.13 * clearness, 0)
    return clearness * (1 - diffuse_share)


def room_for_direct(clearness: Array) -> Array:
    """Direct times diffuse over global, of a day's published split: most under a broken sky."""
    direct = published_direct(clearness, daily=True)
    return direct * (1 - direct / np.maximum(clearness, 1e-6))


def within_limits(clearness: Array, direct: Array) -> tuple[Array, Array, Mask]:
    """Enforce 0 ≤ direct ≤ global ≤ extraterrestrial, and mark what that changed."""
    clipped = (clearness < 0) | (clearness > 1) | (direct < 0) | (direct > clearness)
    clearness = np.clip(clearness, 0, 1)
    return clearness, np.minimum(np.clip(direct, 0, 1), clearness), clipped


def bristow_campbell(clear: ArrayLike, b: ArrayLike, c: ArrayLike, range_c: ArrayLike) -> Array:
    """Clearness from the daily range of temperature. ``clear`` is A, that of a cloudless day."""
    return (1 - np.exp(-np.multiply(b, np.power(range_c, c)))) * clear


def printed_clear(sin_noon_height: Array, elevation_m: Array) -> Array:
    """Bristow-Campbell's A as Cao prints it. Others print -0.65 where his fit used -0.56."""
    path = 614 * np.maximum(sin_noon_height, 0)
    mass = (np.sqrt(1229 + path**2) - path) * pressure_hpa(elevation_m) / SEA_LEVEL_HPA
    return 0.56 * (np.exp(-0.56 * mass) + np.exp(-0.095 * mass))


def hargreaves(range_c: Array) -> Array:
    """Uncalibrated clearness from the daily range of temperature."""
    return np.minimum(HARGREAVES_INLAND * np.sqrt(range_c), 1)
