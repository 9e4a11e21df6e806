"""A file's units to ours, each checked against physics.

A stated unit that the values contradict stops the run. Where no unit is stated and ours cannot
be right, the one unit that fits is taken, with a note; if several fit, the run stops.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stations import periods
from stations.assemble.batches import Batch, Reading
from stations.assemble.plausibility import Evidence, candidates, is_odd, is_possible, is_usual
from stations.astronomy import possible_at
from stations.columns.vocabulary import quantity_of
from stations.options import ReadOptions
from stations.parse.table import Indices
from stations.units import Unit, our_unit, parse_unit, per_day, summed_over
from stations.variables import ALWAYS_PRESENT, SOLAR, TEMPERATURES
from sunsky.errors import InputError
from sunsky.sun import Floats

DECIMALS = 4
_SPREAD = np.sort(np.arange(1500) * (5**0.5 - 1) / 2 % 1)
_LEAST_TO_INFER = 10
_WIDEST_MEAN_RANGE_C = 21
# What a day can hold at the brightest latitudes, for stations whose own is unknown.
_NOMINAL_MJ = 42.0
_NOMINAL_H = 16.0


class _Periods(NamedTuple):
    """What some rows cover. The sun's figures are NaN where the latitude is unknown."""

    rows: Indices | slice
    days: Floats
    top_mj: Floats
    daylight_h: Floats


def convert(batch: Batch, latitudes_deg: Floats, options: ReadOptions) -> None:
    """Bring the batch's values to our units. ``latitudes_deg`` goes with ``batch.station``."""
    if not len(batch.days):
        return
    for name, reading in batch.readings.items():
        batch.readings[name] = reading._replace(unit=_with_settings(batch, name, reading, options))
    rows = _sample(len(batch.days))
    shared = _periods(batch, rows, latitudes_deg)
    judged_deg = latitudes_deg
    if _opposes_the_sun(batch, shared):
        judged_deg = -latitudes_deg  # or a sound unit would be blamed
        shared = _periods(batch, rows, judged_deg)
    for names in _judged_together(batch):
        values = batch.readings[names[0]].values
        if np.isnan(values[rows]).mean() < 0.5:  # columns that are mostly full share one sample
            _settle_unit(batch, names, shared, options)
        elif len(given := np.flatnonzero(~np.isnan(values))):
            own = _periods(batch, given[_sample(len(given))], judged_deg)
            _settle_unit(batch, names, own, options)
    whole = None
    for name, reading in batch.readings.items():
        if reading.unit.basis != "plain":
            whole = whole or _periods(batch, slice(None), latitudes_deg)
            _require_latitudes(batch, reading, whole)
        values = _in_our_unit(reading.values, reading.unit, whole)
        batch.readings[name] = reading._replace(values=values.round(DECIMALS, out=values))
    _drop_monthly_extremes(batch, options)


def _sample(count: int) -> Indices:
    """Some of so many rows, spread by the golden ratio, since every twelfth could be a December."""
    return np.arange(count) if count <= len(_SPREAD) else (_SPREAD * count).astype(np.intp)


def _opposes_the_sun(batch: Batch, covered: _Periods) -> bool:
    """Whether radiation is highest when the sun is lowest. With dates in doubt, the run stops."""
    reading = batch.readings.get("global_mj")
    if reading is None:
        return False
    values = reading.values[covered.rows]
    known = (values > 0) & np.isfinite(covered.top_mj)
    top_mj = (covered.top_mj / covered.days)[known]
    if known.sum() < _LEAST_TO_INFER or top_mj.max() < 1.6 * top_mj.min():
        return False
    is_high_sun = top_mj > top_mj.mean()
    is_long = np.ptp(batch.days[covered.rows][known]) > 120
    low_sun, high_sun = (np.median(values[known][rows]) for rows in (~is_high_sun, is_high_sun))
    if not is_long or low_sun < 1.4 * high_sun:
        return False
    if batch.is_guess:
        raise InputError(
            f"{batch.name}: {reading.header!r} is highest when the sun is lowest. Check the "
            "latitude's sign, and say how the dates are written with --date-order."
        )
    return True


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


def _with_settings(batch: Batch, name: str, reading: Reading, options: ReadOptions) -> Unit:
    unit = reading.unit
    if options.daylight_mean and unit.basis == "per_second":
        return _over_daylight(unit)
    if options.monthly_values and _may_be_means(batch, name, unit):
        return per_day(unit) if options.monthly_values == "daily_means" else unit
    return unit


