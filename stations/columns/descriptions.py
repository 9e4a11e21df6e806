"""What a free description of a column means, word by word and in many languages.

"Daily global solar exposure", "SlrMJ_Tot" and "Maksimumstemperatur" are in no list of headers, but
each is made of known words. A description is understood only if all its words are: one unknown
word may be "tilted" or "soil". With an unknown word it is at most a hint.
"""

import re
import unicodedata
from functools import lru_cache

# Each idea, and its words in lower case and without accents.
_IDEAS = {
    "radiation": "radia(?:tion|cao|cion|zione|tie|cja)|radn?"
    "|irrad(?:ia(?:nce|tion|ns|ncia|nza|cao|cion))?"
    "|(?:ein)?strahlung|(?:in)?stral(?:n?ing)|rayonnement|exposure|shortwave|sw(?:in|dn|d)?|solar[e]?|slr(?:k[jw]?|mj|w)?|srad"
    "|ssrd|rsds|swgdn|swdown|ghi|promieniowanie|радиация|辐射|輻射|辐照|日射",
    "global": "globa?le?|globaal|суммарная|总|總|全天空?",
    "diffuse": "diff?us[aeo]?|diffuus|diff|dhi|himmel|рассеянная|散射",
    "direct": "dire[ck]t[aeo]?|direta|beam|прямая|直接|直射",
    "normal": "normale?|dni|法向",
    "reflected": "reflected|reflechi|reflejada|反射",
    "sun": "sun|sol|sonnen?|zon|soleil",
    "sunshine": "sunshine|sonnenschein|zonneschijn|solsken|solskinn?|ensoleillement|insolacao"
    "|insolacion|soleggiamento|eliofania|heliofania|uslonecznienie|сияни[ея]|日照",
    "insolation": "insolation",
    "duration": "duration|dur|dauer|duur|duree|duracion|durata|hours|hrs|horas|heures|stunden|tid"
    "|продолжительность|时数|時數|时间",
    "temperature": "temperat(?:ure|uur|ura?)|temp|airt[cf]?|tc|температура|[气氣気][温溫]|温度",
    "maximum": "ma(?:x|ks)(?:im(?:um|ale?|a|o))?|massima|high|hi|hochst|максимальная|最高",
    "minimum": "min(?:im(?:um|ale?|a|o))?|low|lo|tiefst|минимальная|最低",
    "mean": "mean|avg|ave|average|mittel|media|medi[oa]|moyenne|m[ei]d?del|gemiddelde|средняя|平均",
    "rain": "precipita(?:tion|cao|cion|zione)|precip|rain(?:fall)?|niederschlag|neerslag|nedbor"
    "|nederbord|pluie|chuva|lluvia|pioggia|осадки|降水|降雨",
    "humidity": "humidity|hum|rhum|humidite|humedad|umidade|umidita|feuchte|feuchtigkeit|rh",
    "vapour": "vapou?r|vap|dampf",
    "pressure": "pressure|press?|druck|pression|presion|pressao",
    "": "daily|monthly|hourly|day|total[e]?|tot|sum(?:me|ma)?|amount|incoming|incident"
    "|down(?:wards?|welling)?|dwn|in|surface|sfc|all|sky|horiz(?:ontale?)?|plane|flux|density|fd|tf"
    "|energy|bright|air|aire|ar|aria|luft|lucht|ambient|out|outside|outdoor|dry|bulb|screen|relativ[ae]?"
    "|rel|actual|observed|measured|corrected|of|the|at|on|de|del|da|do|du|la|der|d|l|diari[ao]"
    "|mensua?l|tages|monats|hohe|dygn|dogn|mangd|quotidien(?:ne)?|giornaliera|солнечн(?:ая|ого)"
    "|воздуха|mj|kj|kw|wh|kwh|w|mm|c|f|[日月量]|太[阳陽]",
}  # fmt: skip
_WORD = re.compile("|".join(f"({words})" for words in _IDEAS.values()))
_MEASURING_HEIGHT = re.compile(r"\b(?:(?:2|1 5) ?(?:m|met(?:er|re)s?)|24 ?h)\b")
_ANOTHER_LIGHT = (
    r"\b(?:net|netto|poa|gti)\b|long ?wave|clear|extrater|top of|tilt|inclin|array|photos"
)
_SOMETHING_ELSE = re.compile(
    rf"{_ANOTHER_LIGHT}|\b(?:rn|lw|ir|uv[abi]?|par|ppfd|toa|etr?n?|et[o0]|up|qc?|nb|sd|std|id)\b"
    r"|thermal|infra|ultra|clr|upw|outgo|possib|potenti|peak|flag|qual|count|number|days|anomal"
    r"|error|uncert|source|unit|angle|zenit|azim|elevat|height|rise|set\b|noon|index|batt|volt"
    r"|panel|soil|grass|ground|water|dew|wet|eva?p|dayl|day length|attrib|heat|accumul"
    r"|净|长波|紫外|光合|可照|晴空|天文|质[量控]|品質|地[表面温]"
)
_LONGEST = 120


