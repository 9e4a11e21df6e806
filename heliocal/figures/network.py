"""The stations, what was fitted to them, how well it predicts them, and their trends."""

from typing import Any, Literal

from matplotlib.axes import Axes

from calib.models.bristow_campbell.model import WHOLE_NETWORK
from heliocal.figures.drawing import Source, draw
from reports.charts import calibration, maps, network, trends, validation
from reports.charts import sensors as sensor_charts

_SCORES = "scores from `validate`"


def stations(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """A map of the stations, by what they measure.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(network.stations, "two stations with positions", results, ax, settings)


def regions(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """A map of the stations, by their region.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(network.regions, "two to ten regions", results, ax, settings)


def coverage(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """The number of stations that measured each thing, through time.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(network.coverage, "records", results, ax, settings)


def sensors(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """The pyranometers that quality control doubts most, month by month.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(sensor_charts.sensors, "a doubted sensor", results, ax, settings)


def coefficients(
    results: Source, ax: Axes | None = None, *, pair: Literal["ab", "cd"] = "ab", **settings: Any
) -> Axes:
    """The sunshine model's coefficients by month: their median and their spread.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    pair
        Those of global radiation, or those of direct.

    Returns
    -------
    Axes
    """
    return draw(
        calibration.coefficients, f"fitted coefficients {pair}", results, ax, settings, pair
    )


def variogram(
    results: Source, ax: Axes | None = None, *, quantity: str = "sunshine", **settings: Any
) -> Axes:
    """The variogram with which a quantity is kriged.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    quantity
        As in the name of the figure's file: "sunshine", "clearness", "level" or "a".

    Returns
    -------
    Axes
    """
    return draw(
        calibration.variogram, f"a variogram of {quantity}", results, ax, settings, quantity
    )


def scatter(
    results: Source,
    ax: Axes | None = None,
    *,
    variable: Literal["global", "diffuse"] = "global",
    days: bool = False,
    **settings: Any,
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
    """
    return draw(
        validation.scatter, f"{_SCORES} for {variable}", results, ax, settings, variable, days
    )


def error_by_month(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """Relative error and bias through the year, in the strictest test.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(validation.error_by_month, _SCORES, results, ax, settings)


def error_by_elevation(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """Each station's bias against its height, in the strictest test.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(validation.error_by_elevation, f"{_SCORES} at three heights", results, ax, settings)


def trend(
    results: Source, ax: Axes | None = None, *, region: str = WHOLE_NETWORK, **settings: Any
) -> Axes:
    """Each year's global radiation as a departure from the mean, with its trend.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    region
        As in trend.csv. By default the whole network.

    Returns
    -------
    Axes
    """
    return draw(trends.trend, f"a slope from `trend` for {region}", results, ax, settings, region)


def trend_by_region(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """The yearly series and the trend of each region.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(
        trends.trend_by_region, "slopes from `trend` for up to ten regions", results, ax, settings
    )


def map_trend(results: Source, ax: Axes | None = None, **settings: Any) -> Axes:
    """A map of the trend per decade, dotted where it is significant.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes
    """
    return draw(maps.map_trend, "maps from `trend` with a DEM", results, ax, settings)
