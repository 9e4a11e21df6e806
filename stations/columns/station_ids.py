"""Which station a row belongs to. Ids are text, however a spreadsheet has mangled them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import filterfalse

import numpy as np
import pyarrow.compute as pc

from stations.columns.layout import Layout
from stations.columns.vocabulary import meaning_of
from stations.parse.date_spellings import plain_digits
from stations.parse.table import Column, Indices
from stations.periods import Days
from stations.storage import unescape

_TITLED_ID = re.compile(
    r"(?:区站号|台站号|站号|站点编号"
    r"|\bstation(?:[ _]?(?:id|number|no\.?))(?=\W)|\bstation(?=\s*[:=]))"
    r"\s*[:=]?\s*([A-Za-z0-9][\w-]*)",
    re.IGNORECASE,
)
_WMO_NUMBER = re.compile(r"(?<![\d.])\d{5}(?![\d.])")
_PLAIN_LABEL = re.compile(r"(?:sheet|feuil|tabelle|工作表)\s*\d*|data|records|数据", re.IGNORECASE)
_SPAN = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?:\d\d){0,2}(?!\d)年?")
_BETWEEN_WORDS = re.compile(r"[\s_.,()\[\]（）-]+")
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
    texts = [_tidy(text, digits) for text in column.texts.to_pylist()]
    # Of spellings that differ only as typing does, the most frequent is the id.
    usual: dict[str, str] = {}
    for index in np.argsort(-np.bincount(column.codes), kind="stable"):
        usual.setdefault(_as_typed(texts[index]), texts[index])
    ids, codes = np.unique([usual[_as_typed(text)] for text in texts], return_inverse=True)
    return ids.tolist(), codes.astype(np.int32)[column.codes]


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
def _tidy(text: str, digits: int | None) -> str:
    text = tidy_label(text)
    if number := plain_digits(text, "," if digits is None else ",."):
        return number.lstrip("0").zfill(digits) if digits else number
    return text


def tidy_label(text: str) -> str:
    """A name with its accents in one piece, and without the mark that guards a formula."""
    return unicodedata.normalize("NFC", unescape(text))


@lru_cache(maxsize=2**16)
def _as_typed(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())


def loosely(label: str) -> str:
    """A label without the letter case and leading zeros that files of one network differ in."""
    label = plain_digits(label, ",.") or _as_typed(label)
    return label.lstrip("0") if label.isdecimal() and int(label) else label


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

    def labels_for(self, tables: Sequence[tuple[Sequence[str], Sequence[str]]]) -> list[str]:
        """The stations of tables with no column for one, given their titles and their names."""
        stated = [self._stated(title, names) for title, names in tables]
        if len(self._ids) == 1 and not any(stated):
            return [*self._ids] * len(tables)
        return [
            station or next(filter(None, map(_own_words, names)), UNNAMED)
            for station, (_, names) in zip(stated, tables, strict=True)
        ]

    def _stated(self, title: Sequence[str], names: Sequence[str]) -> str | None:
        if titled := _TITLED_ID.search(unicodedata.normalize("NFKC", " ".join(title))):
            return titled[1]
        for name in filterfalse(_PLAIN_LABEL.fullmatch, names):
            words = [name, *_BETWEEN_WORDS.split(name), *re.findall(r"\d{4,}|\D+", name)]
            if listed := next(filter(None, map(self.find, words)), None):
                return listed
            if number := _WMO_NUMBER.search(name):
                return number[0]
        return None


def _own_words(label: str) -> str:
    """A label without the years and variables that tell one station's files apart."""
    if meaning_of(label) or _PLAIN_LABEL.fullmatch(label):
        return ""
    words = [word for word in _BETWEEN_WORDS.split(label) if word]
    kept = [word for word in words if not _SPAN.fullmatch(word) and not _is_variable(word)]
    return label if kept == words else "_".join(kept)


def _is_variable(word: str) -> bool:
    meaning = meaning_of(word)
    return meaning is not None and "_" in meaning.name
