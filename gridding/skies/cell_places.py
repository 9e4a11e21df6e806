"""Kriged fields on the cells of a tile: exact at every cell, and all columns at once."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from calib.spatial.kriging import Field, Surface, spherical
from calib.spatial.places import Points
from calib.spatial.process import Process, Readings, cauchy
from calib.spatial.sites import Sites, unit_vectors
from gridding.grid import Singles
from gridding.jit.compiling import inlined, kernel
from gridding.terrain.cells import Cells
from sunsky.sun import EARTH_RADIUS_KM, Floats

_CELLS_AT_ONCE = 256
_VALUES_IN_CACHE = 2**19
_FLAT_SPACING_KM = 5.0
_LAYERED_SPACING_KM = 20.0
_SPREAD_STEP_M = 250.0

_spherical = inlined(spherical)
_cauchy = inlined(cauchy)


@inlined
def _spherical_semivariance(chord2: float, per_chord2: np.float32, rise: float) -> float:
    """Of a kriged surface, whose distances follow the great circle."""
    one = np.float32(1)
    # The series of the arc squared in the chord squared: 1e-4 short at the longest range.
    tail = np.float32(1 / 90) + chord2 * np.float32(1 / 560 + 0.9 / 3150)
    arc2 = chord2 * (one + chord2 * (np.float32(1 / 12) + chord2 * tail))
    return _spherical(min(np.sqrt(arc2 * per_chord2 + rise * rise), one))


@inlined
def _cauchy_semivariance(chord2: float, per_chord2: np.float32, rise: float) -> float:
    """Of a process, whose distances follow the chord."""
    return np.float32(1) - _cauchy(np.sqrt(chord2 * per_chord2 + rise * rise))


@kernel
def _semivariances(
    stations: Singles,
    cells: Singles,
    start: int,
    count: int,
    per_chord2: np.float32,
    of_process: bool,
    block: Singles,
) -> None:
    """Both hold x, y, z and scaled height as rows. ``block`` gets (stations, cells)."""
    x, y, z, height = cells[0, start:], cells[1, start:], cells[2, start:], cells[3, start:]
    for station in range(stations.shape[1]):
        x0, y0, z0 = stations[0, station], stations[1, station], stations[2, station]
        height0 = stations[3, station]
        row = block[station]
        for i in range(count):
            dx, dy, dz, rise = x[i] - x0, y[i] - y0, z[i] - z0, height[i] - height0
            chord2 = dx * dx + dy * dy + dz * dz
            if of_process:
                row[i] = _cauchy_semivariance(chord2, per_chord2, rise)
            else:
                row[i] = _spherical_semivariance(chord2, per_chord2, rise)


class CellPlaces:
    """A tile's cells as the `calib.spatial.places.Places` at which a calibration is evaluated."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.elevation_m = cells.elevation_m
        self.memory: dict[str, Any] = {}

    def kriged(self, field: Field) -> Singles:
        return np.vstack([self._surface(surface) for surface in field.surfaces])

    def spread(self, field: Field) -> Singles:
        surface = field.surfaces[0]
        step_m = _SPREAD_STEP_M if surface.variogram.vertical or surface.variogram.drift else None
        return self._tabulated(lambda sites: field.spread(sites)[None], surface.sites, step_m)[0]

    def mean(
        self, process: Process, readings: Readings, covariates: Floats | None = None
    ) -> Singles:
        covariance = process.covariance
        dual_weights = process.dual_weights(readings)  # (columns, stations)
        terms = covariance.trend_terms(self.elevation_m)
        slopes = dual_weights @ covariance.trend_terms(process.sites.elevation_m).T
        if process.covariates_at is not None:
            covariates = self.smooth(process.covariates_at)
        if covariates is not None:
            terms = np.vstack([terms, covariates])
            slopes = np.hstack([slopes, dual_weights @ process.covariates.T])
        mean = slopes.astype(np.float32) @ terms.astype(np.float32, copy=False)
        mean += covariance.sd**2 * dual_weights.sum(axis=1, keepdims=True)
        per_km = covariance.vertical / covariance.range_km
        mean -= self._weighted_sums(
            covariance.sd**2 * dual_weights,
            process.sites,
            covariance.range_km,
            per_km * covariance.height_km(process.sites.elevation_m),
            per_km * covariance.height_km(self.elevation_m),
            covariance.stretch,
        )
        return mean

    def variance(self, process: Process, readings: Readings) -> Singles:
        def at_nodes(sites: Sites) -> Floats:
            return Points(sites).variance(process, readings)

        return self._tabulated(at_nodes, process.sites, _SPREAD_STEP_M)

    def smooth(
        self,
        function: Callable[[Sites], Floats],
        step_m: float | None = None,
        spacing_km: float | None = None,
    ) -> Singles:
        spacing_km = spacing_km or (_LAYERED_SPACING_KM if step_m else _FLAT_SPACING_KM)
        return self.cells.smooth(lambda *at: function(Sites(*at)), spacing_km, step_m)

    def _tabulated(
        self, error: Callable[[Sites], Floats], stations: Sites, step_m: float | None
    ) -> Singles:
        """An error costs the square of the stations at each place, so it is found at a few."""
        nodes_per_gap = np.clip(800 / stations.size, 2.5, 16)
        spacing_km = max(float(stations.gaps_km().mean() / nodes_per_gap), 0.1)
        return self.smooth(error, step_m, spacing_km)

    def _surface(self, surface: Surface) -> Singles:
        """What ``Surface.at`` gives. The weights sum to zero, so the sill drops out."""
        variogram = surface.variogram
        weights, trend = np.split(surface.dual_weights, [surface.sites.size])
        height_m = surface.bounded_m(self.elevation_m).astype(np.float32)
        per_metre = variogram.vertical / 1000 / variogram.range_km
        values = trend.T.astype(np.float32) @ variogram.trend_terms(height_m).T.astype(np.float32)
        values -= self._weighted_sums(
            weights.T,
            surface.sites,
            variogram.range_km,
            per_metre * surface.sites.elevation_m,
            np.float32(per_metre) * height_m,
        )
        return values

    def _weighted_sums(
        self,
        weights: Floats,
        sites: Sites,
        range_km: float,
        station_heights: Floats,
        cell_heights: Floats,
        stretch: Floats | None = None,
    ) -> Singles:
        """The stations' semivariances times ``weights`` (columns, stations). Heights are in ranges.

        A semivariance, unlike a correlation, is small where the weights are large and cancel.
        That is what lets single precision do. A process, unlike a surface, has a ``stretch``.
        """
        station_positions = (sites.vectors - self._origin).T
        cell_positions = self._positions
        of_process = stretch is not None
        if stretch is not None:
            station_positions = stretch.T @ station_positions
            cell_positions = stretch.T.astype(np.float32) @ cell_positions
        stations = np.array([*station_positions, station_heights], np.float32)
        cells = np.vstack([cell_positions, cell_heights], dtype=np.float32)
        weights = np.ascontiguousarray(weights, np.float32)
        per_chord2 = np.float32((EARTH_RADIUS_KM / range_km) ** 2)
        sums = np.empty((len(weights), cells.shape[1]), np.float32)
        # A block of semivariances stays in the processor's cache until it has been multiplied.
        width = max(_CELLS_AT_ONCE, _VALUES_IN_CACHE // sites.size // 64 * 64)
        block = np.zeros((sites.size, width), np.float32)
        for start in range(0, cells.shape[1], width):
            count = min(width, cells.shape[1] - start)
            _semivariances(stations, cells, start, count, per_chord2, of_process, block)
            sums[:, start : start + count] = (weights @ block)[:, :count]
        return sums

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
