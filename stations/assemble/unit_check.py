"""A column's unit, held against physics.

A stated unit that the values contradict stops the run. Where no unit is stated and ours cannot
be right, the one unit that fits is taken, with a note; if several fit, the run stops.
"""

from collections.abc import Sequence

import numpy as np

from stations import periods
from stations.assemble.batches import Batch
from stations.assemble.coverage import Coverage, in_our_unit
from stations.assemble.plausibility import Evidence, candidates, is_odd, is_possible, is_usual
from stations.columns.vocabulary import quantity_of
from stations.options import ReadOptions
from stations.units import Unit, our_unit, over_daylight, parse_unit, per_day, summed_over
from stations.variables import ALWAYS_PRESENT, SOLAR, TEMPERATURES
from sunsky.errors import InputError

_LEAST_TO_INFER = 10
# What a day can hold at the brightest latitudes, for stations whose own is unknown.
_NOMINAL_MJ = 42.0
_NOMINAL_H = 16.0


class UnitCheck:
    """Tries units on a sample of one column, or of temperatures that share their unit."""

    def __init__(
        self, batch: Batch, names: Sequence[str], sample: Coverage, options: ReadOptions
    ) -> None:
        self._batch = batch
        self._names = names
        self._name = names[0]
        self._options = options
        self._reading = batch.readings[names[0]]
        given = self._reading.values[sample.rows]
        self._given = given[~np.isnan(given)]
        self._is_placed = bool(np.isfinite(sample.top_mj).mean() > 0.5)
        self._has_summer = len(np.unique(periods.month_number(batch.days[sample.rows]) % 12)) >= 11
        self._sample = sample
        if not self._is_placed:
            self._sample = sample._replace(
                top_mj=_NOMINAL_MJ * sample.days, daylight_h=_NOMINAL_H * sample.days
            )

    def settle(self) -> None:
        """Keep the unit, change it, leave the column out, warn or stop."""
        reading = self._reading
        akin = _unit_of_kin(self._batch, self._name)
        if akin and is_possible(self._evidence(akin)):
            self._take(akin, "like the other columns")
        elif not is_possible(self._evidence(reading.unit)):
            self._replace_impossible_unit()
        elif not reading.is_unit_stated and is_odd(self._evidence(reading.unit)):
            self._batch.warnings.append(f"In {self._complaint('may not', self._likely_units())}")

    def _replace_impossible_unit(self) -> None:
        batch = self._batch
        name = self._name
        reading = self._reading
        is_stated = reading.is_unit_stated
        likely = self._likely_units()
        is_enough = len(self._given) >= _LEAST_TO_INFER
        # Without the sun's figures, too many units of radiation fit to trust the one that is left.
        is_sure = len(likely) == 1 and (self._is_placed or quantity_of(name) != "radiation")
        fits_as_means = per_day(reading.unit) in likely and not self._options.monthly_values
        if fits_as_means and (is_stated or len(likely) == 1):
            self._take(per_day(reading.unit), "since no other unit fits the values")
        elif reading.may_be_grouped:
            raise InputError(
                f"{batch.name}, column {reading.header!r}: the point in numbers such as "
                f"{self._given.max():.3f} may be a decimal mark or part the thousands. "
                "Say which with --decimal-mark . or --decimal-mark ,"
            )
        elif is_sure and is_enough and not is_stated and not reading.unread:
            self._take(likely[0], "since no other unit fits the values")
        elif not is_stated and name not in (*ALWAYS_PRESENT, *TEMPERATURES):
            del batch.readings[name]
            batch.remarks.append(f"{reading.header!r} left out: give its unit with --units {name}=")
        elif likely or (is_enough and not is_stated):
            raise InputError(f"{batch.name}, {self._complaint('cannot', likely)}")
        elif is_enough and name in SOLAR:
            batch.warnings.append(f"In {self._complaint('can hardly', likely)}")

    def _take(self, unit: Unit, reason: str) -> None:
        if unit == self._reading.unit:
            return
        for name in self._names:
            self._batch.readings[name] = self._batch.readings[name]._replace(unit=unit)
        names = " and ".join(self._names)
        self._batch.remarks.append(f"{names} taken to be in {unit.name}, {reason}")

    def _evidence(self, unit: Unit) -> Evidence:
        sample = self._sample
        values = {
            name: in_our_unit(self._batch.readings[name].values[sample.rows], unit, sample)
            for name in self._names
        }
        return Evidence(
            values,
            sample.days,
            sample.top_mj,
            sample.daylight_h,
            self._is_placed,
            self._has_summer,
            is_stated=self._reading.is_unit_stated and unit == self._reading.unit,
        )

    def _likely_units(self) -> list[Unit]:
        others = _alternatives(self._batch, self._name, self._reading.unit, self._options)
        # Tenths are a way to write a day's value as a whole number.
        is_whole = not (self._given % 1).any() or (self._batch.steps != periods.DAY).any()
        if not is_whole and not self._batch.is_summed:
            others = [unit for unit in others if unit.name not in ("0.1 °C", "0.01 °C")]
        return [unit for unit in others if is_usual(self._evidence(unit))]

    def _complaint(self, verb: str, likely: list[Unit]) -> str:
        name = self._name
        low, high = np.quantile(self._given, (0.05, 0.95))
        remedy = (
            f"The likely unit is {', or '.join(map(self._setting, likely))}."
            if likely
            else f"Give its unit with --units {name}=UNIT, its missing code with --missing, "
            f"or leave it out with --columns {name}="
        )
        return (
            f"column {self._reading.header or name!r}: values of {low:g} to {high:g} "
            f"{verb} be {name} in {self._reading.unit.name}. {remedy}"
        )

    def _setting(self, unit: Unit) -> str:
        if unit.basis == "per_daylight_second":
            return f"{unit.name} (pass --daylight-mean)"
        flags = " ".join(f'--units {name}="{unit.name}"' for name in self._names)
        return f"{unit.name.replace('0.01 MJ/m2', '0.01 MJ/m2 = J/cm2')} (pass {flags})"


