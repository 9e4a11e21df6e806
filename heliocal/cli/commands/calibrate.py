"""``heliocal check``, ``heliocal fit`` and ``heliocal validate``."""

from typing import Any

import heliocal
from calib.options import FitOptions
from heliocal.cli.application import (
    DEM_READING,
    HORIZONS,
    Dem,
    Folder,
    Out,
    Records,
    Stations,
    app,
    summarise,
)
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing
from heliocal.settings import BackgroundOptions
from stations.options import ReadOptions


@app.command()
@with_settings(ReadOptions, DEM_READING, ("background", "background_unit"))
def check(
    records: Records, out: Out, stations: Stations = None, dem: Dem = None, **settings: Any
) -> None:
    """Read station files and control their quality."""
    with showing() as progress:
        results = heliocal.check(records, stations, dem=dem, out=out, progress=progress, **settings)
    summarise(results, "records.csv")


@app.command()
@with_settings(ReadOptions, FitOptions, BackgroundOptions, HORIZONS)
def fit(
    records: Records, out: Out, stations: Stations = None, dem: Dem = None, **settings: Any
) -> None:
    """Check, then calibrate."""
    with showing() as progress:
        results = heliocal.fit(records, stations, dem=dem, out=out, progress=progress, **settings)
    summarise(results, "coefficients.csv", "calibration.json")


@app.command()
@with_settings(["spatial_blocks"])
def validate(folder: Folder, **settings: Any) -> None:
    """Cross-validate a calibration."""
    from heliocal.cli.summaries import of_scores
    from heliocal.store.results import calibrated

    results, calibration = calibrated(folder)
    with showing() as progress:
        validation = heliocal.validate(results, progress=progress, **settings)
    output.print(of_scores(validation.scores, calibration))
    output.print(f"Written: {folder / 'scores.csv'}", style="bold")
