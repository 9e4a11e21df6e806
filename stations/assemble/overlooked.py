"""Unused columns that may be radiation or sunshine, by their name, unit, legend or season."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stations import periods
from stations.columns.dates import Times
from stations.columns.descriptions import hinted_by, is_something_else
from stations.columns.layout import Layout
from stations.columns.preamble import legend_of
from stations.columns.vocabulary import meaning_of, unit_in
from stations.parse.table import Column, Indices, matches
from stations.variables import RADIATION, SOLAR
from sunsky.sun import Floats

_NOT_A_TOTAL = re.compile(r"max|minim|wind?\b|prcp|precip|rain|temp|최[다고]|最|温", re.IGNORECASE)
_SAMPLE_ROWS = 20_000
_SOLSTICE_DAY = 172
_MOST_DAYS_FROM_SOLSTICE = 18
"""Temperature peaks about a month after the solstice, and light within days of it."""


def overlooked_columns(layout: Layout, times: Times | None) -> Iterator[str]:
    """A warning for each unused column that may hold what the table otherwise lacks."""
    lacking = [name for name in SOLAR if name not in layout.named]
    lacking = [name for name in lacking if layout.options.columns.get(name) != ""]
    for column in layout.unused:
        legend = legend_of(layout.table, column.header)
        words = f"{column.header} {legend}"
        if meaning_of(column.header) or is_something_else(words) or _NOT_A_TOTAL.search(words):
            continue
        names, sign = _by_words(column.header, legend, lacking)
        is_open = times is not None and not layout.is_declared and not sign
        if not names and not (is_open and {"global_mj", "sunshine_h"} & set(lacking)):
            continue
        rows = np.arange(min(len(column.codes), _SAMPLE_ROWS))
        if len(column.codes) > _SAMPLE_ROWS:
            rows = np.random.default_rng(0).integers(len(column.codes), size=_SAMPLE_ROWS)
        values = _numbers(column, rows)
        if not (values > 0).any() or len(column.texts) < min(4, len(rows) // 2):
            continue
        if not names and times and (sign := _by_course(values, times, rows)):
            names = [name for name in ("global_mj", "sunshine_h") if name in lacking]
        if names:
            yield _warning(layout, column, names, sign)


def _by_words(header: str, legend: str, lacking: list[str]) -> tuple[list[str], str]:
    """What a column may be, and what suggests it."""
    for text, sign in ((header, "its name"), (legend, "the legend")):
        if name := hinted_by(text):
            return [name] * (name in lacking), sign
    for text in (header, legend):
        if unit_in(text, "ozone"):  # a bare multiple, such as (1/10), passes for any unit
            continue
        if unit_in(text, "radiation"):
            return [name for name in lacking if name in RADIATION[:2]][:1], "its unit"
        if (unit := unit_in(text, "sunshine")) and re.search(r"\bh\b", unit.name):
            return ["sunshine_h"] * ("sunshine_h" in lacking), "its unit"
    return [], ""


def _numbers(column: Column, rows: Indices) -> Floats:
    """The cells of some rows that are numbers of zero or more. The others are NaN."""
    texts = pc.replace_substring(column.texts, ",", ".")
    is_number = matches(texts, r"\d+\.?\d*|\.\d+") & ~matches(texts, r"9{3,}\.?[09]*|327[46][46]")
    numbers = pc.if_else(is_number, texts, None).cast(pa.float64())
    return numbers.to_numpy(zero_copy_only=False)[column.codes[rows]]


def _by_course(values: Floats, times: Times, rows: Indices) -> str:
    """Light is nil all night, and over the year it peaks at a solstice."""
    known = ~np.isnan(values)
    if times.minutes is not None:
        hourly = _means(times.minutes[rows][known] // 60 % 24, values[known], 24)
        dark_hours = (hourly < 0.02 * np.nanmax(hourly)).sum()
        return "its daily course" if 5 <= dark_hours <= 17 and known.sum() >= 24 else ""
    monthly = _means(periods.month_number(times.days[rows][known]) % 12, values[known], 12)
    has_mean = ~np.isnan(monthly)
    if has_mean.sum() < 9 or np.nanmedian(values) == 0:
        return ""
    # The first harmonic of the year, with its angle counted from the June solstice.
    angle_rad = 2 * np.pi * ((np.flatnonzero(has_mean) + 0.5) / 12 - _SOLSTICE_DAY / 365)
    design = np.column_stack([np.ones(len(angle_rad)), np.cos(angle_rad), np.sin(angle_rad)])
    coefficients = np.linalg.lstsq(design, monthly[has_mean])[0]
    mean, cosine, sine = coefficients
    residuals = monthly[has_mean] - design @ coefficients
    lag_days = np.arctan2(abs(sine), abs(cosine)) * 365 / (2 * np.pi)
    is_seasonal = abs(cosine) > 0.12 * mean and residuals.var() < 0.3 * monthly[has_mean].var()
    return "its season" if is_seasonal and lag_days <= _MOST_DAYS_FROM_SOLSTICE else ""


def _means(groups: Indices, values: Floats, count: int) -> Floats:
    sizes = np.bincount(groups, minlength=count)
    return np.bincount(groups, values, count) / np.where(sizes, sizes, np.nan)


def _warning(layout: Layout, column: Column, names: list[str], sign: str) -> str:
    table = layout.table
    position = table.columns.index(column) + 1
    is_plain = table.headers.count(column.header) == 1 and re.fullmatch(
        r"[^\W\d][\w.-]*", column.header
    )
    choice = column.header if is_plain else position
    kinds = ["sunshine" if name == "sunshine_h" else f"{name[:-3]} radiation" for name in names]
    flags = " or ".join(f"--columns {name}={choice}" for name in names)
    return (
        f"Column {column.header or position!r} is not used, but may be {' or '.join(kinds)}, "
        f"by {sign}. If it is, pass {flags}."
    )
