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
    out: Annotated[
        Path,
        typer.Option(metavar="PATH", help="The CSV file, or the folder for a crop model's files."),
    ],
    stations: Stations = None,
    dem: Dem = None,
    fill: Annotated[
        bool, typer.Option("--fill", help="Unbroken series: measured where possible.")
    ] = False,
    format: Annotated[
        str, typer.Option(metavar="csv|dssat|apsim", help="A table, or a crop model's weather.")
    ] = "csv",
    **settings: Any,
) -> None:
    """Estimate radiation at stations from sunshine or temperature, or fill the gaps in it."""
    with showing() as progress:
        table = heliocal.estimate(
            folder,
            records,
            stations,
            dem=dem,
            fill=fill,
            format=format,
            out=out,
            progress=progress,
            **settings,
        )
    sources = table["source" if "source" in table else "model"].value_counts()
    counts = ", ".join(f"{count:,} {source}" for source, count in sources.items())
    output.print(f"Written: {out} ({counts})", style="bold")
