"""Predictions against observations, and their errors by season and by height."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from calib.spatial.sites import evenly
from reports.charts.labels import label_stations
from reports.charts.sheet import COLOURS, GREY, INK, Chart, Sheet, legend_above
from reports.inputs.scores import Score, Scores, tested_alike
from reports.inputs.subject import Subject

_MOST_POINTS = 20_000
_MOST_VECTOR_POINTS = 300
_WORST_NAMED = 5
_FEWEST_HEIGHTS = 3


def _caption(subject: Subject, key: str, score: Score) -> str:
    words = subject.words
    return words(key, **{x: words(f"{x}.{score[x]}") for x in ("variable", "test", "scale")})


def _dots(count: int, variable: str) -> dict[str, Any]:
    """The more there are, the smaller and fainter."""
    return {
        "color": COLOURS[variable],
        "ms": np.clip(14 / count**0.25, 1.2, 4),
        "mew": 0,
        "alpha": np.clip(4 / count**0.3, 0.2, 0.85),
        "rasterized": count > _MOST_VECTOR_POINTS,
    }


def _like_global(scores: Scores) -> dict[str, Score]:
    """The strictest scores that may share a chart with that of global radiation."""
    first = scores.strictest["global"]
    return {name: x for name, x in scores.strictest.items() if tested_alike(x, first)}


def scatter(subject: Subject, variable: str, days: bool = False) -> Chart | None:
    """In the strictest test: at the scale of the verdict or, beside it, for ``days``."""
    scores = subject.scores
    score = scores.strictest.get(variable) if scores else None
    if scores and score is not None and days:
        score = None if score["scale"] == "day" else scores.like(score, scale="day")
    if scores is None or score is None or (pairs := scores.pairs(score)).empty:
        return None
    sample = pairs.iloc[evenly(len(pairs), _MOST_POINTS)]
    points = sample[["observed_mj", "predicted_mj"]].to_numpy()

    def draw(sheet: Sheet) -> Axes:
        words = sheet.words
        unit = words("unit.day" if score["scale"] == "day" else "unit.month")
        observed = words("axis.observed", unit=unit)
        axes = sheet.plot(observed, words("axis.predicted", unit=unit), 2.82, legend=False)
        limits = 0, 1.05 * max(points.max(), 0.1)
        axes.set(xlim=limits, ylim=limits, aspect="equal")
        axes.grid(True)
        axes.plot(*points.T, "o", **_dots(len(points), variable))
        axes.plot(limits, limits, color=INK, lw=0.5)
        lines = [
            words(f"variable.{variable}"),
            words("validation.mre", **score),
            words("validation.rmse", **score),
            f"n = {score['n']:,}",
        ]
        for index, line in enumerate(lines):
            colour = GREY if index else COLOURS[variable]
            axes.text(0.04, 0.94 - 0.055 * index, line, transform=axes.transAxes, color=colour)
        return axes

    caption = _caption(subject, "validation.scatter", score)
    if len(points) < len(pairs):
        drawn = subject.words("validation.sampled", count=len(points))
        caption = subject.words.sentences(caption, drawn)
    return Chart("scatter_days" if days else f"scatter_{variable}", caption, draw)


def error_by_month(subject: Subject) -> Chart | None:
    """Relative error and bias through the year, in the strictest test."""
    scores = subject.scores
    if scores is None:
        return None

    def draw(sheet: Sheet) -> Axes:
        words = sheet.words
        axes = sheet.plot_by_month(words("axis.error"))
        axes.axhline(0, color=GREY, lw=0.5)
        for variable, score in _like_global(scores).items():
            table = scores.by_month(score)
            for column, line in ("mre_pct", "o-"), ("bias_pct", ".--"):
                label = words(f"axis.{column}", variable=words(f"measure.{variable}"))
                axes.plot(table[column], line, color=COLOURS[variable], label=label, lw=1)
        legend_above(axes)
        return axes

    caption = _caption(subject, "validation.season", scores.strictest["global"])
    return Chart("error_by_month", caption, draw)


def error_by_elevation(subject: Subject) -> Chart | None:
    """Each station's bias against its height, in the strictest test."""
    scores = subject.scores
    if scores is None:
        return None
    tables = {name: scores.by_station(score) for name, score in _like_global(scores).items()}
    if tables["global"]["elevation_m"].nunique() < _FEWEST_HEIGHTS:
        return None

    def draw(sheet: Sheet) -> Axes:
        words = sheet.words
        axes = sheet.plot(words("axis.elevation"), words("axis.bias"))
        axes.axhline(0, color=GREY, lw=0.5)
        for (variable, table), marker in zip(tables.items(), "oD", strict=False):
            style = _dots(len(table), variable)
            style.update(ms=min(style["ms"], 3.2), label=words(f"measure.{variable}"))
            axes.plot(table["elevation_m"], table["bias_pct"], marker, **style)
        legend_above(axes)
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
        table = tables["global"]
        worst = table.loc[table["bias_pct"].abs().nlargest(_WORST_NAMED).index].reset_index()
        points = worst[["elevation_m", "bias_pct", "name", "station"]].itertuples(index=False)
        label_stations(sheet, axes, points)
        return axes

    caption = _caption(subject, "validation.elevation", scores.strictest["global"])
    return Chart("error_by_elevation", caption, draw)
