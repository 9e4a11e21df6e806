"""The map's error before and after failing sensors are dropped, on the same records.

    python -m benchmarks.cleaning

Dropping bad months lowers any score, since they are no longer scored. So each fit is also scored on
just the months that the strictest one keeps. Only a difference along a row is a better map.
"""

from dataclasses import replace

import pandas as pd

from benchmarks.networks import DATA, require_data
from benchmarks.planted_faults import NETWORKS, with_dropped_radiation
from calib.calibrate import Calibrator
from calib.options import FitOptions
from calib.validation.validate import validate
from stations import Network, ReadOptions, read_network

_YEARS = {"brazil": None, "us-daily": None, "france-monthly": "1991-2020"}
_INPUTS = NETWORKS | {"brazil": (DATA / "brazil", None)}


def monthly_errors_pct(network: Network) -> pd.Series:
    """The relative error of each station's months, predicted with its site withheld."""
    calibrator = Calibrator.of(network, FitOptions())
    found = validate(calibrator, calibrator.calibrate()).predictions
    found = found.query("variable == 'global' and test == 'site_out' and scale == 'month'")
    model = next(x for x in ("map", "sunshine", "temperature") if (found["model"] == x).any())
    found = found[found["model"] == model].set_index(["station", "date"])
    found = found[found["observed_mj"] > 3]  # as in scores.csv, the polar night has no MRE
    return 100 * (found["predicted_mj"] / found["observed_mj"] - 1).abs()


def main() -> None:
    require_data()
    print("| Network | Months scored | Sensors kept | Failing dropped | Suspect dropped too |")
    print("|---|---|---|---|---|")
    for name, years in _YEARS.items():
        default, strict = (
            read_network(*_INPUTS[name], ReadOptions(years=years, exclude_suspect=exclude))
            for exclude in (False, True)
        )
        uncleaned = replace(default, records=with_dropped_radiation(default, {"failing_sensor"}))
        errors = pd.concat(map(monthly_errors_pct, (uncleaned, default, strict)), axis=1)
        common = errors.dropna()
        for label, scored in (("Each fit's own", errors), (f"The same {len(common):,}", common)):
            cells = " | ".join(f"{error:.2f} %" for error in scored.mean())
            print(f"| {name} | {label} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
