"""The listed stations, and which of them a label, a title or a file name stands for."""

import re
from collections.abc import Iterable, Sequence
from itertools import filterfalse
from typing import NamedTuple

from stations.columns.station_ids import loosely
from stations.columns.vocabulary import meaning_of, quantity_of
from stations.variables import VARIABLES

_WMO_NUMBER = re.compile(r"(?<![\d.])\d{5}(?![\d.])")
_PLAIN_LABEL = re.compile(r"(?:sheet|feuil|tabelle|工作表)\s*\d*|data|records|数据", re.IGNORECASE)
_SPAN = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?:\d\d){0,2}(?!\d)年?")
_PARTED_DATE = re.compile(r"(?<!\d)(?:19|20)\d\d[-_.年][01]?\d(?:月|[-_.][0-3]\d)?(?!\d)")
_BETWEEN_WORDS = re.compile(r"[\s_.,()\[\]（）-]+")
UNNAMED = "station"
"""The id of a station that nothing names."""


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
        labels = _by_position(labels, tables, stated)
        if not any(stated) and _differ_only_in_variable(tables):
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


def _by_position(
    labels: list[str], tables: Sequence[Nameless], stated: Sequence[str | None]
) -> list[str]:
    """Two names for one position are one station, and one file name for two positions is two."""
    positions: dict[str, set[str]] = {}
    for label, table in zip(labels, tables, strict=True):
        positions.setdefault(label, set()).update(filter(None, [table.position]))
    first_name_at: dict[str, str] = {}
    settled = []
    for label, table, station in zip(labels, tables, stated, strict=True):
        is_titled = table.name or table.station
        if table.position and is_titled and not re.search(r"\d", label):
            settled.append(first_name_at.setdefault(table.position, label))
        elif table.position and not (is_titled or station) and len(positions[label]) > 1:
            settled.append(table.position)
        else:
            settled.append(label)
    return settled


def _differ_only_in_variable(tables: Sequence[Nameless]) -> bool:
    """Whether each table has one quantity, no variable comes twice, and no title says more."""
    variables = [name for table in tables for name in table.variables]
    return len(set(variables)) == len(variables) > 0 and all(
        len(set(map(quantity_of, table.variables))) == 1 and not (table.name or table.position)
        for table in tables
    )


def _own_words(label: str) -> str:
    """A label without the years and variables that tell one station's files apart."""
    if meaning_of(label) or _PLAIN_LABEL.fullmatch(label):
        return ""
    words = [word for word in _BETWEEN_WORDS.split(label) if word]
    undated = _BETWEEN_WORDS.split(_PARTED_DATE.sub("", label))
    kept = [word for word in undated if word and not _SPAN.fullmatch(word)]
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
