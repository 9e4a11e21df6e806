"""Places on the Earth, and the distances between them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from calib.stored import Array, Indices, Mask
from sunsky.sun import EARTH_RADIUS_KM


def unit_vectors(latitude_deg: Array, longitude_deg: Array) -> Array:
    """Points of the unit sphere, on which the 180th meridian and the poles are nothing special."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], -1)


def _arc_km(chord: Array) -> Array:
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


class Sites(NamedTuple):
    """Stations or map cells."""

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

    def take(self, which: Indices | Mask) -> "Sites":
        return Sites(*(column[which] for column in self))

    def distances_km(self, others: "Sites") -> Array:
        """Great-circle distances, shaped (these, others)."""
        return _arc_km(cdist(self.vectors, others.vectors))

    def nearest(self, places: "Sites") -> tuple[Array, Indices]:
        """For each place, the distance in km to the nearest of these sites, and its index."""
        chord, index = KDTree(self.vectors).query(places.vectors)
        return _arc_km(chord), index

    def gaps_km(self) -> Array:
        """The distance from each distinct site to its nearest neighbour; 0 for a single site."""
        distinct = np.unique(self.vectors, axis=0)
        if len(distinct) < 2:
            return np.zeros(1)
        return _arc_km(KDTree(distinct).query(distinct, 2)[0][:, 1])


def evenly(count: int, most: int) -> NDArray[np.intp]:
    """At most ``most`` indices spread over ``count``, to bound the cost of a search."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)