def _over_daylight(unit: Unit) -> Unit:
    return unit._replace(name=f"{unit.name} over daylight", basis="per_daylight_second")


def _may_be_means(batch: Batch, name: str, unit: Unit) -> bool:
    is_solar = quantity_of(name) in ("radiation", "sunshine")
    return is_solar and unit.basis == "plain" and bool((batch.steps != periods.DAY).all())


def _judged_together(batch: Batch) -> list[list[str]]:
    """Temperatures under one kind of header share a unit, and tell more together than apart."""
    groups: dict[object, list[str]] = {}
    for name, reading in batch.readings.items():
        key = (reading.unit, reading.is_unit_stated) if name in TEMPERATURES else name
        groups.setdefault(key, []).append(name)
    return list(groups.values())


def _settle_unit(
    batch: Batch, names: Sequence[str], covered: _Periods, options: ReadOptions
) -> None:
    lead = batch.readings[names[0]]
    given = lead.values[covered.rows]
    given = given[~np.isnan(given)]
    is_placed = bool(np.isfinite(covered.top_mj).mean() > 0.5)
    if not is_placed:
        covered = covered._replace(
            top_mj=_NOMINAL_MJ * covered.days, daylight_h=_NOMINAL_H * covered.days
        )

    seasons = len(np.unique(periods.month_number(batch.days[covered.rows]) % 12))

    def evidence(unit: Unit) -> Evidence:
        values = {
            name: _in_our_unit(batch.readings[name].values[covered.rows], unit, covered)
            for name in names
        }
        is_stated = lead.is_unit_stated and unit == lead.unit
        sun = covered.days, covered.top_mj, covered.daylight_h
        return Evidence(values, *sun, is_placed, has_summer=seasons >= 11, is_stated=is_stated)

    def likely_units() -> list[Unit]:
        others = _alternatives(batch, name, lead.unit, options)
        return [other for other in others if is_usual(evidence(other))]

    name = names[0]
    unit = lead.unit
    reason = "since no other unit fits the values"
    if (akin := _unit_of_kin(batch, name)) and is_possible(evidence(akin)):
        unit = akin
        reason = "like the other columns"
    elif not is_possible(evidence(unit)):
        may_be_means = _may_be_means(batch, name, unit) and not options.monthly_values
        if lead.may_be_grouped and not (may_be_means and is_usual(evidence(per_day(unit)))):
            raise InputError(
                f"{batch.name}, column {lead.header!r}: the point in numbers such as "
                f"{given.max():.3f} may be a decimal mark or part the thousands. "
                "Say which with --decimal-mark . or --decimal-mark ,"
            )
        likely = likely_units()
        is_enough = len(given) >= _LEAST_TO_INFER
        is_free = not lead.is_unit_stated and not lead.unread and is_enough
        if may_be_means and per_day(unit) in likely and (lead.is_unit_stated or len(likely) == 1):
            unit = per_day(unit)
        elif is_free and len(likely) == 1 and (is_placed or quantity_of(name) != "radiation"):
            unit = likely[0]
        elif not lead.is_unit_stated and name not in (*ALWAYS_PRESENT, *TEMPERATURES):
            del batch.readings[name]
            batch.remarks.append(f"{lead.header!r} left out: give its unit with --units {name}=")
            return
        elif likely or (not lead.is_unit_stated and is_enough):
            raise InputError(f"{batch.name}, {_wrong_unit(batch, names, given, likely, 'cannot')}")
        elif is_enough and name in SOLAR:
            batch.warnings.append(f"In {_wrong_unit(batch, names, given, [], 'can hardly')}")
    elif not lead.is_unit_stated and is_odd(evidence(unit)):
        batch.warnings.append(f"In {_wrong_unit(batch, names, given, likely_units(), 'may not')}")
    if unit != lead.unit:
        for each in names:
            batch.readings[each] = batch.readings[each]._replace(unit=unit)
        batch.remarks.append(f"{' and '.join(names)} taken to be in {unit.name}, {reason}")


