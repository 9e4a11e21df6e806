"""The stage that turns a grid of radiation and a DEM into maps, with no stations."""

import datetime
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union, Unpack

import numpy as np

from calib.spatial.background import Background, Quantity
from calib.spatial.sites import Sites
from gridding.io.reading import open_maps
from gridding.jobs.job import Job
from gridding.jobs.radiation import RadiationJob
from gridding.jobs.summed import SummedJob
from gridding.layers import YEAR
from gridding.options import GridOptions
from gridding.run.engine import compute_maps
from gridding.skies.downscaled import LEAST_COVER, UNVALIDATED, DownscaledSky
from heliocal.inputs.backgrounds.files import grid_files
from heliocal.inputs.backgrounds.read import read_background
from heliocal.inputs.elevation import DemSource, opened_dem, periods_of
from heliocal.keywords import DownscaleSettings, spell_out_settings
from heliocal.messages import tell, warn
from heliocal.settings import settle
from heliocal.stages.map import maps_writer
from heliocal.store.folder import MAPS
from heliocal.store.provenance import Stage, checksums, read_stages
from heliocal.store.results import Results
from sunsky.errors import InputError
from sunsky.periods import MONTHS, Period
from sunsky.work import Progress

if TYPE_CHECKING:
    import xarray

Grid: TypeAlias = Union[str, Path, "xarray.DataArray", "xarray.Dataset"]

_MOST_DAYS = 31


@spell_out_settings
def downscale(
    grid: Grid,
    dem: DemSource,
    *,
    direct: Grid | None = None,
    diffuse: Grid | None = None,
    even_clearness: bool = False,
    date: str | datetime.date | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Unpack[DownscaleSettings],
) -> "xarray.Dataset":
    """Map radiation on the terrain from a satellite or reanalysis grid alone.

    No station takes part, so the maps carry the grid's own bias and are marked unvalidated.

    Parameters
    ----------
    grid : path or xarray object
        Global radiation on level ground: a GeoTIFF, NetCDF or NASA POWER file, a zip or a folder.
    dem : path, paths or xarray.DataArray
        The elevation model.
    direct, diffuse : path or xarray object, optional
        A grid of one or the other. Without one, a published formula divides the global.
    even_clearness : bool
        Give months from an annual or a seasonal grid, each with its year's or season's clearness.
    date : str or datetime.date, optional
        One day of a daily or hourly grid, in place of the normals.
    out : path, optional
        A folder, in whose ``maps`` the maps are written. Without it they are held in memory.
    progress : callable, optional
        Called with a task's name, the steps done and the steps in all.
    **settings
        Those of the DEM and the maps, and ``background_unit``: that of ``grid``, then the other's.

    Returns
    -------
    xarray.Dataset
        The layers of `map_radiation` in MJ m-2, for the months, the seasons or the year alone,
        whichever the grid resolves.

    Examples
    --------
    A plain under 14 MJ m-2 a day:

    >>> import xarray
    >>> dem = xarray.DataArray(300.0, {"lat": [46.1, 46.0], "lon": [7.0, 7.1]}, ["lat", "lon"])
    >>> grid = xarray.full_like(dem, 14).assign_attrs(units="MJ/m2/day")
    >>> round(downscale(grid, dem)["global"].sel(period="Year").mean().item(), -1)
    5110.0
    """
    chosen = settle(settings)
    if direct is not None and diffuse is not None:
        raise InputError("Give --direct or --diffuse, not both: each gives the other.")
    if out is not None and "check" in read_stages(Path(out)):
        raise InputError(
            f"{out} holds results from stations, which maps from a grid alone must not join. "
            "Choose another --out, or give the grid to `heliocal run` as --background."
        )
    grids = [each for each in (grid, direct, diffuse) if each is not None]
    if len(chosen.background_unit) > len(grids):
        raise InputError("Give --background-unit once for the grid, and once for a second grid.")
    units = [*chosen.background_unit, "auto", "auto"]
    elevation = opened_dem(dem, chosen)
    cells = Sites(*elevation.outline(2000))
    background = _read(grid, units[0], cells, "global")
    split = None
    if len(grids) > 1:
        split = _read(grids[1], units[1], cells, "diffuse" if direct is None else "direct")
    paths = [each for each in grids if isinstance(each, str | Path)]

    periods = _periods(background, date)
    sky = DownscaledSky(background, split, periods, chosen.sky_factor, chosen.beam_weight)
    bands, cautions = _bands(background, periods, even_clearness)
    cautions = [f"These maps are {UNVALIDATED}. They keep the grid's bias.", *cautions]
    cautions += _coverage(sky, cells)
    sky.tags["cautions"] = " ".join(cautions[1:]) or "none"
    radiation = RadiationJob(elevation, sky, chosen.part(GridOptions))
    job: Job = SummedJob(radiation, bands) if bands else radiation
    stage = Stage(
        settings=chosen.changed(type(chosen)) | {"even_clearness": even_clearness},
        inputs=checksums([*grid_files(paths), *elevation.sources]) if out else [],
        notes=[*elevation.notes, *background.notes, *(split.notes if split else ())],
        warnings=warn(cautions),
    )
    stage.notes += tell(radiation.notes)
    if out is None:
        return compute_maps(job, progress)
    name = periods[0].name if date else ""
    Results(Path(out)).save({f"map {name}".strip(): (stage, maps_writer(job, name, progress))})
    return open_maps(Path(out, MAPS, name))


