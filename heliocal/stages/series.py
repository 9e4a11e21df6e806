"""The stage that maps many real days, months or years into one cube."""

import importlib.util
import shutil
from pathlib import Path
from typing import Unpack

import xarray

from gridding.io.datasets import GRID_MAPPING
from gridding.jobs.series import SeriesJob
from gridding.netcdf import open_dataset
from gridding.options import GridOptions
from gridding.run.series import expected_bytes, lazy_series, write_series
from heliocal.inputs.dates import DateLike, Step, periods_between
from heliocal.inputs.elevation import DemSource, opened_dem
from heliocal.keywords import SeriesSettings, spell_out_settings
from heliocal.messages import tell, warn
from heliocal.settings import settle
from heliocal.stages.climate import climate_of, what_is_held
from heliocal.stages.map import calibration_for_maps, review_map
from heliocal.store.results import Results, calibrated
from sunsky.errors import InputError
from sunsky.work import Progress


@spell_out_settings
def map_series(
    results: Results | str | Path,
    dem: DemSource,
    start: DateLike,
    end: DateLike,
    step: Step = "day",
    *,
    out: str | Path | None = None,
    fill_with_normal: bool = False,
    progress: Progress | None = None,
    **settings: Unpack[SeriesSettings],
) -> xarray.Dataset:
    """Maps of real days, months or years, as one cube of time, y and x.

    Parameters
    ----------
    results : Results or path
        What `fit` or `run` returned, or its folder. Days need daily records.
    dem : path, paths or xarray.DataArray
        The elevation model, on whose grid the maps lie.
    start, end : str, int or date
        Both are included. A month or a year stands for all its days: "2023-07", 2023.
    step : {"day", "month", "year"}
        Months and years are taken whole.
    out : path, optional
        A name that ends in ``.nc`` or ``.zarr``. A run that was stopped resumes. Without it
        nothing is written, and the cells and steps that you select are computed when you use them.
    fill_with_normal : bool
        Give the normal, not NaN, in a step in which too few stations reported.
    progress : callable, optional
        Called with the name of a stage, its finished steps and their total.
    **settings
        Those of `map_radiation`. ``layers`` is ``["global"]`` by default.

    Returns
    -------
    xarray.Dataset
        Lazy. Each layer is in MJ m-2 over the step, and is stamped with the step's first day.
        ``time_bnds`` has the steps' limits, and ``stations`` how many reported in each.

    Examples
    --------
    >>> import data_samples, heliocal
    >>> results = heliocal.fit(data_samples.SIMULATED_RECORDS, data_samples.SIMULATED_STATIONS)
    >>> cube = heliocal.map_series(results, data_samples.SIERRA_NEVADA_DEM, 2010, 2011, "month")
    >>> cube["global"].shape
    (24, 1100, 1100)
    >>> one_cell = cube["global"].isel(y=500, x=500).to_series()  # computes that cell alone
    >>> bool(one_cell["2010-07-01"] > one_cell["2010-12-01"])
    True
    """
    chosen = settle(settings)
    periods = periods_between(start, end, step)
    path = None if out is None else _cube_path(Path(out))
    results, stored = calibrated(results)
    calibration = calibration_for_maps(stored, chosen)
    climate = climate_of(
        results, periods, fill_with_normal=fill_with_normal, calibration=calibration
    )
    job = SeriesJob(opened_dem(dem, chosen), climate, chosen.part(GridOptions), step == "year")
    _review_gaps(job, step)
    review_map(climate, job.dem, chosen, job.notes)
    if path is None:
        return lazy_series(job)
    if any(path.exists() and path.samefile(source) for source in job.dem.sources):
        raise InputError(f"The series would replace its input {path}. Choose another --out.")
    _announce_size(job, step, path)
    write_series(job, path, progress)
    with _open_cube(path) as cube:  # opened again when it is read
        return cube.set_coords(GRID_MAPPING)


def _cube_path(path: Path) -> Path:
    """Refuse a name of another format, and a file that is no earlier series."""
    if path.suffix.lower() not in (".nc", ".zarr"):
        raise InputError(f"{path}: give --out a name that ends in .nc or .zarr.")
    if path.suffix.lower() == ".zarr" and not importlib.util.find_spec("zarr"):
        raise InputError("Zarr is an extra. Give --out a .nc file, or: pip install zarr")
    if path.exists():
        try:
            with _open_cube(path) as cube:
                is_series = cube.attrs.get("source") == "heliocal" and "stations" in cube
                is_series &= "history" not in cube.attrs  # which CDO and NCO add to what they edit
        except (OSError, ValueError):
            is_series = False
        if not is_series:
            raise InputError(
                f"{path} exists and is no series of an earlier run, so it is not replaced. "
                "Move it away, or choose another --out."
            )
    return path


def _open_cube(path: Path) -> xarray.Dataset:
    if path.suffix.lower() == ".zarr":
        return xarray.open_dataset(path.resolve(), engine="zarr", cache=False)
    return open_dataset(path, cache=False)


def _review_gaps(job: SeriesJob, step: Step) -> None:
    """Warn of steps with too few stations, and refuse a series that has no other."""
    unknown = job.bounds[~job.known, 0]
    if not unknown.size:
        return
    climate = job.climate
    fewest = climate.fewest_stations
    if unknown.size == job.step_count and not climate.fill_with_normal:
        raise InputError(
            f"No {step} from {climate.periods[0].name} to {climate.periods[-1].name} has whole "
            f"records of {fewest} stations, which a map needs. {what_is_held(climate)} "
            "Choose another --from and --to, or fit again with records that cover these."
        )
    dates = unknown.astype(f"datetime64[{step[0].upper()}]").astype(str)
    which = ", ".join(dates) if len(dates) <= 3 else f"the first {dates[0]}, the last {dates[-1]}"
    outcome = "are nodata; --fill-with-normal gives them the normal"
    warn(
        [
            f"Fewer than {fewest} stations reported in {len(dates)} of {job.step_count} {step}s "
            f"({which}). These {'have the normal' if climate.fill_with_normal else outcome}."
        ]
    )


def _announce_size(job: SeriesJob, step: Step, path: Path) -> None:
    size = expected_bytes(job, path)
    height, width = job.dem.shape
    steps = f"{job.step_count:,} {step}{'s' * (job.step_count > 1)}"
    tell([f"{steps} of {height:,} by {width:,} cells: {path} will take about {_in_words(size)}."])
    free = shutil.disk_usage(next(p for p in path.absolute().parents if p.exists())).free
    if free < 2 * size:
        warn(
            [
                f"The disk has {_in_words(free)} free, and finishing the file takes twice its "
                "size. Free some space, or narrow the dates, --layers or --bounds."
            ]
        )


def _in_words(size_bytes: float) -> str:
    unit, per_unit = ("GB", 1e9) if size_bytes >= 1e9 else ("MB", 1e6)
    return f"{float(f'{size_bytes / per_unit:.2g}'):g} {unit}"
