"""The maps that need no stations."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridding.jobs.terrain import TerrainJob
from gridding.options import GridOptions
from heliocal.inputs.elevation import DemSource, made, opened_dem, periods_of
from heliocal.settings import Settings, settle
from sunsky.work import Progress

if TYPE_CHECKING:
    import xarray


def terrain(
    dem: DemSource,
    *,
    date: str | datetime.date | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> "xarray.Dataset":
    """Slope, aspect, sky view, openness, sunlit hours and shaded extraterrestrial radiation.

    The last two are for twelve months and the year, or for one ``date``.
    """
    return made(terrain_job(dem, date, settle(settings)), out, progress)


def terrain_job(dem: DemSource, date: str | datetime.date | None, settings: Settings) -> TerrainJob:
    periods = periods_of(date)
    return TerrainJob(opened_dem(dem, settings), periods, settings.part(GridOptions))
