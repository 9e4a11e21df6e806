"""Radiation at other stations, from a saved calibration."""

from pathlib import Path
from typing import Any

import pandas as pd

from calib.summaries import estimates as estimation
from calib.summaries.cautions import dem_mismatch
from heliocal.inputs.elevation import DemSource
from heliocal.inputs.records import Tables, read_inputs, station_horizons_deg
from heliocal.messages import warn
from heliocal.settings import settle
from heliocal.store.results import Results, calibrated, own_files
from heliocal.store.safe_files import replacing
from stations.storage import write_table
from sunsky.work import Progress


def estimate(
    results: Results | str | Path,
    records: Tables,
    stations: Tables | None = None,
    *,
    dem: DemSource | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Global, diffuse and direct radiation for each day or month of sunshine or temperature.

    The column ``model`` says which gave the value. ``out`` names a CSV file to write.
    """
    chosen, (results, calibration) = settle(settings), calibrated(results)
    network, opened, _ = read_inputs(records, stations, dem, chosen, progress)
    warn(dem_mismatch(calibration, opened is not None))
    horizons_deg = station_horizons_deg(network, opened, chosen)
    table, notes = estimation.estimate(calibration, network, horizons_deg)
    if table["uncalibrated"].any():
        notes.append("Some values rest on published coefficients: see the column `uncalibrated`.")
    warn(notes)
    if out is not None:
        inputs = [*network.sources, *(opened.sources if opened else ()), *own_files(results)]
        with replacing(Path(out), inputs) as draft:
            write_table(table, draft)
    return table
