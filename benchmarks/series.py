"""Daily maps against GRASS, as a ratio from one run: python -m benchmarks.series

Twelve Swiss stations of 2011-2020, on the middle of the Swiss DEM. heliocal's time is the whole
command, down to the finished NetCDF file. GRASS finds its horizons once and maps one day of average
length, which is counted 365 times; its import and export are not timed, and r.sun gets the number
of threads on which it is quickest. Ten years need about 12 GB of disk while they finish.
"""

import argparse
import math
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import rasterio
from rasterio.windows import Window

import heliocal
from benchmarks.commands import cost
from benchmarks.networks import NETWORKS, require_data
from sunsky.work import core_count

AZIMUTHS = 36
RADIUS_KM = 20
_SWISS = NETWORKS["Switzerland 12"] | {"years": "2011-2020"}
_EQUINOX = 80


def write_middle(path: Path, cells: int) -> None:
    """At least so many cells from the middle of the Swiss DEM, as square as it allows."""
    with rasterio.open(_SWISS["dem"]) as source:
        height = min(math.isqrt(cells), source.height)
        width = math.ceil(cells / height)
        window = Window((source.width - width) // 2, (source.height - height) // 2, width, height)
        grid = {"width": width, "height": height, "transform": source.window_transform(window)}
        with rasterio.open(path, "w", **source.profile | grid) as target:
            target.write(source.read(window=window))


def grass_s(dem: Path, location: Path) -> tuple[float, float]:
    """Seconds for the slopes and horizons, and for one day of global radiation."""

    def seconds(*command: object) -> float:
        start = time.perf_counter()
        subprocess.run(["grass", *map(str, command)], capture_output=True, check=True)
        return time.perf_counter() - start

    def module_s(line: str) -> float:
        return seconds(location / "PERMANENT", "--exec", *line.split(), "--overwrite")

    seconds("-e", "-c", dem, location)
    seconds(location / "PERMANENT", "--exec", "r.in.gdal", f"input={dem}", "output=dem")
    start_s = module_s("g.region raster=dem")  # GRASS's own start, which a script pays once
    step_deg = 360 // AZIMUTHS
    horizons_s = module_s("r.slope.aspect elevation=dem slope=slope aspect=aspect") + module_s(
        f"r.horizon elevation=dem step={step_deg} maxdistance={1000 * RADIUS_KM} output=horizon"
    )
    day_s = min(
        module_s(
            "r.sun elevation=dem slope=slope aspect=aspect horizon_basename=horizon "
            f"horizon_step={step_deg} day={_EQUINOX} glob_rad=day nprocs={threads}"
        )
        for threads in {1, core_count()}
    )
    return horizons_s - start_s, day_s - start_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=1_000_000)
    cells = parser.parse_args().cells
    require_data()
    print(f"{cells:,} cells, {AZIMUTHS} azimuths, {RADIUS_KM} km, {core_count()} cores.\n")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        dem = scratch / "dem.tif"
        cube = scratch / "cube.nc"
        write_middle(dem, cells)
        heliocal.fit(**_SWISS, out=scratch / "swiss")
        command = "series", scratch / "swiss", "--dem", dem, "--out", cube, "--step", "day"
        command += "--azimuths", AZIMUTHS, "--radius-km", RADIUS_KM
        cost(*command, "--from", "2019-01-01", "--to", "2019-01-01")  # compiles the kernels

        print("| Work | Time | Peak memory | File |\n|---|---|---|---|")
        costs = []
        for work, first, last in (("365 days", 2019, 2019), ("Ten years", 2011, 2020)):
            cube.unlink()
            costs.append(cost(*command, "--from", first, "--to", last))
            figures = f"{costs[-1].seconds:.1f} s | {costs[-1].peak_gb:.2f} GB"
            print(f"| {work} | {figures} | {cube.stat().st_size / 1e9:.2f} GB |", flush=True)

        if not shutil.which("grass"):
            print("\nGRASS is not on the PATH (Debian: apt install grass-core), so has no row.")
            return
        horizons_s, day_s = grass_s(dem, scratch / "grass")
        year_s = horizons_s + 365 * day_s
        print(f"| GRASS: {horizons_s:.0f} s + 365 × {day_s:.2f} s | {year_s:.0f} s | | |")
        print(f"\n365 days take 1/{year_s / costs[0].seconds:.0f} of GRASS's time.")


if __name__ == "__main__":
    main()
