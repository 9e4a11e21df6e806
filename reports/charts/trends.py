"""Yearly anomalies of global radiation."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from calib.prepare.regions import WHOLE_NETWORK
from reports.charts.labels import shortened
from reports.charts.sheet import COLOURS, GREY, ORANGE, Chart, Sheet, legend_above, round_ticks
from reports.inputs.scores import where
from reports.inputs.subject import Subject
from reports.inputs.words import number

_MOST_REGIONS = 10


def _plot_years(axes: Axes, anomaly_mj: pd.Series, colour: str, weight: float, label: str) -> None:
    """A missing year breaks the line."""
    unbroken = anomaly_mj.reindex(range(anomaly_mj.index.min(), anomaly_mj.index.max() + 1))
    axes.plot(unbroken, "o-", c=colour, label=label, lw=weight, ms=2 * weight, zorder=2 + weight)


def _plot_slope(axes: Axes, anomaly_mj: pd.Series, colour: str, slope: pd.Series) -> None:
    span = anomaly_mj.loc[slope["first_year"] : slope["last_year"]]
    ends = span.index.to_numpy(float)[[0, -1]]
    rise_mj = slope["slope_mj_per_decade"] / 10 * (ends - np.mean(span.index))
    axes.plot(ends, span.mean() + rise_mj, "--", color=colour, lw=0.9)


def trend(subject: Subject, region: str = WHOLE_NETWORK) -> Chart | None:
    """A line for each source, and the measured slope or else the first."""
    found = subject.results.trend
    if found is None or (slopes := where(found.slopes, region=region)).empty:
        return None
    slope = slopes.iloc[0]

    def draw(sheet: Sheet) -> Axes:
        words = sheet.words
        axes = sheet.plot(words("axis.year"), words("axis.anomaly"), 2.2, wide=True)
        axes.xaxis.set_major_locator(round_ticks(7, integer=True))
        axes.axhline(0, color=GREY, lw=0.5)
        for source, series in where(found.series, region=region).groupby("source", sort=False):
            anomaly_mj = series.set_index("year")["anomaly_mj"]
            colour = COLOURS.get(source, ORANGE)
            is_main = source == slope["source"]
            label = words.term("trend_source", source)
            _plot_years(axes, anomaly_mj, colour, 1.3 if is_main else 0.7, label)
            if is_main:
                _plot_slope(axes, anomaly_mj, colour, slope)
        legend_above(axes, 3, columnspacing=2 if sheet.live else 9)
        return axes

    return Chart("trend", subject.words("trends.chart"), draw, wide=True)


def trend_by_region(subject: Subject) -> Chart | None:
    """Each region's first series and its slope, one above the other on one scale."""
    found = subject.results.trend
    if found is None:
        return None
    slopes = found.slopes[found.slopes["region"] != WHOLE_NETWORK].drop_duplicates("region")
    if not 0 < len(slopes) <= _MOST_REGIONS:
        return None

    def draw(sheet: Sheet) -> Axes:
        words = sheet.words
        height_in = max(0.8 * len(slopes), 2.2)
        axes = sheet.plot(words("axis.year"), words("axis.anomaly"), height_in, wide=True)
        axes.xaxis.set_major_locator(round_ticks(7, integer=True))
        shown = found.series.merge(slopes[["region", "source"]])
        greatest_mj = max(shown["anomaly_mj"].abs().max(), 1)
        zeros_mj = -2.7 * greatest_mj * np.arange(len(slopes))
        for i, (_, slope) in enumerate(slopes.iterrows()):
            series = where(shown, region=slope["region"]).set_index("year")
            colour = COLOURS.get(slope["source"], ORANGE)
            _plot_years(axes, series["anomaly_mj"] + zeros_mj[i], colour, 0.9, "")
            _plot_slope(axes, series["anomaly_mj"] + zeros_mj[i], colour, slope)
            name = sheet.legible([shortened(str(slope["region"])), str(i + 1)])
            label = words("trends.of_region", name=name, slope=slope["slope_pct_per_decade"])
            place = 0.01, zeros_mj[i] + 1.05 * greatest_mj
            axes.text(*place, label, transform=axes.get_yaxis_transform())
        step_mj = float(f"{0.75 * greatest_mj:.1g}")
        steps_mj = np.array([-step_mj, 0, step_mj])
        labels = [number(x, "+.0f") for x in steps_mj] * len(slopes)
        axes.set_yticks(np.add.outer(zeros_mj, steps_mj).ravel(), labels)
        return axes

    return Chart("trend_by_region", subject.words("trends.by_region"), draw, wide=True)
