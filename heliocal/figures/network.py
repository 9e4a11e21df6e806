"""The stations, and what was fitted to them."""

from typing import Literal, Unpack

from matplotlib.axes import Axes

from heliocal.figures.drawing import Source, draw
from heliocal.keywords import ReportSettings, spell_out_settings
from reports.charts import calibration, network
from reports.charts import sensors as sensor_charts


@spell_out_settings
def stations(results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]) -> Axes:
    """A map of the stations, by what they measure.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> stations("heliocal-demo").figure.savefig("stations.pdf")
    """
    return draw(network.stations, "two stations with positions", results, ax, settings)


@spell_out_settings
def regions(results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]) -> Axes:
    """A map of the stations, by their region.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import pandas as pd
    >>> import heliocal
    >>> from data_samples import SIMULATED_RECORDS, SIMULATED_STATIONS
    >>> listed = pd.read_csv(SIMULATED_STATIONS)
    >>> listed["region"] = (listed["elevation_m"] > 2000).map({True: "high", False: "low"})
    >>> regions(heliocal.fit(SIMULATED_RECORDS, listed)).figure.savefig("regions.pdf")
    """
    return draw(network.regions, "two to ten regions", results, ax, settings)


@spell_out_settings
def coverage(results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]) -> Axes:
    """The number of stations that measured each thing, through time.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = coverage("heliocal-demo")
    >>> ax.get_ylabel()
    'Stations'
    """
    return draw(network.coverage, "records", results, ax, settings)


@spell_out_settings
def sensors(results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]) -> Axes:
    """The pyranometers that quality control doubts most, month by month.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import pandas as pd
    >>> import heliocal
    >>> from data_samples import SIMULATED_RECORDS, SIMULATED_STATIONS
    >>> records = pd.read_csv(SIMULATED_RECORDS)
    >>> is_dirty = (records["station"] == "SIM01") & records["date"].str.startswith("2010")
    >>> records.loc[is_dirty, "global_mj"] *= 0.6
    >>> sensors(heliocal.check(records, SIMULATED_STATIONS)).figure.savefig("sensors.pdf")
    """
    return draw(sensor_charts.sensors, "a doubted sensor", results, ax, settings)


@spell_out_settings
def coefficients(
    results: Source,
    ax: Axes | None = None,
    *,
    pair: Literal["ab", "cd"] = "ab",
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> ax = coefficients("heliocal-demo", pair="cd")
    >>> ax.get_ylabel()
    'Coefficient (no unit)'
    """
    return draw(
        calibration.coefficients, f"fitted coefficients {pair}", results, ax, settings, pair
    )


@spell_out_settings
def variogram(
    results: Source,
    ax: Axes | None = None,
    *,
    quantity: str | None = None,
    **settings: Unpack[ReportSettings],
) -> Axes:
    """The variogram with which a quantity is carried between the stations.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.
    quantity
        As in the name of the figure's file, such as "annual_mean". By default the first.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = variogram("heliocal-demo")
    >>> ax.get_xlabel()
    'Distance (km)'
    """
    return draw(
        calibration.variogram,
        f"a variogram of {quantity or 'any quantity'}",
        results,
        ax,
        settings,
        quantity,
    )
