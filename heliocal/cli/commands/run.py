"""``heliocal demo`` and ``heliocal run``."""

from pathlib import Path
from typing import Any

import heliocal
from calib.options import FitOptions
from gridding.options import GridOptions
from heliocal.cli.application import Dem, Out, Records, Stations, app, summarise
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import showing
from heliocal.settings import BackgroundOptions, ReportOptions
from stations.options import ReadOptions


@app.command()
@with_settings(ReportOptions)
def demo(out: Out = Path("heliocal-demo"), **settings: Any) -> None:
    """Run everything on a real DEM and a simulated network."""
    with showing() as progress:
        results = heliocal.demo(out, progress=progress, **settings)
    summarise(results, "maps", "report.html")


@app.command()
@with_settings(ReadOptions, FitOptions, BackgroundOptions, GridOptions, ReportOptions)
def run(
    records: Records, out: Out, stations: Stations = None, dem: Dem = None, **settings: Any
) -> None:
    """Check, fit, validate, map (given a DEM) and report."""
    with showing() as progress:
        results = heliocal.run(records, stations, dem=dem, out=out, progress=progress, **settings)
    summarise(results, *["maps"] * bool(dem), "report.html")
