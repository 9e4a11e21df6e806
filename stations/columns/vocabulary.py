"""The headers that people write, and the units in them."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from stations.units import Unit, our_unit, parse_unit, squeeze
from stations.variables import MEASURES, VARIABLES

_STATION = "(?:station|stations|stn|sta|site|wmo)"
_RADIATION = "(?:solar|horizontal|shortwave)*(?:radiation|rad|irradiation|irradiance|exposure)"
_ZH_RADIATION = "(?:辐射|辐照|輻射)(?:曝辐量|曝幅量|日?总量|月总量|量|度|强度)?"
_AIR = "(?:air)?(?:temperature|temp|tem|tair|ta|t)(?:2m)?"
_ZH_AIR = "(?:空?气温度?|温度|氣溫)"
_RAIN = "(?:precipitation|precip|prcp|prec|pre)"
_MEAN = "(?:mean|avg|average|ave)"


def _temperature(words: str, chinese: str) -> str:
    return f"{words}{_AIR}|{_AIR}{words}|{chinese}(?:{_ZH_AIR}|温)|{_ZH_AIR}{chinese}值?"


# Our name, its spellings once squeezed, and the unit that they imply. Of two columns that hold
# one thing, the one spelled earlier here is used.
_SPELLINGS: tuple[tuple[str, str, str], ...] = (
    ("station", f"{_STATION}(?:id|no|nr|num|number|code|abbr|idc|idd)|stid|v01301|v01000", ""),
    ("station", "(?:区|台|气象|观测|测)?站点?(?:号|编号|代码|编码|id)|區?站號", ""),
    ("station", f"{_STATION}|(?:台|气象|测)?站点?|지점(?:번호)?", ""),
    ("station", "id|code|编号", ""),
    ("name", f"{_STATION}name|name|staname", ""),
    ("name", "(?:台|气象|测)?站点?名称?|名称|지점명|nom", ""),
    ("name", "location|city|城市|地点", ""),
    ("region", "region|区域|分区|气候区", ""),
    ("latitude", f"{_STATION}?(?:latitude|lat)s?|纬度|北纬|緯度|위도|breite|v05001", ""),
    ("longitude", f"{_STATION}?(?:longitude|long?|lng)s?|经度|东经|經度|경도|länge|v06001", ""),
    ("elevation_m", f"{_STATION}?(?:elevation|elev|altitude|alti?)|v07001", ""),
    ("elevation_m", "(?:观测场|测站|台站)?(?:海拔|拔海)(?:高度)?|(?:测站|台站)高度|高程", ""),
    ("elevation_m", f"{_STATION}?(?:height|hght|hgt)|ele|höhe|高度|dem|z", ""),
    ("date", "(?:obs|observation)?(?:date|datetime|timestamp)|datum|fecha|yyyymm(?:dd)?|ymd", ""),
    ("date", "yearmonth|(?:观测|资料)?日期(?:时间)?|年月日?|일시|날짜", ""),
    ("year", "year|yr|yyyy|yy|年份?|年度|jahr|année|annee|년|v04001", ""),
    ("month", "month|mon|mo|mm|月份?|monat|mois|월|v04002", ""),
    ("day", "day|dy|dd|dayofmonth|日|tag|jour|일|v04003", ""),
    ("day_of_year", "doy|dayofyear|julianday|jday|yday|日序数?|儒略日|年积日", ""),
    ("time", "(?:obs|local)?time|hour|hr|hh|(?:观测|资料)?时间|时次?|小时|时刻|period|v04004", ""),
    ("minute", "minute|分钟?", ""),
    ("step", "step", ""),
    ("global_mj", f"global(?:solar|horizontal|{_RADIATION})?|ghi|globalstrahlung", ""),
    ("global_mj", f"(?:水平面)?(?:太阳总|总太阳|总|總){_ZH_RADIATION}|v14311", ""),
    ("global_mj", f"{_RADIATION}|solar|srad|rs|rg|gsr|glob?|(?:太阳)?{_ZH_RADIATION}", ""),
    ("global_mj", "allskysfcswdwn|rayonnementglobal", ""),
    ("diffuse_mj", f"diffuse(?:sky)?(?:solar|horizontal|{_RADIATION})?|dhi|diff?", ""),
    ("diffuse_mj", f"(?:水平面)?(?:太阳|天空)?散射?{_ZH_RADIATION}|散射|diffusstrahlung", ""),
    ("direct_mj", f"(?:direct|beam)(?:solar|horizontal|{_RADIATION})?|bhi", ""),
    ("direct_mj", f"(?:水平面)?(?:太阳)?直[接射]?{_ZH_RADIATION}|直射", ""),
    ("direct_normal", f"dni|bni|(?:direct|beam)normal(?:{_RADIATION})?", ""),
    ("direct_normal", f"(?:法向|垂直面)(?:太阳)?直[接射]{_ZH_RADIATION}", ""),
    ("sunshine_h", "(?:bright|actual)?sun(?:shine)?(?:duration|dur)?|ssd|ssh", ""),
    ("sunshine_h", "(?:实际|总)?日照(?:总?时数|时间|时长|時數)?|ensoleillement|v14032", ""),
    ("sunshine_h", "(?:bright)?sun(?:shine)?hours|hoursofsun(?:shine)?|sonnenscheindauer", ""),
    ("sunshine_h", "日照(?:百分率|百分比|率)|(?:percent(?:age)?(?:of)?(?:possible)?)sunshine", "%"),
    ("sunshine_h", "tsun", "min"),
    ("sunshine_h", "relativesunshine(?:duration)?|sunshinerate|相对日照", "fraction"),
    ("tmax_c", f"(?:{_MEAN}(?:daily)?|平均日?)(?:{_temperature('max(?:imum)?', '最高')})", ""),
    ("tmax_c", _temperature("(?:max|maximum|high)", "最高") + "|tx|tasmax|v12011", ""),
    ("tmin_c", f"(?:{_MEAN}(?:daily)?|平均日?)(?:{_temperature('min(?:imum)?', '最低')})", ""),
    ("tmin_c", _temperature("(?:min|minimum|low)", "最低") + "|tn|tasmin|v12012", ""),
    ("tmean_c", _temperature(_MEAN, "平均") + "|tm|v12001", ""),
    ("tmean_c", f"(?:air)?(?:temperature|temp|tem)|tair|t2m|tas|{_ZH_AIR}", ""),
    ("precipitation_mm", f"{_RAIN}(?:time)?2020|2020时?(?:累计)?降水量?", ""),
    ("precipitation_mm", f"{_RAIN}|rain(?:fall)?|rr|降[水雨]量?|雨量", ""),
    ("pressure_hpa", f"(?:station|air|surface)?(?:pressure|pres|prs)|pa{_MEAN}|(?:本站)?气压", ""),
    ("humidity_pct", "(?:relative|rel)?humidity|rhu?|rh2m|(?:相对)?湿度", ""),
    ("vapour_pressure_hpa", "(?:water|actual)?vapou?rpressure|vap|vp|ea|水[汽气]压", ""),
    ("visibility_km", "visibility|vis|(?:水平)?能见度", ""),
    ("precipitable_water_cm", "precipitablewater|pwv?|(?:大气)?可降水量", ""),
    ("ozone_du", "ozone|臭氧(?:总量)?", ""),
    ("albedo", "(?:surface)?albedo|(?:地表)?反[照射]率", ""),
)  # fmt: skip
_BEFORE = (
    f"(?:daily|monthly|hourly|total|sum|observed|measured|{_MEAN}"
    "|累年|多年|逐?[日月]|平均|累计|合计|实测)"
)
_AFTER = f"(?:daily|monthly|total|sum|obs|{_MEAN}|[日月]?(?:合计|平均值?|总量|值))"
_BARE = re.compile("|".join(f"({spelling})" for _, spelling, _ in _SPELLINGS))
_QUALIFIED = re.compile(
    "|".join(
        f"({_BEFORE}*(?:{spelling}){_AFTER}*)" if name in (*MEASURES, "direct_normal") else "((?!))"
        for name, spelling, _ in _SPELLINGS
    )
)
_BRACKETED = re.compile(r"(.+?)\s*[(\[{【〔]([^)\]}】〕]*)[)\]}】〕]*(?:\s*\(.*\))?")
_TITLED_UNIT = re.compile(
    r"(?:单位|\bunits?\b)\s*[:=]?\s*([^\n,;)]+)|[(\[]([^()\[\]:]+)[)\]]", re.I
)
_LONGEST_HEADER = 90


class Meaning(NamedTuple):
    """What a header says."""

    name: str
    rank: int
    """The lower, the surer."""
    unit: Unit | None = None
    unread: str = ""
    """Words in brackets that are no unit known to us."""
    is_unit_stated: bool = True


def quantity_of(name: str) -> str | None:
    """What a column measures, or None for labels and dates."""
    measure = MEASURES.get("direct_mj" if name == "direct_normal" else name)
    return measure.quantity if measure else None


@lru_cache(maxsize=16384)
def meaning_of(header: str) -> Meaning | None:
    """Our name for a column with this header, and the unit that the header gives."""
    if header in MEASURES:
        return Meaning(header, -1, our_unit(MEASURES[header].quantity), "", "_" in header)
    if not header or len(header) > _LONGEST_HEADER:
        return None
    parts = _BRACKETED.fullmatch(unicodedata.normalize("NFKC", header).replace("\n", " "))
    named = _with_unit(squeeze(parts[1])) if parts else None
    if parts and named and (quantity := quantity_of(named.name)):
        unit = parse_unit(parts[2], quantity) if squeeze(parts[2]) else None
        if unit:
            return _ranked(named._replace(unit=unit, is_unit_stated=True))
    if whole := _with_unit(squeeze(header)):
        return _ranked(whole)
    if parts and named:
        return named._replace(rank=named.rank + 2 * len(_SPELLINGS), unread=parts[2])
    # A header in two languages, such as "日照时数 SSD" or "纬度/Latitude".
    halves = re.fullmatch(r"([\u4e00-\u9fff]+)\W*([A-Za-z].*)", header, re.DOTALL)
    both = [meaning_of(half) for half in halves.groups()] if halves else [None]
    return both[1] if both[0] and both[1] and both[0].name == both[1].name else None


def unit_in(header: str, quantity: str) -> Unit | None:
    """The unit that ends a header whose other words mean nothing to us."""
    text = unicodedata.normalize("NFKC", header)
    starts = [mark.end() for mark in re.finditer(r"[(\[{【〔_,:/ ]", text)]
    units = (parse_unit(text[start:], quantity) for start in starts if squeeze(text[start:]))
    return next(filter(None, units), None)


def unit_in_title(lines: Sequence[str], quantity: str | None) -> Unit | None:
    """The unit that a title gives in brackets, or after the word "unit"."""
    text = unicodedata.normalize("NFKC", "\n".join(lines))
    spellings = (found[1] or found[2] for found in _TITLED_UNIT.finditer(text))
    return next(filter(None, (parse_unit(spelling, quantity) for spelling in spellings)), None)


def variable_in(text: str) -> tuple[str, str] | None:
    """Our name for the one variable that a title or a file name speaks of, and its words."""
    words = re.findall(r"[\u4e00-\u9fff]|[^\W\d_]+", re.sub(r"[\u4e00-\u9fff]", r" \g<0> ", text))[
        :60
    ]
    found: dict[str, str] = {}
    start = 0
    while start < len(words):
        phrases = [words[start:end] for end in range(min(start + 10, len(words)), start, -1)]
        for phrase in phrases:
            spelled = ("" if len(phrase[0]) == 1 else " ").join(phrase)
            meaning = meaning_of(spelled) if len(spelled.encode()) > 2 else None
            if meaning and meaning.name in VARIABLES:
                found[meaning.name] = spelled
                start += len(phrase) - 1
                break
        start += 1
    return next(iter(found.items())) if len(found) == 1 else None


def _with_unit(key: str) -> Meaning | None:
    """The longest start of a squeezed header that is a name, if the rest is its unit."""
    for end in range(len(key), 0, -1):
        found = _BARE.fullmatch(key, 0, end) or _QUALIFIED.fullmatch(key, 0, end)
        if not found or not found.lastindex:
            continue
        name, _, implied = _SPELLINGS[found.lastindex - 1]
        quantity = quantity_of(name)
        rest = key[end:]
        if not rest:
            unit = parse_unit(implied, quantity) if implied and quantity else None
            return Meaning(name, found.lastindex, unit, is_unit_stated=False)
        if quantity and not rest.isdigit() and (unit := parse_unit(rest, quantity)):
            return Meaning(name, found.lastindex, unit)
    return None


def _ranked(meaning: Meaning) -> Meaning:
    """Hours of sunshine are exact, where a percentage rests on someone else's day length."""
    is_relative = meaning.unit is not None and meaning.unit.basis == "of_daylight"
    return meaning._replace(rank=meaning.rank + len(_SPELLINGS) * is_relative)
