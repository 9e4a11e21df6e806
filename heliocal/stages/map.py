"""The stage that turns a calibration and a DEM into maps."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from calib.predict.open_ground import Climate
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from calib.summaries.cautions import dem_mismatch
from gridding.dem.elevation_model import Dem
from gridding.io.blocks import COMPACT_BITS
from gridding.io.reading import open_maps
from gridding.jobs.radiation import RadiationJob
from gridding.options import GridOptions
from gridding.run.engine import compute_maps, write_maps
from gridding.skies.calibrated import CalibratedSky
from heliocal.inputs.elevation import DemSource, opened_dem
from heliocal.inputs.records import require_near
from heliocal.messages import tell, warn
from heliocal.settings import Settings, flag, settle
from heliocal.stages.calibrate import with_later_settings
from heliocal.stages.climate import climate_of, require_known
from heliocal.store.folder import MAPS, Writer
from heliocal.store.provenance import Stage, checksums, read_stages
from heliocal.store.results import Results, calibrated
from sunsky.errors import InputError
from sunsky.periods import MONTHS, one_month
from sunsky.work import Progress

if TYPE_CHECKING:
    import xarray

_MUCH_EXTRAPOLATED = 0.1
_FREE_IN_MAPS = {"min_stations", "sky_factor", "beam_weight"}


def map_radiation(
    results: Results | str | Path,
    dem: DemSource,
    *,
    month: str | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> "xarray.Dataset":
    """Maps of the twelve normal months and the year, or of one real ``month`` such as "2003-08".

    Results that have a folder get them in ``maps``, or in ``maps/2003-08``.
    """
    chosen, (results, calibration) = settle(settings), calibrated(results)
    calibration = with_later_settings(calibration, chosen, _FREE_IN_MAPS)
    real = _year_and_month(month)
    climate = climate_of(results, [one_month(*real)] if real else MONTHS, calibration=calibration)
    require_known(climate, "--month")
    job, stage = planned(climate, opened_dem(dem, chosen), chosen)
    if results.folder is None:
        maps = compute_maps(job, progress)
    else:
        name = climate.periods[0].name if month else ""
        key = f"map {name}".strip()
        earlier = read_stages(results.folder).get(key, Stage()).settings
        if dropped := sorted(map(flag, earlier.keys() - chosen.model_fields_set - _FREE_IN_MAPS)):
            warn(
                [f"The maps that these replace were made with {', '.join(dropped)}; these are not."]
            )
        results.save({key: (stage, maps_writer(job, name, progress))})
        maps = open_maps(results.folder / MAPS / name)
    if month is None:
        results.maps = maps
    return maps


def _year_and_month(month: str | None) -> tuple[int, int] | None:
    if month is None:
        return None
    found = re.fullmatch(r"([12]\d{3})-(0[1-9]|1[0-2])", str(month).strip())
    if not found:
        raise InputError(f"--month: {month!r} is not a month. Write it as 2003-08.")
    return int(found[1]), int(found[2])


def planned(climate: Climate, dem: Dem, settings: Settings) -> tuple[RadiationJob, Stage]:
    """The job, once all that could stop it has been checked."""
    require_near(dem, climate.reach.sites)
    job = RadiationJob(dem, CalibratedSky(climate), settings.part(GridOptions))
    warnings = dem_mismatch(climate.calibration, True)
    if climate.missing_months:
        warnings.append(
            f"No complete records for {', '.join(climate.missing_months)}: "
            "those months and the year are nodata."
        )
    cells = Sites(*dem.outline(2000))
    land = cells.take(cells.elevation_m != 0) if cells.elevation_m.any() else cells
    beyond = np.mean(climate.at(Points(land)).extrapolation > 0)
    if beyond >= _MUCH_EXTRAPOLATED:
        warnings.append(
            f"About {100 * beyond:.0f} % of the map lies far from the stations or beyond their "
            "heights, where the errors do not hold: see uncertainty/extrapolation."
        )
    snow = climate.calibration.snow
    snow_notes = [snow.note] if snow and settings.albedo is None else []
    rasters = [path for path in (settings.albedo, settings.polygon) if isinstance(path, Path)]
    return job, Stage(
        settings=settings.changed(GridOptions)
        | {
            name: getattr(settings, name)
            for name in sorted(_FREE_IN_MAPS & settings.model_fields_set)
        },
        inputs=checksums([*dem.sources, *rasters]),
        notes=[*dem.notes, *tell([*job.notes, *snow_notes])],
        warnings=warn(warnings),
    )


def maps_writer(job: RadiationJob, subfolder: str, progress: Progress | None) -> Writer:
    return lambda draft: write_maps(job, draft / MAPS / subfolder, progress, COMPACT_BITS)
