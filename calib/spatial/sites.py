"""Places on the Earth, and the distances between them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from calib.stored import Array, Indices, Mask
from sunsky.sun import EARTH_RADIUS_KM

TWIN_DISTANCE_KM = 2.0
"""Stations nearer than this are one site to a validation, and are withheld together."""
MOST_KRIGED = 2000
"""The memory of kriging grows with the square of the stations, and its time with the cube."""


def unit_vectors(latitude_deg: Array, longitude_deg: Array) -> Array:
    """Points of the unit sphere, on which the 180th meridian and the poles are nothing special."""
    latitude = np.radians(latitude_deg)
    longitude = np.radians(longitude_deg)
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], -1)


def arc_km(chord: Array) -> Array:
    """The great-circle distance between unit vectors that lie ``chord`` apart."""
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


class Sites(NamedTuple):
    """Stations, points or map cells. Each field is shaped (sites,)."""

    latitude_deg: Array
    longitude_deg: Array
    elevation_m: Array

    @classmethod
    def of(cls, stations: pd.DataFrame) -> "Sites":
        """The sites of a station table."""
        return cls(*stations[["latitude", "longitude", "elevation_m"]].to_numpy(float).T)

    @property
    def size(self) -> int:
        return len(self.latitude_deg)

    @property
    def vectors(self) -> Array:
        return unit_vectors(self.latitude_deg, self.longitude_deg)

    def take(self, which: Indices | Mask | slice) -> "Sites":
        return Sites(*(column[which] for column in self))

    def distances_km(self, others: "Sites") -> Array:
        """Great-circle distances, shaped (these, others)."""
        return arc_km(cdist(self.vectors, others.vectors))

    def nearest(self, places: "Sites") -> tuple[Array, Indices]:
        """For each place, the distance in km to the nearest of these sites, and its index."""
        chord, index = KDTree(self.vectors).query(places.vectors)
        return arc_km(chord), index

    def gaps_km(self) -> Array:
        """The distance from each distinct site to its nearest neighbour; 0 for a single site."""
        distinct = np.unique(self.vectors, axis=0)
        if len(distinct) < 2:
            return np.zeros(1)
        return arc_km(KDTree(distinct).query(distinct, 2)[0][:, 1])

    def twin_groups(self) -> Indices:
        """A number for each site, shared by those that are linked within `TWIN_DISTANCE_KM`.

        On a farm or in a city that would link them all, so the distance is at most a fifth of
        their mean spacing.
        """
        positions_km = EARTH_RADIUS_KM * self.vectors
        spacing_km = np.linalg.norm(np.ptp(positions_km, axis=0)) / np.sqrt(self.size)
        within_km = min(TWIN_DISTANCE_KM, spacing_km / 5)
        pairs = KDTree(positions_km).query_pairs(within_km, output_type="ndarray")
        links = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(self.size, self.size))
        return connected_components(links, directed=False)[1]

    def thinned(self, most: int, rank: Array | None = None) -> Indices:
        """At most so many sites, spread over the area. Of near ones, the lowest ``rank`` stays."""
        order = np.arange(self.size) if rank is None else np.argsort(rank, kind="stable")
        positions_km = EARTH_RADIUS_KM * self.vectors[order]
        kept = order
        side_km = 0.5
        while len(kept) > most:
            first_in_box = np.unique(positions_km // side_km, axis=0, return_index=True)[1]
            kept = order[first_in_box]
            side_km *= 1.15
        return np.sort(kept)


def evenly(count: int, most: int) -> NDArray[np.intp]:
    """At most ``most`` indices spread over ``count``, to bound the cost of a search."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)
