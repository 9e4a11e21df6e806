"""Whether a column's values could be in a unit, and whether they are usual for it."""

from typing import NamedTuple

import numpy as np

from stations.units import Unit, parse_unit
from stations.variables import TEMPERATURES
from sunsky.sun import Floats

_CANDIDATES = {
    "radiation": ("0.01 MJ/m2", "kJ/m2", "W/m2", "kWh/m2", "Wh/m2", "0.1 MJ/m2", "J/m2"),
    "sunshine": ("0.1 h", "min", "%", "fraction", "s"),
    "temperature": ("0.1 C", "K", "F", "0.01 C"),
    "precipitation": ("0.1 mm",),
    "pressure": ("0.1 hPa", "kPa", "Pa"),
    "humidity": ("fraction", "0.1 %"),
    "share": ("%",),
    "distance": ("m",),
    "water": ("mm",),
    "ozone": ("cm",),
}


class Evidence(NamedTuple):
    """A sample of rows, converted on trial. Several variables only if they are temperatures."""

    values: dict[str, Floats]
    days: Floats
    top_mj: Floats
    daylight_h: Floats
    is_placed: bool
    """If not, the sun's figures are the highest that they could be."""
    has_summer: bool
    """Whether it covers the whole year, and so has bright days wherever the station is."""
    is_stated: bool
    """Whether the file or the user gave the unit on trial."""


class _Window(NamedTuple):
    """Bounds on the high values (the 95th percentile) of a variable."""

    least: float
    usual_least: float
    usual_most: float
    most: float
    """This one bounds the 75th percentile, so that a faulty stretch does not condemn a file."""


# Radiation is a share of the extraterrestrial, sunshine of the day's length, rain is per day.
_WINDOWS = {
    "global_mj": _Window(0.3, 0.42, 0.92, 0.95),
    "diffuse_mj": _Window(0.11, 0.2, 0.55, 0.8),
    "direct_mj": _Window(0.05, 0.2, 1.6, 3.5),
    "direct_normal": _Window(0.05, 0.3, 2.5, 5),
    "reflected_mj": _Window(0.02, 0.05, 0.8, 0.9),
    "sunshine_h": _Window(0.25, 0.4, 1.03, 1.1),
    "precipitation_mm": _Window(0, 1, 150, 400),
    "pressure_hpa": _Window(300, 500, 1060, 1100),
    "humidity_pct": _Window(2, 30, 101, 110),
    "vapour_pressure_hpa": _Window(0, 3, 42, 60),
    "visibility_km": _Window(0, 3, 100, 350),
    "precipitable_water_cm": _Window(0, 0.5, 7, 8),
    "ozone_du": _Window(70, 200, 550, 700),
    "albedo": _Window(0, 0.05, 1, 1),
}
_HOT_C = {"tmax_c": 47, "tmean_c": 42, "tmin_c": 36}
_WINTER_MJ = 22
"""So little reaches the top of the atmosphere only in winter, beyond 27° of latitude."""
_WARMEST_WINTER_C = {"tmax_c": 34, "tmean_c": 30, "tmin_c": 26}
"""Under that sun no weeks are warmer. The bound falls with the sun, by up to 8 °C."""
_RARE_WINTER_MARGIN_C = 4
"""Weeks this near the bound are possible, but less likely than degrees Fahrenheit."""
_DIM_CLEARNESS = 0.23
_ENOUGH_DAYS = 60
_ENOUGH_MONTHS = 10
"""With fewer, all may be overcast, and low values prove little."""


def candidates(quantity: str) -> list[Unit]:
    """The units that files often have without saying so."""
    units = (parse_unit(spelling, quantity) for spelling in _CANDIDATES[quantity])
    return [unit for unit in units if unit]


def is_possible(evidence: Evidence) -> bool:
    """False only if no station on Earth could have recorded this."""
    name = next(iter(evidence.values))
    if name in TEMPERATURES:
        low, high, spread = _temperature_summary(evidence, 0.2)
        hottest = 38 if set(evidence.values) == {"tmin_c"} else 51
        return low > -78 and high < hottest and not spread > 32 and not _is_hot_in_winter(evidence)
    scaled = _scaled(name, evidence)
    window = _WINDOWS[name]
    if not len(scaled):
        return True
    if name == "sunshine_h" and _never_passes_100_h(evidence):
        return False
    upper, high = _quantiles(scaled, 0.75, 0.95)
    return bool(upper <= window.most and high >= window.least * _leniency(name, evidence, scaled))


