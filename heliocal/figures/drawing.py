"""What all the public figures share: taking results in any form, and saying what they lack."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray
from matplotlib.axes import Axes

from gridding.io.catalogue import CATALOGUE
from heliocal.stages.report import report_settings, subject_of
from heliocal.store.results import Results, load
from reports.charts.press import Press
from reports.charts.sheet import Chart
from reports.inputs.subject import Subject
from sunsky.errors import InputError

Source = Results | str | Path | xarray.Dataset
"""Results, their folder, or maps alone: a Dataset, or a folder that holds them."""


def draw(
    make: Callable[..., Chart | None],
    needs: str,
    source: Source,
    ax: Axes | None,
    settings: Mapping[str, Any],
    *choices: object,
) -> Axes:
    """Draw the chart that ``make`` gives, or say what it ``needs``."""
    subject = _subject_of(source, settings)
    chart = make(subject, *choices)
    if chart is None:
        message = f"This figure needs {needs}, which these results lack."
        if subject.rasters and "layer" in needs:
            message += f" Their layers are {', '.join(subject.rasters.layers)}."
        raise InputError(message)
    return Press(subject.words, subject.stamp).show(chart, ax)


def month_index(month: int | None) -> int | None:
    """A user's month, counted from 1, as counted from 0."""
    if month is not None and month not in range(1, 13):
        raise InputError(f"month={month!r} is not a month. Give 1 to 12, or None for the year.")
    return None if month is None else int(month) - 1


def _subject_of(source: Source, settings: Mapping[str, Any]) -> Subject:
    results = source if isinstance(source, Results) else Results(None)
    maps_folder = None
    if isinstance(source, xarray.Dataset):
        if "GeoTransform" not in getattr(source.get("crs"), "attrs", {}):
            raise InputError("This Dataset has no `crs`. Give maps as heliocal returns them.")
        results.maps = source
    elif isinstance(source, str | Path):
        if Path(source, CATALOGUE).is_file():
            maps_folder = Path(source)
        else:
            results = load(source)
    subject = subject_of(results, report_settings(results, settings))
    return replace(subject, maps_folder=maps_folder) if maps_folder else subject
