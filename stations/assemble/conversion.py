"""A file's units to ours, after the checks that do not depend on knowing them."""

import numpy as np

from stations import periods
from stations.assemble.batches import Batch, Reading
from stations.assemble.coverage import Coverage, in_our_unit
from stations.assemble.unit_check import UnitCheck, may_be_means
from stations.options import ReadOptions
from stations.parse.table import Indices
from stations.units import Unit, over_daylight, per_day
from stations.variables import TEMPERATURES
from sunsky.errors import InputError
from sunsky.sun import Floats

DECIMALS = 4
_SPREAD = np.sort(np.arange(1500) * (5**0.5 - 1) / 2 % 1)
_WIDEST_MEAN_RANGE_C = 21


def convert(batch: Batch, latitudes_deg: Floats, options: ReadOptions) -> None:
    """Bring the batch's values to our units. ``latitudes_deg`` goes with ``batch.station``."""
    if not len(batch.days):
        return
    for name, reading in batch.readings.items():
        batch.readings[name] = reading._replace(unit=_with_settings(batch, name, reading, options))
    rows = _sample(len(batch.days))
    shared = Coverage.of(batch, rows, latitudes_deg)
    judged_deg = latitudes_deg
    if _opposes_the_sun(batch, shared):
        judged_deg = -latitudes_deg  # or a sound unit would be blamed
        shared = Coverage.of(batch, rows, judged_deg)
    for names in _judged_together(batch):
        values = batch.readings[names[0]].values
        if np.isnan(values[rows]).mean() < 0.5:  # columns that are mostly full share one sample
            UnitCheck(batch, names, shared, options).settle()
        elif len(given := np.flatnonzero(~np.isnan(values))):
            own = Coverage.of(batch, given[_sample(len(given))], judged_deg)
            UnitCheck(batch, names, own, options).settle()
    whole = None
    for name, reading in batch.readings.items():
        if reading.unit.basis != "plain":
            whole = whole or Coverage.of(batch, slice(None), latitudes_deg)
            _require_latitudes(batch, reading, whole)
        values = in_our_unit(reading.values, reading.unit, whole)
        batch.readings[name] = reading._replace(values=values.round(DECIMALS, out=values))
    _drop_monthly_extremes(batch, options)


def _sample(count: int) -> Indices:
    """Some of so many rows, spread by the golden ratio, since every twelfth could be a December."""
    return np.arange(count) if count <= len(_SPREAD) else (_SPREAD * count).astype(np.intp)


def _with_settings(batch: Batch, name: str, reading: Reading, options: ReadOptions) -> Unit:
    unit = reading.unit
    if options.daylight_mean and unit.basis == "per_second":
        return over_daylight(unit)
    if options.monthly_values and may_be_means(batch, name, unit):
        return per_day(unit) if options.monthly_values == "daily_means" else unit
    return unit


def _judged_together(batch: Batch) -> list[list[str]]:
    """Temperatures under one kind of header share a unit, and tell more together than apart."""
    groups: dict[object, list[str]] = {}
    for name, reading in batch.readings.items():
        key = (reading.unit, reading.is_unit_stated) if name in TEMPERATURES else name
        groups.setdefault(key, []).append(name)
    return list(groups.values())


def _opposes_the_sun(batch: Batch, coverage: Coverage) -> bool:
    """Whether radiation is highest when the sun is lowest. With dates in doubt, the run stops."""
    reading = batch.readings.get("global_mj")
    if reading is None:
        return False
    values = reading.values[coverage.rows]
    known = (values > 0) & np.isfinite(coverage.top_mj)
    top_mj = (coverage.top_mj / coverage.days)[known]
    if known.sum() < 10 or top_mj.max() < 1.6 * top_mj.min():
        return False
    is_high_sun = top_mj > top_mj.mean()
    is_long = np.ptp(batch.days[coverage.rows][known]) > 120
    low_sun, high_sun = (np.median(values[known][rows]) for rows in (~is_high_sun, is_high_sun))
    if not is_long or low_sun < 1.4 * high_sun:
        return False
    problem = f"{reading.header!r} is highest when the sun is lowest. Check the latitude's sign"
    if batch.is_guess:
        raise InputError(f"{batch.name}: {problem}, and how the dates are written (--date-order).")
    batch.warnings.append(f"{problem}, and the dates.")
    return True


def _require_latitudes(batch: Batch, reading: Reading, coverage: Coverage) -> None:
    is_stranded = np.isnan(coverage.daylight_h) & ~np.isnan(reading.values)
    if reading.unit.basis in ("of_daylight", "per_daylight_second") and is_stranded.any():
        station = batch.ids[batch.station[is_stranded.argmax()]]
        raise InputError(
            f"{batch.name}: {reading.header!r} is in {reading.unit.name}, which needs the day's "
            f"length, but station {station} has no latitude. Give one with --stations."
        )


def _drop_monthly_extremes(batch: Batch, options: ReadOptions) -> None:
    """The warmest and coldest moments of a month lie further apart than any climate's days do."""
    names = ("tmax_c", "tmin_c")
    if (batch.steps == periods.DAY).any() or not set(names) <= batch.readings.keys():
        return
    highest, lowest = (batch.readings[name] for name in names)
    ranges_c = highest.values - lowest.values
    ranges_c = ranges_c[~np.isnan(ranges_c)]
    is_named = highest.header == "tmax_c" or "tmax_c" in options.columns
    if not is_named and len(ranges_c) >= 6 and np.median(ranges_c) > _WIDEST_MEAN_RANGE_C:
        del batch.readings["tmax_c"], batch.readings["tmin_c"]
        batch.warnings.append(
            f"{highest.header!r} and {lowest.header!r} are not used: they lie "
            f"{np.median(ranges_c):.0f} °C apart, as the extremes of a month do. If they are means "
            "of the daily extremes, name them with --columns."
        )
