"""Units as people spell them, and their size in ours."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

Basis = Literal[
    "plain", "per_day", "per_second", "per_daylight_second", "of_daylight", "degrees_minutes"
]


class Unit(NamedTuple):
    """Ours = value * factor + offset, times the days, seconds or daylight that the basis names."""

    name: str
    factor: float = 1.0
    offset: float = 0.0
    basis: Basis = "plain"


_AREA = "(?:(?:per|每)?(?:m2|mm|m|sqm|平方米|米2|squaremet(?:er|re)s?|kvadratmeter))?"
_DEGREES = "(?:deg(?:rees?)?|grader|grados|grad|o|º)?"
_PERCENT = "%|pct|percent(?:age)?|百分比|百分率|百分数"
_FRACTION = "fraction|ratio|01"

# By quantity, with ours first: each unit and its spellings once squeezed.
_UNITS: dict[str, dict[Unit, str]] = {
    "radiation": {
        Unit("MJ/m2"): f"(?:mj|megajoules?|兆焦耳?){_AREA}",
        Unit("kWh/m2", 3.6): f"(?:kwh|kwhr|千瓦时){_AREA}",
        Unit("W/m2", 1e-6, basis="per_second"): f"(?:w|watts?|瓦特?){_AREA}",
        Unit("J/cm2", 0.01): "(?:j|joules?|焦耳?)(?:per|每)?(?:cm2|cmsq|sqcm|平方厘米|厘米2)",
        Unit("kJ/m2", 1e-3): f"(?:kj|千焦耳?){_AREA}",
        Unit("Wh/m2", 3.6e-3): f"(?:whr?|瓦时){_AREA}",
        Unit("J/m2", 1e-6): f"(?:j|joules?|焦耳?){_AREA}",
        Unit("cal/cm2", 0.04184): "(?:cal|卡)(?:cm2|平方厘米|厘米2)|ly|langleys?",
        Unit("kcal/cm2", 41.84): "(?:kcal|千卡)(?:cm2|平方厘米|厘米2)",
        Unit("kW/m2", 1e-3, basis="per_second"): f"(?:kw|千瓦){_AREA}",
    },
    "sunshine": {
        Unit(
            "h"
        ): "h|hrs?|hours?|小[时時]|时|時間|std|stunden|heures?|horas?|ore|uur|timm?(?:ar|er)",
        Unit("min", 1 / 60): "mins?|minut(?:es?|en|er|os|i)|mn|分钟|分",
        Unit("%", 0.01, basis="of_daylight"): _PERCENT,
        Unit("fraction", basis="of_daylight"): _FRACTION,
        Unit("s", 1 / 3600): "s|secs?|second(?:s|es?)?|sekund(?:e[nr]?)?|segundos|秒",
    },
    "temperature": {
        Unit("°C"): f"{_DEGREES}(?:c|celsius|centigrade)|摄氏度|度|deg(?:rees?)?",
        Unit("K", offset=-273.15): f"{_DEGREES}(?:k|kelvins?)|开尔文",
        Unit("°F", 5 / 9, -160 / 9): f"{_DEGREES}(?:f|fahrenheit)|华氏度",
    },
    "precipitation": {
        Unit("mm"): "mm|millimet(?:er|re)s?|毫米|kgm2|lm2",
        Unit("cm", 10): "cm|厘米",
        Unit("in", 25.4): "in|inch(?:es)?",
        Unit("m", 1000): "m",
    },
    "pressure": {
        Unit("hPa"): "hpa|mb|mbars?|millibars?|百帕|毫巴",
        Unit("kPa", 10): "kpa|千帕",
        Unit("Pa", 0.01): "pa|帕",
        Unit("mmHg", 1.333224): "mmhg",
        Unit("inHg", 33.86389): "inhg",
    },
    "humidity": {Unit("%"): _PERCENT, Unit("fraction", 100): _FRACTION},
    "share": {Unit("fraction"): _FRACTION, Unit("%", 0.01): _PERCENT},
    "distance": {
        Unit("km"): "km|公里|千米",
        Unit("m", 1e-3): "m|米",
        Unit("mi", 1.609344): "mi|miles?",
    },
    "water": {Unit("cm"): "cm|厘米|gcm2", Unit("mm", 0.1): "mm|毫米|kgm2"},
    "ozone": {Unit("DU"): "du|dobson(?:units?)?", Unit("cm", 1000): "cm|atmcm|cmatm"},
    "height": {
        Unit("m"): "(?:m|met(?:er|re)s?)(?:asl|amsl|msl|asealevel|üm|överhavet)?|米",
        Unit("ft", 0.3048): "ft|feet|英尺",
        Unit("km", 1000): "km",
    },
    "angle": {
        Unit("degrees"): "(?:(?:decimal)?deg(?:rees?)?|dd|dms|度|度分秒|grad)?(?:[ne]|north|east)?",
        Unit("DDMM", basis="degrees_minutes"): "d?ddmm|度分|degreesminutes",
        Unit("DD.MM", 100, basis="degrees_minutes"): "d?dd0.0mm",
        Unit("°S or °W", -1): "(?:deg(?:rees?)?)?(?:[sw]|south|west|sorw)",
    },
}
_TOTALS = ("radiation", "sunshine", "precipitation")
_MULTIPLE = re.compile(r"(?:[x×]?(0\.0*1|10*(?![\d.])|0+1(?=\D)))?(.*)")
_PER_DAY = re.compile(r"(.+?)(?:per|每)?(?:d|day|dia|jour|tag|天|日)1?")
_PER_HOUR = re.compile(r"(.+?)(?:per|每)?(?:h|hr|hour)1?")
_PER_MONTH = re.compile(r"(.+?)(?:per|每)?(?:month|mon|mo|月)1?")


@lru_cache(maxsize=16384)
def squeeze(text: str) -> str:
    """Text without case, spaces or punctuation, so that MJ m⁻² and mj/m2 are the same."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("−", "-")
    text = re.sub(r"10\^?-([12])(?!\d)", lambda power: f"{0.1 ** int(power[1]):g}", text)
    text = re.sub(r"\b1/10(?!\d)|tenths?(?: of)?(?: an?\b)?", "0.1", text)
    text = re.sub(r"(?<=0),(?=\d)", ".", text)
    text = text.replace("dd.mm", "dd0.0mm")
    return re.sub(r"(?<!\d)\.|\.(?!\d)|[^\w.%×]|_", "", text)


