"""The cost of fitting and validating France, and how it grows on simulated networks."""

import tempfile
from pathlib import Path

from benchmarks.commands import Cost, cost
from benchmarks.networks import NETWORKS, require_data, simulated_national_records
from tests.simulation import scattered


def _fit_and_validate(folder: Path, *arguments: object) -> Cost:
    costs = cost("fit", *arguments, "--out", folder), cost("validate", folder)
    return Cost(sum(each.seconds for each in costs), max(each.peak_gb for each in costs))


def main() -> None:
    require_data()
    france = NETWORKS["France 1991-2020"]
    with tempfile.TemporaryDirectory() as name:
        folder, flags = Path(name), ("--years", france["years"], "--dem", france["dem"])
        real = _fit_and_validate(folder / "france", france["records"], *flags)
        print(f"France 1991-2020, fit and validate: {real}", flush=True)
        for count in (250, 500, 1000, 2500):
            path, stations = folder / f"simulated_{count}.csv", scattered(count, 22, 90, span=25)
            simulated_national_records(stations, one_in=2).to_csv(path, index=False)
            found = _fit_and_validate(folder / str(count), path)
            ratio = found.seconds / real.seconds
            print(f"{count:,} simulated stations: {found}; {ratio:.1f} times France", flush=True)


if __name__ == "__main__":
    main()
