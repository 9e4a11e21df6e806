"""Which station a row belongs to. Ids are text, however a spreadsheet has mangled them."""

import re
import unicodedata
from functools import lru_cache

import numpy as np
import pyarrow.compute as pc

from stations.columns.dates import Times
from stations.columns.layout import Layout
from stations.parse.date_spellings import plain_digits
from stations.parse.numbers import may_group_with_points
from stations.parse.table import Column, Indices, code_type, look_up
from stations.periods import Days
from stations.storage import unescape
from stations.units import squeeze
from sunsky.errors import InputError

_VAGUE_HEADERS = ("id", "code", "编号")


def station_ids(layout: Layout, days: Days | None = None) -> tuple[list[str], Indices] | None:
    """The distinct ids in a table, and which one each row has. None if no column has them."""
    column = layout.column("station") or _positions_as_ids(layout, days)
    if column is None or (len(column.codes) and column.is_empty().all()):
        return None
    if (empty := column.is_empty()).any():
        raise layout.table.fault(column, empty, "names no station. Fill it in.")
    digits = layout.provider.id_digits if layout.provider else None
    groupers = ",." if digits or may_group_with_points(column) else ","
    texts = [_tidy(text, digits, groupers) for text in column.texts.to_pylist()]
    # Of spellings that differ only as typing does, the most frequent is the id.
    usual: dict[str, str] = {}
    has_twins = len(set(map(_as_typed, texts))) < len(set(texts))
    counts = np.bincount(column.codes) if has_twins else np.zeros(len(texts))
    for index in np.argsort(-counts, kind="stable"):
        usual.setdefault(_as_typed(texts[index]), texts[index])
    ids, codes = np.unique([usual[_as_typed(text)] for text in texts], return_inverse=True)
    return ids.tolist(), look_up(codes.astype(code_type(len(ids))), column.codes)


def is_no_station_column(layout: Layout, times: Times) -> bool:
    """Whether the column taken for stations changes along what is a single unbroken record.

    That is so of a count of rows headed "id", and of a quality mark headed "code". Under a header
    that plainly says "station", the run stops.
    """
    column = layout.column("station")
    if column is None or "station" in layout.options.columns or len(column.texts) < 2:
        return False
    days = (
        times.days if times.minutes is None else times.days.astype(np.int64) * 1440 + times.minutes
    )
    if len(days) > np.ptp(days) + 1 or len(np.unique(days)) < len(days):
        return False  # two rows share a date
    places = (layout.column(name) for name in ("latitude", "longitude"))
    if any(place and len(place.texts) > 1 for place in places):
        return False
    order = np.argsort(days)
    is_change = np.diff(column.codes[order]) != 0
    is_restless = is_change.sum() > max(len(column.texts) - 1, len(days) / 4)
    is_restless |= len(column.texts) > len(days) / 2
    if squeeze(column.header) in _VAGUE_HEADERS:
        is_seamless = np.diff(times.days[order])[is_change].max(initial=0) <= 31
        return bool(len(days) > 2 and (is_restless or is_seamless))
    if is_restless and len(days) >= 12:
        raise InputError(
            f"{layout.table.name}: the column {column.header!r} changes from one date to the next, "
            "so it can hardly name stations. Pass --columns station= to ignore it, or "
            f"--columns station={layout.table.columns.index(column) + 1} if it does."
        )
    return False


def _positions_as_ids(layout: Layout, days: Days | None) -> Column | None:
    """Several positions on one date are several stations, and not one that has moved."""
    latitude = layout.column("latitude")
    longitude = layout.column("longitude")
    if latitude is None or longitude is None or days is None:
        return None
    ids = Column.of("", pc.binary_join_element_wise(latitude.cells(), longitude.cells(), "_"))
    pairs = np.unique(days.astype(np.int64) * len(ids.texts) + ids.codes)
    return ids if len(pairs) > len(np.unique(days)) else None


@lru_cache(maxsize=2**16)
def _tidy(text: str, digits: int | None, groupers: str) -> str:
    text = tidy_label(text)
    if number := plain_digits(text, groupers):
        return number.lstrip("0").zfill(digits) if digits else number
    return text


def tidy_label(text: str) -> str:
    """A name with whole accents, straight apostrophes, and no mark that guards a formula."""
    return unicodedata.normalize("NFC", unescape(text.replace("’", "'").replace("‘", "'")))


@lru_cache(maxsize=2**16)
def _as_typed(label: str) -> str:
    label = re.sub("[‐–—]", "-", unicodedata.normalize("NFKC", label))
    return " ".join(label.casefold().rstrip(".").split())


@lru_cache(maxsize=2**16)
def loosely(label: str) -> str:
    """A label without the letter case and leading zeros that files of one network differ in."""
    label = plain_digits(label, ",.") or _as_typed(label)
    return label.lstrip("0") if label.isdecimal() and int(label) else label
