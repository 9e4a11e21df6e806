"""Whole runs on large simulated networks: sixty years of days, and thirty years of months.

Name "days" or "months" after the command to run only those.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.commands import cost, cost_of_python
from benchmarks.networks import SHARED, require_data, simulated_national_records
from tests.simulation import scattered


def _days(folder: Path) -> None:
    """The workload of Cao and Zhu's paper, and a tenth of its stations."""
    for count in (839, 84):
        inputs = folder / f"days_{count}"
        records = inputs / "records.csv"
        cost_of_python(SHARED / "tools/cao_workload.py", inputs, count)
        reading = cost_of_python("-c", f"import pandas; pandas.read_csv({str(records)!r})")
        flags = "--stations", inputs / "stations.csv", "--simulated", "--out", inputs / "results"
        run = cost("run", records, *flags)
        ratio = run.cpu_seconds / reading.cpu_seconds
        print(f"{count} stations by day: {run}; {ratio:.1f} times read_csv ({reading})", flush=True)


def _months(folder: Path) -> None:
    for count, one_in in ((2500, 2), (10_000, 8)):
        records = folder / f"months_{count}.csv"
        stations = scattered(count, 22, 90, span=25)
        simulated_national_records(stations, one_in).to_csv(records, index=False)
        run = cost("run", records, "--simulated", "--out", folder / f"months_{count}")
        print(f"{count:,} stations by month, one in {one_in} with radiation: {run}", flush=True)


def main() -> None:
    require_data()
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or ("days", "months"):
            {"days": _days, "months": _months}[name](Path(folder))


if __name__ == "__main__":
    main()
