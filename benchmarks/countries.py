"""Whole countries at 30 arc-seconds, against release 0.1.0 in the same run.

France is a whole run on real records. China is the maps alone, from simulated records at 840 real
positions, with the Global Solar Atlas as a background. Name one after the command to run only it.
"""

import sys
import tempfile
from pathlib import Path

import heliocal
from benchmarks.commands import Cost, cost, first_release
from benchmarks.networks import DATA, NETWORKS, require_data, simulated_national_records


def _compare(work: str, ours: Cost, first: Cost, results: Path) -> None:
    megabytes = sum(path.stat().st_size for path in results.rglob("*") if path.is_file()) / 1e6
    ratios = f"{ours.seconds / first.seconds:.2f} times 0.1.0"
    ratios += f", {ours.cpu_seconds / first.cpu_seconds:.2f} in CPU time"
    print(f"{work}: {ours}, {megabytes:,.0f} MB; {ratios} ({first})", flush=True)


def _france(folder: Path, release: Path) -> None:
    france = NETWORKS["France 1991-2020"]
    run = "run", france["records"], "--years", france["years"], "--dem", france["dem"]
    first = cost(*run, "--out", folder / "france_first", source=release)
    _compare("France, run", cost(*run, "--out", folder / "france"), first, folder / "france")


def _china(folder: Path, release: Path) -> None:
    dem = DATA / "dem/china_30s.tif"
    stations = heliocal.check(DATA / "china/meteV3_station840.xlsx").network.stations
    stations = stations[["station", "latitude", "longitude", "elevation_m"]]
    simulated_national_records(stations, one_in=7).to_csv(folder / "china.csv", index=False)
    # The costliest base, and the one that France takes.
    fit = "fit", folder / "china.csv", "--dem", dem, "--base", "clear-sky", "--simulated"
    atlas = DATA / "grids/world_gsa_ghi_annual_0.25deg.tif"
    cost(*fit, "--background", atlas, "--out", folder / "china")
    cost(*fit, "--out", folder / "china_first", source=release)
    ours = cost("map", folder / "china", "--dem", dem)
    first = cost("map", folder / "china_first", "--dem", dem, source=release)
    _compare("China, simulated, map", ours, first, folder / "china")


def main() -> None:
    require_data()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = first_release(folder)
        cost("demo", "--out", folder / "demo")  # compiles the kernels
        cost("demo", "--out", folder / "demo_first", source=release)
        for country in sys.argv[1:] or ("france", "china"):
            {"france": _france, "china": _china}[country](folder, release)


if __name__ == "__main__":
    main()
