"""Bytes to UTF-8."""

import codecs
import re
from collections.abc import Callable
from itertools import islice

import charset_normalizer

from stations.parse.table import NotATableError
from sunsky.errors import InputError

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("gb18030", "cp949", "cp1252", "big5", "cp932", "cp1251")
# The syllables that Korean place names are made of. Chinese read as Korean seldom gives them.
_KOREAN_SYLLABLES = set(
    "가각간갈감갑강개거건검격경계고곡골공과곤관광괴교구국군굴궁권귀근금기길김나낙난남내녕노녹논농"
    "뇌능다단달담당대덕도독돌동두둔등라락랑래량려령례로록룡류릉리림마막만망매면명모목몽무묵문물미"
    "밀박반방배백벌범법벽변별병보복본봉부북분불비사산삼삽상새생서석선설섬성세소속손솔송수숙순승시"
    "신심쌍아악안암압앙애야약양어언엄여역연염영예오옥온옹와완왕외요욕용우욱운울웅원월위유육율은음"
    "읍응의이익인일임입자작잠장재저적전점접정제조종좌주죽중증지직진창천철첨청초촌추춘충치칠탄태택"
    "토통파판팔패평포표풍하학한함합항해행향현협호홍화환황회횡효후흑흥"
)
_SAMPLE_BYTES = 2**16
_WESTERN_MARKS = {mark.encode("cp1252") for mark in "€…‘’“”–—ŠšŒœŽž"}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_HIGH_RUN = re.compile(rb"[\x80-\xff]+")


def to_utf8(
    content: bytes, name: str, encoding: str | None, familiar: Callable[[str], int]
) -> tuple[bytes, str]:
    """The text as UTF-8, and the encoding that it had.

    ``familiar`` counts the known words in a text, which tells one code page from another.
    """
    marked = next((page for mark, page in _MARKS.items() if content.startswith(mark)), None)
    page = marked or _unmarked_utf16(content)
    if page is None:
        if len(_CONTROL.findall(content, 0, 4096)) > 0.04 * min(len(content), 4096):
            raise NotATableError(f"{name} is neither text nor a workbook. Save it as CSV or xlsx.")
        if content.isascii() or _decodes(content, "utf-8"):
            return content, "UTF-8"
        page = encoding or _code_page(content, name, familiar)
    try:
        label = page.upper().removesuffix("-SIG").replace("GB18030", "GBK")
        return content.decode(page).encode(), label
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}, has a character that is not {page}. Retype it, name the "
            "encoding with --encoding, or save the file as UTF-8."
        ) from None


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:4096]
    even = sample[::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) < len(sample) / 5 or min(even, odd) >= max(even, odd) / 10:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decodes(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    step = 2**24
    try:
        for start in range(0, len(content), step):
            decoder.decode(content[start : start + step], final=start + step >= len(content))
    except UnicodeDecodeError:
        return False
    return True


def _code_page(content: bytes, name: str, familiar: Callable[[str], int]) -> str:
    """The page under which most headers are known, or else the one that gives everyday letters."""
    runs = set(islice((run[0] for run in _HIGH_RUN.finditer(content)), 100_000))
    as_utf8 = b" ".join(runs).decode(errors="replace")
    if len(_NOT_ASCII.findall(as_utf8)) >= 4 * as_utf8.count("\ufffd"):
        return "utf-8"  # but for a few stray bytes, which the caller points at
    pages = [page for page in _CODE_PAGES if _decodes(content, page)]
    known = {page: familiar(content[:_SAMPLE_BYTES].decode(page, "ignore")) for page in pages}
    pages = [page for page in pages if known[page] == max(known.values())]
    if len(pages) == 1 and known[pages[0]] > min(known.values()):
        return pages[0]
    # Accents stand alone among plain letters, while Chinese and Korean take bytes in pairs.
    are_letters = sum(run[0] >= 0xA0 or run in _WESTERN_MARKS for run in runs) > len(runs) / 2
    if are_letters and sum(len(run) == 1 for run in runs) >= len(runs) / 2:
        return "cp1252" if _decodes(content, "cp1252") else "latin-1"
    # Korean syllables fill the first half of the range that everyday Chinese characters take.
    leads = [byte for run in runs for byte in run[::2]]
    if "cp949" in pages:
        letters = re.findall(r"[^\W\x00-\x7f]", b" ".join(runs).decode("cp949", "ignore"))
        is_in_range = len(leads) >= 12 and all(0xA1 <= byte <= 0xC8 for byte in leads)
        usual = sum(letter in _KOREAN_SYLLABLES for letter in letters)
        if is_in_range or usual > max(1, 0.7 * len(letters)):
            return "cp949"
    if "gb18030" in pages and sum(0xA1 <= byte <= 0xD7 for byte in leads) >= len(leads) / 2:
        return "gb18030"
    guess = charset_normalizer.from_bytes(content[:_SAMPLE_BYTES]).best()
    raise InputError(
        f"{name} is not in an encoding that we can recognise. Name it with --encoding"
        f"{f' (it may be {guess.encoding})' if guess else ''}, or save the file as UTF-8."
    )
