"""Kriging in dual form: one solve serves every column of values, every place and every omission."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask, Stored

_HALF, _THREE_HALVES = np.float32(0.5), np.float32(1.5)  # so that compiled code stays in float32


def spherical(lag: Any) -> Any:
    """The spherical variogram with a sill of 1, for lags from 0 to 1 range."""
    return lag * (_THREE_HALVES - _HALF * lag * lag)


class Variogram(Stored):
    """A spherical variogram, and the two ways in which it may use elevation."""

    range_km: float
    nugget: float
    """Variance of a station's own error, as a multiple of the partial sill."""
    vertical: float = 0.0
    """A kilometre of height sets two places as far apart as this many kilometres of ground."""
    drift: bool = False
    """Whether the mean follows elevation in a straight line."""

    def correlation(self, ground_km: Array, rise_m: Array) -> Array:
        distance_km = np.hypot(ground_km, self.vertical / 1000 * rise_m)
        return 1 - spherical(np.minimum(distance_km / self.range_km, 1))

    def trend_terms(self, elevation_m: Array) -> Array:
        return np.vander(elevation_m / 1000, 1 + self.drift, increasing=True)


class _Solution(NamedTuple):
    """The little of the inverse matrix that kriging and leaving out need."""

    dual_weights: Array
    precision: Array
    """Its diagonal."""
    end_rows: Array
    """Its rows for the lowest and the highest station."""


class Surface(Stored):
    """Columns of values at stations, interpolated with one set of weights."""

    members: Indices
    """The stations' rows in the network's station table."""
    sites: Sites
    values: Array
    """Shaped (stations, columns)."""
    noise: Array
    """Each station's multiple of the nugget: short records count for less."""
    variogram: Variogram

    def bounded_m(self, elevation_m: Array) -> Array:
        """Beyond the stations' range of heights, elevation has no further effect."""
        return np.clip(elevation_m, self.sites.elevation_m.min(), self.sites.elevation_m.max())

    def _terms(self, places: Sites) -> Array:
        height_m = self.bounded_m(places.elevation_m)
        rise_m = height_m[:, None] - self.sites.elevation_m
        correlation = self.variogram.correlation(places.distances_km(self.sites), rise_m)
        return np.hstack([correlation, self.variogram.trend_terms(height_m)])

    def _invert(self) -> Array:
        count = self.sites.size
        rows = self._terms(self.sites)
        system = np.zeros((rows.shape[1],) * 2)
        system[:count], system[count:, :count] = rows, rows[:, count:].T
        system[range(count), range(count)] += self.variogram.nugget * self.noise
        if self.variogram.drift:
            system[-1, -1] = -1e-9  # stations all at one height then give no slope, not an error
        return np.linalg.inv(system)

    @cached_property
    def _inverse(self) -> Array:
        return self._invert()

    @cached_property
    def _solution(self) -> _Solution:
        # Separate variograms make a surface of each column, and then no whole inverse is kept.
        inverse = self._inverse if self.values.shape[1] > 1 else self._invert()
        count = self.sites.size
        ends = self.sites.elevation_m.argsort()[[0, -1]]
        return _Solution(
            inverse[:, :count] @ self.values, inverse.diagonal()[:count].copy(), inverse[ends]
        )

    @property
    def dual_weights(self) -> Array:
        """One row for each station's correlation, then one for each term of the trend."""
        return self._solution.dual_weights

    def at(self, places: Sites) -> Array:
        """The kriged values, shaped (columns, places)."""
        return (self._terms(places) @ self.dual_weights).T

    def spread(self, places: Sites) -> Array:
        """The standard error against a long record at each place, in units of the partial sill."""
        terms = self._terms(places)
        explained = np.einsum("ij,ij->i", terms @ self._inverse, terms)
        return np.sqrt(np.maximum(1 - explained, 0) + self.variogram.nugget)

    def only(self, kept: Mask) -> "Surface":
        """The same surface from some of its stations."""
        return Surface(
            members=self.members[kept],
            sites=self.sites.take(kept),
            values=self.values[kept],
            noise=self.noise[kept],
            variogram=self.variogram,
        )

    def with_values(self, values: Array) -> "Surface":
        other = self.model_copy(update={"values": values})  # with the inverse, if that is known
        other.__dict__.pop("_solution", None)
        return other

    def left_out(self) -> Array:
        """Each station's values kriged from all the others, shaped (stations, columns)."""
        count, heights_m = self.sites.size, self.sites.elevation_m
        if count < 2:
            return np.full_like(self.values, np.nan)
        misses = self.dual_weights[:count] / self._solution.precision[:, None]
        kriged = self.values - misses
        # The lowest and highest stations take the range of heights with them.
        ends = heights_m.argsort()[[[0, 1], [-1, -2]]]
        for (extreme, next_one), row in zip(ends, self._solution.end_rows, strict=True):
            place = self.sites.take(np.array([extreme]))._replace(elevation_m=heights_m[[next_one]])
            weights = self.dual_weights - np.outer(row, misses[extreme])
            kriged[extreme] = self._terms(place) @ weights
        return kriged

    def left_out_spread(self) -> Array:
        """The standard error of ``left_out``, in units of the partial sill."""
        with np.errstate(divide="ignore"):
            return np.abs(self._solution.precision) ** -0.5


