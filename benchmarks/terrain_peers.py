"""Times topocalc and insolation. `benchmarks.terrain` runs this in the peers' own environment.

Arguments: the peer, a .npy file of heights, the cell size in metres, the latitude, and the
number of azimuths. Prints seconds.
"""

import sys
import time

import numpy as np

_STEP_H = 0.5  # r.sun's default too


def topocalc_s(heights_m: np.ndarray, cell_m: float, azimuths: int) -> float:
    """Sky view. topocalc has no search radius: it looks to the DEM's edge."""
    from topocalc.viewf import viewf

    start = time.perf_counter()
    viewf(heights_m, cell_m, azimuths)
    return time.perf_counter() - start


def insolation_s(heights_m: np.ndarray, cell_m: float, latitude_deg: float) -> float:
    """The shaded beam on the 15th of each month, with normals found once and shadows compiled."""
    from insolation import insolf

    insolf.doshade(heights_m[:50, :50].copy(), cell_m, insolf.normalvector(45, 180))
    start = time.perf_counter()
    normals = insolf.cgrad(heights_m, cell_m)
    for month in range(1, 13):
        beam = np.zeros_like(heights_m)
        for hour in np.arange(_STEP_H / 2, 24, _STEP_H):
            sun = insolf.sunvector(insolf.julian_day(2001, month, 15, hour), latitude_deg, 0, 0)
            if sun[2] > 0:
                incidence = np.maximum(np.tensordot(sun, normals, 1), 0)
                beam += incidence * insolf.doshade(heights_m, cell_m, sun)
    return time.perf_counter() - start


if __name__ == "__main__":
    peer, path, cell, latitude, directions = sys.argv[1:]
    if peer == "topocalc":
        print(topocalc_s(np.load(path), float(cell), int(directions)))
    else:
        print(insolation_s(np.load(path), float(cell), float(latitude)))
