"""Yearly anomalies of global radiation."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from reports.charts.sheet import COLOURS, GREY, ORANGE, PAGE_IN, Sheet, legend_above


def anomalies(series: pd.DataFrame, slopes: pd.DataFrame, sheet: Sheet) -> None:
    """One line for each source, and the measured slope or else the first."""
    words = sheet.words
    sheet.resize(PAGE_IN, 3.1)
    axes = sheet.place(0.85, 0.55, PAGE_IN - 1.05, 2.2)
    axes.set(xlabel=words("axis.year"), ylabel=words("axis.anomaly"))
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.grid(axis="y")
    axes.axhline(0, color=GREY, lw=0.5)
    slope = slopes.iloc[0]
    for source, part in series.groupby("source", sort=False):
        values = part.set_index("year")["anomaly_mj"]
        colour, is_main = COLOURS.get(source, ORANGE), source == slope["source"]
        unbroken = values.reindex(range(values.index.min(), values.index.max() + 1))
        weight, label = 1.3 if is_main else 0.7, words.term("trend_source", source)
        axes.plot(
            unbroken, "o-", c=colour, label=label, lw=weight, ms=2 * weight, zorder=2 + weight
        )
        if is_main:
            fitted = values.loc[slope["first_year"] : slope["last_year"]]
            ends = fitted.index.to_numpy(float)[[0, -1]]
            rise = slope["slope_mj_per_decade"] / 10 * (ends - np.mean(fitted.index))
            axes.plot(ends, fitted.mean() + rise, "--", color=colour, lw=0.9)
    legend_above(axes, 3, columnspacing=9)
