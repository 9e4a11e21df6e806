"""Coefficients through the year, and variograms."""

import numpy as np
import pandas as pd

from reports.charts.sheet import BLUE, INK, ORANGE, Sheet, legend_above
from reports.variograms import Semivariances


def coefficients_by_month(table: pd.DataFrame, names: str, sheet: Sheet) -> None:
    axes = sheet.plot_by_month(sheet.words("axis.coefficient"))
    months = range(1, 13)
    for name, colour, marker in zip(names, (ORANGE, BLUE), "os", strict=True):
        values = table[name].astype(float).groupby(table["month"])
        low, middle, high = (values.quantile(q).reindex(months) for q in (0.1, 0.5, 0.9))
        axes.fill_between(months, low, high, color=colour, alpha=0.16, linewidth=0)
        axes.plot(months, middle, marker=marker, color=colour, label=sheet.words(f"layer.{name}"))
    legend_above(axes)


def variogram(found: Semivariances, sheet: Sheet) -> None:
    words = sheet.words
    axes = sheet.plot(words("axis.distance"), words("axis.semivariance"))
    areas = 5 + 22 * np.sqrt(found.pairs / found.pairs.max())
    axes.scatter(found.distance_km, found.observed, areas, ORANGE, lw=0, label=words("axis.pairs"))
    axes.plot(found.model_km, found.model, color=INK, lw=0.9, label=words("axis.spherical"))
    axes.set(xlim=(0, None), ylim=(0, 1.1 * max(found.observed.max(), found.model.max())))
    legend_above(axes)
