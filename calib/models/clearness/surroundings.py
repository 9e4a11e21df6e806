"""What is known of every place without a station: the relief, and the user's grids."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import ndimage

from calib.spatial.background import Background
from calib.spatial.kriging import Field
from calib.spatial.neighbours import ratio
from calib.spatial.places import Places
from calib.spatial.raster import Covariate, Raster
from calib.spatial.sites import Sites
from calib.spatial.variograms import plain_variogram
from calib.stored import Array, Stored

RELIEF_COVARIATES = (
    "height_10km", "height_30km",
    "above_1km", "above_3km", "above_10km", "above_30km",
    "below_3km", "below_10km", "below_30km",
    "sea_3km", "sea_10km", "sea_30km",
    "roughness_10km",
    "rise_north_3km", "rise_east_3km", "rise_north_10km", "rise_east_10km",
    "rise_north_30km", "rise_east_30km",
)  # fmt: skip
"""Each is of the relief smoothed by a Gaussian of that width: its height, a place's height above it
(summits) and below it (valleys, with their fog), the share of sea, and the slope (wind and lee)."""
_WIDTHS_KM = (1, 3, 10, 30)
_MOST_STAND_IN_STATIONS = 500
_NODES_PER_CELL = 2


class Covariates(NamedTuple):
    """Both are shaped (covariates, places)."""

    values: Array
    cover: Array
    """1 where the value is known, falling to 0 beyond its grid."""


class Surroundings(Stored):
    """The grids that a calibration keeps, so that it needs none of their files again."""

    relief: Raster | None = None
    """Mean height (m), its standard deviation (m), and the share of sea."""
    covariates: tuple[Covariate, ...] = ()
    backgrounds: tuple[Background, ...] = ()
    stand_ins: tuple[Field | None, ...] = ()
    """Each background at the stations that it covers, kriged. Where this stands in for the grid,
    the grid says nothing that the stations do not. None if it covers no station."""

    @classmethod
    def of(
        cls,
        stations: Sites,
        relief: Raster | None = None,
        covariates: Sequence[Covariate] = (),
        backgrounds: Sequence[Background] = (),
    ) -> Self:
        return cls(
            relief=relief,
            covariates=tuple(covariates),
            backgrounds=tuple(backgrounds),
            stand_ins=tuple(_stand_in(each.clearness, stations) for each in backgrounds),
        )

    @property
    def covariate_names(self) -> tuple[str, ...]:
        of_relief = RELIEF_COVARIATES if self.relief else ()
        return *of_relief, *(covariate.name for covariate in self.covariates)

    def covariates_at(self, places: Places) -> Covariates:
        """The relief's covariates, then the user's."""
        nothing = np.zeros((0, len(places.elevation_m)), np.float32)
        parts = [Covariates(nothing, nothing)]
        if self.relief is not None:
            parts.append(self._relief_at(places))
        for covariate in self.covariates:
            value, cover = _with_cover(covariate.raster, places)
            parts.append(Covariates(value, cover[None]))
        return Covariates(*map(np.vstack, zip(*parts, strict=True)))

    def backgrounds_at(self, places: Places, base_share: Array) -> list[Array]:
        """Each background's normals over the base, (12, places); NaN in months that it lacks."""
        found = []
        for background, stand_in in zip(self.backgrounds, self.stand_ins, strict=True):
            clearness, cover = _with_cover(background.clearness, places)
            if stand_in is not None and (cover < 1).any():
                clearness += (1 - cover) * (places.smooth(stand_in.at) - clearness)
            over_base = np.full((12, len(cover)), np.nan, clearness.dtype)
            for band, values in enumerate(clearness if stand_in is not None else ()):
                months = np.equal(background.band_of_month, band)
                if months.any():
                    over_base[months] = values / base_share[months].mean(axis=0)
            found.append(over_base)
        return found

    def broad_slopes_at(self, sites: Sites) -> Array:
        """The relief's rise over 30 km to the north and to the east: (2, sites), 0 beyond it."""
        return self._broad_slopes.at(sites) * self._broad_slopes.cover(sites)

    @cached_property
    def _broad_slopes(self) -> Raster:
        relief = self._smoothed_relief
        last_two = {name: getattr(relief, name)[-2:] for name in ("lowest", "highest", "codes")}
        return Raster(lattice=relief.lattice, **last_two)

    def _relief_at(self, places: Places) -> Covariates:
        bands, cover = _with_cover(self._smoothed_relief, places)
        height_km, sea, roughness_km, rises = np.split(bands, [4, 7, 8])
        above_km = places.elevation_m.astype(bands.dtype) / 1000 - height_km
        below_km = np.maximum(-above_km[1:], 0)
        values = np.vstack([height_km[2:], above_km, below_km, sea, roughness_km, rises])
        # Relief says little of ground only a few kilometres beyond it.
        return Covariates(values, np.broadcast_to(cover**8, values.shape))

    @cached_property
    def _smoothed_relief(self) -> Raster:
        assert self.relief is not None
        cell_km = np.array(self.relief.cell_km)
        height_m, deviation_m, sea = self.relief.bands.astype(np.float32)
        known = ~np.isnan(height_m)

        def blurred(band: Array, width_km: float) -> Array:
            band = np.where(known, band, np.float32(0))
            return ndimage.gaussian_filter(band, width_km / cell_km, mode="nearest", truncate=3)

        ones = np.ones(known.shape, np.float32)
        share_known = {width_km: blurred(ones, width_km) for width_km in _WIDTHS_KM}

        def smoothed(band: Array, width_km: int) -> Array:
            return ratio(blurred(band, width_km), share_known[width_km], np.float32(0))

        heights_km = {width_km: smoothed(height_m / 1000, width_km) for width_km in _WIDTHS_KM}
        mean_square_km2 = smoothed((height_m**2 + deviation_m**2) / 1e6, 10)
        bands = [*heights_km.values()]
        bands += [smoothed(sea, width_km) for width_km in _WIDTHS_KM[1:]]
        bands.append(np.sqrt(np.maximum(mean_square_km2 - heights_km[10] ** 2, 0)))
        for width_km in _WIDTHS_KM[1:]:
            for axis in (0, 1):
                rise = ndimage.correlate1d(heights_km[width_km], [-1, 0, 1], axis, mode="nearest")
                bands.append(rise / (2 * cell_km[axis]))
        return self.relief.with_bands(np.where(known, bands, np.float32("nan")))


