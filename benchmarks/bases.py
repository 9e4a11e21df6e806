"""The clear-sky base against cloudless days, and what each base adds to the cost of a run."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import data_samples
import heliocal
from benchmarks.commands import cost
from benchmarks.networks import NETWORKS, require_data
from sunsky.bases import BASES

_CLOUDLESS_QUANTILE = 0.97


def cloudless_days(network: str) -> pd.DataFrame:
    """The sunniest 3 % of each station's days in each month, if the sun shone for 85 % of them."""
    results = heliocal.fit(**NETWORKS[network], base="clear-sky")
    calibration = results.calibration
    assert calibration is not None
    days = results.calibrator.observations.radiation_days
    days = days[days["usable"]].dropna(subset=["sunshine", "clearness"])
    sunniest = days.groupby(["site", "month_index"])["sunshine"].transform(
        "quantile", _CLOUDLESS_QUANTILE
    )
    days = days[days["sunshine"] >= np.maximum(sunniest, 0.85)]
    share = calibration.air.base_share("clear-sky", calibration.sites)
    return days.assign(error=share[days["month_index"], days["site"]] / days["clearness"] - 1)


def main() -> None:
    require_data()
    for network in ("Mannheim", "Switzerland 12", "Switzerland 29"):
        days = cloudless_days(network)
        by_station = 100 * days.groupby("site")["error"].mean()
        print(
            f"{network}: clear sky {100 * days['error'].mean():+.1f} % on {len(days):,} cloudless "
            f"days; by station {by_station.min():+.1f} to {by_station.max():+.1f} %"
        )
    dem = "--dem", data_samples.SIERRA_NEVADA_DEM
    records = data_samples.SIMULATED_RECORDS, "--stations", data_samples.SIMULATED_STATIONS
    with tempfile.TemporaryDirectory() as name:
        for label, command in (
            ("run", ("run", *records, *dem, "--base")),
            ("base", ("base", *dem, "--kind")),
        ):
            cost(*command, "clear-sky", "--out", Path(name, label))  # compiles
            seconds = [
                cost(*command, base, "--out", Path(name, label, base)).seconds for base in BASES
            ]
            ratios = (
                f"{base} {x / seconds[0]:.2f}" for base, x in zip(BASES, seconds, strict=True)
            )
            print(f"heliocal {label}, against {seconds[0]:.1f} s: {', '.join(ratios)}")


if __name__ == "__main__":
    main()
