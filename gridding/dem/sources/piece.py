"""One raster of a DEM, whatever its format, and the choice of its band or variable."""

from dataclasses import dataclass
from typing import Protocol

from affine import Affine

from gridding.grid import Singles, Window
from sunsky.errors import InputError

HEIGHT_NAMES = {
    "dem", "dtm", "dsm", "z", "elev", "elevation", "height", "altitude", "alt", "topo",
    "topography", "orog", "orography", "hgt", "hsurf", "surface_altitude", "高程", "海拔",
}  # fmt: skip


class Values(Protocol):
    """The cells of a raster. They are pickled, and read from many threads."""

    def read(self, window: Window) -> Singles:
        """The values of a window that lies within the raster, NaN where they are missing."""


@dataclass(frozen=True)
class Piece:
    """One raster of heights."""

    name: str
    values: Values
    """As stored. Times ``scale`` plus ``offset``, they are heights in ``unit``."""
    transform: Affine
    window: Window
    crs: str | None
    unit: str | None
    fingerprint: str
    scale: float = 1.0
    offset: float = 0.0
    is_8_bit: bool = False
    notes: tuple[str, ...] = ()

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north, in its own coordinates."""
        height, width = self.window.shape
        corners = [(0, 0), (width, 0), (0, height), (width, height)]
        x, y = zip(*(self.transform @ corner for corner in corners), strict=True)
        return min(x), min(y), max(x), max(y)


class NotHeightsError(InputError):
    """A sound file that holds something else. Beside files of heights it is passed over."""


def choose_heights(name: str, candidates: dict[str, list[str]], wanted: str | None) -> str:
    """Which of a file's variables or bands, each with its other names, holds the heights."""
    names = {wanted.lower()} if wanted else HEIGHT_NAMES
    matches = [key for key in candidates if key.lower() in names]
    if not matches:
        matches = [key for key in candidates if names & {x.lower() for x in candidates[key]}]
    if len(matches) == 1:
        return matches[0]
    if len(candidates) == 1 and not wanted:
        return next(iter(candidates))
    problem = f"has no variable or band {wanted!r}" if wanted else "holds several grids"
    raise NotHeightsError(
        f"{name} {problem}. Name the one with the heights with --dem-variable: "
        f"{', '.join(candidates)}."
    )
