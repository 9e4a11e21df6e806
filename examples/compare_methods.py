"""The default method beside the papers' and the uncalibrated formulas, at withheld stations.

    python examples/compare_methods.py [RECORDS [STATIONS]]

Without arguments it uses the demo's simulated network.
"""

import sys

import data_samples
import heliocal

simulated = len(sys.argv) == 1
records, *stations = sys.argv[1:] or [
    data_samples.SIMULATED_RECORDS,
    data_samples.SIMULATED_STATIONS,
]

scores = heliocal.validate(heliocal.fit(records, stations or None, simulated=simulated)).scores
withheld = scores.query("test == 'station_out' and scale == 'month'")
print("Mean relative error of months, in %" + ", on simulated records" * simulated)
print(withheld.pivot(index="model", columns="variable", values="mre_pct").round(2))
