"""Failing pyranometers: the verdict on each month of global radiation."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import binary_opening

from stations import periods
from stations.network import SENSOR_COLUMNS
from stations.parse.table import Mask
from stations.quality.averages import median
from stations.quality.drift import SUSPECT_SHIFT, find_shifts, shade_allowance
from stations.quality.monthly import Months
from stations.quality.witnesses import Neighbours, log_ratios
from sunsky.sun import Floats

# All sizes are logs of a ratio: 0.2 is 18 % too low, or 22 % too high.
_FAILING_LOW = np.log(0.73)
_FAILING_HIGH = np.log(1.4)  # snow and bright cloud can add much
_SUSPECT_LEVEL = 0.2
_SUSPECT_DECLINE = 0.07
_DIM_WINTER_MJ = 7.0
_LEVEL_WEIGHTS = {"neighbours": 1.0, "clear_days": 3.0, "sunshine": 2.0, "temperature": 0.2}
"""How well each witness knows the level of a sound sensor."""
_STATIONS_AT_ONCE = 500


class Verdicts(NamedTuple):
    failures: dict[str, Mask]
    """(stations, months) for each rule. No month fails more than one."""
    table: pd.DataFrame
    """The rows of sensors.csv."""
    notes: list[str]


def judge_sensors(
    months: Months, stations: pd.DataFrame, background: Floats | None, exclude_suspect: bool
) -> Verdicts:
    """Find the months in which a sensor was surely, or probably, wrong."""
    stations = stations.iloc[months.stations]
    normals = None if background is None else background[:, months.stations]
    neighbours = Neighbours(stations)
    ratios = log_ratios(months, stations, neighbours, normals)
    is_failing, is_off_level = _off_level(ratios, months.top_mj)
    is_shifted = np.zeros_like(is_failing)
    gain = np.empty_like(months.clearness)
    for start in range(0, len(stations), _STATIONS_AT_ONCE):
        rows = slice(start, start + _STATIONS_AT_ONCE)
        part = {name: ratios[name][rows] for name in _LEVEL_WEIGHTS}
        gain[rows], is_sure, is_shifted[rows] = _shifted(part, months.top_mj[rows])
        is_failing[rows] |= is_sure
    failures = {
        "failing_sensor": is_failing,
        "sensor_shift": is_shifted & ~is_failing,
        "sensor_level": is_off_level & ~is_shifted & ~is_failing,
    }
    columns = {f"ratio_to_{name}": ratio for name, ratio in ratios.items()} | {"gain": gain}
    is_dropped = is_failing | is_shifted | is_off_level if exclude_suspect else is_failing
    notes = _effect_on_scores(months.clearness, ratios["neighbours"], is_dropped, neighbours)
    return Verdicts(failures, _table(months, stations, columns, failures), notes)


def _shifted(ratios: dict[str, Floats], top_mj: Floats) -> tuple[Floats, Mask, Mask]:
    """The gain, and the months surely and probably off the station's own sound level."""
    weights = np.array([_LEVEL_WEIGHTS[name] for name in ratios], np.float32)
    shifts = find_shifts(np.stack(list(ratios.values())), weights, top_mj)
    size = np.abs(shifts.gain)
    # (witnesses, stations, months): how much of the shift each sees, and how much it might err.
    seen = np.stack([own.mean for own in shifts.by_witness]) * np.sign(shifts.gain)
    margin = np.stack([2 * own.standard_error for own in shifts.by_witness])
    agreeing = np.sum((seen > size / 3) & (seen > margin), axis=0)
    is_denied = np.any((seen < size / 3) & (seen < size - margin), axis=0)

    is_suspect = size > np.fmax(SUSPECT_SHIFT, 4 * shifts.standard_error)
    has_declined = shifts.decline > np.fmax(_SUSPECT_DECLINE, 4 * shifts.standard_error)
    is_suspect |= has_declined & (shifts.gain < 0)
    # Fog deceives two witnesses at once, but not three, and not for a year.
    is_suspect &= ~is_denied | (agreeing >= np.where(shifts.months >= 12, 2, 3))
    # A season of odd weather can deceive a lone witness.
    is_suspect &= (agreeing >= 2) | (shifts.months >= 6) | (size > 0.25)
    # Until three years show its seasons, a station may be bright from snow.
    is_young = np.sum(~np.isnan(top_mj), axis=1, keepdims=True) < 36
    is_suspect &= ~(is_young & (shifts.gain > 0) & (size < 0.25) & (shifts.months < 9))

    is_sure = is_suspect & _is_failing(shifts.gain) & (size > 6 * shifts.standard_error)
    is_sure &= ~is_denied & (agreeing >= 2)
    # A shift towards what the witnesses expect may be a repair.
    is_sure &= shifts.log_ratio * np.sign(shifts.gain) > size / 3
    # Far north, a dull winter or one with snow on the dome is as dark as a failure.
    is_sure &= (top_mj > _DIM_WINTER_MJ) | (shifts.months >= 6)
    return shifts.gain, is_sure, is_suspect


