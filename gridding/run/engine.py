"""Runs a job tile by tile, into files or into memory."""

import contextlib
import errno
import functools
import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from gridding.dem.files import file_fingerprint
from gridding.grid import Singles, Window
from gridding.io.catalogue import NETCDF, Catalogue, check_free, geotiff_name, publish
from gridding.io.draft import Blocks, Draft, open_draft, pack
from gridding.jit.compiling import on_compilation
from gridding.jobs.job import Job
from gridding.layers import RADIATION_UNIT, Layer
from gridding.run.workers import over_tiles, thread_count
from gridding.terrain.cells import Cells
from sunsky.errors import InputError
from sunsky.work import Progress, core_count, no_progress

if TYPE_CHECKING:
    import xarray

Result = TypeVar("Result", list[Singles], list[Blocks])

_COMPILING = "Compiling for this processor (first run only)"
_MAPPING, _RESUMING = "Mapping", "Mapping (resumed)"
_OVERVIEWS, _NETCDF = "Adding overviews", "Writing NetCDF"
_DRAFT = ".unfinished-maps"
_MJ_PER_KWH = 3.6
_WORKING_BYTES = 1.2e9
_COPIES_OF_A_BAND = 4
_CHANGE_NO_VALUE = {"threads", "scheduler", "output_format", "tile_size"}


def write_maps(job: Job, folder: str | Path, progress: Progress | None = None) -> list[Path]:
    """Make a job's maps in a folder, in place of those of an earlier run. Returns the files.

    Nothing appears or is replaced until all is complete. A run that was stopped goes on from its
    finished tiles, if inputs and settings are the same.
    """
    folder, options, progress = Path(folder), job.options, progress or no_progress
    layers, side = _stored_layers(job), _tile_side(job)
    files = [] if options.output_format == "netcdf" else list(map(geotiff_name, layers))
    files += [] if options.output_format == "geotiff" else [NETCDF]
    catalogue = Catalogue(job.dem.map_grid, layers, _tags(job), tuple(files))
    inputs = [*job.dem.sources, *([options.albedo] if isinstance(options.albedo, Path) else [])]
    with _explaining_disk_faults(folder):
        check_free(folder, files, inputs)
        with open_draft(folder / _DRAFT, _fingerprint(job), layers, catalogue.grid, side) as draft:
            tiles = [tile for tile in _tiles(job) if _place(job, tile) not in draft.tiles]
            for tile, blocks in _run(functools.partial(_packed_tile, side), job, tiles, progress):
                draft.add(*_place(job, tile), blocks)
            if draft.is_blank:
                raise job.dem.nothing_to_map()
            sources = _finish(draft, catalogue, thread_count(options), progress)
            publish(folder, catalogue, sources, folder / _DRAFT)
    return [folder / name for name in files]


def compute_maps(job: Job, progress: Progress | None = None) -> "xarray.Dataset":
    """A job's maps in memory, laid out as `open_maps` gives them."""
    from gridding.io.datasets import as_dataset  # xarray is slow to import

    layers, area, blank = _stored_layers(job), job.dem.area.window, True
    maps = [np.empty((layer.band_count, *area.shape), np.float32) for layer in layers]
    for tile, parts in _run(_tile, job, _tiles(job), progress or no_progress):
        blank &= not parts
        for i, whole in enumerate(maps):
            whole[:, *tile.within(area)] = parts[i] if parts else np.nan
    if blank:
        raise job.dem.nothing_to_map()
    arrays = [whole if layer.bands else whole[0] for layer, whole in zip(layers, maps, strict=True)]
    return as_dataset(Catalogue(job.dem.map_grid, layers, _tags(job), ()), arrays)


def _tile(job: Job, window: Window) -> list[Singles]:
    """Each layer's values (bands, rows, columns); no layers where there is no ground."""
    cells = Cells(job.dem, window, job.options)
    if not len(cells):
        return []
    computed, maps = dict(job.compute(cells)), []
    for layer, stored in zip(job.layers, _stored_layers(job), strict=True):
        values = np.asarray(computed.pop(layer.name), np.float32)
        values = values.reshape(layer.band_count, len(cells))
        maps.append(cells.on_window(values if stored == layer else values / _MJ_PER_KWH))
    return maps


def _packed_tile(side: int, job: Job, window: Window) -> list[Blocks]:
    maps = _tile(job, window)
    return [pack(maps[i], side, layer) if maps else [] for i, layer in enumerate(job.layers)]


