"""Opening a DEM, and running a job of maps on it, into memory or into a folder."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from gridding.options import GridOptions
from heliocal.inputs.dates import day_of
from heliocal.messages import tell, warn
from heliocal.settings import Settings
from sunsky.periods import MONTHS, Period
from sunsky.work import Progress

if TYPE_CHECKING:
    import xarray

    from gridding.dem.elevation_model import Dem
    from gridding.jobs.job import Job

DemSource: TypeAlias = Union[str, Path, Sequence[str | Path], "xarray.DataArray"]
"""A raster file, several tiles or a folder of them, or heights with coordinates."""


def opened_dem(source: DemSource, settings: Settings) -> "Dem":
    from gridding.dem.elevation_model import open_dem  # rasterio is slow to import

    dem = open_dem(source, settings.part(GridOptions))
    tell(dem.notes)
    warn(dem.warnings)
    return dem


def periods_of(date: str | datetime.date | None) -> Sequence[Period]:
    """One day, or with no date the twelve months."""
    return MONTHS if date is None else (day_of(date),)


def make_maps(job: "Job", folder: str | Path | None, progress: Progress | None) -> "xarray.Dataset":
    """A job's maps. In a folder they stay on disk until they are used."""
    from gridding.io import reading  # numba is slow to import
    from gridding.run import engine

    if folder is None:
        return engine.compute_maps(job, progress)
    engine.write_maps(job, folder, progress)
    return reading.open_maps(folder)