def may_be_means(batch: Batch, name: str, unit: Unit) -> bool:
    """Whether a monthly column of totals could as well hold means of daily totals."""
    is_solar = quantity_of(name) in ("radiation", "sunshine")
    return is_solar and unit.basis == "plain" and bool((batch.steps != periods.DAY).all())


def _unit_of_kin(batch: Batch, name: str) -> Unit | None:
    """The unit of a column that states none, from the others of its table."""
    reading = batch.readings[name]
    quantity = quantity_of(name)
    total = batch.readings.get("global_mj")
    if quantity == "radiation" and total and total is not reading:
        follows = not reading.is_unit_stated or total.unit == per_day(reading.unit)
        return total.unit if follows else None
    # Rain and vapour pressure are plausible at ten times their size, so physics cannot tell.
    if name not in ("precipitation_mm", "vapour_pressure_hpa") or reading.is_unit_stated:
        return None
    others = {other.unit.name for other in batch.readings.values()}
    if others & {"0.1 °C", "0.1 h"} and not (reading.values % 1 > 0).any():
        return parse_unit("0.1", quantity)
    if quantity == "precipitation" and len(wet := reading.values[reading.values > 0]):
        most_inches = 1 if (batch.steps == periods.DAY).all() else 12
        if "°F" in others and np.median(wet) < most_inches:
            return parse_unit("in", quantity)
        if "K" in others and 0.002 < wet.max() < 1:  # as in reanalyses
            return parse_unit("m", quantity)
    return None


def _alternatives(batch: Batch, name: str, current: Unit, options: ReadOptions) -> list[Unit]:
    """The other units that the column could be in, one of each size."""
    quantity = quantity_of(name)
    assert quantity is not None
    units = [over_daylight(current)] if current.basis == "per_second" else []
    units += [current, our_unit(quantity), *candidates(quantity)]
    if batch.is_summed:
        units = [summed_over(unit, batch.interval_min) for unit in units]
        units = [unit for unit in units if unit.basis != "of_daylight"]
    means = [per_day(unit) for unit in units if may_be_means(batch, name, unit)]
    if options.monthly_values == "daily_means":
        units = [unit for unit in units if per_day(unit) not in means]
    units += means if options.monthly_values != "totals" else []
    if current.basis == "of_daylight":
        return [unit for unit in units if unit.basis == "of_daylight" and unit != current]
    by_size = {(round(unit.factor, 12), unit.offset, unit.basis): unit for unit in reversed(units)}
    return [unit for unit in reversed(by_size.values()) if unit != current]