def named_by(description: str, is_duration: bool = False) -> str | None:
    """Our name for what is described, if every word is known.

    ``is_duration`` says that the unit is one of time, which makes "insolation" mean sunshine.
    """
    ideas = _ideas_in(description)
    if "?" in ideas:
        return None
    is_extreme = bool(ideas & {"maximum", "minimum"})
    kinds = ideas - {"maximum", "minimum", "mean"}
    if kinds == {"temperature"} and not {"maximum", "minimum"} <= ideas:
        return "tmax_c" if "maximum" in ideas else "tmin_c" if is_extreme else "tmean_c"
    if is_extreme:
        return None
    if kinds in ({"rain"}, {"humidity"}, {"vapour", "pressure"}):
        names = {"rain": "precipitation_mm", "humidity": "humidity_pct"}
        return names.get(min(kinds), "vapour_pressure_hpa")
    if kinds == {"insolation"}:
        return "sunshine_h" if is_duration else None
    is_solar = not kinds & {"temperature", "rain", "humidity", "vapour", "pressure"}
    return _solar_name(kinds) if is_solar else None


def has_unknown_words(description: str) -> bool:
    """Whether any word is beyond our lists."""
    return "?" in _ideas_in(description)


def hinted_by(description: str) -> str | None:
    """The radiation or sunshine that a description may stand for, though some words are unknown."""
    ideas = _ideas_in(description)
    if is_something_else(description) or ideas & {"maximum", "minimum", "temperature"}:
        return None
    has_part = ideas & {"diffuse", "direct", "reflected"}
    if name := _solar_name(ideas | {"radiation"} if has_part else ideas):
        return name
    text = _folded(description)
    if re.search("sun|sonn|solei|insol|solsk|日照|일조", text):
        return "sunshine_h"
    return (
        "global_mj"
        if re.search(r"\bg?rad|irrad|glob|pyran|\bsol|stra?hl|[辐輻日]射", text)
        else None
    )


def is_something_else(text: str) -> bool:
    """Whether a word shows a column to be none of ours: "net", "clear sky", "soil", "flag"."""
    return bool(_SOMETHING_ELSE.search(_folded(text)))


def describes_another_thing(sentence: str) -> bool:
    """As ``is_something_else``, by the few words that are sure even in a whole sentence."""
    return bool(
        re.search(rf"{_ANOTHER_LIGHT}|soil|grass|dew|wet.bulb|sea.level", sentence.casefold())
    )


def _solar_name(ideas: set[str] | frozenset[str]) -> str | None:
    if "sunshine" in ideas or ("duration" in ideas and ideas & {"sun", "insolation"}):
        return None if ideas & {"global", "diffuse", "radiation"} else "sunshine_h"
    if "radiation" not in ideas or "duration" in ideas:
        return None
    if "normal" in ideas:
        return "direct_normal" if "direct" in ideas else None
    parts = ideas & {"diffuse", "direct", "reflected"}
    return f"{min(parts, default='global')}_mj" if len(parts) < 2 else None


def _folded(text: str) -> str:
    """Lower-case words without accents, parted also where a capital or a digit begins."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|MJ|W\b|W_|\d)", " ", text[:_LONGEST])
    text = re.sub(r"[\u0300-\u0305\u0307-\u036f]", "", unicodedata.normalize("NFKD", text))
    text = unicodedata.normalize("NFC", text).casefold().replace("ø", "o").replace("ł", "l")
    return " ".join(re.findall(r"[^\W_]+", text)).replace("at ground level", "")


@lru_cache(maxsize=16384)
def _ideas_in(description: str) -> frozenset[str]:
    """The ideas in a text, with "?" for a word that is unknown."""
    words = _MEASURING_HEIGHT.sub(" ", _folded(description)).split()
    ideas = {idea for word in words for idea in _compound(word, is_whole=True) or ["?"]}
    return frozenset(ideas - {""})


@lru_cache(maxsize=16384)
def _compound(word: str, is_whole: bool = False) -> list[str] | None:
    """The ideas of a word, or of the words that it joins: "sonnenschein" + "dauer"."""
    for end in range(min(len(word), 20), 0, -1):
        is_telling = end > 2 or not word.isascii() or (is_whole and end == len(word))
        if is_telling and (known := _WORD.fullmatch(word, 0, end)) and known.lastindex:
            idea = list(_IDEAS)[known.lastindex - 1]
            rest = word[end:]
            if not rest:
                return [idea]
            if others := _compound(rest) or (rest[0] == "s" and _compound(rest[1:])):
                return [idea, *others]
    return None