def known_units(quantity: str) -> list[str]:
    """The names of a quantity's units, ours first."""
    return [unit.name for unit in _UNITS[quantity]]


def is_unit(text: str) -> bool:
    """Whether a text is a unit of anything. Single letters are as often flags."""
    key = squeeze(text)
    is_letter = len(key) == 1 and key.isalpha() and key == text.casefold() and key != "h"
    return not is_letter and bool(key) and any(parse_unit(text, name) for name in _UNITS)


def our_unit(quantity: str) -> Unit:
    """The unit that results are in."""
    return next(iter(_UNITS[quantity]))


def per_day(unit: Unit) -> Unit:
    """The unit of a daily mean, given that of a total."""
    return unit._replace(name=f"{unit.name}/day", basis="per_day")


def over_daylight(unit: Unit) -> Unit:
    """The unit of a mean over daylight, given that of a mean over all hours."""
    return unit._replace(name=f"{unit.name} over daylight", basis="per_daylight_second")


def summed_over(unit: Unit, interval_min: int) -> Unit:
    """The unit of a sum of rows, each of which covers this many minutes."""
    if unit.basis != "per_second":
        return unit
    return Unit(unit.name, unit.factor * 60 * interval_min)


@lru_cache(maxsize=4096)
def parse_unit(text: str, quantity: str) -> Unit | None:
    """The unit that a text such as "0.01 MJ m-2 d-1" names, or None."""
    key = squeeze(text)
    if whole := _spelled(key, quantity):
        return whole
    parts = _MULTIPLE.fullmatch(re.sub(r"^(?:in(?=.)|units?|单位)", "", key))
    assert parts is not None
    multiple, rest = parts.groups()
    unit = _over_period(rest, quantity) if rest else our_unit(quantity)
    if unit is None or multiple is None:
        return unit if key else None
    size = float(multiple.replace("0", "0.", 1) if re.match(r"0\d", multiple) else multiple)
    if size == 1:
        return unit if rest else None
    return unit._replace(name=f"{size:g} {unit.name}", factor=unit.factor * size)


def _spelled(key: str, quantity: str) -> Unit | None:
    spellings = _UNITS[quantity].items()
    return next((unit for unit, form in spellings if key and re.fullmatch(form, key)), None)


def _over_period(key: str, quantity: str) -> Unit | None:
    if (unit := _spelled(key, quantity)) or quantity not in _TOTALS:
        return unit
    if (daily := _PER_DAY.fullmatch(key)) and (unit := _spelled(daily[1], quantity)):
        return per_day(unit) if unit.basis == "plain" else unit
    if (hourly := _PER_HOUR.fullmatch(key)) and (unit := _spelled(hourly[1], quantity)):
        is_rate = quantity == "radiation" and unit.basis == "plain"
        return Unit(f"{unit.name}/h", unit.factor / 3600, basis="per_second") if is_rate else None
    monthly = _PER_MONTH.fullmatch(key)
    return _spelled(monthly[1], quantity) if monthly else None
