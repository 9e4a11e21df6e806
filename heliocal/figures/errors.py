"""How well withheld stations are predicted."""

from typing import Literal, Unpack

from matplotlib.axes import Axes

from heliocal.figures.drawing import Source, draw
from heliocal.keywords import ReportSettings, spell_out_settings
from reports.charts import validation

_SCORES = "scores from `validate`"


@spell_out_settings
def scatter(
    results: Source,
    ax: Axes | None = None,
    *,
    variable: Literal["global", "diffuse"] = "global",
    days: bool = False,
    **settings: Unpack[ReportSettings],
) -> Axes:
    """Predicted against observed radiation, in the strictest test.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    variable
        The radiation to draw.
    days
        Whether to draw single days, in place of the scale of the verdict.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = scatter("heliocal-demo", variable="diffuse")
    >>> ax.get_ylabel()
    'Predicted (MJ/m² a month)'
    """
    return draw(
        validation.scatter, f"{_SCORES} for {variable}", results, ax, settings, variable, days
    )


@spell_out_settings
def error_by_month(
    results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]
) -> Axes:
    """Relative error and bias through the year, in the strictest test.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = error_by_month("heliocal-demo")
    >>> ax.get_ylabel()
    'Error (%)'
    """
    return draw(validation.error_by_month, _SCORES, results, ax, settings)


@spell_out_settings
def error_by_elevation(
    results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]
) -> Axes:
    """Each station's bias against its height, in the strictest test.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = error_by_elevation("heliocal-demo")
    >>> ax.get_ylabel()
    'Bias of the station (%)'
    """
    return draw(validation.error_by_elevation, f"{_SCORES} at three heights", results, ax, settings)
