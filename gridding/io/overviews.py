"""Coarser copies of a map, which let a GIS draw it at once at any zoom."""

import numpy as np

from gridding.grid import Singles
from gridding.jit.compiling import kernel

FIRST_FACTOR = 4
"""An overview at half the resolution would add a quarter to the file and to its writing."""
SMALLEST_SIDE = 256


def shrink(values: Singles, factor: int, unaveraged: bool) -> Singles:
    """Means over squares of a power of two, passing over nodata. Or the middle cell of each."""
    if unaveraged:
        return values[:, factor // 2 :: factor, factor // 2 :: factor]
    while factor > 1:
        bands, height, width = values.shape
        halved = np.empty((bands, height // 2, width // 2), np.float32)
        _halve(np.ascontiguousarray(values).reshape(-1, width), halved.reshape(-1, width // 2))
        values, factor = halved, factor // 2
    return values


@kernel
def _halve(values: Singles, halved: Singles) -> None:
    zero, one = np.float32(0), np.float32(1)
    for row in range(len(halved)):
        upper, lower, target = values[2 * row], values[2 * row + 1], halved[row]
        for i in range(target.size):
            total = count = zero
            for value in (upper[2 * i], upper[2 * i + 1], lower[2 * i], lower[2 * i + 1]):
                total += value if value == value else zero
                count += one if value == value else zero
            target[i] = total / count
