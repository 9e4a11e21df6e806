"""Maps of radiation, of the coefficients behind it, and of its uncertainty."""

from typing import Literal, Unpack

from matplotlib.axes import Axes

from heliocal.figures.drawing import Source, draw, month_index
from heliocal.keywords import ReportSettings, spell_out_settings
from reports.charts import maps


@spell_out_settings
def map_layer(
    results: Source,
    layer: str,
    ax: Axes | None = None,
    *,
    month: int | None = None,
    **settings: Unpack[ReportSettings],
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


@spell_out_settings
def map_year(results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]) -> Axes:
    """The year's global radiation on the terrain, a page wide.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = map_year("heliocal-demo")
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Global radiation on the terrain (MJ/m²)'
    """
    return draw(maps.map_year, "maps of the normals", results, ax, settings)


@spell_out_settings
def map_months(
    results: Source,
    ax: Axes | None = None,
    *,
    layer: str | None = None,
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> map_months("heliocal-demo", layer="diffuse").figure.savefig("map_months.pdf")
    """
    return draw(maps.map_months, "a layer of twelve months", results, ax, settings, layer)


@spell_out_settings
def map_diffuse(
    results: Source,
    ax: Axes | None = None,
    *,
    month: int | None = None,
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> ax = map_diffuse("heliocal-demo", month=7)
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Diffuse radiation on the terrain, July (MJ/m²)'
    """
    return map_layer(results, "diffuse", ax, month=month, **settings)


@spell_out_settings
def map_direct(
    results: Source,
    ax: Axes | None = None,
    *,
    month: int | None = None,
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> ax = map_direct("heliocal-demo", month=1)
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Direct radiation on the terrain, January (MJ/m²)'
    """
    return map_layer(results, "direct", ax, month=month, **settings)


@spell_out_settings
def map_diffuse_share(
    results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]
) -> Axes:
    """Diffuse radiation in per cent of global, over the year.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = map_diffuse_share("heliocal-demo")
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Diffuse share of global radiation (%)'
    """
    return draw(maps.map_diffuse_share, "the layers diffuse and global", results, ax, settings)


@spell_out_settings
def map_diffuse_coefficient(
    results: Source,
    ax: Axes | None = None,
    *,
    month: int | None = None,
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> ax = map_diffuse_coefficient("heliocal-demo")
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Diffuse coefficient'
    """
    return map_layer(results, "diffuse_coefficient", ax, month=month, **settings)


@spell_out_settings
def map_coefficient(
    results: Source,
    ax: Axes | None = None,
    *,
    name: Literal["a", "b", "c", "d"] = "a",
    month: int | None = None,
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> ax = map_coefficient("heliocal-demo", name="b")
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Ångström b'
    """
    return map_layer(results, name, ax, month=month, **settings)


@spell_out_settings
def map_grade(
    results: Source,
    ax: Axes | None = None,
    *,
    criterion: Literal["total", "stability", "direct_ratio"] = "total",
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> map_grade("heliocal-demo", criterion="stability").figure.savefig("map_grade.pdf")
    """
    return draw(maps.map_grade, f"the layer grade_{criterion}", results, ax, settings, criterion)


@spell_out_settings
def map_uncertainty(
    results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]
) -> Axes:
    """The standard error of global radiation in per cent, with the stations.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = map_uncertainty("heliocal-demo")
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Standard error of global radiation (%)'
    """
    return draw(maps.map_uncertainty, "the layer global_standard_error", results, ax, settings)


@spell_out_settings
def map_extrapolation(
    results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]
) -> Axes:
    """Where the map lies far from the stations, or beyond their heights.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> map_extrapolation("heliocal-demo").figure.savefig("map_extrapolation.pdf")
    """
    return draw(
        maps.map_extrapolation, "stations and the layer extrapolation", results, ax, settings
    )
