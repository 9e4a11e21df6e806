"""Which hour, day, month, season or year each layer of a grid stands for."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from calib.stored import Indices
from heliocal.inputs.backgrounds.formats.names import span_of, times_of
from heliocal.inputs.backgrounds.formats.source import NOMINAL_YEAR, Source, Stamps, Times
from sunsky.errors import InputError

Step = Literal["hour", "day", "week", "month", "season", "year"]

DAY = np.timedelta64(1440, "m")
_LONGEST_DAYS: dict[Step, float] = {
    "hour": 0.9, "day": 1.5, "week": 26, "month": 45, "season": 135, "year": np.inf
}  # fmt: skip
_MONTHS_IN = {"month": 1, "season": 3, "year": 12}


class Timetable(NamedTuple):
    """The layers of all sources in the order of time. Tiles share their stamps."""

    source: Indices
    layer: Indices
    stamps: Stamps
    """The start of each layer's period; for a step of hours, the file's own stamp."""
    step: Step
    step_days: float
    real: bool

    def ends_of(self, starts: Stamps) -> Stamps:
        """The day after each period."""
        if self.step in _MONTHS_IN:
            return (starts.astype("datetime64[M]") + _MONTHS_IN[self.step]).astype("datetime64[D]")
        return starts.astype("datetime64[D]") + max(1, round(self.step_days))


def timetable(sources: Sequence[Source], path: Path, notes: list[str]) -> Timetable:
    """Date every layer, by its file's time axis, its name, or the number of layers."""
    times = _dated(sources, path)
    layers = pd.concat(
        pd.DataFrame({"source": index, "stamp": t.stamps, "start": t.starts, "end": t.ends})
        for index, t in enumerate(times)
    )
    layers["days"] = (layers["end"] - layers["start"]) / DAY
    kept = layers["stamp"].notna()
    if layers["days"].min() < 135:  # the year's total beside its months
        kept &= ~(layers["days"].between(360, 367) & (layers["days"].median() < 135))
    if not kept.all():
        notes.append(f"{(~kept).sum()} layers for the whole year, or with no date, are not used.")
    layers = layers[kept]
    if layers.empty:
        raise InputError(f"{path} holds no layer with a date. Download or export it again.")
    spans_years = bool((layers["days"] > 367).any())
    real = not spans_years and all(t.real for t in times if not np.isnat(t.stamps).all())
    middles = layers["start"] + (layers["end"] - layers["start"]) / 2
    moments = middles.where(layers["days"].between(0.9, 367), layers["stamp"])
    step_days = _step_days(layers, moments, path)
    step = next(step for step, longest in _LONGEST_DAYS.items() if step_days <= longest)
    if step in _MONTHS_IN and not spans_years:  # the first and the last may be cut short
        whole = ~(layers["days"] < 0.8 * layers["days"].median())
        layers = layers[whole]
        moments = moments[whole]
    stamps = moments.to_numpy("datetime64[m]")
    if step in _MONTHS_IN:
        stamps = _first_months(layers, moments, step)
    elif step != "hour":
        stamps = layers["start"].fillna(moments) if step == "week" else moments
        stamps = stamps.to_numpy("datetime64[D]")
    order = np.argsort(stamps, kind="stable")
    source = layers["source"].to_numpy()[order]
    stamps = stamps[order].astype("datetime64[m]")
    return Timetable(source, layers.index.to_numpy()[order], stamps, step, step_days, real)


