"""The table that `base --table` reads: places, months or dates, and the state of the air."""

from collections.abc import Collection
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from calib.stored import Indices, Mask
from stations import periods
from stations.columns.text_tables import read_cells, read_numbers
from stations.columns.vocabulary import Meaning, meaning_of
from stations.options import ReadOptions
from stations.parse.date_spellings import month_named
from stations.parse.stamps import day_numbers, parse_stamps
from stations.parse.table import Column, Table
from stations.units import Unit
from stations.variables import MEASURES
from sunsky.errors import InputError

_LIMITS = {
    name: (MEASURES[name].lowest, MEASURES[name].highest)
    for name in (
        "latitude", "elevation_m", "pressure_hpa", "precipitable_water_cm", "humidity_pct",
        "vapour_pressure_hpa", "tmean_c", "visibility_km", "ozone_du", "albedo",
    )
} | {"aerosol_depth": (0, 5)}  # fmt: skip
_OWN_HEADERS = {
    "aerosol": "aerosol", "aerosol_depth": "aerosol_depth", "aod": "aerosol_depth",
    "temperature_c": "tmean_c",
}  # fmt: skip
_USED = {*_LIMITS, "aerosol", "date", "year", "month", "day"}
_LABELS = {"station", "name", "region", "longitude"}
_PLAIN_NUMBER = r"(-?(0|[1-9]\d*)(\.\d+)?)?"


def _meaning(header: str) -> Meaning:
    own = _OWN_HEADERS.get("_".join(header.lower().split()))
    return Meaning(own, -1) if own else meaning_of(header) or Meaning("", 0)


class PlaceTable:
    """Cells as text. Headers are understood as those of station files are."""

    def __init__(self, table: str | Path | pd.DataFrame, options: ReadOptions) -> None:
        if isinstance(table, pd.DataFrame):
            cells = table.astype("str").fillna("").set_axis(np.arange(len(table)) + 1)
        else:
            cells = read_cells(table, options)
        self.name = cells.attrs.get("name", "The table")
        self.options = options
        self.cells = cells.rename(columns=str)
        if (twice := self.cells.columns[self.cells.columns.duplicated()]).size:
            raise InputError(f"{self.name} has two columns {twice[0]!r}. Rename or remove one.")
        surest_last = sorted(self.cells, key=lambda header: -_meaning(header).rank)
        self.headers = {_meaning(header).name: header for header in surest_last}
        """The header of each column that we know, by our name for it."""
        if "latitude" not in self.headers or self.cells.empty:
            raise InputError(
                f"{self.name} has no column `latitude`, or no rows. Give each row's latitude in "
                f"degrees north. Its headers are: {', '.join(self.cells)}."
            )

    @property
    def unused(self) -> list[str]:
        """The headers of the columns that are only passed through."""
        used = {header for name, header in self.headers.items() if name in _USED | _LABELS}
        return [header for header in self.cells if header not in used]

    def set_date(self, date: str) -> None:
        """Give every row this date."""
        self.cells[self.headers.setdefault("date", "date")] = date

    def repeat_for_every_month(self) -> None:
        """Make twelve rows of each."""
        months = np.tile(np.arange(1, 13), len(self.cells)).astype(str)
        self.cells = self.cells.loc[self.cells.index.repeat(12)].assign(month=months)
        self.headers["month"] = "month"

    @cached_property
    def numbers(self) -> pd.DataFrame:
        """Every numeric column that we know, in our units; NaN where the table lacks it."""
        found = pd.DataFrame(np.nan, range(len(self.cells)), list(_LIMITS))
        for name in found.columns.intersection(list(self.headers)):
            unit = _meaning(self.headers[name]).unit or Unit("")
            found[name] = values = self._as_written(name) * unit.factor + unit.offset
            lowest, highest = _LIMITS[name]
            remedy = f"is not from {lowest:g} to {highest:g} as {name}. Check its unit"
            self._refuse((values < lowest) | (values > highest), name, remedy)
        self._refuse(found["latitude"].isna().to_numpy(), "latitude", "is no latitude. Fill it in")
        return found

    def when(self) -> tuple[Indices, Indices]:
        """Each row's month, and its day of the year: 0 where it stands for the whole month."""
        name = "date" if "date" in self.headers else "month"
        texts = self.cells[self.headers[name]]
        if name == "date" or texts.str.len().max() > 4:
            column = Column.of(self.headers[name], list(texts))
            table = Table(self.name, [column], self.cells.index.to_numpy())
            stamps = parse_stamps(table, column, self.options.date_order)
            parts = stamps.parts[stamps.codes, :3]
        else:
            month = [month_named(text.removesuffix(".0")) or 0 for text in texts]
            day = np.nan_to_num(self._as_written("day"), nan=-1) if "day" in self.headers else 0
            year = np.nan_to_num(self._as_written("year")) if "year" in self.headers else 1
            parts = np.column_stack(np.broadcast_arrays(year, month, day)).astype(int)
        days = day_numbers(parts)
        remedy = "is no month or date. Write months as 1 to 12, and days as 2003-01-15"
        self._refuse(days < periods.FIRST_DAY, name, remedy)
        return parts[:, 1], periods.day_of_year(days) * (parts[:, 2] > 0)

    def choices(self, name: str, allowed: Collection[str]) -> pd.Series:
        """A column of words in lower case, each of them allowed or empty."""
        texts = self.cells.get(self.headers.get(name), pd.Series("", self.cells.index)).str.lower()
        self._refuse(~texts.isin([*allowed, ""]).to_numpy(), name, f"is not {' or '.join(allowed)}")
        return texts

    def as_given(self) -> pd.DataFrame:
        """The cells, as numbers where nothing is lost by that. An id such as 007 stays text."""
        table = self.cells.reset_index(drop=True)
        for header in table.columns.difference([self.headers.get("station")]):
            if table[header].str.fullmatch(_PLAIN_NUMBER).all():
                table[header] = pd.to_numeric(table[header])
        for name in _LIMITS.keys() & self.headers.keys():
            table[self.headers[name]] = self._as_written(name)
        return table

    def _as_written(self, name: str) -> np.ndarray:
        return read_numbers(self.cells, self.headers[name], self.options)

    def _refuse(self, faulty: Mask, name: str, remedy: str) -> None:
        if faulty.any():
            row = faulty.argmax()
            header = self.headers[name]
            raise InputError(
                f"{self.name}, row {self.cells.index[row]}, column {header!r}: "
                f"{self.cells[header].iloc[row]!r} {remedy}."
            )
