"""The cells of one tile that have ground, as flat arrays."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from gridding.dem.elevation_model import Dem
from gridding.grid import Singles, Window
from gridding.options import GridOptions
from gridding.terrain.albedo import albedo_at
from gridding.terrain.lattice import Lattice, grid_axis, level_axis
from sunsky.periods import Period
from sunsky.sun import Floats

PlaceFunction = Callable[[Floats, Floats, Floats], Floats]
"""From the latitude, longitude and elevation of m places to values of shape (k, m)."""


class Cells:
    """The mapped cells in a window of a DEM's grid, or else the ``chosen`` ones, row by row."""

    def __init__(
        self, dem: Dem, window: Window, options: GridOptions, chosen: np.ndarray | None = None
    ) -> None:
        self.dem = dem
        self.window = window
        self.options = options
        heights_m = (
            dem.mapped(window) if chosen is None else np.where(chosen, dem.read(window), np.nan)
        )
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
        albedo = albedo_at(self.options.albedo, periods, lambda: self._places)
        return np.broadcast_to(albedo, (len(periods), len(self)))

    def smooth(
        self, function: PlaceFunction, spacing_km: float, step_m: float | None = None
    ) -> Singles:
        """A smooth function's values (k, cells), interpolated linearly from a lattice.

        The nodes are at most ``spacing_km`` apart, and ``step_m`` apart in elevation. They are
        fixed to the whole grid, so tiles agree. Without ``step_m`` they all lie at sea level.
        """
        locate = self.dem.grid.locate
        return self.interpolate(lambda i, j, z: function(*locate(i, j), z), spacing_km, step_m)

    def interpolate(
        self, function: PlaceFunction, spacing_km: float, step_m: float | None = None
    ) -> Singles:
        """As `smooth`, for a function of the grid's rows and columns and of elevation."""
        grid = self.dem.grid
        window = self.window
        down, across = (max(1, int(1000 * spacing_km / side)) for side in grid.cell_sides_m)
        if down * across == 1 or grid.reaches_off_the_earth:
            elevation_m = self.elevation_m.astype(float) if step_m else np.zeros(len(self))
            values = function(window.top + self.rows, window.left + self.columns, elevation_m)  # type: ignore[arg-type]
            return np.array(values, np.float32, order="C")
        if (spacing_km, step_m) not in self._lattices:
            self._lattices[spacing_km, step_m] = Lattice(
                grid_axis(window.rows, self.rows, down, grid.height),
                grid_axis(window.columns, self.columns, across, grid.width),
                level_axis(self.elevation_m, step_m) if step_m else None,
            )
        return self._lattices[spacing_km, step_m].interpolate(function)

    def on_window(self, values: Singles) -> Singles:
        """Values (bands, cells) as (bands, rows, columns), with NaN where there is no cell."""
        if len(self) == self.valid.size:
            return values.reshape(-1, *self.window.shape)
        spread = np.full((len(values), *self.window.shape), np.nan, np.float32)
        for band, band_values in zip(spread, values, strict=True):
            band[self.valid] = band_values
        return spread