def _off_level(ratios: dict[str, Floats], top_mj: Floats) -> tuple[Mask, Mask]:
    """The months surely and probably off by every witness, whatever is usual at the station."""
    witnessed = np.stack([ratios[name] for name in _LEVEL_WEIGHTS])
    if "background" in ratios:
        # A grid of normals knows nothing of the month's weather, so it speaks only where few do.
        is_needed = np.sum(~np.isnan(witnessed), axis=0) < 3
        witnessed = np.stack([*witnessed, np.where(is_needed, ratios["background"], np.nan)])
    consensus = median(witnessed, axis=0)
    allowance = shade_allowance(top_mj)
    size = np.abs(consensus) - allowance
    least_seen = np.fmin.reduce(witnessed * np.sign(consensus))
    is_agreed = (np.sum(~np.isnan(witnessed), axis=0) >= 2) & (least_seen > np.abs(consensus) / 3)
    # Only the station's own sunshine or temperature can tell a dim sensor from lasting fog.
    knows_the_sky = ~np.isnan(ratios["sunshine"]) | ~np.isnan(ratios["temperature"])
    is_off = is_agreed & (size > _SUSPECT_LEVEL)
    is_sure = _lasting(is_off, 2) & knows_the_sky & _is_failing(size * np.sign(consensus))
    return is_sure, _lasting(is_off, 3)


def _is_failing(log_ratio: Floats) -> Mask:
    return (log_ratio < _FAILING_LOW) | (log_ratio > _FAILING_HIGH)


def _lasting(is_off: Mask, months: int) -> Mask:
    """Only the runs of at least so many months: a shorter one may be weather."""
    return binary_opening(is_off, np.ones((1, months), bool))


def _effect_on_scores(
    clearness: Floats, log_ratio: Floats, is_dropped: Mask, neighbours: Neighbours
) -> list[str]:
    """Dropping bad months lowers any error, since they are no longer scored. Say by how much."""
    if not is_dropped.any():
        return []
    kept = np.where(is_dropped, np.nan, clearness)
    error_before = np.abs(np.exp(-log_ratio) - 1)
    error_after = np.abs(np.exp(neighbours.log_clearness(kept)) / kept - 1)
    is_common = ~np.isnan(error_after)
    if not is_common.any():
        return []
    return [
        "Scores leave out the dropped months, which flatters them. A plain estimate from "
        f"neighbours is {100 * np.nanmean(error_before):.2f} % off in all months. In those kept, "
        f"it is {100 * error_before[is_common].mean():.2f} % off before cleaning, and "
        f"{100 * error_after[is_common].mean():.2f} % after."
    ]


def _table(
    months: Months, stations: pd.DataFrame, logs: dict[str, Floats], failures: dict[str, Mask]
) -> pd.DataFrame:
    """Every judged month of the stations at which any failed."""
    rule = np.select(list(failures.values()), range(1, len(failures) + 1))
    is_judged = ~np.isnan(months.clearness)
    rows, columns = np.nonzero(is_judged & (rule * is_judged).any(axis=1, keepdims=True))
    first_days = periods.first_day(months.numbers[columns])
    table = {
        "station": stations["station"].array[rows],
        "date": np.asarray(periods.date_labels(first_days, np.full(len(rows), periods.MONTH))),
        "clearness": months.clearness[rows, columns].astype(float),
        "rule": np.array(["", *failures])[rule[rows, columns]],
    }
    table |= {name: np.exp(log[rows, columns], dtype=float) for name, log in logs.items()}
    return pd.DataFrame(table, columns=list(SENSOR_COLUMNS)).astype(SENSOR_COLUMNS).round(3)
