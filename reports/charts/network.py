"""Where the stations are, and when they recorded."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from calib.prepare.observations import NO_YEAR
from reports.charts import geography
from reports.charts.labels import label_stations
from reports.charts.sheet import COLOURS, COLUMN_IN, GREY, Sheet, legend_above

_MOST_NAMED = 20
_MARKERS = {
    "diffuse": ("D", COLOURS["diffuse"]),
    "both": ("o", COLOURS["global"]),
    "global": ("p", "#e9b866"),
    "sunshine": ("s", COLOURS["sunshine"]),
    "temperature": ("^", COLOURS["temperature"]),
    "other": ("v", GREY),
}
_STRIP = 1.45
"""From one strip of the coverage chart to the next, in strips' heights."""


def unwrapped_deg(longitude_deg: np.ndarray) -> np.ndarray:
    """Longitudes that run on past 180 where the stations do: the cut is in their widest gap."""
    ordered = np.sort(longitude_deg)
    west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    return west + (longitude_deg - west) % 360


def station_map(stations: pd.DataFrame, sheet: Sheet) -> None:
    """The column ``kind`` says what each station measures."""
    x, y = unwrapped_deg(stations["longitude"].to_numpy()), stations["latitude"].to_numpy()
    middle_x, middle_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    squeeze = max(np.cos(np.radians(middle_y)), 0.05)
    width_in, height_in = COLUMN_IN - 0.72, 2.3
    deg_an_inch = 1.12 * max(np.ptp(x) * squeeze / width_in, np.ptp(y) / height_in, 0.005)
    half_x, half_y = deg_an_inch * width_in / squeeze / 2, deg_an_inch * height_in / 2
    sheet.resize(COLUMN_IN, height_in + 0.84)
    axes = sheet.place(0.56, 0.4, width_in, height_in)
    axes.set(
        xlim=(middle_x - half_x, middle_x + half_x), ylim=(middle_y - half_y, middle_y + half_y)
    )
    geography.in_degrees(axes)
    axes.grid()
    size = np.clip(60 / np.sqrt(len(stations)), 1.3, 4.5)
    for rank, (kind, (marker, colour)) in enumerate(_MARKERS.items()):
        if (own := (stations["kind"] == kind).to_numpy()).any():
            style = {"color": colour, "ms": size, "zorder": 2.4 - rank / 10}
            label = f"{sheet.words(f'kind.{kind}')} ({own.sum():,})"
            axes.plot(x[own], y[own], marker, label=label, rasterized=own.sum() > 500, **style)
    legend_above(axes, markerscale=4 / size)
    if len(stations) <= _MOST_NAMED:
        label_stations(sheet, axes, zip(x, y, stations["name"], stations["station"], strict=True))


def coverage(counts: pd.DataFrame, monthly: bool, sheet: Sheet) -> None:
    """``counts`` has a column for each measure, and a row for each year or month number."""
    words, steps = sheet.words, counts.index.to_numpy()
    height_in = min(0.9 * len(counts.columns), 2.42)
    axes = sheet.plot(
        words("axis.month" if monthly else "axis.year"), words("axis.stations"), height_in
    )
    edges, most = np.r_[steps, steps[-1] + 1] - 0.5, max(np.ceil(counts.max().max()), 1)
    # One strip for each measure: as lines they would often hide one another.
    floors = _STRIP * most * np.arange(len(counts.columns))[::-1]
    for kind, floor in zip(counts, floors, strict=True):
        tops, colour = floor + counts[kind].to_numpy(), COLOURS[kind]
        axes.stairs(tops, edges, baseline=floor, fill=True, color=colour, alpha=0.75, lw=0)
        name = words(
            "data.at_most", measure=words(f"measure.{kind}"), count=np.ceil(counts[kind].max())
        )
        axes.text(
            0.02, floor + 1.08 * most, name, color=colour, transform=axes.get_yaxis_transform()
        )
    axes.set_yticks([*floors, *(floors + most)], [x for x in ("0", f"{most:.0f}") for _ in floors])
    axes.set(xlim=edges[[0, -1]], ylim=(0, floors[0] + 1.1 * most))
    if monthly:
        ticks = steps[:: -(-len(steps) // 4)]
        dates = ticks.astype("datetime64[M]").astype(object)
        names = [words.months()[x.month - 1] if x.year == NO_YEAR else f"{x:%Y-%m}" for x in dates]
        axes.set_xticks(ticks, names)
        axes.set_xlim(edges[0] - 0.06 * len(steps), edges[-1] + 0.06 * len(steps))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