def _dated(sources: Sequence[Source], path: Path) -> list[Times]:
    """Each source's times, completed from its file's name and the number of its layers."""
    # Numbers in names count months if the files share a grid, and tiles if they do not.
    numbered_months = len({source.cells.key for source in sources}) < len(sources)
    times = []
    for source in sources:
        count = len(source.times.stamps)
        undated = np.isnat(source.times.stamps).all()
        span = span_of(source.path.stem, numbered_months)
        is_lone = len(sources) == 1 and np.isnat(source.times.starts).all()
        stamp = source.times.stamps[0]
        if count == 1 and span and (undated or (is_lone and span.start <= stamp < span.end)):
            times.append(times_of([span]))
        elif undated and count > 1:
            times.append(_counted(source, count, span.start if span and span.real else None))
        else:
            times.append(source.times)
    if not all(np.isnat(t.stamps).all() for t in times):
        return times
    years = [re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", source.path.stem) for source in sources]
    if len({(s.cells.key, *year) for s, year in zip(sources, years, strict=True)}) < len(sources):
        raise InputError(
            f"{path}: {sources[0].path.name} and others cover the same ground, and their names "
            "give no month. Give one file, or end their names in _01 to _12, _DJF or _2015-01."
        )
    first = np.array([f"{NOMINAL_YEAR}-01-01"], "datetime64[m]")
    return [Times(first, first, first + 365 * DAY, real=False)] * len(sources)


def _counted(source: Source, count: int, start: np.datetime64 | None) -> Times:
    """Layers with no dates: the months or days of a year, or the days of a named month."""
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", source.path.stem)
    new_year = np.datetime64(years[0] if len(years) == 1 else str(NOMINAL_YEAR), "M")
    if count in (365, 366):
        return Times.unbounded(new_year.astype("datetime64[D]") + np.arange(count), len(years) == 1)
    if 28 <= count <= 31 and start is not None:
        return Times.unbounded(start.astype("datetime64[D]") + np.arange(count), real=True)
    if count == 13:  # the year comes last
        return Times.unbounded(np.append(new_year + np.arange(12), np.datetime64("NaT")), False)
    if count % 12 == 0 and count != 24:
        return Times.unbounded(new_year + np.arange(count), real=len(years) == 1)
    raise InputError(
        f"{source.path} has {count} layers and does not say what period each covers. Name them "
        "by month (Jan), season (DJF), quarter (Q1) or date (2015-01), or give them a time axis."
    )


def _step_days(layers: pd.DataFrame, moments: pd.Series, path: Path) -> float:
    """The spacing of the stamps, or the stated length of a layer where that is clearly less."""
    distinct = np.unique(moments.to_numpy("datetime64[m]"))
    stated_days = layers["days"].median()
    if len(distinct) > 1:
        spacing_days = float(np.quantile(np.diff(distinct) / DAY, 0.5, method="lower"))
        # CDO bounds a mean by its first and last stamp, so only a much shorter length counts.
        if 0.9 < stated_days < 0.5 * spacing_days:
            return stated_days
        if spacing_days < 360 or moments.dt.month.iloc[0] in (1, 6, 7, 12):
            return spacing_days
    if stated_days > 367:  # the same month or season of many years, or whole years
        months = round(stated_days % 365.25 / 30.4)
        return 30.4 * (months if months in (1, 3) else 12)
    if stated_days > 0:
        return stated_days
    # A lone stamp. The check of units refuses a grid for which this is far wrong.
    stamp = moments.iloc[0]
    named_annual = re.search(r"annual|year|timmean|年", path.name.lower())
    named_monthly = re.search(r"month|月", path.name.lower())
    of_a_year = (stamp.month, stamp.day) in ((1, 1), (7, 2), (12, 31))
    return 365 if named_annual or (of_a_year and not named_monthly) else 30


def _first_months(layers: pd.DataFrame, moments: pd.Series, step: Step) -> Stamps:
    months = moments.to_numpy("datetime64[M]")
    if step == "year":
        return months.astype("datetime64[Y]")
    starts = layers["start"]
    if step == "month":
        return np.where(layers["days"] > 367, starts.to_numpy("datetime64[M]"), months)
    # Seasons start in December and quarters in January. A stamp marks a start, middle or end.
    day = moments.dt.day.median()
    place = 0 if day < 10 else 1 if day < 25 else 2
    phase = (moments.dt.month.mode().iloc[0] - 1 - place) % 3
    if starts.notna().all():
        phase = ((starts.dt.month - 1) % 3).mode().iloc[0]
    elif phase == 1:
        phase = (phase + place - 2) % 3
    return months - (months.astype(int) - phase) % 3
