"""Quality control: the rules, in their order, applied to each station by itself.

No rule for sunshine or temperature looks at radiation, so a station's radiation can be withheld
from a fit without leaving a trace in what predicts it.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from stations import periods
from stations.assemble.merging import Records
from stations.astronomy import possible_at
from stations.parse.table import Indices, Mask
from stations.qc_log import Action, Findings
from stations.quality import drift, rules
from stations.quality.series import Series
from stations.variables import RADIATION, SOLAR, TEMPERATURES, VARIABLES


class Rule(NamedTuple):
    """A test, whose name is the rule's in qc.csv, and what happens to the values that fail it."""

    test: Callable[[Series, str], Mask]
    variables: Sequence[str]
    action: Action


_PARTS = ("diffuse_mj", "direct_mj")
RULES = (
    Rule(rules.direct_normal, ["direct_mj"], "dropped"),
    Rule(drift.unit_slip, ["sunshine_h", *TEMPERATURES], "dropped"),
    Rule(rules.above_day_length, ["sunshine_h"], "dropped"),
    Rule(drift.unit_slip, RADIATION, "dropped"),
    Rule(rules.above_extraterrestrial, RADIATION, "dropped"),
    Rule(rules.physical_limits, list(VARIABLES), "dropped"),
    Rule(
        rules.zero_for_missing, ["global_mj", "diffuse_mj", "sunshine_h", *TEMPERATURES], "dropped"
    ),
    Rule(rules.stuck_value, [*SOLAR, *TEMPERATURES], "dropped"),
    Rule(rules.filled_constant, [*SOLAR, *TEMPERATURES], "dropped"),
    Rule(rules.tmin_above_tmax, ["tmax_c", "tmin_c"], "dropped"),
    Rule(rules.above_global, _PARTS, "dropped"),
    Rule(rules.slightly_above_global, _PARTS, "flagged"),
    Rule(rules.closure, RADIATION, "flagged"),
    Rule(rules.long_without_sun, ["sunshine_h"], "flagged"),
    Rule(drift.at_odds_with_sunshine, ["global_mj"], "flagged"),
    Rule(drift.sensor_shift, ["global_mj"], "flagged"),
)


def control_quality(
    records: Records, stations: pd.DataFrame, findings: Findings, done: Callable[[int], None]
) -> None:
    """Drop impossible values from the records, and list them and the doubtful ones."""
    latitudes_deg, elevations_m = stations[["latitude", "elevation_m"]].to_numpy(float).T
    for station, step, rows in _each_series(records):
        days = records.days[rows]
        values = {name: column[rows] for name, column in records.values.items()}
        possible = possible_at([latitudes_deg[station]], 0, days, step != periods.DAY)
        series = Series(days, step, values, *possible, elevations_m[station])
        present = {name for name, column in values.items() if not np.isnan(column).all()}
        for test, variables, action in RULES:
            # All are judged before any is dropped, since some rules compare them.
            failures = {name: test(series, name) for name in variables if name in present}
            for name, fails in failures.items():
                failed = np.flatnonzero(fails)
                if not len(failed := failed[~np.isnan(values[name][failed])]):
                    continue
                findings.add(
                    name,
                    test.__name__,
                    action,
                    station=station,
                    days=days[failed],
                    steps=step,
                    values=values[name][failed],
                )
                if action == "dropped":
                    values[name][failed] = np.nan
                    records.values[name][rows] = values[name]
        done(station + 1)


def _each_series(records: Records) -> Iterator[tuple[int, int, Indices | slice]]:
    edges = np.flatnonzero(np.diff(records.station, prepend=-1, append=-1))
    for start, end in pairwise(edges):
        steps, station = records.steps[start:end], int(records.station[start])
        if (steps == steps[0]).all():
            yield station, int(steps[0]), slice(start, end)
        else:
            for step in np.unique(steps):
                yield station, int(step), start + np.flatnonzero(steps == step)
