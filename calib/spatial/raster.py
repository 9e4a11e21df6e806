"""Bands of values on a latitude-longitude lattice, small enough for ``calibration.json``."""

import base64
import zlib
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator
from scipy import ndimage, sparse

from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask, Stored
from sunsky.sun import EARTH_RADIUS_KM

KM_PER_DEGREE = np.pi * EARTH_RADIUS_KM / 180
_LEVELS = 4095  # of a band's range: 0.0001 in clearness, 2 m in the Himalaya
_SITES_AT_ONCE = 32768
_FADE_CELLS = 3
_FADE_KM = 50.0


def _compress(codes: NDArray[np.uint16]) -> dict[str, Any]:
    """Differences along rows, their low and high bytes apart, deflate to half the size."""
    differences = np.diff(codes, axis=-1, prepend=np.uint16(0)).astype("<u2")
    planes = differences.reshape(-1, 1).view(np.uint8).T
    text = base64.b64encode(zlib.compress(planes.tobytes(), 3)).decode()
    return {"shape": codes.shape, "deflated": text}


def _expand(stored: Any) -> NDArray[np.uint16]:
    if isinstance(stored, np.ndarray):
        return stored
    try:
        planes = np.frombuffer(zlib.decompress(base64.b64decode(stored["deflated"])), np.uint8)
        differences = planes.reshape(2, -1).T.copy().view("<u2").reshape(stored["shape"])
    except (zlib.error, KeyError, TypeError) as error:
        raise ValueError("a stored grid is damaged") from error
    return np.cumsum(differences, axis=-1, dtype=np.uint16)


Codes = Annotated[NDArray[Any], PlainValidator(_expand), PlainSerializer(_compress)]


class Lattice(Stored):
    """Cell centres in rows from south to north, and columns from west to east.

    Longitudes count on past 180°, so a lattice may lie across that meridian.
    """

    south_deg: float
    """Latitude of the first row's centres."""
    west_deg: float
    """Longitude of the first column's centres."""
    latitude_step_deg: float
    longitude_step_deg: float
    rows: int
    columns: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def latitudes_deg(self) -> Array:
        return self.south_deg + self.latitude_step_deg * np.arange(self.rows)

    @property
    def longitudes_deg(self) -> Array:
        return self.west_deg + self.longitude_step_deg * np.arange(self.columns)

    @property
    def cell_km(self) -> tuple[float, float]:
        """Height and width of a cell at the middle latitude."""
        shrink = np.cos(np.radians(np.clip(self.latitudes_deg.mean(), -85, 85)))
        height_km = KM_PER_DEGREE * self.latitude_step_deg
        return height_km, float(KM_PER_DEGREE * self.longitude_step_deg * shrink)

    @property
    def circles_the_earth(self) -> bool:
        return abs(self.columns - 360 / self.longitude_step_deg) < 0.1

    def index(self, latitude_deg: Array, longitude_deg: Array) -> tuple[Array, Array]:
        """The fractional row and column of places, which may lie outside."""
        middle = (self.columns - 1) / 2
        east_deg = longitude_deg - self.west_deg - middle * self.longitude_step_deg
        east_deg = (east_deg + 180) % 360 - 180
        row = (latitude_deg - self.south_deg) / self.latitude_step_deg
        return row, middle + east_deg / self.longitude_step_deg

    def weights(self, sites: Sites) -> sparse.csr_array:
        """Cubic convolution (Keys 1981), (sites, cells). Beyond an edge, the edge's value holds."""
        row, column = self.index(sites.latitude_deg, sites.longitude_deg)
        rows, row_weights = _four_taps(row, self.rows, wrap=False)
        columns, column_weights = _four_taps(column, self.columns, self.circles_the_earth)
        cells = rows[:, :, np.newaxis] * self.columns + columns[:, np.newaxis, :]  # (sites, 4, 4)
        weights = row_weights[:, :, np.newaxis] * column_weights[:, np.newaxis, :]
        starts = np.arange(0, cells.size + 1, 16, dtype=np.int32)
        shape = (sites.size, self.rows * self.columns)
        return sparse.csr_array((weights.ravel(), cells.ravel(), starts), shape=shape)

    def interpolate(self, values: Array, sites: Sites) -> Array:
        """From ``values`` (cells, bands) to (bands, sites), with no step and no crease."""
        result = np.empty((values.shape[1], sites.size))
        for start in range(0, sites.size, _SITES_AT_ONCE):
            part = slice(start, start + _SITES_AT_ONCE)
            result[:, part] = (self.weights(Sites(*(x[part] for x in sites[:3]))) @ values).T
        return result

    def fill_gaps(self, bands: Array) -> Array:
        """Bands (bands, rows, columns) whose NaNs take the nearest values, blurred a little."""
        bands = bands.astype(np.float32)
        previous_gaps: Mask | None = None
        for band in bands:
            gaps = np.isnan(band)
            if gaps.all() or not gaps.any():
                continue
            if previous_gaps is None or not np.array_equal(gaps, previous_gaps):
                nearest = ndimage.distance_transform_edt(gaps, self.cell_km, False, True)
                previous_gaps = gaps
            # The blur hides the seam where the values of two shores meet.
            band[gaps] = ndimage.uniform_filter(band[tuple(nearest)], 3, mode="nearest")[gaps]
        return bands


