"""Yearly series, and their trends."""

from typing import Unpack

from matplotlib.axes import Axes

from calib.prepare.regions import WHOLE_NETWORK
from heliocal.figures.drawing import Source, draw
from heliocal.keywords import ReportSettings, spell_out_settings
from reports.charts import maps, trends


@spell_out_settings
def trend(
    results: Source,
    ax: Axes | None = None,
    *,
    region: str = WHOLE_NETWORK,
    **settings: Unpack[ReportSettings],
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

    Examples
    --------
    >>> ax = trend("heliocal-demo")
    >>> ax.get_ylabel()
    'Anomaly (MJ/m² a year)'
    """
    return draw(trends.trend, f"a slope from `trend` for {region}", results, ax, settings, region)


@spell_out_settings
def trend_by_region(
    results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]
) -> Axes:
    """The yearly series and the trend of each region.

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
    >>> results = heliocal.fit(SIMULATED_RECORDS, listed)
    >>> slopes = heliocal.trend(results).slopes
    >>> trend_by_region(results).figure.savefig("trends.pdf")
    """
    return draw(
        trends.trend_by_region, "slopes from `trend` for up to ten regions", results, ax, settings
    )


@spell_out_settings
def map_trend(results: Source, ax: Axes | None = None, **settings: Unpack[ReportSettings]) -> Axes:
    """A map of the trend per decade, dotted where it is significant.

    Parameters
    ----------
    results, ax, **settings
        As for `map_layer`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import heliocal
    >>> from data_samples import SIERRA_NEVADA_DEM
    >>> found = heliocal.trend("heliocal-demo", SIERRA_NEVADA_DEM, resolution=1000)
    >>> ax = map_trend("heliocal-demo")
    >>> ax.figure.axes[-1].get_xlabel()  # of the colour bar
    'Trend of global radiation (% a decade)'
    """
    return draw(maps.map_trend, "maps from `trend` with a DEM", results, ax, settings)
