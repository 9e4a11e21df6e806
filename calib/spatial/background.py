"""A satellite's or a reanalysis's radiation, kept as clearness: radiation over extraterrestrial."""

import datetime
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import PrivateAttr, ValidationInfo, model_validator

from calib.spatial.raster import Codes, Raster
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Stored
from sunsky.errors import InputError
from sunsky.periods import Period, one_day, one_month

Quantity = Literal["global", "direct", "diffuse"]

SERIES_LEVELS = 255
"""A series keeps clearness from 0 to 1 in one byte."""
_SHARE_OF_DAYS_NEEDED = 0.8
_PERIODS_AT_ONCE = 256


class Series(Stored):
    """Real days or months. Their values are too many for JSON, and have a file of their own.

    Call `write` when the JSON is written, and read the JSON with ``context={"folder": folder}``.
    """

    step: Literal["day", "month"]
    years: Codes
    """The year of each time step."""
    first_days: Codes
    """The day of the year, counted from 1, on which each time step starts."""
    normal: Raster
    """The bands of `Background.clearness` on the series' own lattice, which may be coarser."""
    file: str

    _codes: NDArray[np.uint8] | None = PrivateAttr(default=None)
    _folder: Path | None = PrivateAttr(default=None)

    @classmethod
    def of(cls, codes: NDArray[np.uint8], periods: Sequence[Period], normal: Raster) -> Self:
        """From ``codes`` (periods, cells): clearness times `SERIES_LEVELS`, with no gaps."""
        series = cls(
            step="day" if periods[0].step == "day" else "month",
            years=np.array([period.year for period in periods], np.uint16),
            first_days=np.array([period.days[0] for period in periods], np.uint16),
            normal=normal,
            file=f"background_{hashlib.sha256(codes.data).hexdigest()[:12]}.npy",
        )
        series._codes = codes
        return series

    @model_validator(mode="after")
    def _remember_folder(self, info: ValidationInfo) -> Self:
        if info.context and "folder" in info.context:
            self._folder = Path(info.context["folder"]).absolute()
        return self

    @property
    def periods(self) -> list[Period]:
        """Its real days or months."""
        starts = [
            datetime.date(year, 1, 1) + datetime.timedelta(day - 1)
            for year, day in zip(self.years.tolist(), self.first_days.tolist(), strict=True)
        ]
        if self.step == "day":
            return [one_day(start) for start in starts]
        return [one_month(start.year, start.month) for start in starts]

    def write(self, folder: Path) -> None:
        np.save(folder / self.file, self._stored_codes())

    def part(self, periods: Sequence[Period]) -> "Series":
        """The series with only what some periods need, in memory and so fit to be pickled."""
        kept = np.unique(np.concatenate([np.zeros(0, int), *self._steps_of(periods)]))
        part = self.model_copy(
            update={"years": self.years[kept], "first_days": self.first_days[kept]}
        )
        part._codes = np.array(self._stored_codes()[kept])
        return part

    def at(self, sites: Sites, periods: Sequence[Period]) -> Array:
        """Clearness (periods, sites); NaN in periods that the series lacks.

        A month is the mean of its days, if four in five are there.
        """
        weights = self.normal.lattice.weights(sites)
        cells = np.unique(weights.indices)
        weights = weights[:, cells]
        codes = self._stored_codes()
        steps = self._steps_of(periods)
        known = [index for index, found in enumerate(steps) if len(found)]
        clearness = np.full((len(periods), sites.size), np.nan)
        for start in range(0, len(known), _PERIODS_AT_ONCE):
            some = known[start : start + _PERIODS_AT_ONCE]
            means = [codes[np.ix_(steps[i], cells)].mean(axis=0, dtype=np.float32) for i in some]
            clearness[some] = (weights @ np.stack(means, axis=1)).T / SERIES_LEVELS
        return np.clip(clearness, 0, 1)

    def _steps_of(self, periods: Sequence[Period]) -> list[Indices]:
        """For each period, the time steps that make it up; none if too few do."""
        keys = 1000 * self.years.astype(int) + self.first_days
        steps = []
        for period in periods:
            start = 1000 * (period.year or 0) + period.days[0]
            found = np.arange(*np.searchsorted(keys, [start, start + len(period.days)]))
            if self.step == "month":
                enough = period.step == "month"
            else:
                enough = len(found) >= _SHARE_OF_DAYS_NEEDED * len(period.days)
            steps.append(found if enough else found[:0])
        return steps

    def _stored_codes(self) -> NDArray[np.uint8]:
        if self._codes is not None:
            return self._codes
        path = (self._folder or Path()) / self.file
        try:
            return np.load(path, mmap_mode="r")
        except (OSError, ValueError, EOFError):
            raise InputError(
                f"{path}, which holds a background's series, is missing or damaged. "
                "Put it back beside calibration.json, or run `heliocal fit` again."
            ) from None


class Background(Stored):
    """A grid of radiation on open, level ground."""

    name: str
    quantity: Quantity
    clearness: Raster
    """One band for each climatological period: the year, each season or each month."""
    band_of_month: tuple[int, ...]
    """Twelve indices of bands; -1 for a month of whose normal the grid says nothing."""
    series: Series | None = None
    notes: tuple[str, ...] = ()
    """How the grid was understood."""

    def at(self, sites: Sites, periods: Sequence[Period]) -> Array:
        """Clearness (periods, sites) in normal or in real periods; NaN in those the grid lacks."""
        if periods[0].step != "normal" and self.series:
            return self.series.at(sites, periods)
        if periods[0].step != "normal":
            return np.full((len(periods), sites.size), np.nan)
        band = np.array([self.band_of_month[period.month - 1] for period in periods])
        return np.where(band[:, np.newaxis] >= 0, self.clearness.at(sites)[band], np.nan)
