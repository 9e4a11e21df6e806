"""Predictions against observations, and their errors by season and by height."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from calib.spatial.sites import evenly
from reports.charts.labels import label_stations
from reports.charts.sheet import COLOURS, COLUMN_IN, GREY, INK, Sheet, legend_above

_MOST_POINTS, _MOST_VECTOR_POINTS, _WORST_NAMED = 20_000, 300, 5


def _dots(count: int, variable: str) -> dict[str, Any]:
    """The more there are, the smaller and fainter."""
    return {
        "color": COLOURS[variable],
        "ms": np.clip(14 / count**0.25, 1.2, 4),
        "alpha": np.clip(4 / count**0.3, 0.2, 0.85),
        "rasterized": count > _MOST_VECTOR_POINTS,
    }


def scatter(pairs: pd.DataFrame, score: pd.Series, sheet: Sheet) -> None:
    words, side_in = sheet.words, 2.6
    shown = pairs.iloc[evenly(len(pairs), _MOST_POINTS)][["observed_mj", "predicted_mj"]].to_numpy()
    sheet.resize(COLUMN_IN, side_in + 0.5)
    axes = sheet.place(0.6, 0.4, side_in, side_in)
    limits = 0, 1.05 * max(shown.max(), 0.1)
    unit = words("unit.day" if score["scale"] == "day" else "unit.month")
    x_label, y_label = (words(f"axis.{name}", unit=unit) for name in ("observed", "predicted"))
    axes.set(xlim=limits, ylim=limits, xlabel=x_label, ylabel=y_label)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.grid()
    axes.plot(*shown.T, "o", **_dots(len(shown), score["variable"]))
    axes.plot(limits, limits, color=INK, lw=0.5)
    lines = [
        words(f"variable.{score['variable']}"),
        words("validation.mre", **score),
        words("validation.rmse", **score),
        f"n = {score['n']:,}",
    ]
    for index, line in enumerate(lines):
        colour = GREY if index else COLOURS[score["variable"]]
        axes.text(0.04, 0.94 - 0.055 * index, line, transform=axes.transAxes, color=colour)


def errors_by_month(tables: dict[str, pd.DataFrame], sheet: Sheet) -> None:
    words = sheet.words
    axes = sheet.plot_by_month(words("axis.error"))
    axes.axhline(0, color=GREY, lw=0.5)
    for variable, table in tables.items():
        table, name = table.set_index("month").reindex(range(1, 13)), words(f"measure.{variable}")
        for column, line in (("mre_pct", "o-"), ("bias_pct", ".--")):
            label = words(f"axis.{column}", variable=name)
            axes.plot(table[column].astype(float), line, color=COLOURS[variable], label=label, lw=1)
    legend_above(axes)


def errors_by_elevation(tables: dict[str, pd.DataFrame], sheet: Sheet) -> None:
    words = sheet.words
    axes = sheet.plot(words("axis.elevation"), words("axis.bias"))
    axes.axhline(0, color=GREY, lw=0.5)
    for (variable, table), marker in zip(tables.items(), "oD", strict=False):
        style = _dots(len(table), variable)
        style.update(ms=min(style["ms"], 3.2), label=words(f"measure.{variable}"))
        axes.plot(table["elevation_m"], table["bias_pct"], marker, **style)
    legend_above(axes)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    table = next(iter(tables.values()))
    worst = table.loc[table["bias_pct"].abs().nlargest(_WORST_NAMED).index]
    points = worst[["elevation_m", "bias_pct", "name", "station"]].itertuples(index=False)
    label_stations(sheet, axes, points)
