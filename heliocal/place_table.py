"""The table that `base --table` reads: places, months or dates, and the state of the air."""

import re
from collections.abc import Collection
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from calib.stored import Indices, Mask
from stations.cells import read_cells, read_numbers
from stations.options import ReadOptions
from stations.variables import MEASURES
from sunsky.errors import InputError

_LIMITS = {
    name: (MEASURES[name].lowest, MEASURES[name].highest)
    for name in (
        "latitude", "elevation_m", "pressure_hpa", "precipitable_water_cm", "humidity_pct",
        "vapour_pressure_hpa", "visibility_km", "ozone_du", "albedo",
    )
} | {"temperature_c": (-90, 58), "aerosol_depth": (0, 5), "month": (1, 12)}  # fmt: skip
_NAMES = (*_LIMITS, "aerosol", "date")
_ALIASES = {
    "lat": "latitude",
    "纬度": "latitude",
    "elevation": "elevation_m",
    "海拔": "elevation_m",
}
_ALIASES |= {"月": "month", "月份": "month", "日期": "date", "tmean_c": "temperature_c"}
_PLAIN_NUMBER = r"(-?(0|[1-9]\d*)(\.\d+)?)?"


def _our_name(header: str) -> str:
    name = re.sub(r"\W+", "_", header.strip().lower()).strip("_")
    return _ALIASES.get(name, name if name in _NAMES else header)


class PlaceTable:
    """Cells as text, under our names where a header is one of them."""

    def __init__(self, table: str | Path | pd.DataFrame, options: ReadOptions) -> None:
        if isinstance(table, pd.DataFrame):
            cells = table.astype("str").fillna("").set_axis(np.arange(len(table)) + 1)
        else:
            cells = read_cells(table, options)
        self.name, self.options = cells.attrs.get("name", "The table"), options
        self.cells = cells.rename(columns=lambda header: _our_name(str(header)))
        if (twice := self.cells.columns[self.cells.columns.duplicated()]).size:
            raise InputError(f"{self.name} has two columns for {twice[0]!r}. Rename or remove one.")
        if "latitude" not in self.cells or self.cells.empty:
            raise InputError(
                f"{self.name} has no column `latitude`, or no rows. Give each row's latitude in "
                f"degrees north. Its headers are: {', '.join(self.cells)}."
            )

    def repeat_for_every_month(self) -> None:
        months = np.tile(np.arange(1, 13), len(self.cells)).astype(str)
        self.cells = self.cells.loc[self.cells.index.repeat(12)].assign(month=months)

    @cached_property
    def numbers(self) -> pd.DataFrame:
        """Every numeric column that we know, NaN where the table lacks it."""
        found = pd.DataFrame(np.nan, range(len(self.cells)), list(_LIMITS))
        for name in found.columns.intersection(self.cells.columns):
            found[name] = values = read_numbers(self.cells, name, self.options)
            lowest, highest = _LIMITS[name]
            remedy = f"is not from {lowest:g} to {highest:g}. Check its unit"
            self._refuse((values < lowest) | (values > highest), name, remedy)
        self._refuse(found["latitude"].isna().to_numpy(), "latitude", "is no latitude. Fill it in")
        return found

    def months(self) -> Indices:
        months = self.numbers["month"].to_numpy()
        self._refuse(months % 1 != 0, "month", "is not a month. Write 1 to 12")
        return months.astype(int)

    def days_of_year(self) -> Indices:
        texts = self.cells["date"].str.replace(r"[/.]", "-", regex=True).str.split("[ T]").str[0]
        dates = pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce")
        self._refuse(dates.isna().to_numpy(), "date", "is not a day. Write it as 2003-01-15")
        return dates.dt.day_of_year.to_numpy()

    def choices(self, name: str, allowed: Collection[str]) -> pd.Series:
        texts = self.cells.get(name, pd.Series("", self.cells.index)).str.lower()
        self._refuse(~texts.isin([*allowed, ""]).to_numpy(), name, f"is not {' or '.join(allowed)}")
        return texts

    def as_given(self) -> pd.DataFrame:
        """The cells, as numbers where nothing is lost by that. An id such as 007 stays text."""
        table = self.cells.reset_index(drop=True)
        for name in table:
            if name in _LIMITS:
                table[name] = self.numbers[name].astype("Int64" if name == "month" else float)
            elif name != "station" and table[name].str.fullmatch(_PLAIN_NUMBER).all():
                table[name] = pd.to_numeric(table[name])
        return table

    def _refuse(self, faulty: Mask, name: str, remedy: str) -> None:
        if faulty.any():
            row = faulty.argmax()
            raise InputError(
                f"{self.name}, row {self.cells.index[row]}, column {name}: "
                f"{self.cells[name].iloc[row]!r} {remedy}."
            )
