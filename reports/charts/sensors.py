"""The pyranometers that quality control doubts, against what should have been measured."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from reports.charts.labels import shortened
from reports.charts.sheet import GREY, RED, Chart, Sheet, legend_above, round_ticks
from reports.inputs.subject import Subject

_MOST_SHOWN = 6
_HIGHEST_RATIO = 1.5
_VERDICTS = {"sound": "#a9afb7", "suspect": "#e6a117", "failing": RED}


def sensors(subject: Subject) -> Chart | None:
    """A strip for each of the stations with most failing months, and then most suspect ones."""
    months = subject.results.network.sensors if subject.has_stations else pd.DataFrame()
    if months.empty:
        return None
    rule = months["rule"].fillna("")
    months = months.assign(
        verdict=np.select([rule == "failing_sensor", rule != ""], ["failing", "suspect"], "sound"),
        ratio=months.filter(like="ratio_to_").median(axis=1).clip(upper=_HIGHEST_RATIO),
        year=months["date"].str[:4].astype(int) + (months["date"].str[5:7].astype(int) - 0.5) / 12,
    )
    counts = pd.crosstab(months["station"], months["verdict"])
    counts = counts.reindex(columns=["failing", "suspect"], fill_value=0)
    worst = counts.sort_values(["failing", "suspect"], ascending=False).index[:_MOST_SHOWN]
    months = months[months["station"].isin(worst)]
    names = subject.results.network.stations.set_index("station")["name"].fillna("")

    lowest = 0.5 if months["ratio"].min() >= 0.5 else 0
    strip = 1.35 * (_HIGHEST_RATIO - lowest)

    def draw(sheet: Sheet) -> Axes:
        words = sheet.words
        height_in = max(0.75 * len(worst), 1.9)
        axes = sheet.plot(words("axis.year"), words("axis.ratio"), height_in, wide=True)
        floors = pd.Series(-strip * np.arange(len(worst)), worst)
        raised = months["ratio"] + floors[months["station"]].to_numpy()
        for verdict, colour in _VERDICTS.items():
            if (own := months["verdict"] == verdict).any():
                label = words(f"sensor.{verdict}")
                axes.plot(months["year"][own], raised[own], "o", c=colour, ms=2.4, label=label)
        for station, floor in floors.items():
            axes.axhline(floor + 1, color=GREY, lw=0.5)
            name = sheet.legible([shortened(x) for x in (names[station], station) if x])
            axes.text(
                0.005,
                floor + _HIGHEST_RATIO + 0.04 * strip,
                name,
                size=7,
                transform=axes.get_yaxis_transform(),
            )
        ticks = np.add.outer(floors.to_numpy(), [lowest, 1]).ravel()
        axes.set_yticks(ticks, [str(lowest), "1"] * len(worst))
        axes.set_ylim(floors.min() + lowest - 0.05, lowest + strip)
        axes.set_xlim(np.floor(months["year"].min()), np.ceil(months["year"].max()))
        axes.xaxis.set_major_locator(round_ticks(7, integer=True))
        legend_above(axes, 3, markerscale=2, columnspacing=2 if sheet.live else 9)
        return axes

    caption = subject.words("data.sensors", shown=len(worst), count=len(counts))
    return Chart("sensors", caption, draw, wide=True)
