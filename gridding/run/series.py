"""Runs a series into one cube of time, y and x: on disk, or computed when it is used.

The work is cut into tiles, and each tile's time into parts. A few tiles at a time go through the
whole series, so their horizons are found once, and memory does not depend on its length.
"""

import contextlib
import copy
import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import xarray
from numpy.typing import NDArray

from gridding.grid import Singles, Window
from gridding.io.compression import SERIES_BITS, netcdf_blocks, zarr_blocks
from gridding.io.cubes import Chunk, whole_chunks, write_netcdf, write_zarr
from gridding.io.datasets import (
    GRID_MAPPING,
    lazy_array,
    located_dataset,
    map_variable,
    variable_names,
)
from gridding.io.draft import HEADER_BYTES, Draft, explaining_disk_faults, open_draft
from gridding.jobs.series import PERIODS_AT_ONCE, SeriesJob, Tile
from gridding.run.plan import Plan
from gridding.run.workers import Task, Workers, run_tasks
from gridding.terrain.cells import Cells
from sunsky.replacement import UNFINISHED, locked
from sunsky.work import Progress, no_progress

_EPOCH = np.datetime64("1900-01-01")
_BYTES_PER_VALUE = {".nc": 1.8, ".zarr": 2.4}
"""Of global radiation in the Alps. Plains take less, and reflected radiation more."""
_ARRAYS_OF_A_PERIOD = 4


def expected_bytes(job: SeriesJob, path: Path) -> float:
    """About how large the cube will be on disk."""
    cells = sum(np.isfinite(job.dem.mapped(tile)).sum() for tile in _plan(job).tiles)
    steps = sum(map(len, job.parts(np.arange(job.step_count))))
    return _BYTES_PER_VALUE[path.suffix.lower()] * float(cells) * steps * len(job.layers)


def lazy_series(job: SeriesJob) -> xarray.Dataset:
    """The cube as a Dataset that computes the cells and steps that are used, when they are."""
    return xarray.decode_cf(_layout(_plan(job)), mask_and_scale=False).set_coords(GRID_MAPPING)


def write_series(job: SeriesJob, path: Path, progress: Progress | None = None) -> None:
    """Write the cube to a NetCDF file, or to a Zarr store if the name ends in ``.zarr``.

    Nothing appears or is replaced until all is complete. A run that was stopped goes on from its
    finished parts, if inputs and settings are the same.
    """
    progress = progress or no_progress
    plan = _plan(job)
    parts = list(job.parts(np.arange(job.step_count)))
    unfinished = path.with_name(f"{UNFINISHED}{path.name}")
    is_zarr = path.suffix.lower() == ".zarr"
    work = functools.partial(_part_blocks, compress=zarr_blocks if is_zarr else netcdf_blocks)
    cube = unfinished / "draft" / "cube"

    with (
        explaining_disk_faults(path, unfinished),
        locked(unfinished),
        open_draft(cube.parent, plan.fingerprint, len(plan.layers)) as draft,
    ):
        remaining = {
            tile: [part for part in parts if plan.piece(tile, part.start) not in draft.pieces]
            for tile in plan.tiles
        }
        total = len(parts) * len(remaining)
        with _over_parts(work, plan, remaining, total, progress) as results:
            for (tile, part), blocks in results:
                draft.add(plan.piece(tile, part.start), blocks)
        if draft.is_blank:
            raise job.dem.nothing_to_map()
        write = write_zarr if is_zarr else write_netcdf
        write(cube, _layout(plan), plan.tile_side, _chunks(draft, plan, progress))
        _put_in_place(cube, path)
    with contextlib.suppress(OSError):
        unfinished.rmdir()


def _plan(job: SeriesJob) -> Plan[SeriesJob]:
    return Plan(job, _ARRAYS_OF_A_PERIOD * PERIODS_AT_ONCE)


