"""One date or time, in any usual spelling."""

import datetime
import re
import unicodedata
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

_MONTH_WORDS = (
    "jan(?:uary?|v|vier|eiro|uari)?|ene(?:ro)?|gen(?:naio)?|一月",
    "feb(?:ruary?|rero|braio|ruari)?|f[eé]v(?:r|rier|ereiro)?|二月",
    "mar(?:ch|s|zo|ço)?|märz?|mrz|maart|三月",
    "apr(?:il|ile)?|avr(?:il)?|abr(?:il)?|四月",
    "ma[yij]o?|mag(?:gio)?|mei|五月",
    "jun(?:[ei]|io|ho)?|juin|giu(?:gno)?|六月",
    "jul(?:[yi]|io|ho)?|juil(?:let)?|lug(?:lio)?|七月",
    "aug(?:ust|usti|ustus)?|ao[uû]t|ago(?:sto)?|八月",
    "sep(?:t|tember|tembre|tiembre)?|set(?:embro|tembre)?|九月",
    "o[ck]t(?:ober|obre|ubre)?|out(?:ubro)?|ott(?:obre)?|十月",
    "nov(?:ember|embre|iembre|embro)?|十一月",
    "d[eé][cz](?:ember|embre|embro)?|dic(?:iembre|embre)?|十二月",
)
_MONTH_WORD = re.compile(
    rf"(?<![^\W\d])(?:{'|'.join(f'({word})' for word in _MONTH_WORDS)})(?![^\W\d])", re.IGNORECASE
)
_CLOCK = re.compile(
    r"(?:^|[\sT_]+|(?<=日)|(?<=^\d{8}))(\d\d?)(?::(\d\d)(?::\d\d(?:\.\d+)?)?|[时時点](?:(\d\d?)分)?)"
    r"\s*(?:([ap])\.?(?:m\.?)?)?\s*(?:z|utc|gmt|[a-z]{2,3}t)?\s*(?:[-+]\d\d:?(?:\d\d)?)?$",
    re.IGNORECASE,
)
_FILLER = re.compile(
    r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|星期.|周.|[年月日号份년월일]",
    re.IGNORECASE,
)
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_NO_DATE = (-1, -1, -1, 0)


def plain_digits(text: str, groupers: str) -> str | None:
    """An id or a date that a spreadsheet took for a number: 54511.0, 54,511 or 5.4511E+04."""
    text = re.sub(r"^['’‘]|^=\"(.*)\"$", r"\1", unicodedata.normalize("NFKC", text))
    if whole := re.fullmatch(r"([0-9]+)(?:[.,]0{1,2})?", text):
        return whole[1]
    if re.fullmatch(rf"[1-9]\d{{0,2}}(?:[ {groupers}]\d{{3}})+", text):
        return re.sub(r"\D", "", text)
    power = re.fullmatch(r"(\d)(?:[.,](\d+))?[eE]\+(\d\d?)", text)
    if power and len(digits := (power[1] + (power[2] or "")).rstrip("0")) <= int(power[3]) + 1:
        return digits.ljust(int(power[3]) + 1, "0")
    return None


def month_named(text: str) -> int | None:
    """The month that "3", "Mar", "3月" or "三月" stands for."""
    text = plain_digits(text, ",") or unicodedata.normalize("NFKC", text).strip(". ").removesuffix(
        "份"
    )
    if word := _MONTH_WORD.fullmatch(text):
        return word.lastindex
    number = re.fullmatch(r"(?:m|mon|month)?[ _]?(0?[1-9]|1[0-2])[月월]?", text.casefold())
    return int(number[1]) if number else None


