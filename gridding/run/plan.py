"""What a run settles before it computes: its tiles, its layers as stored, and its fingerprint."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from gridding.dem.files import file_fingerprint
from gridding.grid import Singles, Window
from gridding.io.draft import Piece
from gridding.jobs.job import Description
from gridding.layers import RADIATION_UNIT
from gridding.terrain.cells import Cells
from sunsky.work import core_count

AnyJob = TypeVar("AnyJob", bound=Description)

_MJ_PER_KWH = 3.6
_WORKING_BYTES = 1.2e9
_COPIES_OF_A_BAND = 4
_CHANGE_NO_VALUE = {"threads", "scheduler", "output_format", "tile_size"}


class Plan(Generic[AnyJob]):
    """How a job is cut up and stored.

    Parameters
    ----------
    job
        What is to be mapped.
    bands_at_once
        How many maps of a tile a thread holds. By default all bands of all layers.
    """

    def __init__(self, job: AnyJob, bands_at_once: int | None = None) -> None:
        self.job = job
        self.grid = job.dem.map_grid
        self.tile_side = _tile_side(job, bands_at_once or sum(x.band_count for x in job.layers))
        unit = f"{job.options.output_unit} m-2"
        self.layers = tuple(
            layer._replace(unit=unit) if layer.unit == RADIATION_UNIT else layer
            for layer in job.layers
        )
        """In the unit that the user chose."""
        self.tags = {
            "source": "heliocal",
            "dem": Path(job.dem.name).name,
            "azimuths": str(job.options.azimuths),
            "radius_km": f"{job.options.radius_km:g}",
            **job.tags,
        }

    @property
    def tiles(self) -> list[Window]:
        return list(self.job.dem.area.window.split(self.tile_side))

    @property
    def fingerprint(self) -> str:
        """Changes with anything that changes a tile, the program included."""
        root = Path(__file__).parents[2]
        code = [f for name in ("gridding", "calib", "sunsky") for f in (root / name).rglob("*.py")]
        job = self.job
        parts = (
            sorted(map(file_fingerprint, code)),
            (type(job).__name__, job.fingerprint, job.layers, job.dem.fingerprint),
            (job.options.model_dump_json(exclude=_CHANGE_NO_VALUE), self.tile_side),
        )
        return hashlib.sha256(ascii(parts).encode()).hexdigest()

    def piece(self, tile: Window, first_band: int = 0) -> Piece:
        area = self.job.dem.area.window
        row = (tile.top - area.top) // self.tile_side
        column = (tile.left - area.left) // self.tile_side
        return Piece(row, column, first_band)

    def as_maps(self, cells: Cells, computed: Mapping[str, Singles]) -> list[Singles]:
        """From a job's values (bands, cells) by name, each layer as (bands, rows, columns)."""
        maps = []
        for layer, stored in zip(self.job.layers, self.layers, strict=True):
            values = np.asarray(computed[layer.name], np.float32).reshape(-1, len(cells))
            maps.append(cells.on_window(values if stored == layer else values / _MJ_PER_KWH))
        return maps


def _tile_side(job: Description, bands: int) -> int:
    """Large tiles are quicker, but every core holds one."""
    options = job.options
    if options.tile_size:
        return max(2 ** (options.tile_size - 1).bit_length(), 64)
    values = options.azimuths + _COPIES_OF_A_BAND * bands
    cores = 1 if options.scheduler else core_count()
    return 256 if 4 * values * 256**2 * cores <= _WORKING_BYTES else 128