def is_usual(evidence: Evidence) -> bool:
    """True if this is what stations commonly record."""
    name = next(iter(evidence.values))
    if name in TEMPERATURES:
        low, high, spread = _temperature_summary(evidence, 0.02)
        is_small = max(abs(low), abs(high)) < 5
        is_unusual = is_small or spread < 2.5 or spread > 22 or _is_hot_in_winter(evidence)
        return low > -55 and high < 47 and not is_unusual
    scaled = _scaled(name, evidence)
    window = _WINDOWS[name]
    if not len(scaled):
        return False
    least = window.usual_least * _leniency(name, evidence, scaled) ** 0.5
    low, high = _quantiles(scaled, 0.3, 0.95)
    # A record in two units fits the second only by making the part in the first absurdly dim.
    is_mixed = name in ("global_mj", "sunshine_h") and low < high / 10 and len(scaled) > 300
    return bool(least <= high <= window.usual_most and not is_mixed)


def is_odd(evidence: Evidence) -> bool:
    """Possible, but more like another unit: as dim as kWh read as MJ, or very hot or cold."""
    name = next(iter(evidence.values))
    if name in TEMPERATURES:
        return _is_hot_in_winter(evidence, _RARE_WINTER_MARGIN_C) or any(
            ((values > _HOT_C[n]) | (values < -70)).mean() > 0.05
            for n, values in evidence.values.items()
        )
    clearness = _scaled(name, evidence)
    return name == "global_mj" and len(clearness) >= 5 and bool(clearness.max() < _DIM_CLEARNESS)


def _is_hot_in_winter(evidence: Evidence, margin_c: float = 0) -> bool:
    """Degrees Fahrenheit pass for Celsius, but for the season."""
    top_mj = evidence.top_mj / evidence.days
    is_winter = top_mj < _WINTER_MJ
    for name, values in evidence.values.items():
        warmest_c = _WARMEST_WINTER_C[name] - margin_c - 1.2 * np.minimum(_WINTER_MJ - top_mj, 7)
        winter = is_winter & ~np.isnan(values)
        rest = ~is_winter & ~np.isnan(values)
        if evidence.is_stated or winter.sum() < 10 or np.median((values - warmest_c)[winter]) <= 0:
            continue
        # A winter that is warmer than the rest of the year is the other hemisphere's summer.
        # It takes more than a few days of weather to tell.
        if evidence.days[rest].sum() < 60 or np.median(values[rest]) >= np.median(values[winter]):
            return True
    return False


def _never_passes_100_h(evidence: Evidence) -> bool:
    """Summers with under 100 hours in every month are percentages."""
    is_summer = (
        (evidence.daylight_h > 360) & (evidence.values["sunshine_h"] > 0) & evidence.is_placed
    )
    return bool(is_summer.sum() >= 5 and not (evidence.values["sunshine_h"][is_summer] > 100).any())


def _scaled(name: str, evidence: Evidence) -> Floats:
    """Zero is the same in every unit, and near polar night the sun's figures mean little."""
    values = evidence.values[name]
    is_telling = values > 0
    if name.endswith(("_mj", "_normal", "_h")):
        is_telling &= evidence.top_mj > 3 * evidence.days
        whole = evidence.daylight_h if name == "sunshine_h" else evidence.top_mj
        return values[is_telling] / whole[is_telling]
    return (values / evidence.days if name == "precipitation_mm" else values)[is_telling]


def _leniency(name: str, evidence: Evidence, scaled: Floats) -> float:
    if not name.endswith(("_mj", "_normal", "_h")):
        return 1
    is_monthly = evidence.days.min() > 1
    if len(scaled) >= (_ENOUGH_MONTHS if is_monthly else _ENOUGH_DAYS):
        return 1 if evidence.is_placed or evidence.has_summer else 0.25
    if name == "global_mj" and evidence.is_placed and len(scaled) >= 20 and not evidence.is_stated:
        return _DIM_CLEARNESS / _WINDOWS[name].least
    if name == "global_mj" and (is_monthly or len(scaled) >= 5):
        return 0.25 if evidence.is_placed else 0.06
    return 0.2 if is_monthly and len(scaled) >= 3 else 0.01


def _temperature_summary(evidence: Evidence, tail: float) -> tuple[float, float, float]:
    """The low and high values, and the usual daily range, which is NaN if unknown."""
    columns = [values[~np.isnan(values)] for values in evidence.values.values()]
    ends = np.array([_quantiles(values, tail, 1 - tail) for values in columns if len(values)])
    spread = np.nan
    if {"tmax_c", "tmin_c"} <= set(evidence.values):
        ranges = np.abs(evidence.values["tmax_c"] - evidence.values["tmin_c"])
        spread = float(np.median(ranges[ranges > 0])) if (ranges > 0).sum() >= 5 else np.nan
    return float(ends.min()), float(ends.max()), spread


def _quantiles(values: Floats, *shares: float) -> Floats:
    """Actual values, so that one wild value among few is not blended in."""
    return np.sort(values)[[round(share * (len(values) - 1)) for share in shares]]
