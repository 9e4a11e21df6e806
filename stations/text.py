"""Bytes to UTF-8."""

import codecs
import re
from collections.abc import Callable

from stations.table import NotATableError
from sunsky.errors import InputError

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("gb18030", "cp949", "cp1252", "big5")
_SAMPLE_BYTES = 2**16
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
        if b"\0" in content[:_SAMPLE_BYTES].rstrip(b"\0"):
            raise NotATableError(f"{name} is neither text nor a workbook. Save it as CSV or xlsx.")
        if content.isascii() or _decodes(content, "utf-8"):
            return content, "UTF-8"
        page = encoding or _code_page(content, familiar)
    try:
        return content.decode(page).encode(), page.upper().removesuffix("-SIG")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}, is not {page} text. Name the right encoding with --encoding, "
            "or save the file as UTF-8."
        ) from None


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) < len(sample) / 5 or min(even, odd) >= max(even, odd) / 10:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decodes(content: bytes, encoding: str) -> bool:
    decoder, step = codecs.getincrementaldecoder(encoding)(), 2**24
    try:
        for start in range(0, len(content), step):
            decoder.decode(content[start : start + step], final=start + step >= len(content))
    except UnicodeDecodeError:
        return False
    return True


def _code_page(content: bytes, familiar: Callable[[str], int]) -> str:
    """The page under which most headers are known, or else the one that the bytes suggest."""
    pages = [page for page in _CODE_PAGES if _decodes(content, page)]
    if len(pages) < 2:
        return pages[0] if pages else "latin-1"
    known = {page: familiar(content[:_SAMPLE_BYTES].decode(page, "ignore")) for page in pages}
    pages = [page for page in pages if known[page] == max(known.values())]
    runs = _HIGH_RUN.findall(content[: 64 * _SAMPLE_BYTES])
    # Accents stand alone among plain letters, while Chinese and Korean take bytes in pairs.
    if "cp1252" in pages and sum(len(run) == 1 for run in runs) >= len(runs) / 2:
        return "cp1252"
    # Korean syllables fill only the first half of the range that Chinese characters take.
    leads = [byte for run in set(runs) for byte in run[::2]]
    if "cp949" in pages and len(leads) >= 12 and all(0xB0 <= byte <= 0xC8 for byte in leads):
        return "cp949"
    return pages[0]
