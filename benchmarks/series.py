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
import xarray
from rasterio.windows import Window

from benchmarks.commands import Cost, cost
from benchmarks.networks import NETWORKS, require_data
from sunsky.work import core_count

AZIMUTHS = 36
RADIUS_KM = 20
_SWISS = NETWORKS["Switzerland 12"]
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


def disagreement_pct(days: Path, months: Path) -> list[float]:
    """For each month, the mean over cells of |sum of its days / its own map - 1|."""
    with xarray.open_dataset(days) as daily, xarray.open_dataset(months) as monthly:
        found = []
        for month in monthly["global"]:
            summed = daily["global"].sel(time=month.time.dt.strftime("%Y-%m").item()).sum("time")
            found.append(100 * abs(summed / month - 1).mean().item())
        return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=1_000_000)
    cells = parser.parse_args().cells
    require_data()
    print(f"{cells:,} cells, {AZIMUTHS} azimuths, {RADIUS_KM} km, {core_count()} cores.\n")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        dem = scratch / "dem.tif"
        write_middle(dem, cells)
        inputs = _SWISS["records"], "--stations", _SWISS["stations"], "--dem", _SWISS["dem"]
        cost("fit", *inputs, "--years", "2011-2020", "--out", scratch / "swiss")

        def series(name: str, first: object, last: object, step: str = "day") -> Cost:
            flags = "--from", first, "--to", last, "--step", step, "--out", scratch / f"{name}.nc"
            terrain = "--dem", dem, "--azimuths", AZIMUTHS, "--radius-km", RADIUS_KM
            return cost("series", scratch / "swiss", *flags, *terrain)

        series("compiling", "2019-01-01", "2019-01-01")
        year = series("year", 2019, 2019)
        decade = series("decade", 2011, 2020)
        print("| Work | Time, peak memory | File |\n|---|---|---|")
        for work, spent, name in (("365 days", year, "year"), ("Ten years", decade, "decade")):
            size_gb = (scratch / f"{name}.nc").stat().st_size / 1e9
            print(f"| {work} | {spent} | {size_gb:.2f} GB |", flush=True)
        if shutil.which("grass"):
            horizons_s, day_s = grass_s(dem, scratch / "grass")
            total_s = horizons_s + 365 * day_s
            ratio = f"{total_s / year.seconds:.0f} times as long"
            print(
                f"| GRASS: {horizons_s:.0f} s + 365 × {day_s:.2f} s | {total_s:.0f} s: {ratio} | |"
            )
        else:
            print("| GRASS | not on the PATH (Debian: apt install grass-core) | |")

        series("months", 2019, 2019, "month")
        by_month = disagreement_pct(scratch / "year.nc", scratch / "months.nc")
        print("\nSummed days against the month's own map, January to December 2019, in %:")
        print(" ".join(f"{each:.2f}" for each in by_month))


if __name__ == "__main__":
    main()
