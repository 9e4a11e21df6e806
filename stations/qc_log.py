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
        """A number for each variable, rule and action, so that long lists hold no text."""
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
        kinds = pd.DataFrame(list(self._kinds), columns=["variable", "rule", "action"], dtype="str")
        alphabetical_rank = np.argsort(kinds.sort_values(list(kinds)).index)
        order = np.lexsort((alphabetical_rank[kind], steps, days, station))
        table = kinds.take(kind[order]).reset_index(drop=True)
        table["station"] = self._ids[station[order]]
        table["date"] = pd.Series(periods.date_labels(days[order], steps[order])).astype("str")
        table["value"] = values[order]
        return table[list(QC_COLUMNS)]


def qc_table(rows: Sequence[tuple[str, str, str, float, str, str]]) -> pd.DataFrame:
    """Rows of qc.csv as a table with its usual types."""
    types = dict.fromkeys(QC_COLUMNS, "str") | {"value": "float"}
    return pd.DataFrame(rows, columns=list(QC_COLUMNS)).astype(types)


def joined(*tables: pd.DataFrame) -> pd.DataFrame:
    """Several lists as one, by station."""
    return pd.concat(tables).sort_values("station", kind="stable", ignore_index=True)
