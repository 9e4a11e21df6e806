"""Runs a job of maps tile by tile, into files or into memory."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gridding.grid import Singles, Window
from gridding.io.catalogue import NETCDF, Catalogue, check_free, geotiff_name, publish
from gridding.io.compression import FINE_BITS
from gridding.io.draft import Draft, explaining_disk_faults, open_draft
from gridding.io.geotiff import GeoTiff
from gridding.jobs.job import Job
from gridding.run.plan import Plan
from gridding.run.workers import Task, Workers, run_tasks
from gridding.terrain.cells import Cells
from sunsky.replacement import UNFINISHED, locked
from sunsky.work import Progress, core_count, no_progress

if TYPE_CHECKING:
    import xarray


def write_maps(
    job: Job, folder: str | Path, progress: Progress | None = None, stack_bits: int = FINE_BITS
) -> list[Path]:
    """Make a job's maps in a folder, in place of those of an earlier run.

    Nothing appears or is replaced until all is complete. A run that was stopped goes on from its
    finished tiles, if inputs and settings are the same.

    Parameters
    ----------
    job
        What is to be mapped, on which DEM and with which options.
    folder
        Made if need be.
    progress
        Told of each finished tile.
    stack_bits
        The significant bits that are kept of layers with many bands, which fill the disk.

    Returns
    -------
    list of Path
        The map files.
    """
    folder = Path(folder)
    progress = progress or no_progress
    options = job.options
    plan = Plan(job)
    tiffs = [
        GeoTiff(layer, plan.grid, plan.tile_side, stack_bits if layer.band_count > 1 else FINE_BITS)
        for layer in plan.layers
    ]
    files = [] if options.output_format == "netcdf" else list(map(geotiff_name, plan.layers))
    files += [] if options.output_format == "geotiff" else [NETCDF]
    catalogue = Catalogue(plan.grid, plan.layers, plan.tags, tuple(files))
    inputs = [*job.dem.sources, *([options.albedo] if isinstance(options.albedo, Path) else [])]
    unfinished = folder / f"{UNFINISHED}maps"

    with explaining_disk_faults(folder, unfinished), locked(folder):
        check_free(folder, files, inputs)
        with open_draft(unfinished, f"{plan.fingerprint} {stack_bits}", len(tiffs)) as draft:
            tiles = [tile for tile in plan.tiles if plan.piece(tile) not in draft.pieces]
            work = functools.partial(_tile_blocks, tiffs=tiffs)
            with _over_tiles(work, plan, tiles, progress) as results:
                for tile, blocks in results:
                    draft.add(plan.piece(tile), blocks)
            if draft.is_blank:
                raise job.dem.nothing_to_map()
            sources = _finish_geotiffs(draft, tiffs, plan, progress)
            if NETCDF in files:
                from gridding.io.cubes import merge_geotiffs  # slow to import

                merge_geotiffs(unfinished / NETCDF, catalogue, list(sources.values()), progress)
                sources[NETCDF] = unfinished / NETCDF
            publish(folder, catalogue, sources, unfinished)
    return [folder / name for name in files]


def compute_maps(job: Job, progress: Progress | None = None) -> "xarray.Dataset":
    """A job's maps in memory, laid out as `gridding.io.reading.open_maps` gives them."""
    from gridding.io.datasets import as_dataset  # xarray is slow to import

    plan = Plan(job)
    area = job.dem.area.window
    maps = [np.empty((layer.band_count, *area.shape), np.float32) for layer in plan.layers]
    has_ground = False
    with _over_tiles(_tile_maps, plan, plan.tiles, progress or no_progress) as results:
        for tile, parts in results:
            has_ground |= bool(parts)
            for i, whole in enumerate(maps):
                whole[:, *tile.within(area)] = parts[i] if parts else np.nan
    if not has_ground:
        raise job.dem.nothing_to_map()
    arrays = [whole if x.bands else whole[0] for x, whole in zip(plan.layers, maps, strict=True)]
    return as_dataset(plan.grid, plan.layers, arrays, plan.tags)


def _over_tiles(
    work: Callable[..., list], plan: Plan[Job], tiles: Sequence[Window], progress: Progress
) -> contextlib.closing:
    def tasks(workers: Workers) -> Iterator[tuple[Window, Task]]:
        return ((tile, workers.submit(functools.partial(work, tile=tile))) for tile in tiles)

    return contextlib.closing(run_tasks(plan, tasks, progress, len(tiles), len(plan.tiles)))


def _tile_maps(plan: Plan[Job], tile: Window) -> list[Singles]:
    """Each layer's values (bands, rows, columns); no layers where there is no ground."""
    job = plan.job
    cells = Cells(job.dem, tile, job.options)
    return plan.as_maps(cells, job.compute(cells)) if len(cells) else []


def _tile_blocks(plan: Plan[Job], tile: Window, tiffs: Sequence[GeoTiff]) -> list[list[bytes]]:
    return [
        tiff.blocks(values) for tiff, values in zip(tiffs, _tile_maps(plan, tile), strict=False)
    ]


def _finish_geotiffs(
    draft: Draft, tiffs: Sequence[GeoTiff], plan: Plan[Job], progress: Progress
) -> dict[str, Path]:
    """Returns where each file is, by the name that it is to have."""

    def finish(i: int) -> None:
        tiffs[i].finish(draft.files[i], draft.contents(i), plan.tags)

    with ThreadPoolExecutor(plan.job.options.threads or core_count()) as pool:
        for done, _ in enumerate(pool.map(finish, range(len(tiffs))), 1):
            progress("Adding overviews", done, len(tiffs))
    paths = [Path(file.name) for file in draft.files]
    return dict(zip(map(geotiff_name, plan.layers), paths, strict=True))
