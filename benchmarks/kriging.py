"""Sixty fields from 100 stations onto the Sierra Nevada's 1.2 million cells, against PyKrige."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from pykrige import OrdinaryKriging
from threadpoolctl import threadpool_limits

from calib.spatial.kriging import Field, Variogram
from calib.spatial.sites import Sites
from data_samples import SIERRA_NEVADA_DEM
from gridding.dem.elevation_model import Dem, open_dem
from gridding.options import GridOptions
from gridding.skies.cell_places import CellPlaces
from gridding.terrain.cells import Cells

FIELDS, STATIONS, RANGE_KM, NUGGET = 60, 100, 20.0, 0.1
_ROWS_AT_ONCE = 50


def _ours_s(dem: Dem, sites: Sites, values: np.ndarray) -> float:
    """The median of five runs, each with its solve, and with the placing of every cell."""

    def once_s() -> float:
        start, variogram = time.perf_counter(), Variogram(range_km=RANGE_KM, nugget=NUGGET)
        field = Field.of(sites, np.arange(STATIONS), values, np.ones(STATIONS), [variogram])
        with threadpool_limits(1), ThreadPoolExecutor() as pool:
            tiles = (Cells(dem, tile, GridOptions()) for tile in dem.grid.window.split(256))
            list(pool.map(lambda cells: CellPlaces(cells).kriged(field).shape, tiles))
        return time.perf_counter() - start

    return float(np.median([once_s() for _ in range(5)]))


def _pykrige_s(dem: Dem, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> float:
    """One field by its fastest backend, on plane coordinates, times the number of fields."""
    cell_km, (height, width) = dem.cell_size_m / 1000, dem.shape
    parameters = {"psill": 1, "range": RANGE_KM, "nugget": NUGGET}
    kriging = OrdinaryKriging(cell_km * columns, cell_km * rows, values, "spherical", parameters)

    def seconds(backend: str, last_row: int) -> float:
        start = time.perf_counter()
        for top in range(0, last_row, _ROWS_AT_ONCE):
            y_km = cell_km * np.arange(top, min(top + _ROWS_AT_ONCE, last_row))
            kriging.execute("grid", cell_km * np.arange(width), y_km, backend=backend)
        return time.perf_counter() - start

    fastest = min(("vectorized", "C"), key=lambda backend: seconds(backend, 2 * _ROWS_AT_ONCE))
    return FIELDS * seconds(fastest, height)


def compare() -> tuple[float, float]:
    """Seconds of heliocal, and of PyKrige."""
    dem, random = open_dem(SIERRA_NEVADA_DEM), np.random.default_rng(0)
    rows, columns = random.uniform(0, min(dem.shape) - 1, (2, STATIONS))
    values = random.random((STATIONS, FIELDS))
    sites = Sites(*dem.grid.locate(rows, columns), np.zeros(STATIONS))
    return _ours_s(dem, sites, values), _pykrige_s(dem, rows, columns, values[:, 0])


if __name__ == "__main__":
    ours_s, theirs_s = compare()
    print(
        f"heliocal {ours_s:.2f} s, PyKrige {theirs_s:.0f} s: {theirs_s / ours_s:.0f} times faster"
    )
