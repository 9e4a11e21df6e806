"""All the sunshine of some periods at one latitude, sorted by where in the sky it comes from.

The sky is cut into sectors of azimuth and steps of height. For each sector and height, a table
holds the sum over all moments at which the sun is in that sector and above that height. So what a
cell receives in a year takes one look-up for each sector, however many moments there are.
"""

import functools
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridding.grid import Singles
from sunsky import sun
from sunsky.beam import beam_path

HEIGHTS = 64
"""A horizon h is at ``HEIGHTS * sqrt(sin h)`` in a table: low ones are told apart best."""
ROWS = HEIGHTS + 2
"""A sector's entries: from the level to the zenith, and one more to interpolate toward."""
PERIODS = 12
"""A table has room for this many periods."""
EAST, NORTH, UP, TIME, ENTRY = range(0, 5 * PERIODS, PERIODS)
"""Where the parts of an entry begin, and its length: the summed beam as a vector, and the time."""

_MORNING_STEPS_PER_PERIOD = 4000
_TABLE_BYTES_KEPT = 2**28
_CACHE_LINE_BYTES = 64
_building = threading.Lock()


class SunTable(NamedTuple):
    """Sums over the moments at which the sun is above a horizon, in each sector of azimuth.

    There is a sector around each ray, and one between each two, to tell better at which moment
    the sun clears a rising skyline.
    """

    rays: NDArray[np.uintp]
    """(sectors, 2): for each sector that the sun enters, the rays whose mean horizon it has."""
    above: Singles
    """(sectors, ROWS, ENTRY)."""
    open_ground: Singles
    """The entry of open ground over all sectors, and zeros up to twice its length."""


def sun_table(
    latitude_deg: float, spans: tuple[range, ...], azimuths: int, beam_depth: float
) -> SunTable:
    """The table for up to twelve spans of days of the year. Recent ones are kept."""
    with _building:
        return _tables(azimuths)(latitude_deg, spans, azimuths, beam_depth)


def forget_tables() -> None:
    """Free the tables that are kept."""
    _tables.cache_clear()


@functools.lru_cache(1)
def _tables(azimuths: int) -> Callable[..., SunTable]:
    table_bytes = 4 * ENTRY * ROWS * 2 * azimuths
    return functools.lru_cache(_TABLE_BYTES_KEPT // table_bytes)(_tabulate)


class _Mornings(NamedTuple):
    """The moments from sunrise to noon of some periods, as flat arrays."""

    bins: NDArray[np.intp]
    """The sector, height and period of each, as one number."""
    beam: Singles
    """(3, moments): the east, north and up parts of the extraterrestrial beam."""
    path: Singles
    duration_rad: Singles


def _tabulate(
    latitude_deg: float, spans: tuple[range, ...], azimuths: int, beam_depth: float
) -> SunTable:
    mornings = _mornings(latitude_deg, spans, azimuths)
    strength = np.exp(-beam_depth * mornings.path)
    sectors = 2 * azimuths
    eastern_sectors = azimuths + 1  # due north and due south are among them

    east_sky = np.empty((eastern_sectors, ROWS, ENTRY), np.float32)
    parts = [*(mornings.beam * strength), mornings.duration_rad]
    for start, values in zip((EAST, NORTH, UP, TIME), parts, strict=True):
        sums = np.bincount(mornings.bins, values, eastern_sectors * ROWS * PERIODS)
        east_sky[:, :, start : start + PERIODS] = sums.reshape(eastern_sectors, ROWS, PERIODS)
    for height in reversed(range(ROWS - 1)):
        east_sky[:, height] += east_sky[:, height + 1]

    # An afternoon is its morning in a mirror. North and south lie on the mirror, and get both.
    entered = np.flatnonzero(east_sky[:, 0, TIME:].any(axis=1))
    mirrored = -entered % sectors
    sunny = np.union1d(entered, mirrored)
    above = zeros_on_cache_lines((sunny.size, ROWS, ENTRY))
    above[: entered.size] = east_sky[entered]
    east_sky[:, :, EAST:NORTH] *= -1
    for row, sector in zip(sunny.searchsorted(mirrored), entered, strict=True):
        above[row] += east_sky[sector]

    rays = np.column_stack([sunny // 2, (sunny + 1) // 2 % azimuths]).astype(np.uintp)
    return SunTable(rays, above, np.pad(above[:, 0].sum(axis=0), (0, ENTRY)))


@functools.lru_cache(32)  # a belt's tables for several beam depths share them
def _mornings(latitude_deg: float, spans: tuple[range, ...], azimuths: int) -> _Mornings:
    periods = []
    for index, span in enumerate(spans):
        days = np.array(span)[:, np.newaxis]
        steps = _MORNING_STEPS_PER_PERIOD // days.size
        step_rad = sun.sunset_angle_rad(latitude_deg, days) / steps
        # Each day's moments are shifted, so that those of a month fill each other's gaps.
        shift = (np.arange(days.size)[:, np.newaxis] + 0.5) / days.size
        hour_angle_rad = -(np.arange(steps) + shift) * step_rad  # (days, steps)
        east, north, up = sun.sun_vector(latitude_deg, days, hour_angle_rad)
        up = np.clip(up, 0, 1)

        sector = (np.arctan2(np.abs(east), north) * (azimuths / np.pi) + 0.5).astype(int)
        height = (HEIGHTS * np.sqrt(up)).astype(int)
        bins = (sector * ROWS + height) * PERIODS + index
        beam = np.array([east, north, up]) * (sun.normal_irradiance_w_m2(days) * step_rad)
        periods.append(
            _Mornings(
                bins=bins.ravel(),
                beam=beam.reshape(3, -1).astype(np.float32),
                path=beam_path(up.ravel().astype(np.float32)),
                duration_rad=np.repeat(step_rad, steps).astype(np.float32),
            )
        )
    return _Mornings(*(np.concatenate(part, axis=-1) for part in zip(*periods, strict=True)))


def zeros_on_cache_lines(shape: tuple[int, ...]) -> Singles:
    """Zeros that begin where a line of the processor's cache does, which speeds up vectors."""
    size = int(np.prod(shape))
    spare = np.zeros(size + _CACHE_LINE_BYTES // 4, np.float32)
    start = -spare.ctypes.data % _CACHE_LINE_BYTES // 4
    return spare[start : start + size].reshape(shape)