def _layout(plan: Plan[SeriesJob]) -> xarray.Dataset:
    """The cube as it is stored. A step is stamped with its first day."""
    job = plan.job
    bounds_days = (job.bounds - _EPOCH).astype(float)
    time = {"standard_name": "time", "axis": "T", "bounds": "time_bnds"}
    time |= {"units": f"days since {_EPOCH}", "calendar": "standard"}
    cube = located_dataset(plan.grid, plan.tags)
    cube.coords["time"] = "time", bounds_days[:, 0], time
    shape = job.step_count, *plan.grid.window.shape
    for name, own, layer in zip(variable_names(plan.layers), job.layers, plan.layers, strict=True):
        single = copy.copy(job)
        single.layers = (own,)
        values = lazy_array(shape, functools.partial(_compute, _plan(single)))
        cube[name] = map_variable(layer, ["time"], values)
        cube[name].attrs["cell_methods"] = "time: sum" if "m-2" in layer.unit else "time: mean"
    cube["time_bnds"] = ("time", "bnds"), bounds_days
    count = {"long_name": "Stations that reported", "units": "1"}
    cube["stations"] = "time", job.reporting.astype(np.int32), count
    return cube


def _compute(plan: Plan[SeriesJob], steps: NDArray[np.intp], window: Window) -> Singles:
    """The only layer of a plan, in some steps and a window of its map."""
    area = plan.job.dem.area.window
    window = window._replace(top=area.top + window.top, left=area.left + window.left)
    steps, as_asked = np.unique(steps, return_inverse=True)
    values = np.full((len(steps), *window.shape), np.nan, np.float32)
    parts = list(plan.job.parts(steps))
    wanted = dict.fromkeys(window.split(plan.tile_side), parts)
    with _over_parts(_part_maps, plan, wanted, len(parts) * len(wanted), no_progress) as results:
        for (tile, part), maps in results:
            if maps:
                values[np.searchsorted(steps, part), *tile.within(window)] = maps[0]
    return values[as_asked]


def _over_parts(
    work: Callable[..., list],
    plan: Plan[SeriesJob],
    parts_by_tile: Mapping[Window, Sequence[range]],
    total: int,
    progress: Progress,
) -> contextlib.closing:
    def tasks(workers: Workers) -> Iterator[tuple[tuple[Window, range], Task]]:
        tiles = (tile for tile, parts in parts_by_tile.items() if parts)
        while group := list(itertools.islice(tiles, workers.thread_count())):
            prepared = [workers.submit(functools.partial(_prepare, window=tile)) for tile in group]
            for turn in itertools.zip_longest(*(parts_by_tile[tile] for tile in group)):
                for tile, shared, part in zip(group, prepared, turn, strict=True):
                    if part:
                        task = workers.submit(functools.partial(work, steps=part), shared)
                        yield (tile, part), task

    remaining = sum(map(len, parts_by_tile.values()))
    return contextlib.closing(run_tasks(plan, tasks, progress, remaining, total))


def _prepare(plan: Plan[SeriesJob], window: Window) -> Tile | None:
    cells = Cells(plan.job.dem, window, plan.job.options)
    return plan.job.prepare(cells) if len(cells) else None


def _part_maps(plan: Plan[SeriesJob], tile: Tile | None, steps: range) -> list[Singles]:
    """Each layer's values (steps, rows, columns); no layers where there is no ground."""
    return plan.as_maps(tile.cells, plan.job.compute(tile, steps)) if tile else []


def _part_blocks(
    plan: Plan[SeriesJob], tile: Tile | None, steps: range, compress: Callable[..., list[bytes]]
) -> list[list[bytes]]:
    maps = _part_maps(plan, tile, steps)
    return [
        compress(whole_chunks(values, plan.grid, plan.tile_side), SERIES_BITS) for values in maps
    ]


def _chunks(draft: Draft, plan: Plan[SeriesJob], progress: Progress) -> Iterator[Chunk]:
    done = itertools.count(1)
    for layer, name in enumerate(variable_names(plan.layers)):
        file = draft.files[layer]
        file.seek(HEADER_BYTES)
        for piece, sizes in draft.contents(layer):
            for step, size in enumerate(sizes, piece.first_band):
                yield Chunk(name, step, piece.row, piece.column, file.read(size))
            progress("Writing the cube", next(done), len(draft.pieces) * len(plan.layers))


def _put_in_place(cube: Path, path: Path) -> None:
    """Replace an earlier file in one step. An earlier store, a folder, must first step aside."""
    earlier = cube.with_name("earlier")
    if path.is_dir():
        path.rename(earlier)
    try:
        cube.replace(path)
    except BaseException:
        if earlier.exists():
            earlier.rename(path)
        raise
    Path(f"{path}.aux.xml").unlink(missing_ok=True)  # a GIS's statistics of the earlier one
