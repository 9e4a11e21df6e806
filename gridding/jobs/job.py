"""What the engine needs to know of a set of maps."""

from collections.abc import Mapping
from typing import Protocol

from gridding.dem.elevation_model import Dem
from gridding.grid import Singles
from gridding.layers import Layer
from gridding.options import GridOptions
from gridding.terrain.cells import Cells


class Description(Protocol):
    """What is to be mapped. A job is pickled, and called from many threads."""

    dem: Dem
    options: GridOptions
    layers: tuple[Layer, ...]
    """The layers to make: `choose_layers` has applied the ``layers`` setting."""
    tags: Mapping[str, str]
    """Written into every file."""
    fingerprint: str
    """Text that changes with any input other than the DEM and the options."""


class Job(Description, Protocol):
    """Maps that can be computed tile by tile."""

    def compute(self, cells: Cells) -> Mapping[str, Singles]:
        """Values (bands, cells) of each layer, by name. There is at least one cell."""