def _unit_of_kin(batch: Batch, name: str) -> Unit | None:
    """The unit of a column that states none, from the others of its table."""
    reading = batch.readings[name]
    quantity = quantity_of(name)
    if (
        quantity == "radiation"
        and (lead := batch.readings.get("global_mj"))
        and lead is not reading
    ):
        return (
            lead.unit if not reading.is_unit_stated or lead.unit == per_day(reading.unit) else None
        )
    # Rain and vapour pressure are plausible at ten times their size, so physics cannot tell.
    if name in ("precipitation_mm", "vapour_pressure_hpa") and not reading.is_unit_stated:
        others = {other.unit.name for other in batch.readings.values()}
        if others & {"0.1 °C", "0.1 h"} and not (reading.values % 1 > 0).any():
            return parse_unit("0.1", quantity)
        wet = reading.values[reading.values > 0]
        if quantity == "precipitation" and len(wet):
            most_inches = 1 if (batch.steps == periods.DAY).all() else 12
            if "°F" in others and np.median(wet) < most_inches:
                return parse_unit("in", quantity)
            if "K" in others and 0.002 < wet.max() < 1:  # as in reanalyses
                return parse_unit("m", quantity)
    return None


def _alternatives(batch: Batch, name: str, current: Unit, options: ReadOptions) -> list[Unit]:
    quantity = quantity_of(name)
    assert quantity is not None
    units = [_over_daylight(current)] if current.basis == "per_second" else []
    units += [current, our_unit(quantity), *candidates(quantity)]
    if batch.is_summed:
        units = [summed_over(unit, batch.interval_min) for unit in units]
        units = [unit for unit in units if unit.basis != "of_daylight"]
    means = [per_day(unit) for unit in units if _may_be_means(batch, name, unit)]
    if options.monthly_values == "daily_means":
        units = [unit for unit in units if per_day(unit) not in means]
    units += means if options.monthly_values != "totals" else []
    if current.basis == "of_daylight":
        return [unit for unit in units if unit.basis == "of_daylight" and unit != current]
    by_size = {(round(unit.factor, 12), unit.offset, unit.basis): unit for unit in reversed(units)}
    return [unit for unit in reversed(by_size.values()) if unit != current]


def _wrong_unit(
    batch: Batch, names: Sequence[str], given: Floats, likely: list[Unit], verb: str
) -> str:
    lead = batch.readings[names[0]]
    low, high = np.quantile(given, (0.05, 0.95))

    def setting(unit: Unit) -> str:
        if unit.basis == "per_daylight_second":
            return f"{unit.name} (pass --daylight-mean)"
        flags = " ".join(f'--units {name}="{unit.name}"' for name in names)
        return f"{unit.name.replace('0.01 MJ/m2', '0.01 MJ/m2 = J/cm2')} (pass {flags})"

    remedy = (
        f"The likely unit is {', or '.join(map(setting, likely))}."
        if likely
        else f"Give its unit with --units {names[0]}=UNIT, its missing code with --missing, "
        f"or leave it out with --columns {names[0]}="
    )
    return (
        f"column {lead.header or names[0]!r}: values of {low:g} to {high:g} "
        f"{verb} be {names[0]} in {lead.unit.name}. {remedy}"
    )


def _periods(batch: Batch, rows: Indices | slice, latitudes_deg: Floats) -> _Periods:
    days = batch.days[rows]
    is_month = batch.steps[rows] != periods.DAY
    lengths = np.where(is_month, periods.month_length(days), 1.0)
    return _Periods(rows, lengths, *possible_at(latitudes_deg, batch.station[rows], days, is_month))


def _in_our_unit(values: Floats, unit: Unit, covered: _Periods | None) -> Floats:
    if unit.factor != 1 or unit.offset:
        values = values * unit.factor + unit.offset
    if covered is None or unit.basis == "plain":
        return values
    if unit.basis in ("per_day", "per_second"):
        return values * covered.days * (86400 if unit.basis == "per_second" else 1)
    return values * covered.daylight_h * (3600 if unit.basis == "per_daylight_second" else 1)


def _require_latitudes(batch: Batch, reading: Reading, covered: _Periods) -> None:
    is_stranded = np.isnan(covered.daylight_h) & ~np.isnan(reading.values)
    if reading.unit.basis in ("of_daylight", "per_daylight_second") and is_stranded.any():
        station = batch.ids[batch.station[is_stranded.argmax()]]
        raise InputError(
            f"{batch.name}: {reading.header!r} is in {reading.unit.name}, which needs the day's "
            f"length, but station {station} has no latitude. Give one with --stations."
        )
