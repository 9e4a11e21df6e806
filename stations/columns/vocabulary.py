"""The headers that people write, and the units in them."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from stations.columns.descriptions import has_unknown_words, is_something_else, named_by
from stations.units import Unit, is_unit, our_unit, parse_unit, squeeze
from stations.variables import MEASURES, VARIABLES

_STATION = "(?:stations?|stn|sta|site|wmo|climate|klimat|location)"
_RADIATION = "(?:solar|horizontal|shortwave)*(?:radiation|rad|irradiation|irradiance|exposure)"
_ZH_RADIATION = "(?:辐射|辐照|輻射)(?:曝辐量|曝幅量|日?总量|月总量|量|度|强度)?"
_AIR = "(?:air)?(?:temperature|temp|tem|tair|ta|t)(?:2m)?"
_ZH_AIR = "(?:空?气温度?|温度|氣溫)"
_RAIN = "(?:precipitation|precip|prcp|prec|pre)"
_ZONE = "(?:(?:utc|gmt|lst|local)\\d*)?"
_MEAN = "(?:mean|avg|average|ave)"


def _temperature(words: str, chinese: str) -> str:
    return f"{words}{_AIR}|{_AIR}{words}|{chinese}(?:{_ZH_AIR}|温)|{_ZH_AIR}{chinese}值?"


def _mean_of_days(extreme: str) -> str:
    """In a monthly table this outranks the bare extreme, which may be that of the whole month."""
    return f"(?:{_MEAN}(?:daily)?|平均日?)(?:{extreme})|(?:{extreme})(?:{_MEAN}|平均值?)"


# Our name, its spellings once squeezed, and the unit that they imply. Of two columns that hold
# one thing, the one spelled earlier here is used.
_SPELLINGS: tuple[tuple[str, str, str], ...] = (
    ("station", f"{_STATION}(?:id|no|nr|num|number|nummer|code|abbr)|w?stid|insi", ""),
    ("station", "(?:区|台|气象|观测|测)?站点?(?:号|编号|代码|编码|id)|區?站號", ""),
    ("station", "stations?|stn|sta|site|wmo|(?:台|气象|测)?站点?|지점(?:번호)?", ""),
    ("station", "[a-z]+station(?:number|id)?|stasjon|estaci[oó]n|esta[cç][aã]o|stazione", ""),
    ("station", "(?:id|cod(?:e|igo)?)(?:station|estaci[oó]n|estacao|stazione)|fmisid|poste", ""),
    ("station", "id|code|编号", ""),
    ("name", f"{_STATION}(?:name|namn)|name|staname", ""),
    ("name", "(?:台|气象|测)?站点?名称?|名称|지점명|nom|nombre|nome|navn", ""),
    ("name", "location|city|城市|地点", ""),
    ("region", "region|区域|分区|气候区", ""),
    ("latitude", f"{_STATION}?(?:latitude?|lat)s?|纬度|北纬|緯度|위도|breite|latitudine", ""),
    ("longitude", f"{_STATION}?(?:longitude?|long?|lng)s?|经度|东经|[經経]度|경도|länge", ""),
    ("longitude", "longitudine", ""),
    ("elevation_m", f"{_STATION}?(?:elevation|elev|altitude?|alti?)", ""),
    ("elevation_m", "(?:观测场|测站|台站)?(?:海拔|拔海)(?:高度)?|(?:测站|台站)高度|高程", ""),
    ("elevation_m", f"{_STATION}?(?:height|hght|hgt)|ele|höhe|höjd|高度|dem|z", ""),
    ("date", "representativ(?:tdygn|månad)|observationperiod", ""),
    ("date", f"(?:obs|observation|local|valid)?(?:date|datetime|timestamp){_ZONE}|validtime", ""),
    ("date", "datum(?:tid)?(?:utc)?|fecha|data(?:medicao)?|dato|дата", ""),
    ("date", "yyyymm(?:dd)?|ymd|y+ddd|yrdoy", ""),
    ("date", "yearmonth|(?:观测|资料)?日期(?:时间)?|年月日?|일시|날짜", ""),
    ("year", "year|yr|yyyy|yy|年份?|年度|jahr|ann[ée]e|a[ñn]o|anno|jaar|år|rok|год|년", ""),
    ("month", "month|mon|mo|mm|月份?|monat|mois|m[eê]s|mese|maand|månad|месяц|월", ""),
    ("day", "day|dy|dd|dayofmonth|日|tag|jour|d[ií]a|giorno|dag|день|일", ""),
    ("day_of_year", "doy|dayofyear|julianday|jday|yday|日序数?|儒略日|年积日", ""),
    ("time", f"(?:(?:obs|observation|local)?time|hour|hr|hh){_ZONE}", ""),
    ("time", f"(?:hora(?:medicao)?|heure|tid|zeit|uhrzeit){_ZONE}", ""),
    ("time", "(?:观测|资料)?时间|时次?|小时|时刻|period", ""),
    ("minute", "minute|分钟?", ""),
    ("step", "step", ""),
    ("global_mj", f"global(?:solar|horizontal|{_RADIATION})?|ghi", ""),
    ("global_mj", f"(?:水平面)?(?:太阳总|总太阳|总|總){_ZH_RADIATION}", ""),
    ("global_mj", f"{_RADIATION}|solar|srad|rs|rg|gsr|glob?|(?:太阳)?{_ZH_RADIATION}", ""),
    ("diffuse_mj", f"diffuse(?:sky)?(?:solar|horizontal|{_RADIATION})?|dhi|diff?", ""),
    ("diffuse_mj", f"(?:水平面)?(?:太阳|天空)?散射?{_ZH_RADIATION}|散射", ""),
    ("direct_mj", f"(?:direct|beam)(?:solar|horizontal|{_RADIATION})?|bhi", ""),
    ("direct_mj", f"(?:水平面)?(?:太阳)?直[接射]?{_ZH_RADIATION}|直射", ""),
    ("direct_normal", f"dni|bni|(?:direct|beam)normal(?:{_RADIATION})?", ""),
    ("direct_normal", f"(?:法向|垂直面)(?:太阳)?直[接射]{_ZH_RADIATION}", ""),
    ("sunshine_h", "(?:bright|actual)?sun(?:shine)?(?:duration|dur)?|ssd|ssh", ""),
    ("sunshine_h", "(?:实际|总)?日照(?:总?时数|时间|时长|時數)?", ""),
    ("sunshine_h", "(?:bright)?sun(?:shine)?hours|hoursofsun(?:shine)?|sunh", ""),
    ("sunshine_h", "日照(?:百分率|百分比|率)|(?:percent(?:age)?(?:of)?(?:possible)?)sunshine", "%"),
    ("sunshine_h", "tsun", "min"),
    ("sunshine_h", "relativesunshine(?:duration)?|sunshinerate|相对日照", "fraction"),
    ("tmax_c", _mean_of_days(_temperature("max(?:imum)?", "最高")), ""),
    ("tmax_c", _temperature("(?:max|maximum|high)", "最高") + "|tx|tasmax|maxtp", ""),
    ("tmin_c", _mean_of_days(_temperature("min(?:imum)?", "最低")), ""),
    ("tmin_c", _temperature("(?:min|minimum|low)", "最低") + "|tn|tasmin|mintp", ""),
    ("tmean_c", _temperature(_MEAN, "平均") + "|tm|tmed|tmoy", ""),
    ("tmean_c", f"(?:air)?(?:temperature|temp|tem)|tair|t2m|tas|{_ZH_AIR}", ""),
    ("precipitation_mm", f"{_RAIN}(?:time)?2020|2020时?(?:累计)?降水量?", ""),
    ("precipitation_mm", f"{_RAIN}|rr|降水量?", ""),
    ("precipitation_mm", "rain(?:fall)?|降?雨量|降雨", ""),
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
    r"(?:单位|\bunits?\b)\s*[:=]?\s*([^\n,;)]+)|[(\[]([^()\[\]:]+)[)\]]"
    r"|\bin ((?:[^\n,;()](?! and ))+.?)",
    re.I,
)
_LONGEST_HEADER = 120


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
    if len(header) > _LONGEST_HEADER or not re.search(r"[^\W\d]", header):
        return None
    text = unicodedata.normalize("NFKC", header).replace("\n", " ")
    parts = _BRACKETED.fullmatch(text)
    named = (_with_unit(squeeze(parts[1])) or _described(parts[1], parts[2])) if parts else None
    quantity = quantity_of(named.name) if named else None
    if parts and named and quantity:
        brackets = re.findall(r"[(\[{【〔]([^)\]}】〕]+)", text)
        units = (parse_unit(words, quantity) for words in brackets if squeeze(words))
        if unit := next(filter(None, units), None):
            return _ranked(named._replace(unit=unit, is_unit_stated=True))
    if whole := _with_unit(squeeze(header)):
        return _ranked(whole)
    if parts and named:
        if named.name in VARIABLES and is_something_else(parts[2]):
            return None
        return named._replace(rank=named.rank + 4 * len(_SPELLINGS), unread=parts[2])
    # A header in two languages, such as "日照时数 SSD" or "纬度/Latitude".
    halves = re.fullmatch(r"([\u4e00-\u9fff]+)\W*([A-Za-z].*)", header, re.DOTALL)
    both = [meaning_of(half) for half in halves.groups()] if halves else [None]
    if both[0] and both[1] and both[0].name == both[1].name:
        return both[1]
    return _described(text)


def meaning_in_legend(legend: str) -> Meaning | None:
    """The meaning of a legend's entry, from its words up to the first bracket or comma."""
    words = re.split(r"[(\[,;\t]|\s{2,}|\sin\s", legend)[0]
    languages = (meaning_of(part.strip(" .")) for part in words.split(" / ") if len(part) > 2)
    meaning = next(filter(None, languages), None)
    if meaning is None or meaning.name == "step":
        return None
    if (quantity := quantity_of(meaning.name)) and (unit := unit_in(legend, quantity)):
        meaning = _ranked(meaning._replace(unit=unit, is_unit_stated=True))
    return meaning._replace(rank=meaning.rank + len(_SPELLINGS))


