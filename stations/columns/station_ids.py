"""Which station a row belongs to. Ids are text, however a spreadsheet has mangled them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from stations.columns.dates import Times
from stations.columns.layout import Layout
from stations.columns.vocabulary import meaning_of, quantity_of
from stations.parse.date_spellings import plain_digits
from stations.parse.numbers import may_group_with_points
from stations.parse.table import Column, Indices, code_type, look_up
from stations.periods import Days
from stations.storage import unescape
from stations.units import squeeze
from stations.variables import VARIABLES
from sunsky.errors import InputError

_WMO_NUMBER = re.compile(r"(?<![\d.])\d{5}(?![\d.])")
_PLAIN_LABEL = re.compile(r"(?:sheet|feuil|tabelle|工作表)\s*\d*|data|records|数据", re.IGNORECASE)
_SPAN = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?:\d\d){0,2}(?!\d)年?")
_BETWEEN_WORDS = re.compile(r"[\s_.,()\[\]（）-]+")
_VAGUE_HEADERS = ("id", "code", "编号")
UNNAMED = "station"
"""The id of a station that nothing names."""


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


class Nameless(NamedTuple):
    """What may name the station of a table that has no column for one."""

    station: str
    """From the title, as are the next two. Empty if it gives none."""
    name: str
    position: str
    labels: Sequence[str]
    """The names of the sheet and the file."""
    variables: Sequence[str]


class Register:
    """The stations of the lists, found by id or by name."""

    def __init__(self, ids_and_names: Iterable[tuple[str, str]]) -> None:
        pairs = set(ids_and_names)
        self._ids = {station for station, _ in pairs}
        self._by_id: dict[str, set[str]] = {}
        self._by_name: dict[str, set[str]] = {}
        for station, name in pairs:
            self._by_id.setdefault(loosely(station), set()).add(station)
            self._by_name.setdefault(loosely(name), set()).add(station)
        self._by_name.pop("", None)

    def find(self, label: str) -> str | None:
        """The listed id that a label stands for, if there is just one."""
        if label in self._ids:
            return label
        found = self._by_id.get(loosely(label)) or self._by_name.get(loosely(label), set())
        return next(iter(found)) if len(found) == 1 else None

    def ids_for(self, labels: set[str]) -> dict[str, str]:
        """The id for each label in the records, and for listed ids that have lost their zeros."""
        listed = {label: self.find(label) or label for label in labels}
        fullest = {station: station for station in listed.values()}
        for label, station in listed.items():
            if label.isdecimal() and label.endswith(fullest[station]):
                fullest[station] = label
        return fullest | {label: fullest[station] for label, station in listed.items()}

    def labels_for(self, tables: Sequence[Nameless]) -> list[str]:
        """The stations of tables that have no column for one."""
        stated = [self._stated(table) for table in tables]
        if len(self._ids) == 1 and not any(stated):
            return [*self._ids] * len(tables)
        labels = [
            station or table.name or next(filter(None, map(_own_words, table.labels)), UNNAMED)
            for station, table in zip(stated, tables, strict=True)
        ]
        # Downloads for several points may differ in nothing but the position in their titles.
        positions: dict[str, set[str]] = {}
        for label, table in zip(labels, tables, strict=True):
            positions.setdefault(label, set()).update(filter(None, [table.position]))
        for index, table in enumerate(tables):
            if len(positions[labels[index]]) > 1 and not (stated[index] or table.name):
                labels[index] = table.position or labels[index]
        # Files that nothing tells apart but their variables are one station's.
        variables = [name for table in tables for name in table.variables]
        is_described = any(stated) or any(table.name or table.position for table in tables)
        has_one_each = all(len({*map(quantity_of, table.variables)}) == 1 for table in tables)
        if tables and not is_described and has_one_each and len(set(variables)) == len(variables):
            words = [label.split("_") for label in labels]
            shared = [word for word in words[0] if all(word in other for other in words)]
            return ["_".join(shared) or UNNAMED] * len(tables)
        return labels

    def _stated(self, table: Nameless) -> str | None:
        if titled := table.station or (table.name and self.find(table.name)):
            return titled
        for name in filterfalse(_PLAIN_LABEL.fullmatch, table.labels):
            words = [name, *_BETWEEN_WORDS.split(name), *re.findall(r"\d{4,}|\D+", name)]
            if listed := next(filter(None, map(self.find, words)), None):
                return listed
            if not table.name and (number := _WMO_NUMBER.search(name)):
                return number[0]
        return None


def _own_words(label: str) -> str:
    """A label without the years and variables that tell one station's files apart."""
    if meaning_of(label) or _PLAIN_LABEL.fullmatch(label):
        return ""
    words = [word for word in _BETWEEN_WORDS.split(label) if word]
    kept = [word for word in words if not _SPAN.fullmatch(word)]
    # A variable's words stand at either end: "Oslo_max_temp", "global_radiation_Oslo".
    for size in range(len(kept) - 1, 0, -1):
        if _is_variable("_".join(kept[-size:])):
            kept = kept[:-size]
            break
        if _is_variable("_".join(kept[:size])):
            kept = kept[size:]
            break
    else:
        kept = [word for word in kept if not _is_variable(word)]
    return label if kept == words else "_".join(kept)


def _is_variable(words: str) -> bool:
    meaning = meaning_of(words)
    return meaning is not None and meaning.name in VARIABLES
