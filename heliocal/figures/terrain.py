"""The lie of the land, and what it does to radiation."""

from typing import Literal, Unpack

from matplotlib.axes import Axes

from heliocal.figures.drawing import Source, draw, month_index
from heliocal.figures.maps import map_layer
from heliocal.keywords import ReportSettings, spell_out_settings
from reports.charts import maps, terrain

_TERRAIN = "the layers slope and aspect, and radiation on slopes and on flat ground"


@spell_out_settings
def map_openness(
    results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]
) -> Axes:
    """The share of the sky's solid angle that the terrain leaves free.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = map_openness("heliocal-demo")
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Openness'
    """
    return map_layer(results, "openness", ax, **settings)


@spell_out_settings
def map_sky_view(
    results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]
) -> Axes:
    """The share of an even sky's radiation that reaches each slope.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = map_sky_view("heliocal-demo")
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Sky view'
    """
    return map_layer(results, "sky_view", ax, **settings)


@spell_out_settings
def map_albedo(
    results: Source,
    ax: Axes | None = None,
    *,
    month: int | None = None,
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> ax = map_albedo("heliocal-demo", month=3)
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Albedo of the ground, March'
    """
    return draw(maps.map_albedo, "the layer albedo", results, ax, settings, month_index(month))


@spell_out_settings
def map_terrain_effect(
    results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]
) -> Axes:
    """What slope and shade add or take away, in per cent of open, flat ground.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = map_terrain_effect("heliocal-demo")
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Gain or loss against open, flat ground (%)'
    """
    return draw(
        maps.map_terrain_effect, "the layers global and global_horizontal", results, ax, settings
    )


@spell_out_settings
def radiation_by_aspect(
    results: Source,
    ax: Axes | None = None,
    *,
    variable: Literal["global", "diffuse"] = "global",
    month: int | None = None,
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> ax = radiation_by_aspect("heliocal-demo", variable="diffuse")
    >>> ax.get_ylabel()
    'Diffuse (% of open, flat ground)'
    """
    return draw(
        terrain.radiation_by_aspect, _TERRAIN, results, ax, settings, variable, month_index(month)
    )


@spell_out_settings
def radiation_by_slope(
    results: Source,
    ax: Axes | None = None,
    *,
    variable: Literal["global", "diffuse"] = "global",
    month: int | None = None,
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> ax = radiation_by_slope("heliocal-demo")
    >>> ax.get_ylabel()
    'Global (% of open, flat ground)'
    """
    return draw(
        terrain.radiation_by_slope, _TERRAIN, results, ax, settings, variable, month_index(month)
    )
