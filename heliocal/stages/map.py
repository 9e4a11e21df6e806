"""The stage that turns a calibration and a DEM into maps."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from calib.calibration import Calibration
from calib.predict.climate import Climate
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from calib.summaries.cautions import dem_mismatch
from gridding.dem.elevation_model import Dem
from gridding.io.compression import COMPACT_BITS
from gridding.io.reading import open_maps
from gridding.io.sea_mask import write_sea
from gridding.jobs.job import Job
from gridding.jobs.radiation import RadiationJob
from gridding.options import GridOptions
from gridding.run.engine import compute_maps, write_maps
from gridding.skies.calibrated import CalibratedSky
from heliocal.inputs.dates import month_of
from heliocal.inputs.elevation import DemSource, opened_dem, periods_of
from heliocal.inputs.records import require_near
from heliocal.keywords import MapSettings, spell_out_settings
from heliocal.messages import tell, warn
from heliocal.settings import Settings, flag, settle
from heliocal.stages.calibrate import with_later_settings
from heliocal.stages.climate import climate_of, require_known
from heliocal.store.folder import MAPS, Writer
from heliocal.store.provenance import Stage, checksums, read_stages
from heliocal.store.results import Results, calibrated
from sunsky.errors import InputError
from sunsky.work import Progress

if TYPE_CHECKING:
    import xarray

_MUCH_EXTRAPOLATED = 0.1
_FREE_IN_MAPS = {"min_stations", "sky_factor", "beam_weight"}
"""Settings of the fit that a map may change."""


@spell_out_settings
def map_radiation(
    results: Results | str | Path,
    dem: DemSource,
    *,
    month: str | None = None,
    date: str | datetime.date | None = None,
    fill_with_normal: bool = False,
    progress: Progress | None = None,
    **settings: Unpack[MapSettings],
) -> "xarray.Dataset":
    """Maps of the twelve normal months and the year, or of one real month or day.

    Parameters
    ----------
    results : Results or path
        What `fit` or `run` returned, or its folder. The maps go into that folder's ``maps``, or
        ``maps/2003-08`` or ``maps/2003-08-15``. Results without a folder get them in memory.
    dem : path, paths or xarray.DataArray
        The elevation model, on whose grid the maps lie.
    month : str, optional
        A real month, such as "2003-08".
    date : str or date, optional
        A real day, such as "2003-08-15". It needs daily records.
    fill_with_normal : bool
        Map the normal if too few stations reported in that month or day, which is else refused.
    progress : callable, optional
        Called with the name of a stage, its finished steps and their total.
    **settings
        Those of the elevation model and the maps, such as ``layers``, ``bounds`` and ``albedo``.

    Returns
    -------
    xarray.Dataset
        A variable for each layer. Radiation is in MJ m-2 over the period.

    Examples
    --------
    >>> import data_samples, heliocal
    >>> results = heliocal.fit(data_samples.SIMULATED_RECORDS, data_samples.SIMULATED_STATIONS)
    >>> maps = heliocal.map_radiation(results, data_samples.SIERRA_NEVADA_DEM, resolution=500)
    >>> maps["global"].sel(period="July").dims
    ('y', 'x')
    """
    chosen = settle(settings)
    if month is not None and date is not None:
        raise InputError(
            "Give --month or --date, not both. For many of them, use `heliocal series`."
        )
    periods = periods_of(date) if month is None else [month_of(month)]
    results, stored = calibrated(results)
    calibration = calibration_for_maps(stored, chosen)
    climate = climate_of(
        results, periods, fill_with_normal=fill_with_normal, calibration=calibration
    )
    require_known(climate, "--date" if month is None else "--month")
    job, stage = planned(climate, opened_dem(dem, chosen), chosen)
    if periods[0].step != "normal":
        return store_maps(results, job, stage, periods[0].name, progress)
    results.maps = store_maps(results, job, stage, "", progress)
    return results.maps


def calibration_for_maps(calibration: Calibration, settings: Settings) -> Calibration:
    return with_later_settings(calibration, settings, _FREE_IN_MAPS)


def planned(climate: Climate, dem: Dem, settings: Settings) -> tuple[RadiationJob, Stage]:
    """The job and its entry in ``run.json``, once all that could stop it has been checked."""
    job = RadiationJob(dem, CalibratedSky(climate), settings.part(GridOptions))
    stage = review_map(climate, dem, settings, job.notes)
    period = climate.periods[0]
    if period.step != "normal":
        job.tags = {**job.tags, "stations": str(climate.reporting[0])}
        if not climate.known[0]:
            stage.warnings += warn([f"Too few stations reported: {period.name} has the normal."])
    elif missing := ", ".join(climate.missing_months):
        text = f"No complete records for {missing}: those months and the year are nodata."
        stage.warnings += warn([text])
    return job, stage


def review_map(climate: Climate, dem: Dem, settings: Settings, notes: Sequence[str]) -> Stage:
    """Refuse a DEM far from the stations, and say what is assumed and doubtful on this one."""
    require_near(dem, climate.reach.sites)
    warnings = dem_mismatch(climate.calibration, True)
    sample = Points(Sites(*dem.outline(2000)))
    extrapolated = np.mean(climate.part(slice(0, 12)).at(sample).extrapolation > 0)
    if extrapolated >= _MUCH_EXTRAPOLATED:
        warnings.append(
            f"About {100 * extrapolated:.0f} % of the map lies far from the stations or beyond "
            "their heights, where the errors do not hold: see maps/uncertainty/extrapolation."
        )
    snow = climate.calibration.snow
    if snow and settings.albedo is None:
        notes = [*notes, snow.note]
    return map_stage(dem, settings, tell(notes), warn(warnings))


def map_stage(dem: Dem, settings: Settings, notes: list[str], warnings: list[str]) -> Stage:
    """What ``run.json`` says of maps."""
    changed_in_fit = sorted(_FREE_IN_MAPS & settings.model_fields_set)
    others = [path for path in (settings.albedo, settings.polygon) if isinstance(path, Path)]
    return Stage(
        settings=settings.changed(GridOptions) | {x: getattr(settings, x) for x in changed_in_fit},
        inputs=checksums([*dem.sources, *others]),
        notes=[*dem.notes, *notes],
        warnings=[*dem.warnings, *warnings],
    )


def store_maps(
    results: Results, job: Job, stage: Stage, subfolder: str, progress: Progress | None
) -> "xarray.Dataset":
    """Run a job into a subfolder of ``maps``, or into memory if the results have no folder."""
    if results.folder is None:
        return compute_maps(job, progress)
    name = f"map {subfolder}".strip()
    earlier = read_stages(results.folder).get(name, Stage()).settings
    dropped = earlier.keys() - stage.settings.keys() - _FREE_IN_MAPS
    if flags := ", ".join(sorted(map(flag, dropped))):
        warn([f"The maps that these replace were made with {flags}; these are not."])
    results.save({name: (stage, maps_writer(job, subfolder, progress))})
    return open_maps(results.folder / MAPS / subfolder)


def maps_writer(job: Job, subfolder: str, progress: Progress | None) -> Writer:
    def write(draft: Path) -> None:
        write_maps(job, draft / MAPS / subfolder, progress, COMPACT_BITS)
        write_sea(job.dem, draft / MAPS / subfolder)

    return write
