"""``heliocal check``, ``heliocal fit`` and ``heliocal validate``."""

from typing import Unpack

import heliocal
from heliocal.cli.application import (
    Dem,
    Folder,
    Out,
    Records,
    Stations,
    command,
    summarise,
)
from heliocal.cli.terminal import output, showing
from heliocal.keywords import CheckSettings, FitSettings, ValidateSettings


@command("check", common="years columns units exclude_suspect")
def check(
    records: Records,
    out: Out,
    stations: Stations = None,
    dem: Dem = None,
    **settings: Unpack[CheckSettings],
) -> None:
    """Read station files, and control their quality.

    It says how each file was understood. records.csv has what passed, and qc.csv every value that
    was dropped or doubted.

    Examples:
      heliocal check downloads/ --stations list.csv --out result
      heliocal check own.xlsx --columns sunshine_h=SSH --out result
    """
    with showing() as progress:
        results = heliocal.check(records, stations, dem=dem, out=out, progress=progress, **settings)
    summarise(results, "records.csv")


@command("fit", common="years background method preset")
def fit(
    records: Records,
    out: Out,
    stations: Stations = None,
    dem: Dem = None,
    **settings: Unpack[FitSettings],
) -> None:
    """Check the records, then calibrate the models on them.

    Give the DEM that you will map: each station's own shade is then taken out of its records.

    Example:
      heliocal fit downloads/ --years 1991-2020 --dem dem.tif --out result
    """
    with showing() as progress:
        results = heliocal.fit(records, stations, dem=dem, out=out, progress=progress, **settings)
    summarise(results, "coefficients.csv", "calibration.json")


@command("validate", common="spatial_blocks")
def validate(folder: Folder, **settings: Unpack[ValidateSettings]) -> None:
    """Measure a calibration's errors at withheld stations.

    In scores.csv, the model "map" in the test "site_out" is the error to quote for a map.

    Example:
      heliocal validate result
    """
    from heliocal.cli.summaries import of_scores
    from heliocal.store.results import calibrated

    results, calibration = calibrated(folder)
    with showing() as progress:
        validation = heliocal.validate(results, progress=progress, **settings)
    output.print(of_scores(validation.scores, calibration))
    output.print(f"Written: {folder / 'scores.csv'}", style="bold")
