"""What the names of files, bands and variables say about a grid's content and date."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from heliocal.inputs.backgrounds.formats.source import NOMINAL_YEAR, Times
from sunsky.periods import MONTH_NAMES

Content = Literal["global", "direct", "direct normal", "diffuse", "other"]

# In order: the first that matches holds. A name is searched as words between single spaces.
_CONTENTS: tuple[tuple[Content, str], ...] = (
    (
        "other",
        "clear ?sky|clr|clrsky|toa|top of (the )?atmosphere|net|long ?wave|thermal|lw|upwelling|"
        "upward|outgoing|flux up|sw up|reflected|tilted|par|uv[ab]?|pvout|gti|opta|albedo|kt|"
        "nobs|stdv?|standard deviation|uncertainty|anomaly|min|max|range|ssrc?|ssrdc|cdir|strd?|"
        "tisr|tsr|swgnt|swtdn|swgdnclr|rs(dt|us|ut|dscs)|rl[du]s|sisc|sidc|dnic|lrad|msnswrf",
    ),
    ("direct normal", "dni|bni|dsrp|dirn|(direct|beam) normal|法向直接辐射"),
    ("diffuse", "diff?|dhi|diffuse|rsdsdiff|swddif|散射辐射"),
    ("direct", "fdir|sid|bhi|direct|beam|rsdsdir|swddir|msdrswrf|直接辐射"),
    (
        "global",
        "ghi|ssrd|sis|swgdn|srad|rsds|swdown|dswrf|dssr|dsr|msdwswrf|sdswrf|swdnb|sw (dwn|down)|"
        "global (horizontal|radiation|irradi[a-z]+)|short ?wave|solar (radiation|irradi[a-z]+)|"
        "总辐射|太阳辐射",
    ),
    (
        "other",
        "temp|temperature|tavg|tmean|tmax|tmin|tas|t2m|prec|precip|precipitation|pr|tp|ele|elev|"
        "elevation|dem|srtm|vapr|wind|cloud|clt|tcc|cfc|sdu|sunshine|bio|mask",
    ),
)
_SEASONS = {
    "djf": 12, "mam": 3, "jja": 6, "son": 9,
    "jfm": 1, "amj": 4, "jas": 7, "ond": 10, "q1": 1, "q2": 4, "q3": 7, "q4": 10,
    "冬季": 12, "春季": 3, "夏季": 6, "秋季": 9,
}  # fmt: skip
_MONTHS = {
    spelling: month
    for month, name in enumerate(MONTH_NAMES, 1)
    for spelling in (name.lower(), name.lower()[:3])
}
_YEAR = r"(?:19|20)\d\d"
_MONTH = r"(0[1-9]|1[0-2])"
_NO_DATES = re.compile(
    rf"(?<!\d){_YEAR}((\d\d){{0,2}})[-_–]{_YEAR}(\d\d){{0,2}}(?!\d)"  # 1981-2010
    r"|(?<![a-z])(v|wc)\.?\d+(\.\d+)*"  # a version
    r"|\d+([.p]\d+)?_?(deg|km|m|s|min|arcmin|arcsec)(?![a-z])|(?<!\d)0\.\d+"  # a cell size
    r"|\(\d+\)|m-?2(?!\d)|era-?5|merra-?2|sarah-?\d|cmip\d"
)


class Span(NamedTuple):
    start: np.datetime64
    end: np.datetime64
    real: bool


def _words(name: str) -> str:
    name = re.sub(r"\d[ _-]?min", " ", name.lower())  # a cell size, and no minimum
    return " ".join(re.findall(r"[a-z]+\d?[a-z]*|[^\W\da-z_]+", name))


def content_of(*names: str) -> Content | None:
    """What the first name that tells says a grid holds.

    Examples
    --------
    >>> content_of("Band1", "world_gsa_dni_annual"), content_of("sfc_sw_down_clr_t_mon")
    ('direct normal', 'other')
    """
    for words in map(_words, names):
        for content, pattern in _CONTENTS:
            if re.search(rf"(?<![a-z])({pattern})(?![a-z])", words):
                return content
    return None


def span_of(name: str, bare_month: bool = False) -> Span | None:
    """The period that a name tells. With ``bare_month``, a lone number to 12 is a month."""
    text = _NO_DATES.sub("_", name.lower())
    if found := re.search(rf"(?<!\d)({_YEAR})[-_.]?{_MONTH}[-_.]?([0-3]\d)(?!\d)", text):
        first = np.datetime64(f"{found[1]}-{found[2]}", "D") + int(found[3]) - 1
        return Span(first, first + 1, real=True)
    if found := re.search(rf"(?<!\d)({_YEAR})([0-3]\d\d)(?!\d)", text):  # as MODIS counts days
        first = np.datetime64(found[1], "D") + int(found[2]) - 1
        return Span(first, first + 1, real=True)
    if found := re.search(rf"(?<!\d)({_YEAR})[-_.]?{_MONTH}(?!\d)", text):
        return _months(int(found[1]), int(found[2]), 1)
    years = re.findall(rf"(?<!\d){_YEAR}(?!\d)", text)
    year = int(years[0]) if years else None
    for word in _words(text).split():
        if word in _MONTHS:
            return _months(year, _MONTHS[word], 1)
        if word in _SEASONS:
            return _months(None, _SEASONS[word], 3)
    bare_month = bare_month or bool(re.search("wc2|chelsa|month|月", name.lower()))
    numbers = [int(number) for number in re.findall(r"(?<!\d)\d\d?(?!\d)", text)]
    if bare_month and numbers and 1 <= numbers[-1] <= 12:
        return _months(year, numbers[-1], 1)
    return None


def _months(year: int | None, first_month: int, count: int) -> Span:
    first = np.datetime64(f"{year or NOMINAL_YEAR}-{first_month:02d}")
    return Span(first, first + count, real=year is not None)


def times_of(spans: Sequence[Span | None]) -> Times:
    starts = np.array([span.start if span else "NaT" for span in spans], "datetime64[m]")
    ends = np.array([span.end if span else "NaT" for span in spans], "datetime64[m]")
    return Times(starts, starts, ends, real=all(span.real for span in spans if span))
