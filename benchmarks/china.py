"""All China at 30 arc-seconds, from simulated records at 840 real positions, against France."""

import tempfile
from pathlib import Path

import numpy as np
import rasterio

import heliocal
from benchmarks.commands import cost
from benchmarks.networks import DATA, NETWORKS, require_data, simulated_national_records


def _seconds_a_million_cells(name: str, folder: Path, dem: Path) -> tuple[float, float]:
    """Counting all cells of the grid, and only those with a height."""
    found = cost("map", folder, "--dem", dem)
    with rasterio.open(dem) as raster:
        millions = (
            np.array([raster.width * raster.height, np.count_nonzero(raster.read_masks(1))]) / 1e6
        )
    print(f"{name}: {millions[0]:.1f} million cells, {millions[1]:.1f} with a height: {found}")
    return tuple(found.seconds / millions)


def main() -> None:
    require_data()
    france, china_dem = NETWORKS["France 1991-2020"], DATA / "dem/china_30s.tif"
    stations = heliocal.check(DATA / "china/meteV3_station840.xlsx").network.stations
    records = simulated_national_records(
        stations[["station", "latitude", "longitude", "elevation_m"]], 7
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        heliocal.fit(**france, out=folder / "france")
        # The costliest base, and the one that France takes.
        heliocal.fit(records, dem=china_dem, out=folder / "china", base="clear-sky", simulated=True)
        cost("map", folder / "france", "--dem", france["dem"], "--bounds", "6,45,7,46")  # compiles
        small = _seconds_a_million_cells("France", folder / "france", france["dem"])
        large = _seconds_a_million_cells("China, simulated", folder / "china", china_dem)
    print(
        "China costs {:.2f} times France for a cell, {:.2f} for one with a height".format(
            *np.divide(large, small)
        )
    )


if __name__ == "__main__":
    main()
