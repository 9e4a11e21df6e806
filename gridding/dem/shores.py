"""Where zeros meet land: a coast, or the edge of a DEM that was clipped with 0 as its fill."""

import numpy as np

from gridding.grid import Singles

_SHORE_CLIFF_M = 10
_HIGHEST_BANK_M = 300
# Along the coasts of France and China, on cells of 1 km, the share is 1 to 3 %.
_MOST_CLIFFS_ON_A_COAST = 1 / 3


def shore_profiles_m(heights_m: Singles) -> Singles:
    """Where three zeros in a row meet land: the next three heights, of shape (3, shores).

    The banks of a basin, whose zeros do not reach the edge, count only if they are very high.
    """
    profiles = []
    for view in (heights_m, heights_m[:, ::-1], heights_m.T, heights_m.T[:, ::-1]):  # four ways
        zero = view == 0
        is_land = view > 0
        rows, columns = np.nonzero(zero[:, :-5] & zero[:, 1:-4] & zero[:, 2:-3] & is_land[:, 3:-2])
        found_m = view[rows, columns + np.array([[3], [4], [5]])]
        from_the_edge = columns + 3 == is_land.argmax(axis=1)[rows]
        profiles.append(found_m[:, from_the_edge | (found_m[0] > _HIGHEST_BANK_M)])
    profiles_m = np.hstack(profiles)
    return profiles_m[:, np.isfinite(profiles_m).all(axis=0)]


def are_cliffs(shores_m: Singles) -> bool:
    """Whether the first step from 0 dwarfs those behind it, on more of a shore than any coast's."""
    behind_m = np.abs(np.diff(shores_m, axis=0)).max(axis=0)
    is_cliff = shores_m[0] > _SHORE_CLIFF_M + 5 * behind_m
    # Level ground behind is a wall or a building, which no clipping makes.
    return bool(behind_m.any()) and is_cliff.mean() > _MOST_CLIFFS_ON_A_COAST
