"""Where the stations are, and when they recorded."""

import numpy as np
import pandas as pd
import pyproj
from affine import Affine
from matplotlib import colormaps
from matplotlib.axes import Axes

from calib.prepare.observations import NO_YEAR
from gridding.grid import Grid
from reports.charts import geography
from reports.charts.labels import label_stations, shortened
from reports.charts.sheet import COLOURS, GREY, Chart, Sheet, legend_above, round_ticks
from reports.inputs.subject import Subject

_MOST_NAMED = 20
_MOST_REGIONS = 10
_MARKERS = {
    "diffuse": ("D", COLOURS["diffuse"]),
    "both": ("o", COLOURS["global"]),
    "global": ("p", "#e9b866"),
    "sunshine": ("s", COLOURS["sunshine"]),
    "temperature": ("^", COLOURS["temperature"]),
    "other": ("v", GREY),
}
_TALLNESS = 0.82
_STRIP = 1.45
"""From one strip of the coverage chart to the next, in strips' heights."""

_Group = tuple[str, str, object, pd.Series]
"""A label, a marker, a colour, and which stations have them."""


def stations(subject: Subject) -> Chart | None:
    """The stations by what they measure."""
    placed = subject.coverage.placed_stations() if subject.coverage else pd.DataFrame()
    if len(placed) < 2:
        return None

    def draw(sheet: Sheet) -> Axes:
        groups: list[_Group] = [
            (sheet.words(f"kind.{kind}"), marker, colour, placed["kind"] == kind)
            for kind, (marker, colour) in _MARKERS.items()
        ]
        return _station_map(subject, placed, groups, sheet)

    return Chart("stations", subject.words("data.map"), draw)


def regions(subject: Subject) -> Chart | None:
    """The stations by the region whose Bristow-Campbell coefficients they take."""
    if subject.calibration is None or subject.coverage is None:
        return None
    placed = subject.coverage.placed_stations()
    region = placed["station"].map(subject.calibration.regions).fillna("")
    names = sorted(set(region) - {""})
    if not 1 < len(names) <= _MOST_REGIONS:
        return None

    def draw(sheet: Sheet) -> Axes:
        groups: list[_Group] = [
            (
                sheet.legible([shortened(name), str(i + 1)]),
                "osD^v"[i % 5],
                colormaps["tab10"](i),
                region == name,
            )
            for i, name in enumerate(names)
        ]
        groups.append((sheet.words("kind.other"), ".", GREY, region == ""))
        return _station_map(subject, placed, groups, sheet)

    return Chart("regions", subject.words("calibration.regions"), draw)


def _grid_around(latitude_deg: np.ndarray, longitude_deg: np.ndarray) -> Grid:
    """A grid in degrees that holds these places, of one shape on the ground whatever theirs."""
    longitude_deg = geography.unwrapped_deg(longitude_deg)
    middle_north = (latitude_deg.min() + latitude_deg.max()) / 2
    middle_east = (longitude_deg.min() + longitude_deg.max()) / 2
    squeeze = max(np.cos(np.radians(middle_north)), 0.05)
    needed_deg = max(np.ptp(latitude_deg), np.ptp(longitude_deg) * squeeze * _TALLNESS, 0.01)
    north = min(middle_north + 0.58 * needed_deg, 90)
    south = max(middle_north - 0.58 * needed_deg, -90)
    width_deg = min(1.16 * needed_deg / _TALLNESS / squeeze, 360)
    cells = 100
    west = middle_east - width_deg / 2
    transform = Affine(width_deg / cells, 0, west, 0, (south - north) / cells, north)
    return Grid(pyproj.CRS(4326).to_wkt(), transform, cells, cells)


def _station_map(
    subject: Subject, placed: pd.DataFrame, groups: list[_Group], sheet: Sheet
) -> Axes:
    """Earlier groups lie on top."""
    latitude_deg = placed["latitude"].to_numpy(float)
    longitude_deg = placed["longitude"].to_numpy(float)
    grid = _grid_around(latitude_deg, longitude_deg)
    groups = [group for group in groups if group[-1].any()]
    legend_in = 0.1 + 0.13 * np.ceil(len(groups) / 2)
    axes = geography.map_axes(sheet, subject, grid, below_in=0, above_in=legend_in)
    x, y = geography.project(grid, latitude_deg, longitude_deg)
    size = np.clip(60 / np.sqrt(len(placed)), 1.3, 4.5)
    handles = []
    for rank, (_, marker, colour, own) in enumerate(groups):
        style = {"color": colour, "ms": size, "mew": 0, "zorder": 3 - rank / 20}
        handles += axes.plot(x[own], y[own], marker, rasterized=own.sum() > 500, **style)
    labels = [f"{label} ({own.sum():,})" for label, _, _, own in groups]
    legend_above(axes, handles=handles, labels=labels, markerscale=4 / size)
    if len(placed) <= _MOST_NAMED:
        label_stations(sheet, axes, zip(x, y, placed["name"], placed["station"], strict=True))
    return axes


def coverage(subject: Subject) -> Chart | None:
    """The number of stations through time. Each measure has a strip: lines would often coincide."""
    if subject.coverage is None or subject.coverage.by_station.columns.empty:
        return None
    counts, is_monthly = subject.coverage.stations_over_time()

    def draw(sheet: Sheet) -> Axes:
        words = sheet.words
        x_label = words("axis.month" if is_monthly else "axis.year")
        axes = sheet.plot(x_label, words("axis.stations"), min(0.9 * len(counts.columns), 2.2))
        steps = counts.index.to_numpy()
        edges = np.r_[steps, steps[-1] + 1] - 0.5
        most = max(np.ceil(counts.max().max()), 1)
        floors = _STRIP * most * np.arange(len(counts.columns))[::-1]
        for measure, floor in zip(counts, floors, strict=True):
            colour = COLOURS[measure]
            tops = floor + counts[measure].to_numpy()
            axes.stairs(tops, edges, baseline=floor, fill=True, color=colour, alpha=0.75, lw=0)
            greatest = np.ceil(counts[measure].max())
            name = words("data.at_most", measure=words(f"measure.{measure}"), count=greatest)
            at_the_left = axes.get_yaxis_transform()
            axes.text(0.02, floor + 1.08 * most, name, color=colour, transform=at_the_left)
        labels = ["0"] * len(floors) + [f"{most:.0f}"] * len(floors)
        axes.set_yticks([*floors, *(floors + most)], labels)
        axes.set(xlim=edges[[0, -1]], ylim=(0, floors[0] + 1.1 * most))
        if is_monthly:
            ticks = steps[:: -(-len(steps) // 4)]
            dates = ticks.astype("datetime64[M]").astype(object)
            months = words.months()
            names = [months[x.month - 1] if x.year == NO_YEAR else f"{x:%Y-%m}" for x in dates]
            axes.set_xticks(ticks, names)
            axes.set_xlim(edges[0] - 0.06 * len(steps), edges[-1] + 0.06 * len(steps))
        else:
            axes.xaxis.set_major_locator(round_ticks(integer=True))
        return axes

    return Chart("coverage", subject.words("data.by_month" if is_monthly else "data.by_year"), draw)
