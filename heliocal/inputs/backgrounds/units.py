"""What a grid's numbers mean, settled by their ratio to the extraterrestrial radiation."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from calib.spatial.background import Quantity
from calib.stored import Array, Indices
from heliocal.inputs.backgrounds.stack import Stack
from stations.units import parse_unit
from sunsky.errors import InputError

_PERIODS = {
    "second": "s",
    "hour": "h|hr|hour|小时",
    "day": "d|day|daily|天|日",
    "month": "mo|mon|month|月",
    "season": "season|quarter|季",
    "year": "a|y|yr|year|annum|年",
}
_DAYS_IN = {"second": 1 / 86400, "hour": 1 / 24, "day": 1.0, "month": 30.44, "year": 365.25}
_NO_UNIT = ("", "auto", "1", "-", "none", "unknown")
_CLIMATES: dict[Quantity, tuple[float, float]] = {
    "global": (0.24, 0.85),
    "direct": (0.04, 0.72),
    "diffuse": (0.09, 0.34),
}
"""The clearness of a whole year: from the Sichuan Basin to the Atacama and Antarctica."""
_DULLEST_MONTH = 0.45
"""Of the dullest climate's clearness, what a single month can fall to; a few days, a quarter."""
# Units that products leave unstated, by words in the names of their files.
_HABITS = {
    "wc2|worldclim": ("kJ/m2/day",),
    "chelsa": ("kJ/m2/day", "MJ/m2/day"),
    "terraclimate": ("W/m2", "0.1 W/m2"),
    "swgdn|merra|sarah|cmfd|ceres|rsds|(?<![a-z])si[sd](?![a-z])": ("W/m2",),
    "ghi|dni|dif|gsa": ("kWh/m2/day", "kWh/m2/year"),
}
_GUESSES = ["W/m2", "kWh/m2/day", "MJ/m2/day", "kJ/m2/day", "Wh/m2/day", "J/m2/day"]
_GUESSES_BY_STEP = {
    "hour": ["W/m2", "J/m2/hour", "kJ/m2/hour", "MJ/m2/hour", "kWh/m2/hour"],
    "day": [*_GUESSES, "J/cm2/day"],
    "month": [*_GUESSES, "kWh/m2/month", "MJ/m2/month", "J/cm2/day", "0.1 W/m2"],
    "season": [*_GUESSES, "kWh/m2/season", "MJ/m2/season"],
    "year": [*_GUESSES, "kWh/m2/year", "MJ/m2/year"],
}


class GridUnit(NamedTuple):
    """So many MJ m-2 in a period."""

    name: str
    mj: float
    period: str
    """One of `_PERIODS`, or "step" for the grid's own."""

    def mj_per_day(self, stack: Stack, periods: Indices) -> Array:
        """What a value of 1 amounts to in each of some periods, (periods, 1, 1)."""
        days = np.full(len(periods), _DAYS_IN.get(self.period, 91.3))
        if self.period == "step" and stack.table.step == "hour":
            days[:] = stack.table.step_days
        elif self.period in ("step", stack.step):
            days[:] = stack.days[periods]
        return (self.mj / days).reshape(-1, 1, 1)


def readings(text: str) -> list[GridUnit]:
    """What a unit may mean, the likeliest first. An energy with no period may have several.

    Examples
    --------
    >>> readings("kW-hr/m^2/day")
    [GridUnit(name='kWh/m2/day', mj=3.6, period='day')]
    >>> [unit.period for unit in readings("J m**-2")]
    ['step', 'day', 'hour', 'month', 'year']
    """
    text = re.sub(r"(?i)(square )?met(er|re)s?", "m", text)
    text = re.sub(r"^W( m\W*2) s$", r"J\1", text.strip())  # ERA-Interim's watt seconds
    for period, spellings in _PERIODS.items():
        ending = rf"(.*?)(?:[\s/·*._]+|每)(?:per[ _])?(?:{spellings})(?:\W*1|⁻¹)?\)?"
        found = re.fullmatch(ending, text, re.IGNORECASE)
        if found and (unit := parse_unit(found[1], "radiation")) and unit.basis == "plain":
            return [GridUnit(f"{unit.name}/{period}", unit.factor, period)]
        if found and unit:
            text = found[1]
    unit = parse_unit(text, "radiation")
    if unit is None:
        return []
    if unit.basis != "plain":
        return [GridUnit(unit.name, unit.factor, "day" if unit.basis == "per_day" else "second")]
    # ERA5 states J m-2 for an hour's sum, for a daily mean of those, and for a month's mean day.
    return [
        GridUnit(unit.name + f"/{period}" * (period != "step"), unit.factor, period)
        for period in ("step", "day", "hour", "month", "year")
    ]