def _read(grid: Grid, unit: str, cells: Sites, quantity: Quantity) -> Background:
    """An xarray object is read as the file that it would be."""
    if isinstance(grid, str | Path):
        return read_background(grid, unit, cells, quantity)
    with tempfile.TemporaryDirectory(prefix="heliocal-") as folder:
        grid.to_netcdf(Path(folder, "array.nc"))
        return read_background(Path(folder, "array.nc"), unit, cells, quantity)


def _periods(background: Background, date: str | datetime.date | None) -> Sequence[Period]:
    """The normals or the day asked for. A grid too short for any normal gives its days."""
    if date is None and max(background.band_of_month) >= 0:
        return MONTHS
    series = background.series
    days = series.periods if series and series.step == "day" else []
    if date is None and 0 < len(days) <= _MOST_DAYS:
        return days
    if date is not None and periods_of(date)[0] in days:
        return periods_of(date)
    held = f"its days run from {days[0].name} to {days[-1].name}" if days else "it has no days"
    lacking = "whole month" if date is None else f"values for {date}"
    raise InputError(
        f"{background.name} has no {lacking}: {held}. "
        "Give --date one of its days, or give a grid that covers the time wanted."
    )


def _bands(
    background: Background, periods: Sequence[Period], even_clearness: bool
) -> tuple[dict[str, list[int]] | None, list[str]]:
    """The periods that each band adds up (None for the usual bands), and what to say of them."""
    if periods[0].step == "day":
        return {period.name: [index] for index, period in enumerate(periods)}, []
    band_of_month = background.band_of_month
    cautions = []
    if lacking := [
        month.name for month, band in zip(MONTHS, band_of_month, strict=True) if band < 0
    ]:
        cautions.append(f"The grid lacks {', '.join(lacking)}: those and the year are nodata.")
    longest = max(band_of_month.count(band) for band in band_of_month if band >= 0)
    if longest == 1:
        return None, cautions
    whole = "year" if longest == 12 else "season"
    if even_clearness:
        return None, [
            *cautions,
            f"Each month is given the clearness of its {whole}, so the months follow the sun and "
            "the terrain, but not the seasons of cloud.",
        ]
    bands = {}
    for first in range(12):
        if band_of_month[first] not in (-1, band_of_month[first - 1]):
            months = [(first + later) % 12 for later in range(longest)]
            bands[f"{MONTHS[first].name}-{MONTHS[months[-1]].name}"] = months
    return bands | {YEAR: list(range(12))}, [
        *cautions,
        f"The grid has one value for the {whole}, so the maps have no months. --even-clearness "
        f"gives months, each with the clearness of its {whole}.",
    ]


def _coverage(sky: DownscaledSky, cells: Sites) -> list[str]:
    beyond = np.mean(sky.background.clearness.cover(cells) < LEAST_COVER)
    if beyond == 1:
        raise InputError(f"{sky.background.name} ends short of the DEM. Download it for that area.")
    cautions = []
    if beyond >= 0.005:
        cautions.append(f"The grid lacks about {beyond:.0%} of the area, which is left nodata.")
    if sky.split is None or np.isnan(sky.split.at(cells, sky.periods)).all():
        sky.tags["diffuse_from"] = "a published formula"
        cautions.append(
            "A published formula divides global into direct and diffuse. "
            "A grid of either for the same time, as --direct or --diffuse, takes its place."
        )
    return cautions
