"""``heliocal estimate``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import heliocal
from heliocal.cli.application import HORIZONS, Dem, Folder, Records, Stations, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing
from stations.options import ReadOptions


@app.command()
@with_settings(ReadOptions, HORIZONS)
def estimate(
    folder: Folder,
    records: Records,
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table to write.")],
    stations: Stations = None,
    dem: Dem = None,
    **settings: Any,
) -> None:
    """Estimate radiation at stations that have only sunshine or temperature."""
    with showing() as progress:
        table = heliocal.estimate(
            folder, records, stations, dem=dem, out=out, progress=progress, **settings
        )
    counts = ", ".join(f"{n:,} from {model}" for model, n in table["model"].value_counts().items())
    output.print(f"Written: {out} ({counts})", style="bold")