class Field(Stored):
    """Columns of kriged values: one surface for them all, or one surface for each."""

    surfaces: tuple[Surface, ...]

    @classmethod
    def of(
        cls,
        sites: Sites,
        members: Indices,
        values: Array,
        noise: Array,
        variograms: Sequence[Variogram],
    ) -> "Field":
        """Share the columns out among the variograms. A station without a value is left out."""
        where = sites.take(members)
        surfaces = [
            Surface(members=members, sites=where, values=block, noise=noise, variogram=variogram)
            for block, variogram in zip(
                np.split(values, len(variograms), axis=1), variograms, strict=True
            )
        ]
        return cls(surfaces=tuple(part.only(~np.isnan(part.values[:, 0])) for part in surfaces))

    @property
    def shared(self) -> bool:
        return len(self.surfaces) == 1

    @property
    def members(self) -> Indices:
        return np.unique(np.concatenate([surface.members for surface in self.surfaces]))

    def at(self, places: Sites) -> Array:
        return np.vstack([surface.at(places) for surface in self.surfaces])

    def spread(self, places: Sites) -> Array:
        """How the error varies from place to place. Separate variograms give no one answer."""
        return self.surfaces[0].spread(places) if self.shared else np.ones(places.size)

    def only(self, stations: Mask) -> "Field":
        """The same field from the stations marked in a mask over the whole network."""
        if stations[self.members].all():
            return self
        return Field(surfaces=tuple(part.only(stations[part.members]) for part in self.surfaces))

    def with_values(self, values: Array) -> "Field":
        """The same weights for other values, shaped (the network's stations, columns)."""
        blocks = zip(self.surfaces, np.split(values, len(self.surfaces), axis=1), strict=True)
        return Field(surfaces=tuple(part.with_values(x[part.members]) for part, x in blocks))

    def left_out(self, network: Sites, wanted: Mask | bool = True) -> Array:
        """Values at the network's stations, each without its own: (columns, stations)."""
        return np.vstack(
            [_each_left_out(x, network, wanted, x.left_out().T, x.at) for x in self.surfaces]
        )

    def left_out_spread(self, network: Sites, wanted: Mask | bool = True) -> Array:
        if not self.shared:
            return np.ones(network.size)
        (surface,) = self.surfaces
        return _each_left_out(surface, network, wanted, surface.left_out_spread(), surface.spread)


def _each_left_out(
    surface: Surface,
    network: Sites,
    wanted: Mask | bool,
    at_members: Array,
    at: Callable[[Sites], Array],
) -> Array:
    """A surface's own stations by the closed form, and the others, if wanted, as any place."""
    found = np.full((*at_members.shape[:-1], network.size), np.nan)
    found[..., surface.members] = at_members
    others = wanted & ~np.isin(np.arange(network.size), surface.members)
    if others.any():
        found[..., others] = at(network.take(others))
    return found
