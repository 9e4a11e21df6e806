"""The sea of a DEM, kept beside its maps. In the maps it is nodata, like any void or cut-out."""

from pathlib import Path

import numpy as np
from affine import Affine

from gridding.dem.elevation_model import Dem
from gridding.grid import Grid, Singles

_FILE = "sea.npz"


def write_sea(dem: Dem, folder: Path) -> None:
    """Keep the share of sea in each cell of a coarse grid."""
    share, grid = dem.sea_share()
    percent = np.rint(100 * share).astype(np.uint8)
    np.savez_compressed(folder / _FILE, percent=percent, transform=grid.transform[:6])


def read_sea(folder: Path, crs_wkt: str) -> tuple[Singles, Grid] | None:
    """The share of sea from 0 to 1, and its grid. None for maps that were written without."""
    if not (folder / _FILE).is_file():
        return None
    with np.load(folder / _FILE) as stored:
        share = stored["percent"] / np.float32(100)
        return share, Grid(crs_wkt, Affine(*stored["transform"]), *share.shape)
