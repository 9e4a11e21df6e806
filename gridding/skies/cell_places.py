"""Kriged fields on the cells of a tile: exact at every cell, and all columns at once."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from calib.spatial.kriging import Field, Surface, spherical
from calib.spatial.sites import Sites, unit_vectors
from gridding.grid import Singles
from gridding.jit.compiling import inlined, kernel
from gridding.terrain.cells import Cells
from sunsky.sun import EARTH_RADIUS_KM, Floats

# A block of correlations stays in the processor's cache until it has been multiplied.
_CELLS_AT_ONCE = 256
_FLAT_SPACING_KM = 5.0
_LAYERED_SPACING_KM = 20.0
_SPREAD_STEP_M = 250.0

_spherical = inlined(spherical)


def kriged(surface: Surface, positions: Singles, origin: Floats, elevation_m: Singles) -> Singles:
    """What ``Surface.at`` gives, at the unit vectors ``origin + positions`` (3, cells)."""
    variogram, count = surface.variogram, surface.sites.size
    per_chord, per_metre = (
        EARTH_RADIUS_KM / variogram.range_km,
        variogram.vertical / 1000 / variogram.range_km,
    )
    stations = np.array(
        [*(surface.sites.vectors - origin).T, per_metre * surface.sites.elevation_m], np.float32
    )
    height_m = surface.bounded_m(elevation_m).astype(np.float32)
    # The weights sum to zero, so the semivariance serves in place of the correlation. It is small
    # where the weights are large and cancel, which is what lets single precision do.
    weights, trend = surface.dual_weights[:count], surface.dual_weights[count:]
    weights = np.ascontiguousarray(-weights.T, np.float32)
    found = trend.T.astype(np.float32) @ variogram.trend_terms(height_m).T.astype(np.float32)
    cells = np.vstack([positions, np.float32(per_metre) * height_m])
    block = np.zeros((count, _CELLS_AT_ONCE), np.float32)
    for start in range(0, cells.shape[1], _CELLS_AT_ONCE):
        part = found[:, start : start + _CELLS_AT_ONCE]
        _semivariances(stations, cells, start, part.shape[1], np.float32(per_chord**2), block)
        part += (weights @ block)[:, : part.shape[1]]
    return found


@kernel
def _semivariances(
    stations: Singles,
    cells: Singles,
    start: int,
    count: int,
    per_chord_squared: float,
    block: Singles,
) -> None:
    """Both hold x, y, z and scaled height as rows. ``block`` gets (stations, cells)."""
    x, y, z, height = cells[0, start:], cells[1, start:], cells[2, start:], cells[3, start:]
    one = np.float32(1)
    for station in range(stations.shape[1]):
        x0, y0, z0 = stations[0, station], stations[1, station], stations[2, station]
        height0 = stations[3, station]
        row = block[station]
        for i in range(count):
            dx, dy, dz, rise = x[i] - x0, y[i] - y0, z[i] - z0, height[i] - height0
            chord = dx * dx + dy * dy + dz * dz
            # The series of the arc squared in the chord squared: 1e-4 short at the longest range.
            tail = np.float32(1 / 90) + chord * np.float32(1 / 560 + 0.9 / 3150)
            arc = chord * (one + chord * (np.float32(1 / 12) + chord * tail))
            row[i] = _spherical(min(np.sqrt(arc * per_chord_squared + rise * rise), one))


class CellPlaces:
    """A tile's cells as the places at which a calibration is evaluated."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.elevation_m = cells, cells.elevation_m

    @cached_property
    def _origin(self) -> Floats:
        """The middle of the whole grid, so that tiles agree to the last bit."""
        grid = self.cells.dem.grid
        middle = grid.locate(np.array([grid.height / 2]), np.array([grid.width / 2]))
        return np.nan_to_num(unit_vectors(*middle)[0])

    @cached_property
    def _positions(self) -> Singles:
        """Interpolated, which is right to a metre and spares projecting every cell."""
        return self.smooth(lambda sites: (sites.vectors - self._origin).T)

    def kriged(self, field: Field) -> Singles:
        where = self._positions, self._origin, self.elevation_m
        return np.vstack([kriged(surface, *where) for surface in field.surfaces])

    def spread(self, field: Field) -> Singles:
        """Tabulated, since its cost at a place grows with the square of the stations."""
        surface = field.surfaces[0]
        nodes_per_gap = np.clip(800 / surface.sites.size, 2.5, 16)
        spacing_km = max(float(surface.sites.gaps_km().mean() / nodes_per_gap), 0.1)
        step_m = _SPREAD_STEP_M if surface.variogram.vertical or surface.variogram.drift else None
        return self.cells.smooth(lambda *at: field.spread(Sites(*at))[None], spacing_km, step_m)[0]

    def smooth(self, function: Callable[[Sites], Floats], step_m: float | None = None) -> Singles:
        spacing_km = _LAYERED_SPACING_KM if step_m else _FLAT_SPACING_KM
        return self.cells.smooth(lambda *at: function(Sites(*at)), spacing_km, step_m)
