"""Axes that are maps: true proportions, a graticule, a scale, coasts and boundaries."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from calib.stored import Array
from gridding.grid import Grid, cells_per_metre, wrap_deg
from reports.charts.picture import Extent
from reports.charts.sheet import COLUMN_IN, INK, PAGE_IN, Box, Sheet, round_ticks, size_in
from reports.inputs.subject import Subject
from reports.inputs.words import degrees, number

_POINTS_A_LINE = 49
_LABEL_SPACING_IN = 0.6
_EVEN_SCALE = 0.05
"""A scale that varies by more than this over the map is given with its latitude."""


def extent(grid: Grid) -> Extent:
    """The outer edges of a grid, in its own coordinates."""
    x, y = grid.xy([grid.height - 0.5, -0.5], [-0.5, grid.width - 0.5])
    return x[0], x[1], y[0], y[1]


def tallness(grid: Grid) -> float:
    """Height over width, on the ground."""
    height_m, width_m = grid.cell_sides_m
    return grid.height * height_m / (grid.width * width_m)


def largest_within(grid: Grid, width_in: float, height_in: float) -> tuple[float, float]:
    """The width and height of the largest map that fits in a box."""
    width_in = min(width_in, height_in / tallness(grid))
    return width_in, width_in * tallness(grid)


def project(grid: Grid, latitude_deg: Array, longitude_deg: Array) -> tuple[Array, Array]:
    """Places in the coordinates of a grid."""
    return grid.xy(*grid.index(latitude_deg, longitude_deg))


def unwrapped_deg(longitude_deg: Array) -> Array:
    """Longitudes that run on past 180 where the places do: the cut is in their widest gap."""
    ordered = np.sort(longitude_deg)
    west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    return west + (longitude_deg - west) % 360


def map_axes(
    sheet: Sheet,
    subject: Subject,
    grid: Grid,
    wide: bool = False,
    below_in: float = 0.45,
    above_in: float = 0.13,
) -> Axes:
    """Axes over a grid, with all that a map has but its values, and room for a legend."""
    page_in = PAGE_IN if wide else COLUMN_IN
    left_in = 0.9 if wide else 0.5
    room_in = page_in - left_in - (0.4 if wide else 0.16)
    width_in, height_in = largest_within(grid, room_in, 5.2 if wide else 3.1)
    bottom_in = below_in + (0.38 if wide else 0.25)
    box = Box(left_in + (room_in - width_in) / 2, bottom_in, width_in, height_in)
    axes = sheet.frame(page_in, bottom_in + height_in + above_in, box)

    left, right, bottom, top = extent(grid)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    if sheet.host:
        axes.set_aspect(tallness(grid) * (right - left) / (top - bottom))
        axes.apply_aspect()
        width_in, height_in = size_in(axes)
    axes.spines[:].set_visible(True)

    parallels, meridians = _graticule(grid, width_in, height_in, 1.5 if wide else 1)
    axes.set_yticks(parallels.crossings, [degrees(x, "NS") for x in parallels.labelled_deg])
    axes.set_xticks(meridians.crossings, [degrees(x, "EW") for x in meridians.labelled_deg])
    axes.plot(*np.hstack([parallels.xy, meridians.xy]), color="#9aa0a8", lw=0.35, alpha=0.8)
    for lines, width_pt in (subject.coast, 0.3), (subject.boundaries, 0.6):
        if len(lines):
            axes.plot(*_unbroken(grid, *lines.T), color=INK, lw=width_pt)
    _scale_bar(sheet, axes, grid, width_in, height_in)
    return axes


def _unbroken(grid: Grid, latitude_deg: Array, longitude_deg: Array) -> Array:
    """Lines as (x and y, points), cut where they leap from one side of the Earth to the other."""
    xy = np.array(project(grid, latitude_deg, longitude_deg))
    xy[~np.isfinite(xy)] = np.nan
    left, right, _, _ = extent(grid)
    leap = 180 if grid.in_degrees else (right - left) / 2
    return np.insert(xy, np.flatnonzero(np.abs(np.diff(xy[0])) > leap) + 1, np.nan, axis=1)


class _Lines(NamedTuple):
    """Parallels or meridians, and where they cross the left or the bottom edge."""

    xy: Array
    labelled_deg: list[float]
    crossings: list[float]


@lru_cache(maxsize=8)
def _graticule(
    grid: Grid, width_in: float, height_in: float, text_scale: float
) -> tuple[_Lines, _Lines]:
    """Parallels and meridians at round degrees, as far apart as their labels need."""
    rows = np.linspace(-0.5, grid.height - 0.5, _POINTS_A_LINE)
    columns = np.linspace(-0.5, grid.width - 0.5, _POINTS_A_LINE)
    latitude_deg, longitude_deg = grid.locate(rows[:, None], columns)
    on_earth = np.isfinite(latitude_deg)
    west_to_east = (
        grid.xy(0, columns)[0] if grid.in_degrees else unwrapped_deg(longitude_deg[on_earth])
    )
    spacing_in = _LABEL_SPACING_IN * text_scale
    parallels_deg, along_meridians = _round_degrees(latitude_deg[on_earth], height_in / spacing_in)
    meridians_deg, along_parallels = _round_degrees(west_to_east, width_in / spacing_in)
    along_meridians = along_meridians.clip(-89.9, 89.9)

    def lines(angles_deg: Array, latitude_deg: Array, longitude_deg: Array, edge: Array) -> _Lines:
        """``edge`` is (angle, coordinate) for each point along the labelled edge."""
        places = np.broadcast_arrays(latitude_deg, longitude_deg)  # (lines, points)
        separated = (np.pad(x, ((0, 0), (0, 1)), constant_values=np.nan).ravel() for x in places)
        edge = edge[:, np.isfinite(edge[0])]
        labelled, crossings = [], []
        for angle_deg in angles_deg:
            beyond = wrap_deg(edge[0] - angle_deg)
            crossed = (beyond[:-1] * beyond[1:] <= 1e-18) & (np.abs(np.diff(beyond)) < 180)
            for i in np.flatnonzero(crossed)[:1]:
                share = abs(beyond[i]) / max(abs(beyond[i + 1] - beyond[i]), 1e-12)
                labelled.append(float(wrap_deg(angle_deg)))
                crossings.append(edge[1, i] + min(share, 1) * (edge[1, i + 1] - edge[1, i]))
        return _Lines(_unbroken(grid, *separated), labelled, crossings)

    x, y = grid.xy(rows, columns)
    left_edge = np.array([latitude_deg[:, 0], y])
    bottom_edge = np.array([longitude_deg[-1], x])
    return (
        lines(parallels_deg, parallels_deg[:, None], along_parallels, left_edge),
        lines(meridians_deg, along_meridians, meridians_deg[:, None], bottom_edge),
    )


def _round_degrees(angles_deg: Array, most: float) -> tuple[Array, Array]:
    """A few round angles within the range of these, and close ones from end to end of it."""
    low = angles_deg.min()
    high = angles_deg.max()
    locator = round_ticks(int(np.clip(most + 1, 1, 7)), min_n_ticks=1)
    if high - low > 90:  # steps that divide a right angle
        locator.set_params(steps=[1, 3, 6, 9, 10])
    ticks = np.asarray(locator.tick_values(low, high))
    inside = ticks[(ticks >= low - 1e-9) & (ticks <= high + 1e-9)]
    return inside[: max(round(most + 1), 1)], np.linspace(low, high, _POINTS_A_LINE)


def _scale_bar(sheet: Sheet, axes: Axes, grid: Grid, width_in: float, height_in: float) -> None:
    """A round length in the lower left corner, true from west to east at the map's middle."""
    columns_per_m = cells_per_metre(grid.sample_frames)[0]  # 9 by 9 places
    middle = columns_per_m[4, 4]
    if not np.isfinite(middle):
        return
    map_km = grid.width / middle / 1000
    power = 10 ** np.floor(np.log10(map_km / 4))
    bar_km = power * max(x for x in (1, 2, 5) if x * power <= map_km / 3.99)
    label = f"{number(bar_km, ',g')} km" if bar_km >= 1 else f"{1000 * bar_km:g} m"
    if np.nanmax(np.abs(columns_per_m / middle - 1)) > _EVEN_SCALE:
        latitude_deg = float(grid.locate((grid.height - 1) / 2, grid.width / 2)[0])
        label = sheet.words("maps.scale_at", length=label, at=degrees(latitude_deg, "NS", ".0f"))

    left = 0.08 / width_in
    bottom = 0.07 / height_in
    place: dict[str, Any] = {"transform": axes.transAxes, "zorder": 4, "clip_on": False}
    bar = Rectangle((left, bottom), bar_km / map_km, 0.03 / height_in, fc=INK, ec="white", lw=0.5)
    bar.set(**place)
    axes.add_artist(bar)
    backing = {"fc": "white", "alpha": 0.75, "lw": 0, "pad": 1}
    axes.text(left, bottom + 0.075 / height_in, label, size=6.5, bbox=backing, **place)