@lru_cache(maxsize=2**16)
def split_clock(text: str) -> tuple[str, int]:
    """The date in a text, and the minute of the day that follows it."""
    text = plain_digits(text, ",.") or unicodedata.normalize("NFKC", text).lstrip("'")
    text = re.sub(r"(?<=:\d\d)(?:\.\d+)?Z?/\d{4}-.*", "", text)  # the start of "from/to"
    if compact := re.fullmatch(r"(\d{8})[ T_:]?(\d\d)(\d\d)?(?:\d\d)?(?:\.0|Z)?", text):
        return compact[1], int(compact[2]) * 60 + int(compact[3] or 0)
    clock = _CLOCK.search(text) or re.search(r"(?<=\d{4}-\d\d-\d\d)[ T](\d\d)()()()$", text)
    if not clock:
        return text, 0
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
    return text[: clock.start()], hour * 60 + int(clock[2] or clock[3] or 0)


def full_year(short: ArrayLike) -> NDArray[np.integer]:
    """The last year, up to this one, that ends in these two digits."""
    this_year = datetime.date.today().year
    return this_year - (this_year - np.asarray(short)) % 100


def depends_on_order(text: str) -> bool:
    """False for dates that start with their year, and for plain numbers."""
    return not re.fullmatch(r"\d{4}\D.*|(\d{5,7}|(19|20)\d\d[01]\d{3})([.,]\d*)?", text)


@lru_cache(maxsize=2**17)
def parse_date(text: str, order: str) -> tuple[int, int, int, int]:
    """Year (1 if none), month, day (0 if none) and minute. The year is -1 if it is no date."""
    text = plain_digits(text, ",.") or unicodedata.normalize("NFKC", text).lstrip("'")
    if month := month_named(text):
        return 1, month, 0, 0
    if number := re.fullmatch(r"(\d{5,8})(?:[.,](\d*))?", text):
        return _parse_digits(number[1], float(f"0.{number[2] or 0}"), order)
    word = _MONTH_WORD.search(text)
    rest = _FILLER.sub(" ", _MONTH_WORD.sub(" ", text))
    if re.search(r"[^\d\s./\-,_'–]", re.sub(r"(?<=^\d{4})M", " ", rest)):
        return _NO_DATE
    fields = re.findall(r"\d+", rest)
    if not fields or max(map(len, fields)) > 4:
        return _NO_DATE
    if len(fields[0]) == 4 or "年" in text:
        order = "ymd"
    elif len(fields[-1]) == 4 and (order == "ymd" or word):
        order = "dmy" if word or len(fields) == 2 else ""
    if word:
        order = order.replace("m", "")
    if len(fields) == len(order) - 1 and "月" not in text.removesuffix("月"):
        order = order.replace("d", "")
    if len(fields) != len(order):
        return _NO_DATE
    by_letter = dict(zip(order, fields, strict=True))
    year = int(by_letter["y"])
    day = int(by_letter.get("d", 0))
    if len(by_letter["y"]) < 3:
        year = int(full_year(year))
    if "d" in by_letter and not day:
        return _NO_DATE
    return year, (word.lastindex or 0) if word else int(by_letter["m"]), day, 0


def _parse_digits(digits: str, fraction: float, order: str) -> tuple[int, int, int, int]:
    number = int(digits)
    if len(digits) == 5:
        date = _EXCEL_EPOCH + datetime.timedelta(number)
        return date.year, date.month, date.day, round(fraction * 1440)
    if len(digits) == 6:
        return number // 100, number % 100, 0, 0
    if len(digits) == 7:
        year, day = divmod(number, 1000)
        if not (datetime.MINYEAR <= year < datetime.MAXYEAR and day):
            return _NO_DATE
        date = datetime.date(year, 1, 1) + datetime.timedelta(day - 1)
        return (year, date.month, date.day, 0) if date.timetuple().tm_yday == day else _NO_DATE
    if 1600 <= number // 10000 < 2200 and number // 100 % 100 <= 12:
        return number // 10000, number // 100 % 100, number % 100 or -1, 0
    return parse_date(f"{digits[:2]}/{digits[2:4]}/{digits[4:]}", order)
