"""How many planted faults quality control finds, and how many sound values it takes with them.

    python -m benchmarks.planted_faults RECORDS --stations LIST [--trials 5]

RECORDS are real daily records of global radiation and sunshine, such as MeteoSwiss's. In each
trial every station gets one fault of one kind, at a random date.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from stations import Network, read_network

Fault = Callable[[pd.Series, np.random.Generator], pd.Series]
"""From a station's radiation by date, the values that replace some of it."""


def _some_year(values: pd.Series, random: np.random.Generator, margin: int = 0) -> int:
    counts = values.groupby(values.index.year).size()
    years = counts.index[counts > 330]
    return int(random.choice(years[margin : len(years) - margin]))


def unit_slip(factor: float) -> Fault:
    """One year in another unit."""
    return lambda values, random: values.loc[str(_some_year(values, random))] * factor


def stuck_month(values: pd.Series, random: np.random.Generator) -> pd.Series:
    """A month that repeats its first day."""
    month = values.loc[f"{_some_year(values, random)}-{random.integers(1, 13):02d}"]
    return month * 0 + month.iloc[0]


def step(factor: float) -> Fault:
    """A new sensor that reads high or low, from some month to the end of the record."""

    def fault(values: pd.Series, random: np.random.Generator) -> pd.Series:
        start = f"{_some_year(values, random, margin=2)}-{random.integers(1, 13):02d}"
        return values.loc[start:] * factor

    return fault


FAULTS: dict[str, tuple[str, Fault]] = {
    "a year in W/m2": ("unit_slip", unit_slip(1 / 0.0864)),
    "a year in kWh/m2": ("unit_slip", unit_slip(1 / 3.6)),
    "a year ten times too low": ("unit_slip", unit_slip(0.1)),
    "a stuck month": ("stuck_value", stuck_month),
    "a step of +15 %": ("sensor_shift", step(1.15)),
    "a step of -15 %": ("sensor_shift", step(0.85)),
}


def trial(sound: Network, rule: str, fault: Fault, random: np.random.Generator) -> pd.Series:
    """Plant the fault at every station, read the records again, and count."""
    radiation = sound.records.set_index(["station", "date"])["global_mj"].dropna()
    planted = pd.concat(
        {s: fault(radiation.loc[s], random) for s in radiation.index.unique("station")},
        names=["station"],
    )
    records = sound.records.set_index(["station", "date"]).drop(columns="step")
    records.loc[planted.index, "global_mj"] = planted
    qc = read_network(records, sound.stations).qc
    qc = qc[qc["date"] != ""].assign(date=lambda rows: pd.to_datetime(rows["date"]))
    qc = qc.set_index(["station", "date"])
    is_planted = qc.index.isin(planted.index) & (qc["variable"] == "global_mj")
    caught = planted.index.isin(qc.index[is_planted & (qc["rule"] == rule)])
    others = qc[~is_planted]
    return pd.Series(
        {
            "faults": planted.index.unique("station").size,
            "found": (pd.Series(caught, planted.index).groupby("station").mean() > 0.5).sum(),
            "planted": len(planted),
            "listed": planted.index.isin(qc.index[is_planted]).sum(),
            "untouched": records.count().sum() - len(planted),
            "dropped": (others["action"] == "dropped").sum(),
            "untouched_radiation": len(radiation) - len(planted),
            "flagged": (
                (others["action"] == "flagged") & (others["variable"] == "global_mj")
            ).sum(),
        }
    )


def main() -> None:
    """Print a row for each kind of fault."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=Path)
    parser.add_argument("--stations", type=Path)
    parser.add_argument("--trials", type=int, default=5)
    arguments = parser.parse_args()
    sound, random = read_network(arguments.records, arguments.stations), np.random.default_rng(1)
    dropped = (sound.qc["action"] == "dropped").sum()
    values = sound.records.iloc[:, 3:].count().sum() + dropped
    print(f"As they come: {dropped:,} of {values:,} values dropped ({dropped / values:.4%}).")
    print("A fault is found if its own rule lists most of its values.")
    print(f"{'':26} found  its values listed  others dropped  other radiation flagged")
    for label, (rule, fault) in FAULTS.items():
        n = sum(trial(sound, rule, fault, random) for _ in range(arguments.trials))
        print(
            f"{label:24} {n['found']:3}/{n['faults']:<3}  {n['listed'] / n['planted']:17.1%}"
            f"  {n['dropped'] / n['untouched']:14.4%}"
            f"  {n['flagged'] / n['untouched_radiation']:23.1%}"
        )


if __name__ == "__main__":
    main()
