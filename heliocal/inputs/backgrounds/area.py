"""The part of the Earth for which a grid is read."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from calib.spatial.raster import Lattice
from calib.spatial.sites import Sites
from calib.stored import Array, Mask
from gridding.grid import wrap_deg
from sunsky.errors import InputError

if TYPE_CHECKING:
    from gridding.dem.elevation_model import Dem


class Box(NamedTuple):
    """Bounds in degrees. The eastern one passes 180 in a box that lies across that meridian."""

    south: float
    north: float
    west: float
    east: float

    @classmethod
    def around(cls, latitude_deg: Array, longitude_deg: Array) -> "Box":
        """The narrowest box that holds some places."""
        known = np.isfinite(latitude_deg) & np.isfinite(longitude_deg)
        longitudes = np.unique(wrap_deg(longitude_deg[known]))
        gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
        west = longitudes[gaps.argmax()]
        east = west + 360 - gaps.max()
        return cls(latitude_deg[known].min(), latitude_deg[known].max(), west, east)

    @property
    def middle(self) -> tuple[float, float]:
        """Latitude and longitude."""
        return (self.south + self.north) / 2, (self.west + self.east) / 2

    @property
    def longest_side_deg(self) -> float:
        return max(self.north - self.south, self.east - self.west)

    def grown(self, margin_deg: float) -> "Box":
        """With a margin all round, in degrees of latitude."""
        sideways = margin_deg / np.cos(np.radians(min(abs(self.middle[0]), 75)))
        sideways = min(sideways, (360 - (self.east - self.west)) / 2)
        south = max(self.south - margin_deg, -90)
        north = min(self.north + margin_deg, 90)
        return Box(south, north, self.west - sideways, self.east + sideways)

    def unwrap(self, longitude_deg: Array) -> Array:
        """The same longitudes, counted as the box counts them."""
        return self.middle[1] + wrap_deg(longitude_deg - self.middle[1])

    def holds(self, latitude_deg: Array, longitude_deg: Array) -> Mask:
        in_latitude = (self.south <= latitude_deg) & (latitude_deg <= self.north)
        longitude_deg = self.unwrap(longitude_deg)
        return in_latitude & (self.west <= longitude_deg) & (longitude_deg <= self.east)

    def lattice(
        self, step_deg: tuple[float, float], corner_deg: tuple[float, float], most_cells: float
    ) -> Lattice:
        """A lattice over the box, each of whose cells is a square block of some finer grid's.

        ``step_deg`` is that grid's cell size and ``corner_deg`` a corner of one of its cells, each
        as latitude and longitude. The blocks are as small as ``most_cells`` allows.
        """
        fine_step = np.array(step_deg)
        lowest = np.array([self.south, self.west])
        highest = np.array([self.north, self.east])
        fine_cells = np.prod((highest - lowest) / fine_step)
        step = fine_step * max(1, np.ceil(np.sqrt(fine_cells / most_cells)))
        corner = np.array([corner_deg[0], self.unwrap(np.array(corner_deg[1]))])
        first_edge = corner + step * np.floor((lowest - corner) / step + 1e-3)
        counts = np.maximum(np.ceil((highest - first_edge) / step - 1e-3), 1)
        return Lattice(
            south_deg=first_edge[0] + step[0] / 2,
            west_deg=first_edge[1] + step[1] / 2,
            latitude_step_deg=step[0],
            longitude_step_deg=step[1],
            rows=counts[0],
            columns=min(counts[1], np.ceil(360 / step[1] - 0.1)),
        )

    def __str__(self) -> str:
        west, east = wrap_deg(np.array([self.west, self.east]))
        return (
            f"latitudes {self.south:.1f} to {self.north:.1f}, longitudes {west:.1f} to {east:.1f}"
        )


def places_wanted(sites: Sites | None, dem: "Dem | None") -> Sites:
    """The stations, and places spread evenly over the area to map, from corner to corner."""
    places = [] if sites is None else [np.c_[sites.latitude_deg, sites.longitude_deg]]
    if dem is not None:
        height, width = dem.shape
        rows, columns = np.meshgrid(np.linspace(0, height - 1, 33), np.linspace(0, width - 1, 33))
        places.append(np.column_stack(dem.map_grid.locate(rows.ravel(), columns.ravel())))
    stacked = np.vstack(places)
    latitude_deg, longitude_deg = stacked[np.isfinite(stacked).all(axis=1)].T
    if not latitude_deg.size:
        raise InputError("No station has a position at which to read a grid. Give --stations FILE.")
    return Sites(latitude_deg, longitude_deg, np.zeros_like(latitude_deg))
