"""``heliocal demo`` and ``heliocal run``."""

from pathlib import Path
from typing import Unpack

import heliocal
from heliocal.cli.application import Dem, Out, Records, Stations, command, summarise
from heliocal.cli.terminal import showing
from heliocal.keywords import ReportSettings, RunSettings


@command("demo", common="language boundaries")
def demo(out: Out = Path("heliocal-demo"), **settings: Unpack[ReportSettings]) -> None:
    """Try a whole run, on a real DEM and simulated stations.

    It needs no files. Afterwards, open report.html in the folder that it names.

    Example:
      heliocal demo --language zh
    """
    with showing() as progress:
        results = heliocal.demo(out, progress=progress, **settings)
    summarise(results, "maps", "report.html")


@command("run", common="years background method resolution language")
def run(
    records: Records,
    out: Out,
    stations: Stations = None,
    dem: Dem = None,
    **settings: Unpack[RunSettings],
) -> None:
    """Go from station records to maps and a report, in one command.

    Some stations must measure global radiation; the rest need only sunshine or temperature. Without
    --dem there are no maps, only coefficients, errors and the report.

    Examples:
      heliocal run downloads/ --years 1991-2020 --dem dem.tif --out result
      heliocal run downloads/ --dem dem.tif --background GHI.tif --out result
    """
    with showing() as progress:
        results = heliocal.run(records, stations, dem=dem, out=out, progress=progress, **settings)
    summarise(results, *["maps"] * bool(dem), "report.html")
