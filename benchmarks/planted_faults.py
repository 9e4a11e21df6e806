"""How many planted faults quality control finds, and how many other values it takes with them.

    python -m benchmarks.planted_faults [--networks NAME ...] [--faults 60] [--seed 2]

In each trial a fifth of a real network's pyranometers get a fault of one kind, at a random date.
A fault is found if qc.csv lists most of its values, or for a drift most of its last year's.
Values that were listed before anything was planted do not count.
A second table counts the real faults of Brazil.
"""

import argparse
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.networks import DATA, require_data
from calib.spatial.sites import Sites
from stations import Network, ReadOptions, read_network
from stations.astronomy import possible

_SWISS = DATA / "switzerland"
NETWORKS = {
    "us-daily": (DATA / "usa", None),
    "swiss-daily": (_SWISS / "nbcn", _SWISS / "liste-download-nbcn-d.csv"),
    "swiss-monthly": (
        _SWISS / "swissmetnet_monthly_1981-2025.csv.gz",
        _SWISS / "swissmetnet_stations.csv",
    ),
    "swiss-2023": (_SWISS / "nbcn_29stations_2023.csv", _SWISS / "liste-download-nbcn-d.csv"),
    "france-monthly": (DATA / "france/radiation_1961-2022.csv.gz", None),
}
_USED = ["station", "date", "step", "global_mj", "sunshine_h", "tmax_c", "tmin_c"]
_YEAR = 365


class Fault(NamedTuple):
    days: int
    spoil: Callable[[np.ndarray, np.ndarray], np.ndarray]
    """From the true values and the years since the fault began, what the sensor reads."""
    lasts_to_the_end: bool = False
    only_daily: bool = False


def _drift(years: int) -> Fault:
    return Fault(years * _YEAR, lambda values, age: values * (1 - 0.03 * age), True)


def _stuck(values: np.ndarray, _: np.ndarray) -> np.ndarray:
    return np.full_like(values, values[0])


FAULTS = {
    "70 % for three months": Fault(91, lambda values, _: 0.7 * values),
    "Drift of 3 % a year, for 5 years": _drift(5),
    "Drift of 3 % a year, for 8 years": _drift(8),
    "Stuck for ten days": Fault(10, _stuck, only_daily=True),
    "Stuck for three months": Fault(91, _stuck),
    "A step of +15 %, for 3 years": Fault(3 * _YEAR, lambda values, _: 1.15 * values, True),
    "A year in kWh/m2": Fault(_YEAR, lambda values, _: values / 3.6),
}


def _keys(records: pd.DataFrame) -> pd.MultiIndex:
    dates = pd.to_datetime(records["date"], format="ISO8601").astype("datetime64[s]")
    return pd.MultiIndex.from_arrays([records["station"].astype("str"), dates])


def listed(network: Network, records: pd.DataFrame, action: str) -> np.ndarray:
    """Which records have their global radiation in qc.csv, under an action."""
    qc = network.qc
    return _keys(records).isin(
        _keys(qc[(qc["variable"] == "global_mj") & (qc["action"] == action)])
    )


def with_dropped_radiation(network: Network, rules: set[str]) -> pd.DataFrame:
    """The records, with the global radiation that some rules dropped put back."""
    qc = network.qc
    dropped = qc[(qc["variable"] == "global_mj") & qc["rule"].isin(rules)]
    values = pd.Series(dropped["value"].to_numpy(), _keys(dropped), name="global_mj")
    records = network.records.set_axis(_keys(network.records)).drop(columns=["station", "date"])
    records = records.combine_first(values[~values.index.duplicated()].to_frame()).reset_index()
    records["step"] = records["step"].ffill()
    return records.astype({"station": network.records["station"].dtype})[network.records.columns]


def as_they_come(records: object, stations: object) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows with global radiation that its provider trusts, and the stations."""
    network = read_network(records, stations)
    ours = set(network.qc["rule"]) - {"provider_flag", "incomplete_month", "duplicates_disagree"}
    table = with_dropped_radiation(network, ours)[_USED]
    return table.dropna(subset="global_mj", ignore_index=True), network.stations


def checked(records: pd.DataFrame, stations: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Which records quality control drops, and which it flags."""
    options = ReadOptions(time_step=records["step"].iloc[0])
    network = read_network(records.drop(columns="step"), stations, options)
    dropped = listed(network, records, "dropped")
    return dropped, listed(network, records, "flagged") & ~dropped


