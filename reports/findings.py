"""The finished results that a report is made from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from calib.calibration import Calibration
from calib.summaries.trend import Trend
from calib.validation.validate import Validation
from stations.network import Network


@dataclass(frozen=True, eq=False)
class Findings:
    """What no stage has made is None."""

    network: Network
    calibration: Calibration | None
    coefficients: pd.DataFrame | None
    bristow_campbell: pd.DataFrame | None
    validation: Validation | None
    trend: Trend | None
    maps_folder: Path | None
    stages: dict[str, dict[str, Any]]
    """As in run.json: each stage's settings, inputs, notes, warnings and files."""
    versions: dict[str, str]
