"""Radiation summed over groups of periods, for a sky that says nothing of the single ones."""

from collections.abc import Mapping, Sequence

import numpy as np

from gridding.grid import Singles
from gridding.jobs.job import Job
from gridding.terrain.cells import Cells


class SummedJob:
    """Another job's maps, in bands that each add up some of its bands, given by their indices."""

    def __init__(self, job: Job, bands: Mapping[str, Sequence[int]]) -> None:
        self.job = job
        self.bands = bands
        self.dem = job.dem
        self.options = job.options
        self.tags = job.tags
        self.fingerprint = f"{job.fingerprint} {bands}"
        self.layers = tuple(
            layer._replace(bands=tuple(bands)) if layer.bands else layer for layer in job.layers
        )

    def compute(self, cells: Cells) -> dict[str, Singles]:
        maps = dict(self.job.compute(cells))
        for name in (layer.name for layer in self.layers if layer.bands):
            maps[name] = np.stack([maps[name][list(x)].sum(axis=0) for x in self.bands.values()])
        return maps