def plant(
    records: pd.DataFrame, fault: Fault, random: np.random.Generator
) -> tuple[pd.DataFrame, np.ndarray, list[np.ndarray]]:
    """The records with faults, which rows were touched, and the rows that each is judged on."""
    days = records["date"].to_numpy("datetime64[D]").astype(int)
    values = records["global_mj"].to_numpy().copy()
    days_a_row = 1 if records["step"].iloc[0] == "day" else 30
    stations = list(records.groupby("station", observed=True).indices.values())
    is_touched = np.zeros(len(records), bool)
    judged = []
    for chosen in random.choice(len(stations), len(stations) // 5, replace=False):
        rows = stations[chosen]
        end = days[rows[-1]] + days_a_row / 2
        start = end - fault.days if fault.lasts_to_the_end else random.choice(days[rows])
        spoiled = rows[(days[rows] >= start) & (days[rows] < start + fault.days - days_a_row / 2)]
        is_complete = len(spoiled) * days_a_row > 0.8 * fault.days
        # With less of a sound record than this, nothing says what the station is like.
        has_sound_part = (len(rows) - len(spoiled)) * days_a_row > min(fault.days, _YEAR)
        if is_complete and has_sound_part:
            values[spoiled] = fault.spoil(values[spoiled], (days[spoiled] - start) / _YEAR)
            is_touched[spoiled] = True
            judged.append(spoiled[days[spoiled] > days[spoiled[-1]] - _YEAR])
    return records.assign(global_mj=values.round(2)), is_touched, judged


def dim_brazilian_months() -> None:
    """Real faults, picked by a rule of thumb that shares no code with quality control."""
    records, stations = as_they_come(DATA / "brazil", None)
    records["top_mj"] = possible(records, stations)[0]
    records["dropped"] = checked(records[_USED], stations)[0]
    months = records.groupby(["station", records["date"].dt.to_period("M")], observed=True)
    is_dropped = months["dropped"].mean().unstack() > 0.5
    sites = Sites.of(stations.set_index("station").loc[is_dropped.index])
    nearest = np.argsort(sites.distances_km(sites))[:, 1:6]
    print(f"\nBrazil: {records['dropped'].mean():.2%} of the radiation is dropped.")
    print("| Clearness against the five nearest | Days | Months | Stations | Dropped |")
    print("|---|---|---|---|---|")
    for share, fewest_days in ((0.6, 1), (0.6, 20), (0.66, 20)):
        clearness = months["global_mj"].sum() / months["top_mj"].sum()
        clearness = clearness.where(months.size() >= fewest_days).unstack()
        around = np.array([clearness.iloc[rows].median() for rows in nearest])
        is_dim = (clearness < share * around).to_numpy()
        print(
            f"| under {share:.0%} | {fewest_days} or more | {is_dim.sum()} | "
            f"{is_dim.any(axis=1).sum()} | {is_dropped.to_numpy()[is_dim].mean():.0%} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, default=list(NETWORKS))
    parser.add_argument("--faults", type=int, default=60, help="at least so many of each kind")
    parser.add_argument("--seed", type=int, default=2)
    arguments = parser.parse_args()
    require_data()
    print("| Network | Fault | Found | Of those, dropped | Others dropped | Others flagged |")
    print("|---|---|---|---|---|---|")
    for name in arguments.networks:
        records, stations = as_they_come(*NETWORKS[name])
        dropped, flagged = checked(records, stations)
        was_listed = dropped | flagged
        print(f"| {name} | None | | | {dropped.mean():.2%} | {flagged.mean():.2%} |", flush=True)
        for label, fault in FAULTS.items():
            if fault.only_daily and records["step"].iloc[0] != "day":
                continue
            random = np.random.default_rng(arguments.seed)
            outcomes: list[tuple[bool, bool]] = []
            others = []
            for _ in range(arguments.faults):
                spoiled, is_touched, judged = plant(records, fault, random)
                if not judged or len(outcomes) >= arguments.faults:
                    continue
                dropped, flagged = checked(spoiled, stations)
                others.append((dropped[~is_touched].mean(), flagged[~is_touched].mean()))
                for rows in filter(len, (rows[~was_listed[rows]] for rows in judged)):
                    outcomes.append(
                        ((dropped | flagged)[rows].mean() > 0.5, dropped[rows].mean() > 0.5)
                    )
            if outcomes:
                found, excluded = np.sum(outcomes, axis=0)
                shares = " | ".join(f"{share:.2%}" for share in np.mean(others, axis=0))
                count = f"{found} of {len(outcomes)} ({found / len(outcomes):.0%})"
                print(f"| {name} | {label} | {count} | {excluded} | {shares} |", flush=True)
    dim_brazilian_months()


if __name__ == "__main__":
    main()
