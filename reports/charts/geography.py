"""Axes that are maps: true proportions, and coordinates along the edges."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gridding.grid import Grid, wrap_deg
from reports.words import Words, number


def _degrees(value: float, letters: str) -> str:
    value = round(value, 6)
    return f"{abs(value):g}°{letters[int(value < 0)] if value % 180 else ''}"


def _sparse_ticks(axes: Axes) -> None:
    """The axes' limits must be final."""
    sides_in = np.divide(axes.bbox.size, axes.figure.dpi)
    for axis, side_in in zip((axes.xaxis, axes.yaxis), sides_in, strict=True):
        bins = int(np.clip(side_in / 0.55, 1, 6))
        axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10], min_n_ticks=1))
        if side_in < 0.5:  # room for one label only
            low, high = axis.get_view_interval()
            axis.set_ticks([x for x in axis.get_majorticklocs() if low <= x <= high][:1])
    axes.spines[:].set_visible(True)


def in_degrees(axes: Axes) -> None:
    """Longitudes may run past 180."""
    _sparse_ticks(axes)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _degrees(float(wrap_deg(x)), "EW")))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "NS")))


def in_coordinates_of(grid: Grid, axes: Axes, words: Words) -> None:
    if grid.in_degrees:
        in_degrees(axes)
        return
    _sparse_ticks(axes)
    if grid.crs.is_projected:
        km = grid.crs.axis_info[0].unit_conversion_factor / 1000
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda x, _: number(x * km, ".8g")))
        axes.set(xlabel=words("axis.easting"), ylabel=words("axis.northing"))


def extent(grid: Grid) -> tuple[float, float, float, float]:
    """Left, right, bottom and top."""
    x, y = grid.xy([grid.height - 0.5, -0.5], [-0.5, grid.width - 0.5])
    return x[0], x[1], y[0], y[1]


def tallness(grid: Grid) -> float:
    """Height over width, on the ground."""
    height_m, width_m = grid.cell_sides_m
    return grid.height * height_m / (grid.width * width_m)


def fitted_in(tall: float, width_in: float, height_in: float) -> tuple[float, float]:
    """The largest width and height of this tallness within a box."""
    width_in = min(width_in, height_in / tall)
    return width_in, width_in * tall
