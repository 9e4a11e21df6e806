"""What the sections share: the findings, and the views of them that more than one needs."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from calib.predict.open_ground import Climate, Reach
from calib.prepare.observations import NO_YEAR
from calib.validation.headline import headline
from reports.findings import Findings
from reports.rasters import Rasters
from reports.words import Words
from sunsky.errors import InputError


def where(table: pd.DataFrame, **values: object) -> pd.DataFrame:
    """The rows that have these values."""
    for column, value in values.items():
        table = table[table[column] == value]
    return table


def tested_alike(score: pd.Series, other: pd.Series) -> bool:
    return (score["test"], score["scale"]) == (other["test"], other["scale"])


@dataclass(frozen=True, eq=False)
class Subject:
    findings: Findings
    words: Words

    @property
    def simulated(self) -> bool:
        calibration = self.findings.calibration
        return calibration is not None and calibration.options.simulated

    def is_uncalibrated(self, layer: str) -> bool:
        """Whether a map, such as diffuse_horizontal, rests on published coefficients."""
        calibration = self.findings.calibration
        return calibration is not None and layer.startswith(calibration.uncalibrated)

    @cached_property
    def rasters(self) -> Rasters | None:
        folder = self.findings.maps_folder
        return Rasters(folder) if folder else None

    @cached_property
    def headlines(self) -> dict[str, pd.DataFrame]:
        """For global and diffuse, the scores of the verdict, the strictest test first."""
        validation, calibration = self.findings.validation, self.findings.calibration
        if validation is None or calibration is None:
            return {}
        rows = headline(validation.scores, calibration)
        rows = rows.sort_values("test", key=lambda test: test != "site_out", kind="stable")
        found = {variable: where(rows, variable=variable) for variable in ("global", "diffuse")}
        return {variable: part for variable, part in found.items() if len(part)}

    @cached_property
    def reach(self) -> Reach | None:
        """None where there are too few stations for a map."""
        calibration = self.findings.calibration
        if calibration is None:
            return None
        if self.rasters:  # they may have been made under a lower --min-stations than the fit's
            options = calibration.options.model_copy(update={"min_stations": 1})
            calibration = calibration.model_copy(update={"options": options})
        try:
            return Climate(calibration).reach
        except InputError:
            return None

    @cached_property
    def period(self) -> str:
        dates = self.findings.network.records["date"]
        dated = dates[dates.dt.year != NO_YEAR]
        if dated.empty:
            return self.words("undated" if len(dates) else "no_records")
        first, last = dated.min().year, dated.max().year
        return str(first) if first == last else f"{first}–{last}"
