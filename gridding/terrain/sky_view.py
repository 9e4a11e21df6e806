"""Sky view and openness of cells, from their slopes and horizons."""

from typing import NamedTuple

import numpy as np

from gridding.grid import Singles
from gridding.jit.compiling import inlined, kernel
from gridding.jit.lanes import Lanes, full, larger, load, root, smaller, store
from gridding.terrain.horizons import Horizons, compass
from gridding.terrain.rays import RUN
from gridding.terrain.sun_table import HEIGHTS
from sunsky.exposure import sky_view_integrand
from sunsky.sun import Floats

_CELLS_AT_ONCE = 32
_sky_view_integrand = inlined(sky_view_integrand)

# arcsin(x)/x as a polynomial in x², to 1e-6 for angles within 45 degrees.
_angles = np.pi / 4 * np.cos(np.linspace(0, 1.5, 30))
_ARCSINE = tuple(np.polyfit(np.sin(_angles) ** 2, _angles / np.sin(_angles), 5).tolist())


class Outlook(NamedTuple):
    """What each cell of a window sees. Cells are counted row by row."""

    sky_view: Singles
    openness: Singles
    normal: Singles
    """(3, cells): the east, north and up parts of the unit vector that stands on the ground."""
    skyline: Singles
    """(runs * azimuths * RUN,): the horizon as a height in a sun table."""
    azimuths: int


def look_around(horizons: Horizons, rises_m: Singles) -> Outlook:
    """The outlook of the cells, whose rises are `rise_per_cell_m`. It overwrites the horizons."""
    count = rises_m[0].size
    azimuths = horizons.tangents.shape[2]
    outlook = Outlook(
        sky_view=np.empty(count, np.float32),
        openness=np.empty(count, np.float32),
        normal=np.empty((3, count), np.float32),
        skyline=horizons.tangents.ravel(),
        azimuths=azimuths,
    )
    _look_around(rises_m, horizons.frames.reshape(-1, 4), compass(azimuths), outlook)
    return outlook


@kernel
def _look_around(rises_m: Singles, frames: Floats, directions: Floats, outlook: Outlook) -> None:
    """Slope is β, aspect A, and the horizon h toward the azimuth φ. Each value is many cells'."""
    count = outlook.sky_view.size
    azimuths = outlook.azimuths
    for cell in range(0, count, _CELLS_AT_ONCE):
        run = cell // RUN
        rise_across_m = load(rises_m, cell, _CELLS_AT_ONCE)
        rise_down_m = load(rises_m, count + cell, _CELLS_AT_ONCE)
        rise_east = rise_across_m * frames[run, 0] + rise_down_m * frames[run, 2]  # m per m
        rise_north = rise_across_m * frames[run, 1] + rise_down_m * frames[run, 3]
        up = 1 / root(1 + rise_east * rise_east + rise_north * rise_north)  # cos β
        east = 0 - rise_east * up  # sin β sin A
        north = 0 - rise_north * up  # sin β cos A

        view_sum = full(_CELLS_AT_ONCE, 0)
        sine_sum = full(_CELLS_AT_ONCE, 0)
        for ray in range(azimuths):
            at = (run * azimuths + ray) * RUN + cell % RUN
            own_plane = rise_east * directions[ray, 0] + rise_north * directions[ray, 1]
            terrain = load(outlook.skyline, at, _CELLS_AT_ONCE)
            tangent = larger(larger(terrain, own_plane), 0)  # tan h
            cosine = 1 / root(1 + tangent * tangent)
            sine = tangent * cosine
            lean = 0 - own_plane * up  # sin β cos(φ - A)
            view_sum += _sky_view_integrand(sine, cosine, _angle_rad(sine, cosine), lean, up)
            sine_sum += sine
            store(outlook.skyline, at, HEIGHTS * root(larger(sine, 0)))

        store(outlook.sky_view, cell, smaller(larger(view_sum / azimuths, 0), 1))
        store(outlook.openness, cell, 1 - sine_sum / azimuths)
        store(outlook.normal, cell, east)
        store(outlook.normal, count + cell, north)
        store(outlook.normal, 2 * count + cell, up)


@inlined
def _angle_rad(sine: Lanes, cosine: Lanes) -> Lanes:
    """An angle between 0 and 90°, from the series of the arcsine around 45°."""
    x = (sine - cosine) * 0.5**0.5  # sin(angle - 45°)
    series = x * x * _ARCSINE[0] + _ARCSINE[1]
    for coefficient in _ARCSINE[2:]:
        series = x * x * series + coefficient
    return x * series + np.pi / 4