def _run(
    function: Callable[[Job, Window], Result], job: Job, tiles: Sequence[Window], progress: Progress
) -> Iterator[tuple[Window, Result]]:
    """Results as they finish, with progress. Compilation is a stage until a tile follows it."""
    total = len(_tiles(job))
    stage, earlier = _RESUMING if len(tiles) < total else _MAPPING, total - len(tiles)
    announced, compiling = threading.Lock(), threading.Event()

    def announce() -> None:
        if announced.acquire(blocking=False):
            progress(_COMPILING, 0, 1)
            compiling.set()

    progress(stage, earlier, total)
    with on_compilation(announce), contextlib.closing(over_tiles(function, job, tiles)) as results:
        for done, (tile, result) in enumerate(results, earlier + 1):
            yield tile, result
            if compiling.is_set() and (done == total or any(len(layer) for layer in result)):
                compiling.clear()
                progress(_COMPILING, 1, 1)
            progress(stage, done, total)


def _finish(
    draft: Draft, catalogue: Catalogue, threads: int, progress: Progress
) -> dict[str, Path]:
    """Complete the files. Returns where each is, by the name that it is to have."""
    with ThreadPoolExecutor(threads) as pool:
        for done, _ in enumerate(pool.map(lambda f: f.finish(catalogue.tags), draft.files), 1):
            progress(_OVERVIEWS, done, len(draft.files))
    sources = {geotiff_name(file.layer): file.path for file in draft.files}
    if NETCDF in catalogue.files:
        from gridding.io.netcdf import write_netcdf  # slow to import

        paths = list(sources.values())
        sources[NETCDF] = paths[0].with_name(NETCDF)
        write_netcdf(sources[NETCDF], catalogue, paths, lambda *steps: progress(_NETCDF, *steps))
    return sources


def _tile_side(job: Job) -> int:
    """Large tiles are quicker, but every core holds one."""
    options = job.options
    if options.tile_size:
        return max(2 ** (options.tile_size - 1).bit_length(), 64)
    values = options.azimuths + _COPIES_OF_A_BAND * sum(layer.band_count for layer in job.layers)
    cores = 1 if options.scheduler else core_count()
    return 256 if 4 * values * 256**2 * cores <= _WORKING_BYTES else 128


def _tiles(job: Job) -> list[Window]:
    return list(job.dem.area.window.split(_tile_side(job)))


def _place(job: Job, tile: Window) -> tuple[int, int]:
    area, side = job.dem.area.window, _tile_side(job)
    return (tile.top - area.top) // side, (tile.left - area.left) // side


def _stored_layers(job: Job) -> tuple[Layer, ...]:
    """The layers in the unit that the user chose."""
    unit = f"{job.options.output_unit} m-2"
    return tuple(x._replace(unit=unit) if x.unit == RADIATION_UNIT else x for x in job.layers)


def _tags(job: Job) -> dict[str, str]:
    options = job.options
    tags = {"source": "heliocal", "dem": Path(job.dem.name).name}
    return tags | {
        "azimuths": str(options.azimuths),
        "radius_km": f"{options.radius_km:g}",
        **job.tags,
    }


def _fingerprint(job: Job) -> str:
    """Changes with anything that changes a tile, the program included."""
    root = Path(__file__).parents[1]
    code = [f for name in ("gridding", "calib", "sunsky") for f in (root / name).glob("*.py")]
    parts = (
        sorted(map(file_fingerprint, code)),
        (type(job).__name__, job.fingerprint, job.layers, job.dem.fingerprint),
        (job.options.model_dump_json(exclude=_CHANGE_NO_VALUE), _tile_side(job)),
    )
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


@contextlib.contextmanager
def _explaining_disk_faults(folder: Path) -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError as error:
        raise InputError(f"The path {str(folder)!a} is not UTF-8. Choose another --out.") from error
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise InputError(
                f"There is no room for the maps in {folder} ({error.strerror}). Earlier results "
                "are untouched. Free some space and run the command again, which resumes; or "
                f"delete {folder / _DRAFT} and ask for fewer --layers or another --out."
            ) from error
        raise InputError(
            f"The maps cannot be written to {folder} ({error}). Give --out a folder that you may "
            "write to, and close any program that holds its files open."
        ) from error