def unit_in(text: str, quantity: str) -> Unit | None:
    """The unit in the brackets of a header or a legend, or else the one that ends it."""
    text = unicodedata.normalize("NFKC", text)
    spellings = re.findall(r"[(\[{【〔]([^()\[\]{}]+)[)\]}】〕]", text)
    spellings += re.findall(r"\bin (?=\S)([^,;()]+)", text)
    spellings += re.split(r"[,;\t]", text)[1:]
    spellings += [text[mark.end() :] for mark in re.finditer(r"[(\[{【〔_,:/ ]", text)]
    units = (parse_unit(each, quantity) for each in spellings if not squeeze(each).isdigit())
    return next(filter(None, units), None)


def unit_in_title(lines: Sequence[str], quantity: str | None) -> Unit | None:
    """The unit that a title gives in brackets or after "unit" or "in", if it gives just one."""
    text = unicodedata.normalize("NFKC", "\n".join(lines))
    spellings = ("".join(found.groups("")) for found in _TITLED_UNIT.finditer(text))
    units = {parse_unit(each, quantity) for each in spellings if not squeeze(each).isdigit()} - {
        None
    }
    return units.pop() if len(units) == 1 else None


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


def _described(text: str, bracketed: str = "") -> Meaning | None:
    """A description in free words, which may end in its unit."""
    ends = [len(text), *(mark.start() for mark in re.finditer(r"[\s_,/]+", text))]
    for end in ends:
        words = text[:end]
        if has_unknown_words(words):
            continue
        spelling = text[end:] or bracketed
        name = named_by(words, is_duration=bool(spelling and parse_unit(spelling, "sunshine")))
        if name is None and squeeze(words) == "insolation" and parse_unit(spelling, "radiation"):
            name = "global_mj"
        if name is None or not (quantity := quantity_of(name)):
            continue
        rank = len(_SPELLINGS) + (not re.search(_MEAN, words, re.IGNORECASE))
        if end < len(text):
            unit = None if text[end:].strip(" _").isdigit() else parse_unit(text[end:], quantity)
            if unit is None:
                continue
        else:  # loggers put it in the middle: SlrMJ_Tot
            inner = re.findall(
                r"(?<![A-Z])(?:MJ|kJ|k?Wh?|(?<=_)(?:mj|kj|k?wh?|mm))(?![a-zA-Z])", words
            )
            unit = parse_unit(inner[0], quantity) if inner else None
        return Meaning(name, rank, unit, is_unit_stated=unit is not None)
    spelling, _, words = text.partition(" ")  # or begin with it: "W/m2 Solar Radiation"
    if (name := named_by(words)) and (unit := parse_unit(spelling, quantity_of(name))):
        return Meaning(name, len(_SPELLINGS), unit) if is_unit(spelling) else None
    return None


def _ranked(meaning: Meaning) -> Meaning:
    """Hours of sunshine are exact, where a percentage rests on someone else's day length."""
    is_relative = meaning.unit is not None and meaning.unit.basis == "of_daylight"
    return meaning._replace(rank=meaning.rank + 2 * len(_SPELLINGS) * is_relative)
