"""Each table that the user gives, sorted into records, a station list, or neither."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from stations.assemble.batches import Batch, read_batch
from stations.assemble.hours import sum_to_days
from stations.assemble.overlooked import overlooked_columns
from stations.assemble.register import Nameless
from stations.columns.dates import Times, read_times, stated_stamps
from stations.columns.layout import Layout, find_column
from stations.columns.preamble import titled_facts
from stations.columns.shapes import tidy_layouts
from stations.columns.station_details import Place, read_places
from stations.columns.station_ids import is_no_station_column, station_ids
from stations.columns.text_tables import tables_in, without_stray_rows
from stations.files.archives import files_in, open_file, result_folders
from stations.files.workbooks import frame_table
from stations.notes import Notes, some_of
from stations.options import ReadOptions
from stations.parse.table import NotATableError, Table
from stations.variables import POSITION
from sunsky.errors import InputError

_PLACEHOLDER = re.compile(r"^(0+|-+|unknown|none)$", re.IGNORECASE)

Input: TypeAlias = str | PathLike[str] | pd.DataFrame


class Taken(NamedTuple):
    """A table of records, and what it says about its stations."""

    batch: Batch
    places: list[Place]
    provider: str
    clues: Nameless


@dataclass
class Intake:
    """All that the inputs hold."""

    options: ReadOptions
    notes: Notes = field(default_factory=Notes)
    taken: list[Taken] = field(default_factory=list)
    listed: list[Place] = field(default_factory=list)
    """From the lists given as stations."""
    found: list[Place] = field(default_factory=list)
    """From lists that lay among the records."""
    sources: dict[Path, None] = field(default_factory=dict)
    mapped: set[str] = field(default_factory=set)
    """The names in the user's column map that some table had a column for."""
    refusals: list[NotATableError] = field(default_factory=list)

    def add(self, given: Input, as_list: bool, done: Callable[[], None]) -> None:
        """Read a DataFrame, a file, or all the files in a folder or an archive."""
        before = self._count()
        self.refusals = []
        if isinstance(given, pd.DataFrame):
            name = f"The DataFrame of {'stations' if as_list else 'records'}"
            self._add_table(without_stray_rows(frame_table(given, name)), as_list)
            done()
            return
        path = Path(given).expanduser()
        files = files_in(path)
        results = result_folders(files) - {path}
        for folder in sorted(results):
            self.notes.about(str(folder), "skipped. It holds results of heliocal.")
        for file in (each for each in files if results.isdisjoint(each.parents)):
            count = self._count()
            if as_list or file.resolve() not in self.sources:
                self._add_file(file, file == path, as_list)
            else:
                before -= 1
            if self._count() > count:
                self.sources[file.resolve()] = None
            done()
        if self._count() == before:
            raise self._refusal(f"{path} holds no {'station list' if as_list else 'records'}.")

    def require_settings_used(self) -> None:
        """Refuse a column map that fits no table."""
        if not self._count():
            raise InputError("No records were given. Give a file, a folder or a DataFrame.")
        for name, header in self.options.columns.items():
            if header != "" and name not in self.mapped:
                raise InputError(f"No table has the column of --columns {name}={header}. Check it.")

    def _refusal(self, summary: str) -> InputError:
        """Why nothing could be used, by the table that came nearest."""
        reasons = sorted(map(str, self.refusals), key=lambda text: "--columns" not in text)
        return InputError(reasons[0] if len(reasons) == 1 else " ".join([summary, *reasons[:1]]))

    def _count(self) -> int:
        return len(self.taken) + len(self.listed) + len(self.found)

    def _add_file(self, file: Path, is_named: bool, as_list: bool) -> None:
        for source in open_file(file, is_named):
            try:
                for table in tables_in(source, self.options):
                    try:
                        self._add_table(table, as_list)
                    except NotATableError as refusal:
                        self._skip(table.name, refusal)
            except NotATableError as refusal:
                self._skip(source.name, refusal)

    def _skip(self, name: str, refusal: NotATableError) -> None:
        self.refusals.append(refusal)
        reason = (
            str(refusal).removeprefix(name) if refusal.is_near else " holds no records or stations."
        )
        self.notes.about(name, f"skipped. It{reason}")

    def _add_table(self, table: Table, as_list: bool) -> None:
        self.mapped.update(
            name for name, wanted in self.options.columns.items() if find_column(table, wanted)
        )
        for layout in tidy_layouts(table, self.options, as_list):
            is_records = bool(layout.variables) and layout.has_dates
            has_position = {"latitude", "longitude"} <= set(layout.named)
            describes = has_position or (as_list and {*POSITION, "region"} & set(layout.named))
            if not len(layout.table.rows) and (is_records or describes):
                raise NotATableError(f"{table.name} has a header and no rows. Export it again.")
            if is_records and not as_list:
                self._add_records(layout)
            elif describes and "station" in layout.named:
                self._add_list(layout, as_list)
            else:
                raise _not_understood(layout, as_list)

    def _add_records(self, layout: Layout) -> None:
        table = layout.table
        provider = layout.provider
        times = read_times(layout)
        if is_no_station_column(layout, times):
            layout = _without_station_column(layout)
        ids = station_ids(layout, times.days)
        places, remarks = read_places(layout, ids, times.days)
        batch = read_batch(layout, times, ids)
        batch.warnings += overlooked_columns(layout, times)
        if times.minutes is not None:
            batch = sum_to_days(batch, times.minutes, stated_stamps(layout))
        batch.remarks[:0] = [*table.remarks, *remarks]
        unused = [column.header for column in layout.unused if column.header]
        if unused and not layout.is_declared:
            batch.remarks.append(f"not used: {some_of(unused, 8)}")
        name = provider.name if provider else ""
        self.taken.append(Taken(batch, places, name, _clues(layout, places)))

    def _add_list(self, layout: Layout, is_given: bool) -> None:
        ids = station_ids(layout)
        since = None
        # A list's dates only order a station's positions; without them, the rows' order does.
        if ids and len(ids[0]) < len(ids[1]) and (times := _times_if_readable(layout)):
            since = times.days
        places, remarks = read_places(layout, ids, since)
        # A list has a row for each position. This has one for each date, of something unknown.
        if layout.has_dates and not is_given and 2 * len(places) <= len(layout.table.rows):
            raise _not_understood(layout, as_list=False)
        (self.listed if is_given else self.found).extend(places)
        columns = [
            f"{name} from {layout.named[name].column.header!r}"
            for name in ("station", "name", *POSITION, "region")
            if name in layout.named and layout.named[name].column.header != name
        ]
        kind = f"{layout.provider.name} station list" if layout.provider else "station list"
        parts = [kind, ", ".join(columns), *layout.table.remarks, *remarks]
        self.notes.about(layout.table.name, "; ".join(filter(None, parts)) + ".")


