"""Kriging with a spherical variogram, of coefficients and of the papers' relative sunshine.

With K the system of the stations, k a place's row of it and y the stations' values, the estimate
is k K⁻¹ y. A map solves for the *dual weights* K⁻¹ y once. A validation takes the *kriging
weights* k K⁻¹ and removes stations from them in closed form (Dubrule 1983).
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask, Stored

_HALF = np.float32(0.5)  # so that compiled code stays in single precision
_THREE_HALVES = np.float32(1.5)
NOBODY = -1
"""Pads a list of excluded stations. As an index it reads a last row, which then gets no weight."""


def spherical(lag: Any) -> Any:
    """The spherical variogram with a sill of 1, for lags from 0 to 1 range."""
    return lag * (_THREE_HALVES - _HALF * lag * lag)


def removal_weights(inverse_block: Array, own_weights: Array, excluded: Mask) -> Array:
    """What takes some stations E out of each place's kriging: r = (K⁻¹[E, E])⁻¹ w[E].

    The estimate then loses r · (K⁻¹ y)[E], and its variance gains r · w[E].

    Parameters
    ----------
    inverse_block
        K⁻¹[E, E], shaped (places, listed, listed).
    own_weights
        The kriging weights w[E], shaped (places, listed).
    excluded
        Which of the listed stations are to go; the others are padding.
    """
    both_excluded = excluded[:, :, None] & excluded[:, None, :]
    system = np.where(both_excluded, inverse_block, np.eye(excluded.shape[1]))
    return np.linalg.solve(system, (own_weights * excluded)[..., None])[..., 0]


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
        distance_km = np.sqrt(ground_km**2 + (self.vertical / 1000 * rise_m) ** 2)
        return 1 - spherical(np.minimum(distance_km / self.range_km, 1))

    def trend_terms(self, elevation_m: Array) -> Array:
        """A constant, and with a drift the height in km: (places, 1 or 2)."""
        return np.vander(elevation_m / 1000, 1 + self.drift, increasing=True)


class Kriged(NamedTuple):
    """Estimates at places."""

    values: Array
    """Shaped (columns, places)."""
    spread: Array
    """The standard error against a long record, in units of the partial sill's root."""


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

    @cached_property
    def dual_weights(self) -> Array:
        """K⁻¹ y: a row for each station's correlation, then one for each term of the trend."""
        trend_rows = 1 + self.variogram.drift
        return self._solve(np.pad(self.values, [(0, trend_rows), (0, 0)]))

    def at(self, places: Sites) -> Array:
        """The kriged values, shaped (columns, places)."""
        rows = self._system_rows(places, self.bounded_m(places.elevation_m))
        return (rows @ self.dual_weights).T

    def spread(self, places: Sites) -> Array:
        """See `Kriged.spread`."""
        return self.without(places, np.full((places.size, 1), NOBODY)).spread

    def without(self, places: Sites, excluded: Indices) -> Kriged:
        """Each place kriged as if some stations did not exist. NaN if none is left.

        ``excluded`` is shaped (places, any), and lists positions among the members.
        """
        count = self.sites.size
        is_excluded = excluded != NOBODY
        none_left = is_excluded.sum(axis=1) == count
        is_excluded &= ~none_left[:, None]

        # 1. With all stations: the weights w = k K⁻¹ (places, system), estimate and variance.
        rows = self._system_rows(places, self._bounded_without(places.elevation_m, excluded))  # k
        needed, position = np.unique(excluded, return_inverse=True)
        position = position.reshape(excluded.shape)  # of each place's own among the needed
        unit_columns = np.arange(rows.shape[1])[:, None] == needed
        solved = self._solve(np.hstack([rows.T, unit_columns]))
        weights = solved[:, : places.size].T
        values = weights[:, :count] @ self.values  # (places, columns)
        variance = 1 - (weights * rows).sum(axis=1)

        # 2. For the stations E that each place excludes: w[E], K⁻¹[E, E] and (K⁻¹ y)[E].
        inverse_columns = solved[:, places.size :]  # K⁻¹[:, needed]
        weights_of_excluded = np.take_along_axis(weights, excluded, axis=1)
        inverse_block = inverse_columns[excluded[:, :, None], position[:, None, :]]
        dual_of_excluded = (inverse_columns[:count].T @ self.values)[position]

        # 3. Dubrule's correction, with r = (K⁻¹[E, E])⁻¹ w[E].
        removal = removal_weights(inverse_block, weights_of_excluded, is_excluded)
        values -= (removal[:, :, None] * dual_of_excluded).sum(axis=1)
        variance += (removal * weights_of_excluded).sum(axis=1)
        values[none_left] = np.nan
        return Kriged(values.T, np.sqrt(np.maximum(variance, 0) + self.variogram.nugget))

    def leave_one_out(self) -> Array:
        """Each station's values kriged from all the others, shaped (stations, columns)."""
        return self.without(self.sites, np.arange(self.sites.size)[:, None]).values.T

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
        """The same weights for other values."""
        other = self.model_copy(update={"values": values})  # with the factors, if they are known
        vars(other).pop("dual_weights", None)
        return other

    def release(self) -> None:
        """Free the memory of the system's factors. They are found again if they are needed."""
        vars(self).pop("_kept_factors", None)

    def _system_rows(self, places: Sites, height_m: Array) -> Array:
        """k: the correlation with each station, then the trend's terms, for each place."""
        rise_m = height_m[:, None] - self.sites.elevation_m
        correlation = self.variogram.correlation(places.distances_km(self.sites), rise_m)
        return np.hstack([correlation, self.variogram.trend_terms(height_m)])

    def _bounded_without(self, elevation_m: Array, excluded: Indices) -> Array:
        """The lowest or the highest station, if excluded, takes its range of heights with it."""
        by_height = self.sites.elevation_m.argsort()
        ends_m = []
        for order in (by_height, by_height[::-1]):
            candidates = order[: excluded.shape[1] + 1]
            stays = (candidates != excluded[:, :, None]).all(axis=1)  # (places, candidates)
            ends_m.append(self.sites.elevation_m[candidates[stays.argmax(axis=1)]])
        return np.clip(elevation_m, *ends_m)

    def _solve(self, right_side: Array) -> Array:
        """K⁻¹ times some columns."""
        # Separate variograms make a surface of each column: too many systems to keep.
        factors, pivots = self._kept_factors if self.values.shape[1] > 1 else self._factors()
        # SciPy renumbers the pivots in place while it works, and threads share a surface.
        return lu_solve((factors, pivots.copy()), right_side, check_finite=False)

    @cached_property
    def _kept_factors(self) -> tuple[Array, Indices]:
        return self._factors()

    def _factors(self) -> tuple[Array, Indices]:
        count = self.sites.size
        rows = self._system_rows(self.sites, self.sites.elevation_m)
        system = np.zeros((rows.shape[1], rows.shape[1]))
        system[:count] = rows
        system[count:, :count] = rows[:, count:].T
        system[range(count), range(count)] += self.variogram.nugget * self.noise
        if self.variogram.drift:
            system[-1, -1] = -1e-9  # stations all at one height then give no slope, not an error
        return lu_factor(system.T, overwrite_a=True, check_finite=False)  # K is symmetric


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
        surfaces = []
        for block, variogram in zip(np.split(values, len(variograms), 1), variograms, strict=True):
            surface = Surface(
                members=members,
                sites=sites.take(members),
                values=block,
                noise=noise,
                variogram=variogram,
            )
            surfaces.append(surface.only(~np.isnan(block[:, 0])))
        return cls(surfaces=tuple(surfaces))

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
