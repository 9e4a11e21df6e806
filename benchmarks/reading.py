"""Reading and checking a national network, against a bare pandas.read_csv of the same files.

    python -m benchmarks.reading [--stations 840] [--years 60] [--one-file]

The records are simulated. The readers take three turns each, every turn in a new process, and
the least CPU time counts.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from stations import read_network
from stations.storage import write_table
from sunsky import day_length_h, extraterrestrial_mj


def simulate(folder: Path, stations: int, years: int, one_file: bool) -> None:
    """Write a list of stations, and daily records under records/."""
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
    for station, latitude in zip(places["station"], places["latitude"], strict=True):
        share = np.clip(random.normal(0.5, 0.4, len(day)), 0, 0.95)
        clearness = 0.18 + 0.55 * share + random.normal(0, 0.03, len(day))
        total = extraterrestrial_mj(latitude, day) * clearness
        mean_c = 12 - 14 * np.cos(2 * np.pi * (day - 15) / 365) + random.normal(0, 3, len(day))
        records = {
            "station": station,
            "date": dates,
            "global_mj": total.round(2),
            "diffuse_mj": (total * (0.95 - 0.75 * share)).round(2),
            "sunshine_h": (day_length_h(latitude, day) * share).round(1),
            "tmax_c": (mean_c + 2 + 5 * share).round(1),
            "tmin_c": (mean_c - 2 - 5 * share).round(1),
        }
        write_table(pd.DataFrame(records), folder / "records" / f"{station}.csv")
    if one_file:
        _join(sorted((folder / "records").iterdir()))


def _join(files: list[Path]) -> None:
    with files[0].open("ab") as whole:
        for file in files[1:]:
            whole.write(file.read_bytes().partition(b"\n")[2])
            file.unlink()


def with_pandas(folder: Path) -> int:
    """The peer: no units, no dates, no checks, and the files are not even joined."""
    return sum(len(pd.read_csv(file)) for file in sorted((folder / "records").iterdir()))


def with_heliocal(folder: Path) -> int:
    """Everything but writing the results."""
    return len(read_network(folder / "records", folder / "stations.csv").records)


def _measure(reader: Callable[[Path], int], folder: Path) -> tuple[int, float, float]:
    start = time.process_time()
    rows = reader(folder)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return rows, time.process_time() - start, peak / (1e9 if sys.platform == "darwin" else 1e6)


def main() -> None:
    """Print a row for a tenth of the stations, and one for all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=840)
    parser.add_argument("--years", type=int, default=60)
    parser.add_argument("--one-file", action="store_true", help="not a file for each station")
    arguments = parser.parse_args()
    print("simulated rows  pandas s  heliocal s  ratio  µs a row  peak GB")
    for stations in (max(arguments.stations // 10, 1), arguments.stations):
        with (
            tempfile.TemporaryDirectory() as name,
            multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
        ):
            simulate(Path(name), stations, arguments.years, arguments.one_file)
            runs = [pool.apply(_measure, (r, Path(name))) for r in (with_pandas, with_heliocal) * 3]
        (_, peer_s, _), (rows, our_s, peak_gb) = min(runs[::2]), min(runs[1::2])
        print(
            f"{rows:14,}  {peer_s:8.1f}  {our_s:10.1f}  {our_s / peer_s:5.1f}"
            f"  {our_s / rows * 1e6:8.2f}  {peak_gb:7.2f}"
        )


if __name__ == "__main__":
    main()
