"""The cells of one tile that have ground, as flat arrays."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from gridding.albedo import albedo_at
from gridding.dem import Dem
from gridding.grid import Singles, Window
from gridding.lattice import Lattice, grid_axis, level_axis
from gridding.options import GridOptions
from sunsky.periods import Period
from sunsky.sun import Floats

Field = Callable[[Floats, Floats, Floats], Floats]
"""From the latitude, longitude and elevation of m places to values of shape (k, m)."""


class Cells:
    """The valid cells in a window of a DEM's grid, row by row."""

    def __init__(self, dem: Dem, window: Window, options: GridOptions) -> None:
        self.dem, self.window, self.options = dem, window, options
        heights_m = dem.mapped(window)
        self.valid = np.isfinite(heights_m)
        self.elevation_m: Singles = heights_m[self.valid]
        self.rows, self.columns = np.nonzero(self.valid)
        """Counted from the corner of the window."""
        self._lattices: dict[tuple[float, float | None], Lattice] = {}

    def __len__(self) -> int:
        return self.elevation_m.size

    @cached_property
    def _places(self) -> tuple[Floats, Floats]:
        return self.dem.grid.locate(self.window.top + self.rows, self.window.left + self.columns)

    @property
    def latitude_deg(self) -> Floats:
        return self._places[0]

    @property
    def longitude_deg(self) -> Floats:
        return self._places[1]

    def albedo(self, periods: Sequence[Period]) -> Singles:
        """The ground's albedo, of shape (periods, cells). Not to be written to."""
        by_month = albedo_at(self.options.albedo, lambda: self._places)
        if len(by_month) > 1:
            by_month = by_month[[period.month - 1 for period in periods]]
        return np.broadcast_to(by_month, (len(periods), len(self)))

    def smooth(self, function: Field, spacing_km: float, step_m: float | None = None) -> Singles:
        """A smooth function's values (k, cells), interpolated linearly from a lattice.

        The nodes are at most ``spacing_km`` apart, and ``step_m`` apart in elevation. They are
        fixed to the whole grid, so tiles agree. Without ``step_m`` they all lie at sea level.
        """
        grid = self.dem.grid
        if 1000 * spacing_km < 2 * min(grid.cell_sides_m) or grid.reaches_off_the_earth:
            elevation_m = self.elevation_m.astype(float) if step_m else np.zeros(len(self))
            return np.ascontiguousarray(function(*self._places, elevation_m), np.float32)

        def at_nodes(rows: Floats, columns: Floats, levels_m: Floats | None = None) -> Floats:
            levels_m = np.zeros(rows.size) if levels_m is None else levels_m
            return function(*grid.locate(rows, columns), levels_m)

        return self.lattice(spacing_km, step_m).interpolate(at_nodes)

    def lattice(self, spacing_km: float, step_m: float | None = None) -> Lattice:
        """Nodes around the cells, by row and column of the grid and, if asked, by elevation."""
        if (spacing_km, step_m) not in self._lattices:
            grid = self.dem.grid
            down, across = (max(1, int(1000 * spacing_km / side)) for side in grid.cell_sides_m)
            self._lattices[spacing_km, step_m] = Lattice(
                grid_axis(self.window.rows, self.rows, down, grid.height),
                grid_axis(self.window.columns, self.columns, across, grid.width),
                level_axis(self.elevation_m, step_m) if step_m else None,
            )
        return self._lattices[spacing_km, step_m]

    def on_window(self, values: Singles) -> Singles:
        """Values (bands, cells) as (bands, rows, columns), with NaN where there is no cell."""
        if len(self) == self.valid.size:
            return values.reshape(-1, *self.window.shape)
        spread = np.full((len(values), *self.window.shape), np.nan, np.float32)
        for band, band_values in zip(spread, values, strict=True):
            band[self.valid] = band_values
        return spread
