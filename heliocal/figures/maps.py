"""Maps, and radiation by the lie of the land."""

from typing import Any, Literal

from matplotlib.axes import Axes

from heliocal.figures.drawing import Source, draw, month_index
from reports.charts import maps, terrain

_TERRAIN = "the layers slope and aspect, and radiation on slopes and on flat ground"


def map_layer(
    results: Source,
    layer: str,
    ax: Axes | None = None,
    *,
    month: int | None = None,
    **settings: Any,
) -> Axes:
    """Any layer as a map, with its coast, graticule and scale, veiled where it is extrapolated.

    Parameters
    ----------
    results
        `heliocal.Results` or their folder. For a map, also the Dataset that `terrain`,
        `base_maps` or `map_radiation` returns, or the folder that it wrote.
    layer
        Its name in the Dataset, such as "global_horizontal".
    ax
        Axes to draw on. By default a new pyplot figure, one column of a journal wide.
    month
        From 1 to 12. By default the year's total, or the mean of the months for a ratio.
    **settings
        ``language`` and ``boundaries``, as for `heliocal.report`.

    Returns
    -------
    Axes
        In the coordinates of the maps. Save it with ``ax.figure.savefig``.

    Examples
    --------
    >>> import data_samples
    >>> import heliocal
    >>> maps = heliocal.terrain(data_samples.SIERRA_NEVADA_DEM, resolution=1000, layers=["slope"])
    >>> ax = heliocal.figures.map_layer(maps, "slope")
    >>> [text.get_text() for text in ax.texts]  # the scale
    ['5 km']
    """
    needs = f"the layer {layer}" + (f" for month {month}" if month else "")
    return draw(maps.map_layer, needs, results, ax, settings, layer, month_index(month))


def map_year(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """The year's global radiation on the terrain, a page wide.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(maps.map_year, "maps of the normals", results, ax, settings)


def map_months(
    results: Source, ax: Axes | None = None, *, layer: str | None = None, **settings: Any
) -> Axes:
    """The twelve months of a layer on one colour scale.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    layer
        By default global radiation.

    Returns
    -------
    Axes
    """
    return draw(maps.map_months, "a layer of twelve months", results, ax, settings, layer)


def map_diffuse(
    results: Source, ax: Axes | None = None, *, month: int | None = None, **settings: Any
) -> Axes:
    """Diffuse radiation on the terrain.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    month
        From 1 to 12. By default the year.

    Returns
    -------
    Axes
    """
    return map_layer(results, "diffuse", ax, month=month, **settings)


def map_direct(
    results: Source, ax: Axes | None = None, *, month: int | None = None, **settings: Any
) -> Axes:
    """Direct radiation on the terrain.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    month
        From 1 to 12. By default the year.

    Returns
    -------
    Axes
    """
    return map_layer(results, "direct", ax, month=month, **settings)


def map_diffuse_share(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """Diffuse radiation in per cent of global, over the year.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(maps.map_diffuse_share, "the layers diffuse and global", results, ax, settings)


def map_diffuse_coefficient(
    results: Source, ax: Axes | None = None, *, month: int | None = None, **settings: Any
) -> Axes:
    """Diffuse over extraterrestrial radiation on open, flat ground.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    month
        From 1 to 12. By default the year.

    Returns
    -------
    Axes
    """
    return map_layer(results, "diffuse_coefficient", ax, month=month, **settings)


def map_coefficient(
    results: Source,
    ax: Axes | None = None,
    *,
    name: Literal["a", "b", "c", "d"] = "a",
    month: int | None = None,
    **settings: Any,
) -> Axes:
    """One of the sunshine model's coefficients.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    name
        Which of them.
    month
        From 1 to 12. By default the year.

    Returns
    -------
    Axes
    """
    return map_layer(results, name, ax, month=month, **settings)


def map_openness(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """The share of the sky's solid angle that the terrain leaves free.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return map_layer(results, "openness", ax, **settings)


def map_sky_view(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """The share of an even sky's radiation that reaches each slope.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return map_layer(results, "sky_view", ax, **settings)


def map_albedo(
    results: Source, ax: Axes | None = None, *, month: int | None = None, **settings: Any
) -> Axes:
    """The ground's albedo, where it follows snow.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    month
        From 1 to 12. By default the snowiest.

    Returns
    -------
    Axes
    """
    return draw(maps.map_albedo, "the layer albedo", results, ax, settings, month_index(month))


def map_terrain_effect(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """What slope and shade add or take away, in per cent of open, flat ground.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(
        maps.map_terrain_effect, "the layers global and global_horizontal", results, ax, settings
    )


def map_grade(
    results: Source,
    ax: Axes | None = None,
    *,
    criterion: Literal["total", "stability", "direct_ratio"] = "total",
    **settings: Any,
) -> Axes:
    """The grades of the solar resource by GB/T 31155-2014.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    criterion
        What is graded.

    Returns
    -------
    Axes
    """
    return draw(maps.map_grade, f"the layer grade_{criterion}", results, ax, settings, criterion)


def map_uncertainty(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """The standard error of global radiation in per cent, with the stations.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(maps.map_uncertainty, "the layer global_standard_error", results, ax, settings)


def map_extrapolation(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """Where the map lies far from the stations, or beyond their heights.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(
        maps.map_extrapolation, "stations and the layer extrapolation", results, ax, settings
    )


def radiation_by_aspect(
    results: Source,
    ax: Axes | None = None,
    *,
    variable: Literal["global", "diffuse"] = "global",
    month: int | None = None,
    **settings: Any,
) -> Axes:
    """Radiation by the way that a slope faces, in per cent of that on open, flat ground.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    variable
        The radiation to draw.
    month
        From 1 to 12. By default the year.

    Returns
    -------
    Axes
    """
    return draw(
        terrain.radiation_by_aspect, _TERRAIN, results, ax, settings, variable, month_index(month)
    )


def radiation_by_slope(
    results: Source,
    ax: Axes | None = None,
    *,
    variable: Literal["global", "diffuse"] = "global",
    month: int | None = None,
    **settings: Any,
) -> Axes:
    """Radiation by slope, in per cent of that on open, flat ground.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    variable
        The radiation to draw.
    month
        From 1 to 12. By default the year.

    Returns
    -------
    Axes
    """
    return draw(
        terrain.radiation_by_slope, _TERRAIN, results, ax, settings, variable, month_index(month)
    )
