"""Which stations, or years, are withheld together. No measured value has a say in it."""

import numpy as np

from calib.spatial.sites import Sites
from calib.stored import Indices, Mask

_FOLDS = 5
# A small network would feel the loss of a fifth of its stations.
_FOLDS_WHEN_SMALL = 12
_SMALL_NETWORK = 40


def station_folds(sites: Sites, measuring: Mask) -> list[Mask]:
    """The stations that measure radiation, dealt out in the order of their ids, twins together."""
    groups = sites.twin_groups()
    dealt = np.unique(groups[measuring])
    if len(dealt) < 2:
        return []
    folds = min(len(dealt), _FOLDS_WHEN_SMALL if len(dealt) <= _SMALL_NETWORK else _FOLDS)
    return [np.isin(groups, dealt[fold::folds]) for fold in range(folds)]


def year_folds(measured: Mask) -> list[Mask]:
    """The years that have radiation, dealt out in turn."""
    folds = min(int(measured.sum()), _FOLDS)
    return [measured & (measured.cumsum() % folds == fold) for fold in range(folds * (folds > 1))]


def block_folds(sites: Sites, measuring: Mask, blocks: int) -> list[Mask]:
    """Blocks of neighbours with equal numbers of measuring stations, by cutting the longest way."""

    def cut(rows: Indices, count: int) -> list[Indices]:
        if count < 2:
            return [rows]
        centred = sites.vectors[rows] - sites.vectors[rows].mean(axis=0)
        along = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
        first = count // 2
        low, high = np.split(rows[along.argsort(kind="stable")], [len(rows) * first // count])
        return cut(low, first) + cut(high, count - first)

    first_of_group = np.unique(sites.twin_groups()[measuring], return_index=True)[1]
    rows = np.flatnonzero(measuring)[first_of_group]
    if min(blocks, len(rows)) < 2:
        return []
    groups = sites.twin_groups()
    return [np.isin(groups, groups[block]) for block in cut(rows, min(blocks, len(rows)))]