def roughness(raster: Raster) -> float:
    """How much neighbouring cells differ, against cells eight apart: near 1 only for noise."""
    values = raster.bands.mean(axis=0)
    squares = []
    for lag in (1, 8):
        differences = [values[lag:] - values[:-lag], values[:, lag:] - values[:, :-lag]]
        known = np.concatenate([each[~np.isnan(each)] for each in differences])
        squares.append(np.mean(known**2) if known.size else 0.0)
    of_neighbours, of_distant = squares
    return float(ratio(of_neighbours, of_distant, 0))


def _with_cover(raster: Raster, places: Places) -> tuple[Array, Array]:
    """The bands (bands, places), and the cover (places,)."""

    def both(sites: Sites) -> Array:
        return np.vstack([raster.at(sites), raster.cover(sites)])

    values = places.smooth(both, spacing_km=raster.spacing_km / _NODES_PER_CELL)
    return values[:-1], values[-1]


def _stand_in(raster: Raster, stations: Sites) -> Field | None:
    covered = np.flatnonzero(raster.cover(stations) > 0.99)
    if not len(covered):
        return None
    covered = covered[stations.take(covered).thinned(_MOST_STAND_IN_STATIONS)]
    sites = stations.take(covered)
    values = raster.at(sites).T.round(5)
    return Field.of(stations, covered, values, np.ones(sites.size), [plain_variogram(sites)])
