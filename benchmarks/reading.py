"""Reading a national network, against a bare pandas.read_csv of the same files.

    python -m benchmarks.reading [--stations 840] [--years 60] [--file-each] [--folder FOLDER]

The records are simulated, unless a folder with records.csv and stations.csv is given. The readers
take three turns each, every turn in a new process, and the least CPU time counts.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from stations import read_network
from stations.storage import write_table
from sunsky import day_length_h, extraterrestrial_mj


def simulate(folder: Path, stations: int, years: int, file_each: bool) -> None:
    """Write a list of stations and their days. One station in eight measures radiation."""
    random = np.random.default_rng(1)
    dates = pd.date_range("1961-01-01", f"{1960 + years}-12-31")
    day = dates.day_of_year.to_numpy()
    places = pd.DataFrame(
        {
            "station": [str(50000 + number) for number in range(stations)],
            "latitude": random.uniform(20, 50, stations).round(3),
            "longitude": random.uniform(80, 130, stations).round(3),
            "elevation_m": random.uniform(0, 3000, stations).round(),
        }
    )
    write_table(places, folder / "stations.csv")
    (folder / "records").mkdir()
    for number, (station, latitude) in enumerate(places[["station", "latitude"]].to_numpy()):
        share = np.clip(random.normal(0.5, 0.4, len(day)), 0, 0.95)
        clearness = 0.18 + 0.55 * share + random.normal(0, 0.03, len(day))
        total = extraterrestrial_mj(latitude, day) * clearness
        mean_c = 12 - 14 * np.cos(2 * np.pi * (day - 15) / 365) + random.normal(0, 3, len(day))
        records = {
            "station": station,
            "date": dates,
            "global_mj": np.nan if number % 8 else total.round(2),
            "sunshine_h": (day_length_h(latitude, day) * share).round(1),
            "tmax_c": (mean_c + 2 + 5 * share).round(1),
            "tmin_c": (mean_c - 2 - 5 * share).round(1),
        }
        write_table(pd.DataFrame(records), folder / "records" / f"{station}.csv")
    if not file_each:
        _join(sorted((folder / "records").iterdir()))


def _join(files: list[Path]) -> None:
    with files[0].open("ab") as whole:
        for file in files[1:]:
            whole.write(file.read_bytes().partition(b"\n")[2])
            file.unlink()


def _record_files(folder: Path) -> list[Path]:
    return sorted((folder / "records").glob("*")) or [folder / "records.csv"]


def _peak_gb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e6)


def with_pandas(folder: Path) -> float:
    """The peer's CPU seconds: no units, no dates, no checks, and the files are not even joined."""
    start = time.process_time()
    for file in _record_files(folder):
        pd.read_csv(file)
    return time.process_time() - start


def with_heliocal(folder: Path) -> tuple[float, float, int, float]:
    """CPU seconds with quality control and up to its first station, the rows, and peak memory."""
    first_heard: dict[str, float] = {}

    def progress(stage: str, done: int, total: int) -> None:
        first_heard.setdefault(stage, time.process_time())

    start = time.process_time()
    network = read_network(_record_files(folder), folder / "stations.csv", progress=progress)
    whole_s = time.process_time() - start
    return whole_s, first_heard["Checking stations"] - start, len(network.records), _peak_gb()


def _print_row(folder: Path) -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        turns = [[pool.apply(r, (folder,)) for r in (with_pandas, with_heliocal)] for _ in range(3)]
    peer_s = min(turn[0] for turn in turns)
    whole_s, reading_s, rows, peak_gb = min(turn[1] for turn in turns)
    print(
        f"| {rows:,} | {peer_s:.1f} s | {reading_s:.1f} s, {reading_s / peer_s:.1f}× "
        f"| {whole_s:.1f} s, {whole_s / peer_s:.1f}× | {peak_gb:.2f} GB |"
    )


def main() -> None:
    """Print a row for a tenth of the stations, and one for all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=840)
    parser.add_argument("--years", type=int, default=60)
    parser.add_argument("--file-each", action="store_true", help="a file for each station")
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    print("| Rows | pandas | Reading | With quality control | Peak memory |\n|---|---|---|---|---|")
    if arguments.folder:
        _print_row(arguments.folder)
        return
    for stations in (max(arguments.stations // 10, 1), arguments.stations):
        with tempfile.TemporaryDirectory() as name:
            simulate(Path(name), stations, arguments.years, arguments.file_each)
            _print_row(Path(name))


if __name__ == "__main__":
    main()
