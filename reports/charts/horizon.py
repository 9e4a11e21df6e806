"""A place's horizon under the sun's paths."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.charts.fonts import Fonts
from reports.charts.sheet import BLUE, GREY, INK, ORANGE, PAGE_IN, STYLE
from reports.inputs.words import Words
from sunsky import sun
from sunsky.periods import MONTHS
from sunsky.sun import Floats

_DAYS = {month: MONTHS[month].days[20] for month in (11, 0, 1, 2, 3, 4, 5)}
"""The 21st of December to June. The other months retrace these paths."""
_NAMED_MONTHS = (11, 2, 5)
_PANEL_HEIGHT_IN = 2.7
_TERRAIN = "#59626d"


class SkyChart(NamedTuple):
    """What one panel shows. Azimuths are clockwise from north."""

    name: str
    latitude_deg: float
    horizon_deg: Floats
    """At even steps of azimuth from north."""
    tilt_deg: float = 0.0
    azimuth_deg: float = 180.0


def write_sky_charts(charts: Sequence[SkyChart], path: Path, language: str) -> list[str]:
    """Draw a panel for each place into a picture. Returns what the user should be warned of."""
    fonts = Fonts()
    notices = []
    if not fonts.can_draw(
        Words(language)("horizon.hours") + "".join(chart.name for chart in charts)
    ):
        notices.append(f"No installed font has all the characters of {path.name}. Install one.")
    columns = 1 if len(charts) < 3 else 2
    rows = -(-len(charts) // columns)
    style: dict[Any, Any] = STYLE | {"font.family": [*fonts.families, "sans-serif"]}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        size_in = (PAGE_IN * columns**0.5, _PANEL_HEIGHT_IN * rows + 0.3)
        figure = Figure(size_in, layout="constrained")
        legend: dict[str, Artist] = {}
        for number, chart in enumerate(charts, 1):
            axes = figure.add_subplot(rows, columns, number)
            draw_sky_chart(axes, chart, language)
            marks, labels = axes.get_legend_handles_labels()
            legend |= dict(zip(labels, marks, strict=True))
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=4)
        figure.savefig(path, dpi=200)
    return notices


def draw_sky_chart(axes: Axes, chart: SkyChart, language: str) -> None:
    """The sky unrolled, with the equator's direction in the middle."""
    words = Words(language)
    left_deg = 0 if chart.latitude_deg >= 0 else -180

    def sun_position_deg(day: Floats, hour: Floats) -> tuple[Floats, Floats]:
        east, north, up = sun.sun_vector(chart.latitude_deg, day, (hour - 12) * np.pi / 12)
        azimuth_deg = (np.degrees(np.arctan2(east, north)) - left_deg) % 360 + left_deg
        # A path that leaves at one edge must not be joined across the chart to the other.
        azimuth_deg[np.abs(np.diff(azimuth_deg, prepend=azimuth_deg[0])) > 90] = np.nan
        return azimuth_deg, np.degrees(np.arcsin(np.clip(up, -1, 1)))

    for month, day in _DAYS.items():
        azimuth_deg, height_deg = sun_position_deg(np.array(day), np.linspace(0.01, 23.99, 720))
        is_named = month in _NAMED_MONTHS
        width = 1.2 if is_named else 0.5
        axes.plot(azimuth_deg, height_deg, c=ORANGE, lw=width, label=words("horizon.paths"))
        if is_named and 0 < height_deg.max() < 85:
            name = words.months()[month]
            noon = np.nan_to_num(azimuth_deg[358], nan=left_deg + 180), height_deg.max()
            is_lowest = month == (11 if chart.latitude_deg >= 0 else 5)
            offset = (3, -9 if is_lowest else 2)
            axes.annotate(name, noon, offset, textcoords="offset points", c=ORANGE, zorder=5)
    half_year = np.arange(-10.0, 173)
    for hour in range(1, 24):
        azimuth_deg, height_deg = sun_position_deg(half_year, np.array(hour))
        axes.plot(azimuth_deg, height_deg, ":", c=GREY, lw=0.6, label=words("horizon.hours"))
        highest = height_deg.argmax()
        if hour % 2 == 0 and hour != 12 and height_deg[highest] > 1:
            outward = -5 if azimuth_deg[highest] < left_deg + 180 else 5
            place = azimuth_deg[highest], height_deg[highest]
            style: dict[str, Any] = {
                "textcoords": "offset points",
                "ha": "center",
                "size": 6,
                "zorder": 5,
            }
            axes.annotate(str(hour), place, (outward, 2), c=INK, **style)

    around_deg = np.linspace(left_deg, left_deg + 360, 721)
    measured_deg = np.linspace(0, 360, len(chart.horizon_deg), endpoint=False)
    horizon_deg = np.interp(around_deg, measured_deg, chart.horizon_deg, period=360)
    if horizon_deg.any():
        style = {"color": _TERRAIN, "alpha": 0.6, "lw": 0, "zorder": 3}
        axes.fill_between(around_deg, horizon_deg, label=words("horizon.terrain"), **style)
    if chart.tilt_deg:
        tilt = np.radians(chart.tilt_deg)
        facing = np.cos(np.radians(around_deg - chart.azimuth_deg))
        back_deg = np.degrees(np.arctan2(-np.sin(tilt) * facing, np.cos(tilt)))
        axes.plot(around_deg, back_deg, "--", c=BLUE, lw=0.9, label=words("horizon.back"), zorder=4)

    ticks_deg = np.arange(left_deg, left_deg + 361, 45)
    compass = words("horizon.compass").split()
    axes.set_xticks(ticks_deg, [f"{compass[x // 45 % 8]}\n{x % 360}°" for x in ticks_deg])
    axes.set(xlim=(left_deg, left_deg + 360), ylim=(0, 90), yticks=range(0, 91, 15))
    axes.set_ylabel(words("horizon.height"))
    title = words("horizon.title", name=chart.name, tilt=chart.tilt_deg, azimuth=chart.azimuth_deg)
    axes.set_title(title if chart.tilt_deg else chart.name, loc="left")
    axes.grid()
