"""The list of values that were dropped or doubted."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stations import periods
from stations.network import QC_COLUMNS

Action = Literal["dropped", "flagged"]


class Findings:
    """Collects the rows of qc.csv."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._ids = pd.Index(ids, dtype="str")
        self._kinds: dict[tuple[str, str, str], int] = {}
        self._parts: list[tuple[np.ndarray, ...]] = []

    def add(
        self,
        variable: str,
        rule: str,
        action: Action,
        *,
        station: ArrayLike,
        days: ArrayLike,
        steps: ArrayLike,
        values: np.ndarray,
    ) -> None:
        """List some values. ``station`` counts along the ids."""
        kind = self._kinds.setdefault((variable, rule, action), len(self._kinds))
        self._parts.append(np.broadcast_arrays(station, days, steps, values, kind))

    def table(self) -> pd.DataFrame:
        """Sorted by station, date and variable."""
        if not self._parts:
            return qc_table([])
        station, days, steps, values, kind = map(np.concatenate, zip(*self._parts, strict=True))
        kinds = sorted(self._kinds)
        kind = np.array([kinds.index(key) for key in self._kinds])[kind]
        order = np.lexsort((kind, steps, days, station))
        variable, rule, action = (
            pd.Index(words, dtype="str")[kind[order]] for words in zip(*kinds, strict=True)
        )
        dates = pd.Series(periods.date_labels(days[order], steps[order])).astype("str").array
        columns = self._ids[station[order]], dates, variable, values[order], rule, action
        return pd.DataFrame(dict(zip(QC_COLUMNS, columns, strict=True)))


def qc_table(rows: Sequence[tuple[str, str, str, float, str, str]]) -> pd.DataFrame:
    """Rows of qc.csv as a table with its usual types."""
    types = dict.fromkeys(QC_COLUMNS, "str") | {"value": "float"}
    return pd.DataFrame(rows, columns=list(QC_COLUMNS)).astype(types)


def joined(*tables: pd.DataFrame) -> pd.DataFrame:
    """Several lists as one, by station."""
    return pd.concat(tables).sort_values("station", kind="stable", ignore_index=True)