def _four_taps(position: Array, count: int, wrap: bool) -> tuple[Indices, Array]:
    """The four cells around each position along an axis, and their weights; both (sites, 4)."""
    if not wrap:
        position = np.clip(position, 0, count - 1)
    below = np.floor(position)
    t = (position - below).astype(np.float32)
    u = 1 - t
    weights = [-t * u * u / 2, u + t * u * (1 - 1.5 * t), t + t * u * (1 - 1.5 * u), -t * t * u / 2]
    cells = below.astype(np.int32)[:, np.newaxis] + np.arange(-1, 3, dtype=np.int32)
    return cells % count if wrap else np.clip(cells, 0, count - 1), np.stack(weights, axis=1)


class Raster(Stored):
    """Bands on a lattice, each rounded to 4,095 levels so that storing them changes nothing.

    Examples
    --------
    >>> lattice = Lattice(
    ...     south_deg=0, west_deg=179, latitude_step_deg=1, longitude_step_deg=1, rows=1, columns=4
    ... )
    >>> raster = Raster.of(np.array([[[1.0, 2.0, 3.0, 4.0]]]), lattice)
    >>> sites = Sites(np.zeros(2), np.array([-179.5, -170.0]), np.zeros(2))
    >>> raster.at(sites).round(2), raster.cover(sites)
    (array([[2.5, 4. ]]), array([1., 0.]))
    """

    lattice: Lattice
    lowest: Array
    """Of each band."""
    highest: Array
    codes: Codes
    """(bands, rows, columns): 0 in a gap, then 1 for the lowest value, up to the highest."""

    @classmethod
    def of(cls, values: Array, lattice: Lattice) -> Self:
        """From ``values`` (bands, rows, columns), NaN in gaps. Every band needs a value."""
        lowest = np.nanmin(values, axis=(1, 2), keepdims=True).astype(float)
        highest = np.nanmax(values, axis=(1, 2), keepdims=True).astype(float)
        share = (values - lowest) / np.where(highest > lowest, highest - lowest, 1)
        codes = np.nan_to_num(1 + np.round(share * (_LEVELS - 1))).astype(np.uint16)
        return cls(lattice=lattice, lowest=lowest.ravel(), highest=highest.ravel(), codes=codes)

    @property
    def bands(self) -> Array:
        """(bands, rows, columns), NaN in gaps."""
        level = (self.highest - self.lowest).reshape(-1, 1, 1) / (_LEVELS - 1)
        values = self.lowest.reshape(-1, 1, 1) + level * (self.codes - 1.0)
        return np.where(self.codes > 0, values, np.nan)

    def with_bands(self, bands: Array) -> "Raster":
        """Other bands on the same lattice."""
        return Raster.of(bands, self.lattice)

    @property
    def cell_km(self) -> tuple[float, float]:
        """A cell's size from north to south, and from east to west."""
        return self.lattice.cell_km

    @property
    def spacing_km(self) -> float:
        """Side of a square as large as a cell."""
        return float(np.sqrt(np.prod(self.lattice.cell_km)))

    def at(self, sites: Sites) -> Array:
        """Values (bands, sites): smooth, within each band's range, and finite everywhere."""
        values = self.lattice.interpolate(self._filled, sites)
        return np.clip(values, self.lowest[:, np.newaxis], self.highest[:, np.newaxis], out=values)

    def cover(self, sites: Sites) -> Array:
        """(sites,): 1 within a cell of a value, then fading to 0 over 3 cells or 50 km if more."""
        lattice = self.lattice
        height_km, width_km = lattice.cell_km
        row, column = lattice.index(sites.latitude_deg, sites.longitude_deg)
        rows_beyond = row - np.clip(row, 0, lattice.rows - 1)
        columns_beyond = column - np.clip(column, 0, lattice.columns - 1)
        if lattice.circles_the_earth:
            columns_beyond[:] = 0
        distance_km = np.hypot(rows_beyond * height_km, columns_beyond * width_km)
        if self._gap_depth_km is not None:
            distance_km += lattice.interpolate(self._gap_depth_km, sites)[0]
        cell_km = max(height_km, width_km)
        faded = np.clip((distance_km - cell_km) / max(_FADE_CELLS * cell_km, _FADE_KM), 0, 1)
        return 1 - faded**2 * (3 - 2 * faded)

    @cached_property
    def _filled(self) -> Array:
        """(cells, bands)."""
        bands = self.lattice.fill_gaps(self.bands)
        return np.ascontiguousarray(bands.reshape(len(bands), -1).T)

    @cached_property
    def _gap_depth_km(self) -> Array | None:
        """(cells, 1): the distance to the nearest cell with a value; None if all have one."""
        gaps = (self.codes == 0).all(axis=0)
        if not gaps.any():
            return None
        depth_km = ndimage.distance_transform_edt(gaps, self.lattice.cell_km)
        return depth_km.astype(np.float32).reshape(-1, 1)


class Covariate(Stored):
    """Something known everywhere that may explain radiation, such as cloud cover."""

    name: str
    raster: Raster