def each_input(given: Input | Sequence[Input] | None) -> Iterator[Input]:
    """One input or several, one by one."""
    if isinstance(given, str | PathLike | pd.DataFrame):
        yield given
    elif given is not None:
        yield from given


def _without_station_column(layout: Layout) -> Layout:
    named = {name: entry for name, entry in layout.named.items() if name != "station"}
    return replace(layout, named=named | ({"station": named["name"]} if "name" in named else {}))


def _clues(layout: Layout, places: list[Place]) -> Nameless:
    facts = titled_facts(layout.table, layout.provider)
    station, name = (
        next((each[key].strip() for each in facts if each.get(key)), "")
        for key in ("station", "name")
    )
    station, name = (_PLACEHOLDER.sub("", label) for label in (station, name))
    placed = (place for place in places if not np.isnan(place.latitude + place.longitude))
    position = next((f"{place.latitude:g}_{place.longitude:g}" for place in placed), "")
    return Nameless(station, name, position, layout.table.labels, layout.variables)


def _times_if_readable(layout: Layout) -> Times | None:
    try:
        return read_times(layout) if layout.has_dates and len(layout.table.rows) else None
    except InputError:
        return None


def _not_understood(layout: Layout, as_list: bool) -> NotATableError:
    is_near = (layout.has_dates or bool(layout.variables)) and not (as_list or layout.provider)
    return NotATableError(_what_is_lacking(layout, as_list), is_near)


def _what_is_lacking(layout: Layout, as_list: bool) -> str:
    table = layout.table
    if as_list or (not layout.variables and not layout.has_dates and "latitude" in layout.named):
        name = next(n for n in ("station", "latitude", "longitude") if n not in layout.named)
        lacking = f"no column for {name}"
    elif layout.variables:
        name = "date"
        lacking = "no column of dates, or of years and months"
    else:
        name = "sunshine_h"
        lacking = "no column of radiation, sunshine or temperature that we know"
    if name == "sunshine_h" and (
        hints := list(overlooked_columns(layout, _times_if_readable(layout)))
    ):
        return f"{table.name} has {lacking}. {' '.join(hints[:4])}"
    if not any(table.headers):
        return (
            f"{table.name} has no header. Add one, or give each column's position, "
            "as in --columns station=1 --columns date=2 --columns sunshine_h=3."
        )
    headers = some_of([header[:40] for header in table.headers if header], 12)
    is_wide = name == "sunshine_h" and len(table.columns) > 2 and layout.has_dates
    wide = " If each column is a station, say what they hold with --wide-variable." * is_wide
    others = " or --columns global_mj=HEADER" * (name == "sunshine_h")
    return (
        f"{table.name} has {lacking}. Its headers are: {headers}. "
        f"Name the column, as in --columns {name}=HEADER{others}.{wide}"
    )
