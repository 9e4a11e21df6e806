"""The maps that need no stations."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from gridding.jobs.terrain import TerrainJob
from gridding.options import GridOptions
from heliocal.inputs.elevation import DemSource, make_maps, opened_dem, periods_of
from heliocal.keywords import TerrainSettings, spell_out_settings
from heliocal.settings import Settings, settle
from sunsky.work import Progress

if TYPE_CHECKING:
    import xarray


@spell_out_settings
def terrain(
    dem: DemSource,
    *,
    date: str | datetime.date | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Unpack[TerrainSettings],
) -> "xarray.Dataset":
    """Slope, aspect, sky view, openness, sunlit hours and shaded extraterrestrial radiation.

    Parameters
    ----------
    dem : path, list of paths or xarray.DataArray
        An elevation model, its tiles or their folder.
    date : str or datetime.date, optional
        One day, such as "2003-01-15", in place of the twelve months and the year.
    out : path, optional
        A folder to write the maps to. Without it they are kept in memory.
    progress : callable, optional
        Called with the name of a stage, the steps of it that are done, and their total.
    **settings
        Those of the elevation model and the maps, such as ``azimuths``, ``bounds`` or ``layers``.

    Returns
    -------
    xarray.Dataset
        ``slope`` and ``aspect`` in degrees, ``sky_view`` and ``openness`` from 0 to 1, and by
        period ``sunlit_hours`` in hours and ``extraterrestrial`` in MJ m-2.

    References
    ----------
    Shi, Qiu and Zeng (2013) for the shaded beam and openness; Dozier and Frew (1990) for sky view.

    Examples
    --------
    >>> from data_samples import SIERRA_NEVADA_DEM
    >>> maps = terrain(SIERRA_NEVADA_DEM, date="2003-12-21", resolution=600)
    >>> round(float(maps.sunlit_hours.max()))
    9
    """
    return make_maps(terrain_job(dem, date, settle(settings)), out, progress)


def terrain_job(dem: DemSource, date: str | datetime.date | None, settings: Settings) -> TerrainJob:
    periods = periods_of(date)
    return TerrainJob(opened_dem(dem, settings), periods, settings.part(GridOptions))