class Sample(NamedTuple):
    """Some of a grid's periods at the places where it is needed."""

    periods: Indices
    values: Array
    """(periods, places)."""
    top_mj: Array
    """The day's extraterrestrial radiation in the same shape; NaN where there is no value."""

    def clearness(self, unit: GridUnit, stack: Stack) -> Array:
        """At each place, over all the periods."""
        daily_mj = self.values * unit.mj_per_day(stack, self.periods)[:, 0]
        return np.nansum(daily_mj, axis=0) / np.nansum(self.top_mj, axis=0)


def settle_unit(
    stack: Stack, sample: Sample, quantity: Quantity, stated: str, given: str, path: Path, name: str
) -> tuple[GridUnit, str]:
    """The unit, and how it is known. The user's (``given``) wins over the file's (``stated``)."""
    lowest, highest = _CLIMATES[quantity]
    ordinary = np.sqrt(lowest * highest)
    days = stack.days.sum()
    lowest *= 1 if days > 300 else _DULLEST_MONTH if days > 27 else _DULLEST_MONTH / 4

    def typical(unit: GridUnit) -> float:
        return float(np.median(sample.clearness(unit, stack)))

    def is_possible(unit: GridUnit) -> bool:
        """A unit that is stated or usual gets more room than a guess."""
        return 0.9 * lowest <= typical(unit) <= 1.08 * highest

    guesses = [readings(text)[0] for text in _GUESSES_BY_STEP.get(stack.table.step, _GUESSES)]
    plausible = [unit for unit in guesses if lowest <= typical(unit) <= highest]
    choices = " or ".join(unit.name for unit in plausible)
    remedy = (
        f"The values would suit {choices}: give the true unit with --background-unit."
        if plausible
        else "No usual unit suits the values: check that this is the downward solar radiation at "
        "the surface, and give its unit with --background-unit, as in '0.01 MJ/m2/day'."
    )
    for text, origin in ((given, "as you gave"), (stated, "as the file states")):
        if text.strip().lower() in _NO_UNIT:
            continue
        units = readings(text)
        if not units:
            raise InputError(
                f"{path}: the unit {text!r}, {origin}, is not one of radiation, such as W/m2, "
                "kWh/m2/day or MJ/m2/year. Give the downward solar radiation at the surface, or "
                "its unit with --background-unit. Any other grid can be a --covariate."
            )
        if suited := [unit for unit in units if is_possible(unit)]:
            # Nearest to an ordinary climate, with a head start for the grid's own step.
            misfits = [
                abs(np.log(typical(x) / ordinary)) - (x.period == "step") / 2 for x in suited
            ]
            return suited[np.argmin(misfits)], origin
        raise InputError(
            f"{path}: in {text}, {origin}, its {quantity} radiation of a {stack.step} is "
            f"{typical(units[0]):.2g} times what arrives above the atmosphere, and no climate is "
            f"outside {lowest:.2g} to {highest:.2g}. {remedy}"
        )
    for words, habits in _HABITS.items():
        if re.search(words, name.lower()):
            for unit in (readings(habit)[0] for habit in habits):
                if is_possible(unit):
                    return unit, "which is usual for the product and suits the values"
    if len(plausible) == 1:
        return plausible[0], "the only usual one that suits the values"
    raise InputError(f"{path} states no unit. {remedy}")
