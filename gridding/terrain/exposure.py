"""How much of the sky and of the sun's beam each cell gets, given its tilt and its horizon."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridding.grid import Singles
from gridding.jit.compiling import inlined, kernel
from gridding.jit.lanes import Lanes, full, if_above, load, root, store
from gridding.terrain.cells import Cells
from gridding.terrain.horizons import RUN, compass, find_horizons
from gridding.terrain.slope import rise_per_cell_m
from gridding.terrain.sun_table import ENTRY, HEIGHTS, PERIODS, BeamWeight, SunTable, sun_table
from sunsky.periods import Period
from sunsky.sun import Floats

_LATITUDE_SPACING_KM = 5.0
_METRES_PER_DEGREE = 111_000
_CELLS_AT_ONCE = 64
_PART = 32
_THIRD = ENTRY // 3
"""Vectors are quick only in powers of two. This one also holds all periods, and some waste."""

# arcsin(x)/x as a polynomial in x², to 1e-6 for angles within 45 degrees.
_angles = np.pi / 4 * np.cos(np.linspace(0, 1.5, 30))
_ARCSINE = tuple(np.polyfit(np.sin(_angles) ** 2, _angles / np.sin(_angles), 5).tolist())


class Exposure(NamedTuple):
    """Ratios to open, flat ground: the first two by cell, the others by period and cell."""

    sky_view: Singles
    openness: Singles
    beam_ratio: Singles
    sunlit_share: Singles


def exposure(cells: Cells, periods: Sequence[Period], beam_weight: BeamWeight) -> Exposure:
    """Sky view, openness, Rb and the share of the day in the sun, for up to twelve periods."""
    azimuths = cells.options.azimuths
    window, horizons, frames = find_horizons(cells.dem, cells.window, cells.options)
    sky, normals = (np.empty((n, window.height * window.width), np.float32) for n in (2, 3))
    rises_m = rise_per_cell_m(cells.dem, window)
    _look_around(rises_m, frames, compass(azimuths), horizons, sky, normals)
    places = cells.rows * window.width + (cells.columns + (cells.window.left - window.left))
    ratios = np.empty((2, len(periods), len(cells)), np.float32)
    if periods:
        latitude_deg = cells.smooth(lambda lat, *_: lat[np.newaxis], _LATITUDE_SPACING_KM)[0]
        # A table serves a belt of latitude, some ten cells wide on a coarse grid.
        belt_deg = float(np.clip(round(10 * cells.dem.cell_size_m / _METRES_PER_DEGREE, 1), 0.1, 1))
        belts = np.rint(latitude_deg / belt_deg)
        northward_rad = (latitude_deg - belts * belt_deg) * np.float32(np.pi / 180)
        for belt in range(int(belts.min()), int(belts.max()) + 1):
            if (chosen := np.flatnonzero(belts == belt)).size:
                table = sun_table(
                    min(max(belt * belt_deg, -90), 90), periods, azimuths, beam_weight
                )
                _gather_sun(table, horizons, normals, places, northward_rad, chosen, ratios)
    return Exposure(*sky.take(places, axis=1), *ratios)


@inlined
def _angle_rad(sine: Lanes, cosine: Lanes) -> Lanes:
    """An angle between 0 and 90 degrees."""
    x = (sine - cosine) * 0.5**0.5
    series = x * x * _ARCSINE[0] + _ARCSINE[1]
    for coefficient in _ARCSINE[2:]:
        series = x * x * series + coefficient
    return x * series + np.pi / 4


@kernel
def _look_around(
    rises_m: Singles,
    frames: Floats,
    directions: Floats,
    horizons: Singles,
    sky: Singles,
    normals: Singles,
) -> None:
    """Fill ``sky`` and ``normals``, and turn the horizons' tangents into places in a sun table."""
    _, runs, azimuths, _ = horizons.shape
    size = sky.shape[1]
    for at in range(0, size, _PART):
        run = at // RUN
        frame = frames[run // runs, run % runs]
        across, down = load(rises_m, at, _PART), load(rises_m, size + at, _PART)
        east, north = across * frame[0] + down * frame[2], across * frame[1] + down * frame[3]
        view, closed = full(_PART, 0), full(_PART, 0)
        for k in range(azimuths):
            place = (run * azimuths + k) * RUN + at % RUN
            own_plane = east * directions[k, 0] + north * directions[k, 1]
            tangent = load(horizons, place, _PART)
            tangent = if_above(tangent, own_plane, tangent, own_plane)
            tangent = if_above(tangent, 0, tangent, 0)
            cosine = 1 / root(1 + tangent * tangent)
            sine = tangent * cosine
            # Dozier and Frew's integrand, where tan(slope) cos(φ - aspect) = -own_plane
            view += cosine * cosine - own_plane * (
                np.pi / 2 - _angle_rad(sine, cosine) - sine * cosine
            )
            closed += sine
            store(horizons, place, root(if_above(sine, 0, sine, 0)) * HEIGHTS)
        up = 1 / root(1 + east * east + north * north)
        view = view * up / azimuths
        store(sky, at, if_above(view, 1, 1, if_above(view, 0, view, 0)))
        store(sky, size + at, 1 - closed / azimuths)
        store(normals, at, 0 - east * up)
        store(normals, size + at, 0 - north * up)
        store(normals, 2 * size + at, up)


@kernel
def _gather_sun(
    table: SunTable,
    horizons: Singles,
    normals: Singles,
    places: NDArray[np.intp],
    northward_rad: Singles,
    chosen: NDArray[np.intp],
    ratios: Singles,
) -> None:
    """Fill the ratios of the chosen cells, which lie a little north or south of the table."""
    rays, above, whole = table
    azimuths, flat_horizons = horizons.shape[2], horizons.reshape(horizons.size)
    sums = np.zeros(ENTRY + _THIRD, np.float32)
    found = np.empty((_CELLS_AT_ONCE, 2, _THIRD), np.float32)
    for start in range(0, chosen.size, _CELLS_AT_ONCE):
        group = chosen[start : start + _CELLS_AT_ONCE]
        for i, cell in enumerate(group):
            place = places[cell]
            first = place // RUN * azimuths * RUN + place % RUN
            one = two = three = full(_THIRD, 0)
            for k in range(len(rays)):
                left = flat_horizons[np.uintp(first + rays[k, 0] * RUN)]
                right = flat_horizons[np.uintp(first + rays[k, 1] * RUN)]
                height = (left + right) * np.float32(0.5)
                lower = np.int32(height)
                at, share = (k * (HEIGHTS + 2) + lower) * ENTRY, height - np.float32(lower)
                one += _between_heights(above, at, share)
                two += _between_heights(above, at + _THIRD, share)
                three += _between_heights(above, at + 2 * _THIRD, share)
            store(sums, 0, one)
            store(sums, _THIRD, two)
            store(sums, 2 * _THIRD, three)
            beam_ratio, sunlit_share = _ratios(sums, whole, normals, place, northward_rad[cell])
            store(found, 2 * i * _THIRD, beam_ratio)
            store(found, (2 * i + 1) * _THIRD, sunlit_share)
        for kind in range(2):
            for period in range(ratios.shape[1]):
                target = ratios[kind, period]
                for i, cell in enumerate(group):
                    target[np.uintp(cell)] = found[i, kind, period]


@inlined
def _between_heights(above: Singles, at: int, share: float) -> Lanes:
    low = load(above, at, _THIRD)
    return low + (load(above, at + ENTRY, _THIRD) - low) * share


@inlined
def _ratios(
    sums: Singles, whole: Singles, normals: Singles, place: int, northward_rad: float
) -> tuple[Lanes, Lanes]:
    """Rb and the sunlit share by period. Where the sun never rises they are 1."""
    open_north, open_up = load(whole, PERIODS, _THIRD), load(whole, 2 * PERIODS, _THIRD)
    # Moving north tilts the ground by as much. At the edge of polar night that is no small change.
    gain = open_north * northward_rad
    tilt = if_above(0.25 * open_up * open_up, gain * gain, northward_rad, 0)
    east, north, up = normals[0, place], normals[1, place], normals[2, place]
    beam = (
        load(sums, 0, _THIRD) * east
        + load(sums, PERIODS, _THIRD) * (north + up * tilt)
        + load(sums, 2 * PERIODS, _THIRD) * (up - north * tilt)
    )
    beam_ratio = if_above(beam, 0, beam, 0) / (open_up + open_north * tilt)
    daylight = load(whole, 3 * PERIODS, _THIRD)
    sunlit_share = load(sums, 3 * PERIODS, _THIRD) / daylight
    return if_above(open_up, 0, beam_ratio, 1), if_above(daylight, 0, sunlit_share, 1)
