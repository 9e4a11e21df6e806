"""Quality control: each station by itself, rule by rule, and then the pyranometers together.

No rule for sunshine or temperature looks at radiation, so a station's radiation can be withheld
from a fit without leaving a trace in its other records.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from stations import periods
from stations.assemble.merging import Records
from stations.astronomy import possible_at
from stations.network import no_sensors
from stations.parse.table import Indices, Mask
from stations.qc_log import Action, Findings
from stations.quality import rules
from stations.quality.monthly import Months
from stations.quality.sensors import judge_sensors
from stations.quality.series import Series
from stations.quality.unit_slips import unit_slip
from stations.variables import RADIATION, SOLAR, TEMPERATURES, VARIABLES
from sunsky.sun import Floats


class Rule(NamedTuple):
    """A test, whose name is the rule's in qc.csv, and what happens to the values that fail it."""

    test: Callable[[Series, str], Mask]
    variables: Sequence[str]
    action: Action


_PARTS = ("diffuse_mj", "direct_mj")
RULES = (
    Rule(rules.direct_normal, ["direct_mj"], "dropped"),
    Rule(unit_slip, ["sunshine_h", *TEMPERATURES], "dropped"),
    Rule(rules.above_day_length, ["sunshine_h"], "dropped"),
    Rule(unit_slip, RADIATION, "dropped"),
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
    Rule(rules.at_odds_with_sunshine, ["global_mj"], "flagged"),
)


class _Rows(NamedTuple):
    """The records of one station and step."""

    station: int
    step: int
    rows: Indices | slice


def control_quality(
    records: Records,
    stations: pd.DataFrame,
    findings: Findings,
    done: Callable[[int], None],
    *,
    exclude_suspect: bool = False,
    background: Floats | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """Drop wrong values from the records, and list them and the suspect ones.

    Parameters
    ----------
    records
        Changed in place: a dropped value becomes NaN.
    stations
        The table that ``records.station`` counts along.
    findings
        Receives the rows of qc.csv.
    done
        Called with the number of stations checked so far.
    exclude_suspect
        Whether the suspect values are dropped too.
    background
        (12, stations): the normal clearness of a grid, NaN where it is unknown. An annual grid
        gives the same value twelve times. It is one more witness of a sensor's level.

    Returns
    -------
    sensors : pandas.DataFrame
        The months of the doubted sensors, as `Network.sensors`.
    notes : list of str
        What dropping them does to an error of interpolation.
    """
    suspects: list[tuple[str, Indices]] = []

    def list_failures(name: str, rule: str, action: Action, rows: Indices) -> None:
        rows = rows[~np.isnan(records.values[name][rows])]
        if not len(rows):
            return
        findings.add(
            name,
            rule,
            "dropped" if exclude_suspect else action,
            station=records.station[rows],
            days=records.days[rows],
            steps=records.steps[rows],
            values=records.values[name][rows],
        )
        if action == "dropped":
            records.values[name][rows] = np.nan
        else:
            suspects.append((name, rows))

    latitudes_deg = stations["latitude"].to_numpy(float)
    pyranometers: list[tuple[_Rows, Months]] = []
    for own in _each_series(records):
        days = records.days[own.rows]
        values = {name: column[own.rows] for name, column in records.values.items()}
        possible = possible_at([latitudes_deg[own.station]], 0, days, own.step != periods.DAY)
        series = Series(days, own.step, values, *possible)
        for name, rule, failed in _failures(series):
            list_failures(name, rule.test.__name__, rule.action, _numbers(own.rows)[failed])
            if rule.action == "dropped":
                values[name][failed] = np.nan
        if (series.is_lit & (values["global_mj"] > 0)).any():
            pyranometers.append((own, Months.of_station(own.station, series)))
        done(own.station + 1)

    sensors = no_sensors()
    notes: list[str] = []
    if pyranometers:
        months = Months.side_by_side([part for _, part in pyranometers])
        failures, sensors, notes = judge_sensors(months, stations, background, exclude_suspect)
        for own, _ in pyranometers:
            row = np.searchsorted(months.stations, own.station)
            for rule_name, fails in failures.items():
                if fails[row].any():
                    month = periods.month_number(records.days[own.rows])
                    rows = _numbers(own.rows)[np.isin(month, months.numbers[fails[row]])]
                    action: Action = "dropped" if rule_name == "failing_sensor" else "flagged"
                    list_failures("global_mj", rule_name, action, rows)

    # Last, so that every rule has seen the same records as without the option.
    for name, rows in suspects if exclude_suspect else ():
        records.values[name][rows] = np.nan
    return sensors, notes


def _failures(series: Series) -> Iterator[tuple[str, Rule, Mask]]:
    """Each variable and rule that some rows fail, and those rows."""
    present = {name for name, column in series.values.items() if not np.isnan(column).all()}
    for rule in RULES:
        # All are judged before any is dropped, since some rules compare them.
        failures = {name: rule.test(series, name) for name in rule.variables if name in present}
        yield from ((name, rule, fails) for name, fails in failures.items() if fails.any())


def _each_series(records: Records) -> Iterator[_Rows]:
    starts = np.flatnonzero(records.station[1:] != records.station[:-1]) + 1
    for start, end in pairwise([0, *starts, len(records.station)] if len(records.days) else []):
        station = int(records.station[start])
        steps = records.steps[start:end]
        if (steps == steps[0]).all():
            yield _Rows(station, int(steps[0]), slice(start, end))
        else:
            for step in np.unique(steps):
                yield _Rows(station, int(step), start + np.flatnonzero(steps == step))


def _numbers(rows: Indices | slice) -> Indices:
    return np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows
