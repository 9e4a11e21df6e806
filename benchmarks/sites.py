"""What 10,000 points cost beside a map of their DEM, and how well they agree with its cells.

python -m benchmarks.sites
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from pyproj import Transformer

import heliocal
from benchmarks.commands import cost
from benchmarks.networks import DATA, NETWORKS
from data_samples import SIERRA_NEVADA_DEM, SIMULATED_RECORDS, SIMULATED_STATIONS

POINTS = 10_000
DEMO = {"records": SIMULATED_RECORDS, "stations": SIMULATED_STATIONS, "dem": SIERRA_NEVADA_DEM}
REAL = ("Switzerland 12", "France 1991-2020")


def random_cells(layer: Path) -> tuple[pd.DataFrame, np.ndarray]:
    """The centres of some cells of a map, and its values there (points, bands)."""
    with rasterio.open(layer) as raster:
        bands = raster.read()
        mapped = np.argwhere(np.isfinite(bands[-1]))
        rows, columns = np.random.default_rng(0).choice(mapped, POINTS, replace=False).T
        to_degrees = Transformer.from_crs(raster.crs, "EPSG:4326", always_xy=True)
        longitude, latitude = to_degrees.transform(*raster.xy(rows, columns))
    return pd.DataFrame({"latitude": latitude, "longitude": longitude}), bands[:, rows, columns].T


def compare(arguments: dict, folder: Path) -> dict[str, str]:
    heliocal.fit(**arguments, out=folder)
    dem = arguments["dem"]
    # The least that a map can do, and a first run that leaves the compiled kernels for both.
    cost("map", folder, "--dem", dem, "--layers", "global")
    one_layer = cost("map", folder, "--dem", dem, "--layers", "global")
    whole_map = cost("map", folder, "--dem", dem)
    points, on_map_mj = random_cells(folder / "maps/global.tif")
    points.to_csv(folder / "points.csv", index=False)
    site = cost("site", folder, folder / "points.csv", "--dem", dem, "--out", folder / "site.csv")
    at_points_mj = pd.read_csv(folder / "site.csv")["global_mj"].to_numpy().reshape(POINTS, 13)
    apart_pct = 100 * np.abs(at_points_mj / on_map_mj - 1)
    return {
        "site": str(site),
        "map": str(whole_map),
        "site / map": f"{site.seconds / whole_map.seconds:.2f}",
        "site / map of one layer": f"{site.seconds / one_layer.seconds:.2f}",
        "largest difference of a year": f"{apart_pct[:, 12].max():.2f} %",
        "largest difference of a month": f"{apart_pct[:, :12].max():.2f} %",
        "months within 0.5 %": f"{100 * np.mean(apart_pct[:, :12] <= 0.5):.2f} %",
    }


def main() -> None:
    cases = {"Demo (simulated stations)": DEMO} | {x: NETWORKS[x] for x in REAL if DATA.is_dir()}
    table = {}
    for name, arguments in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            table[name] = compare(arguments, Path(folder))
    print(pd.DataFrame(table).to_string())


if __name__ == "__main__":
    main()
