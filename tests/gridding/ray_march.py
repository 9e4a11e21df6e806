"""A plain, slow reference for sky view and the shaded beam. It shares no code with gridding."""

import numpy as np
import pyproj
import rasterio
from scipy.ndimage import map_coordinates

from sunsky.sun import normal_irradiance_w_m2, sun_vector

EARTH = pyproj.Geod(ellps="WGS84")
MINUTES_RAD = (np.arange(1440) + 0.5) * 2 * np.pi / 1440 - np.pi


class RayMarch:
    """Rays in steps of half a cell over the bilinear surface, from one cell out to 30 km."""

    def __init__(self, path, azimuths=144):
        with rasterio.open(path) as raster:
            self.heights = raster.read(1, masked=True).astype(float).filled(np.nan)
            self.transform, self.cell_m = raster.transform, raster.res[0]
            self.to_degrees = pyproj.Transformer.from_crs(raster.crs, 4326, always_xy=True)
        self.azimuths = (np.arange(azimuths) + 0.5) * 2 * np.pi / azimuths
        reach_m = min(30_000, self.cell_m * np.hypot(*self.heights.shape))
        self.distances_m = np.arange(self.cell_m, reach_m, self.cell_m / 2)

    def random_cells(self, count):
        """Rows and columns of cells that have all eight neighbours."""
        windows = np.lib.stride_tricks.sliding_window_view(self.heights, (3, 3))
        whole = np.argwhere(np.isfinite(windows).all(axis=(2, 3))) + 1
        return np.random.default_rng(0).choice(whole, count, replace=False).T

    def at(self, row, column, day):
        """Sky view, and the day's extraterrestrial beam in MJ m-2."""
        longitude, latitude = self.to_degrees.transform(*self.transform @ (column + 0.5, row + 0.5))
        # Where one metre east, and one metre north, lead on the grid.
        ends = EARTH.fwd([longitude] * 2, [latitude] * 2, [90, 0], [1, 1])[:2]
        x, y = self.to_degrees.transform(*ends, direction="INVERSE")
        across, down = np.array(~self.transform @ np.array([x, y])) - [[column + 0.5], [row + 0.5]]

        around = self.heights[row - 1 : row + 2, column - 1 : column + 2]
        horn = np.outer([1, 2, 1], [-1, 0, 1]) / 8
        gradient = (around * horn).sum() * across + (around * horn.T).sum() * down
        normal = np.append(-gradient, 1) / np.sqrt(1 + gradient @ gradient)

        toward = np.array([np.sin(self.azimuths), np.cos(self.azimuths)])
        rows = row + np.outer(down @ toward, self.distances_m)
        columns = column + np.outer(across @ toward, self.distances_m)
        ground = map_coordinates(self.heights, [rows, columns], order=1, cval=np.nan)
        rise = ground - around[1, 1] - self.distances_m**2 / (2 * 6_371_000)
        tangent = np.fmax.reduce(rise / self.distances_m, axis=1, initial=0)
        h = np.arctan(np.maximum(tangent, gradient @ toward))

        facing = normal[:2] @ toward
        view = normal[2] * np.cos(h) ** 2 + facing * (np.pi / 2 - h - np.sin(h) * np.cos(h))
        sun = np.array(sun_vector(latitude, day, MINUTES_RAD))
        horizon = np.interp(np.arctan2(sun[0], sun[1]), self.azimuths, h, period=2 * np.pi)
        incidence = np.maximum(normal @ sun, 0) * (sun[2] > np.sin(horizon))
        return view.mean(), incidence.sum() * 60 * normal_irradiance_w_m2(day) / 1e6
