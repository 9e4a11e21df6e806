"""The stage that finds trends."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from calib.calibration import Calibration
from calib.summaries.trend import (
    FEWEST_YEARS,
    StationSeries,
    Trend,
    regional_trends,
    station_series,
)
from calib.summaries.trend_map import TrendField
from gridding.options import GridOptions
from heliocal.inputs.elevation import DemSource, opened_dem
from heliocal.inputs.records import require_near
from heliocal.keywords import TrendSettings, spell_out_settings
from heliocal.messages import tell, warn
from heliocal.settings import Settings, settle
from heliocal.stages.climate import climate_of
from heliocal.store.folder import Pending
from heliocal.store.provenance import Stage
from heliocal.store.results import Results, calibrated, trend_writer
from sunsky.errors import InputError
from sunsky.work import Progress

if TYPE_CHECKING:
    import xarray


@spell_out_settings
def trend(
    results: Results | str | Path,
    dem: DemSource | None = None,
    *,
    progress: Progress | None = None,
    **settings: Unpack[TrendSettings],
) -> Trend:
    """Yearly series of global radiation and their trends: overall, by region, and on a map.

    A station that opens or closes makes no trend, since each keeps a level of its own.

    Parameters
    ----------
    results : Results or path
        What `fit` or `run` returned, or its folder.
    dem : path, paths or xarray.DataArray, optional
        Also map the trend per decade on this grid, into the folder's ``maps/trend``.
    progress : callable, optional
        Called with the name of a stage, its finished steps and their total.
    **settings
        ``years`` narrows the span of the fit. The others say how the DEM is read and the maps are
        written, as for `map_radiation`.

    Returns
    -------
    Trend
        Its ``series`` and ``slopes`` are DataFrames, in MJ m-2 a year. Its ``maps`` has ``trend``,
        ``trend_percent``, ``trend_interval`` and ``significant``.

    Examples
    --------
    >>> import data_samples, heliocal
    >>> results = heliocal.fit(data_samples.SIMULATED_RECORDS, data_samples.SIMULATED_STATIONS)
    >>> heliocal.trend(results).slopes["source"].unique().tolist()
    ['measured', 'sunshine', 'temperature']
    """
    chosen = settle(settings)
    results, calibration = calibrated(results)
    series = station_series(results.calibrator.observations, calibration, chosen.years)
    if chosen.years and len(series.years) < FEWEST_YEARS:
        raise InputError(
            f"--years {chosen.years[0]}-{chosen.years[1]} takes in {len(series.years)} years of "
            f"the records, and a trend needs {FEWEST_YEARS}. Widen it, or leave it out."
        )
    maps = None if dem is None else _map_trend(results, series, dem, chosen, progress)
    results.save(trend_tables(results, calibration, series))
    assert results.trend is not None
    if results.trend.slopes.empty:
        warn([f"No series has the {FEWEST_YEARS} complete years that a trend needs."])
    results.trend = dataclasses.replace(results.trend, maps=maps)
    return results.trend


def trend_tables(results: Results, calibration: Calibration, series: StationSeries) -> Pending:
    results.trend = regional_trends(series, calibration)
    return {"trend": (Stage(), trend_writer(results.trend, calibration))}


def _map_trend(
    results: Results,
    series: StationSeries,
    source: DemSource,
    settings: Settings,
    progress: Progress | None,
) -> "xarray.Dataset":
    from gridding.jobs.trend import TrendJob  # slow to import
    from gridding.skies.calibrated import CalibratedSky
    from heliocal.stages.map import map_stage, store_maps

    climate = climate_of(results)
    calibration = climate.calibration
    field = TrendField.of(series, calibration.sites, calibration.options.min_stations)
    dem = opened_dem(source, settings)
    require_near(dem, field.sites)
    job = TrendJob(dem, field, CalibratedSky(climate), settings.part(GridOptions))
    note = f"The trend is mapped for {job.tags['years']}, smoothed over {field.reach_km:.0f} km."
    stage = map_stage(dem, settings, tell([note]), warn(_unmeasured_years(series, field)))
    return store_maps(results, job, stage, "trend", progress)


def _unmeasured_years(series: StationSeries, field: TrendField) -> list[str]:
    measured = series.years[~np.isnan(series.by_source["measured"]).all(axis=(0, 2))]
    unmeasured = np.setdiff1d(field.years, measured)
    if not len(unmeasured):
        return []
    remedy = f" --years {measured[0]}-{measured[-1]} spans the measured." if len(measured) else ""
    return [
        f"In {len(unmeasured)} of these years no station measured radiation. They rest on sunshine "
        f"or temperature, which miss changes of haze.{remedy}"
    ]
