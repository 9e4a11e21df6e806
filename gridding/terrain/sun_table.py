"""All the sunshine of a year at one latitude, sorted by where in the sky it comes from."""

import functools
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridding.grid import Singles
from sunsky import sun
from sunsky.periods import Period
from sunsky.sun import Floats

BeamWeight = Callable[[Floats], Floats] | None

HEIGHTS = 64
"""A horizon h is at ``HEIGHTS * sqrt(sin h)`` in a table: low ones are told apart best."""
PERIODS = 12
ENTRY = 4 * PERIODS
"""The east, north and up parts of the summed beam, then the hours, for each period."""

_MORNING_STEPS_PER_PERIOD = 4000
_TABLE_BYTES_KEPT = 2**27
_building = threading.Lock()


class SunTable(NamedTuple):
    """Sums over the moments at which the sun is above a horizon, in each sector of azimuth.

    There is a sector around each ray, and one between each two, to tell better at which moment
    the sun clears a rising skyline.
    """

    rays: NDArray[np.intp]
    """For each sector that the sun ever enters, the two rays whose mean horizon it has."""
    above: Singles
    """Of shape (sectors, HEIGHTS + 2, ENTRY)."""
    whole: Singles
    """The entry of open ground, over all sectors, and zeros up to twice its length."""


def sun_table(
    latitude_deg: float, periods: Sequence[Period], azimuths: int, beam_weight: BeamWeight
) -> SunTable:
    """The table for up to twelve periods. Recent ones are kept for the next tile."""
    with _building:
        return _tables(azimuths)(latitude_deg, tuple(periods), azimuths, beam_weight)


def forget_tables() -> None:
    """Free the tables that are kept."""
    _tables.cache_clear()


@functools.lru_cache(1)
def _tables(azimuths: int) -> Callable[..., SunTable]:
    table_bytes = 4 * ENTRY * HEIGHTS * 2 * azimuths
    return functools.lru_cache(_TABLE_BYTES_KEPT // table_bytes)(_tabulate)


def _tabulate(
    latitude_deg: float, periods: Sequence[Period], azimuths: int, beam_weight: BeamWeight
) -> SunTable:
    sectors, eastern = 2 * azimuths, azimuths + 1
    mornings = np.zeros((eastern, HEIGHTS + 2, 4, PERIODS), np.float32)
    for i, period in enumerate(periods):
        parts, azimuth_rad, sin_height = _morning(latitude_deg, period, beam_weight)
        sector = (azimuth_rad * (azimuths / np.pi) + 0.5).astype(int)
        bins = sector * (HEIGHTS + 2) + (HEIGHTS * np.sqrt(sin_height)).astype(int)
        for k, part in enumerate(parts):
            sums = np.bincount(bins.ravel(), part.ravel(), eastern * (HEIGHTS + 2))
            mornings[:, :, k, i] = sums.reshape(eastern, -1)
    for height in reversed(range(HEIGHTS + 1)):
        mornings[:, height] += mornings[:, height + 1]

    days = np.zeros((sectors, *mornings.shape[1:]), np.float32)
    days[:eastern] = mornings
    mornings[:, :, 0] *= -1  # an afternoon mirrors its morning
    days[-np.arange(eastern)] += mornings
    sunny = np.flatnonzero(days[:, 0, 3].any(axis=1))
    above = _aligned_to_cache(days[sunny].reshape(-1, HEIGHTS + 2, ENTRY))
    rays = np.column_stack([sunny // 2, (sunny + 1) // 2 % azimuths])
    return SunTable(rays, above, np.pad(above[:, 0].sum(axis=0), (0, ENTRY)))


def _morning(
    latitude_deg: float, period: Period, beam_weight: BeamWeight
) -> tuple[list[Floats], Floats, Floats]:
    """What moments from sunrise to noon add to an entry, and the sun's azimuth and height then."""
    days = np.array(period.days)[:, np.newaxis]
    steps = _MORNING_STEPS_PER_PERIOD // days.size
    step_rad = sun.sunset_angle_rad(latitude_deg, days) / steps
    # Each day's moments are shifted, so that those of a month fill the gaps between each other.
    shift = (np.arange(days.size)[:, np.newaxis] + 0.5) / days.size
    east, north, up = sun.sun_vector(latitude_deg, days, -(np.arange(steps) + shift) * step_rad)
    up = np.clip(up, 0, 1)
    beam = sun.normal_irradiance_w_m2(days) * step_rad * (beam_weight(up) if beam_weight else 1)
    time = np.broadcast_to(step_rad, up.shape)
    return [beam * east, beam * north, beam * up, time], np.arctan2(np.abs(east), north), up


def _aligned_to_cache(values: Singles) -> Singles:
    spare = np.empty(values.size + 16, np.float32)
    start = -spare.ctypes.data % 64 // 4
    spare[start : start + values.size] = values.ravel()
    return spare[start : start + values.size].reshape(values.shape)
