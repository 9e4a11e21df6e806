"""Which station a row belongs to. Ids are text, however a spreadsheet has mangled them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from stations.layout import Layout
from stations.spellings import plain_digits
from stations.storage import unescape
from stations.table import Indices
from stations.vocabulary import meaning_of

_TITLED_ID = re.compile(
    r"(?:区站号|台站号|站号|站点编号|\bstation(?:[ _]?(?:id|number|no\.?))(?=\W)|\bstation(?=\s*[:=]))"
    r"\s*[:=]?\s*([A-Za-z0-9][\w-]*)",
    re.IGNORECASE,
)
_WMO_NUMBER = re.compile(r"(?<![\d.])\d{5}(?![\d.])")
_PLAIN_LABEL = re.compile(r"(?:sheet|feuil|tabelle|工作表)\s*\d*|data|records|数据", re.IGNORECASE)
_SPAN = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?:\d\d){0,2}(?!\d)年?")
_BETWEEN_WORDS = re.compile(r"[\s_.,()\[\]（）-]+")
UNNAMED = "station"
"""The id of a station that nothing names."""


def station_ids(layout: Layout) -> tuple[list[str], Indices] | None:
    """The distinct ids in a table, and which one each row has. None if no column has them."""
    column = layout.column("station")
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


def _tidy(text: str, digits: int | None) -> str:
    text = tidy_label(text)
    if number := plain_digits(text, "," if digits is None else ",."):
        return number.lstrip("0").zfill(digits) if digits else number
    return text


def tidy_label(text: str) -> str:
    """A name with its accents in one piece, and without the mark that guards a formula."""
    return unicodedata.normalize("NFC", unescape(text))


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

    def matches(self, labels: set[str]) -> dict[str, str]:
        """The id for each label in the records. Labels that no list has stay as they are."""
        return {label: self.find(label) or label for label in labels}

    def id_from_labels(self, title: Sequence[str], labels: Sequence[str]) -> str:
        """The station of a table with no column for it: from its title, sheet or file name."""
        if titled := _TITLED_ID.search(unicodedata.normalize("NFKC", " ".join(title))):
            return self.find(titled[1]) or titled[1]
        labels = [label for label in labels if not _PLAIN_LABEL.fullmatch(label)]
        for label in labels:
            words = [label, *_BETWEEN_WORDS.split(label), *re.findall(r"\d{4,}|\D+", label)]
            if listed := next(filter(None, map(self.find, words)), None):
                return listed
            if number := _WMO_NUMBER.search(label):
                return number[0]
        if len(self._ids) == 1 and not any(map(_own_words, labels[:-1])):
            return next(iter(self._ids))
        return next(filter(None, map(_own_words, labels)), UNNAMED)


def _own_words(label: str) -> str:
    """A label without the years and variables that tell one station's files apart."""
    if meaning_of(label):
        return ""
    words = [word for word in _BETWEEN_WORDS.split(label) if word]
    kept = [word for word in words if not _SPAN.fullmatch(word) and not _is_variable(word)]
    return label if kept == words else "_".join(kept)


def _is_variable(word: str) -> bool:
    meaning = meaning_of(word)
    return meaning is not None and "_" in meaning.name
