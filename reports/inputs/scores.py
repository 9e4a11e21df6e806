"""The scores of a validation: which make the verdict, and which are fair to set beside them."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from calib.validation.ledger import KEY, Validation
from reports.inputs.calibration import CalibrationFacts

Score: TypeAlias = pd.Series
"""One row of scores.csv."""

TESTS = ("site_out", "station_out", "block_out", "year_out", "fitted")
"""The strictest first."""
PUBLISHED = ("fao", "hargreaves", "page")
"""Baselines that are fitted to nothing. Their scores are listed under ``station_out``."""
PAPERS_READINGS = ("paper_sunshine", "paper_shared", "paper_inverse_distance", "paper_temperature")
_RIVALS_AT_A_STATION = {
    "sunshine": (*PAPERS_READINGS[:3], "fao", "page"),
    "temperature": ("paper_temperature", "hargreaves", "page"),
}
"""The baselines that are given the same kind of record as each model."""


def where(table: pd.DataFrame, **values: object) -> pd.DataFrame:
    """The rows that have these values."""
    return table[np.logical_and.reduce([table[column] == x for column, x in values.items()])]


def tested_alike(score: Score, other: Score) -> bool:
    """Whether two scores come from the same test at the same time scale."""
    return score["test"] == other["test"] and score["scale"] == other["scale"]


class Scores:
    """A validation, seen from the verdict."""

    def __init__(
        self, validation: Validation, calibration: CalibrationFacts, names: pd.Series
    ) -> None:
        self.pooled = validation.scores
        self._validation = validation
        self._grid_has_months = calibration.grid_has_months
        self._by_key = {
            tuple(row[name] for name in KEY): row
            for _, row in self.pooled.iterrows()
            if pd.notna(row.get("mre_pct"))
        }
        self._stations = calibration.positions.assign(name=names).fillna({"name": ""})
        self.headlines: dict[str, list[Score]] = {}
        """For global and diffuse, the scores of the verdict, the strictest test first."""
        rows = [self._of_the_map(row) for _, row in calibration.headline(self.pooled).iterrows()]
        for row in sorted(rows, key=lambda row: TESTS.index(row["test"])):
            self.headlines.setdefault(row["variable"], []).append(row)
        self.headlines = dict(sorted(self.headlines.items(), key=lambda x: x[0] != "global"))
        self.strictest = {variable: rows[0] for variable, rows in self.headlines.items()}

    def _of_the_map(self, score: Score) -> Score:
        """The same score at all stations, which is the model ``map``, if there is one."""
        of_the_map = self.like(score, model="map")
        return score if of_the_map is None else of_the_map

    def like(self, score: Score, **changes: str) -> Score | None:
        """The score that differs from this one only in, say, its ``scale``."""
        return self._by_key.get(tuple(changes.get(name, score[name]) for name in KEY))

    def rivals(self, score: Score) -> list[Score]:
        """The baselines that had the same task. Of the readings of the papers, only the best."""
        if score["test"] == "site_out":
            grids = [name for name, has_months in self._grid_has_months.items() if has_months]
            of_the_map = (*PAPERS_READINGS, *grids, "inverse_distance", "nearest")
            rows = [self.like(score, model=model) for model in of_the_map]
        else:
            models = _RIVALS_AT_A_STATION.get(score["model"], PUBLISHED)
            rows = [self.like(score, model=model, test="station_out") for model in models]
        found = [row for row in rows if row is not None]
        readings = [row for row in found if row["model"] in PAPERS_READINGS]
        best = sorted(readings, key=lambda row: row["mre_pct"])[:1]
        return best + [row for row in found if row["model"] not in PAPERS_READINGS]

    def against_yearly_grids(self, score: Score) -> list[Score]:
        """The map's score for the year, then those of the grids that have no months to score."""
        grids = [name for name, has_months in self._grid_has_months.items() if not has_months]
        rows = [self.like(score, model=model, scale="annual") for model in ("map", *grids)]
        found = [row for row in rows if row is not None]
        return found if len(found) > 1 and rows[0] is not None else []

    def is_fair(self, score: Score) -> bool:
        """False for the months of a grid that has none: they follow the sun alone."""
        return score["scale"] == "annual" or self._grid_has_months.get(score["model"], True)

    def by_month(self, score: Score) -> pd.DataFrame:
        """A row for each month from 1 to 12, empty where it was not tested."""
        rows = where(self._validation.scores_by_month, **score[KEY])
        return rows.set_index("month")[["mre_pct", "bias_pct"]].astype(float).reindex(range(1, 13))

    def by_station(self, score: Score) -> pd.DataFrame:
        """Indexed by station, with its ``name``, position and ``elevation_m``."""
        rows = where(self._validation.scores_by_station, **score[KEY])
        return rows.set_index("station").join(self._stations)

    def pairs(self, score: Score) -> pd.DataFrame:
        """The observed and predicted values behind a score, if they were kept."""
        return where(self._validation.predictions, **score[KEY])
