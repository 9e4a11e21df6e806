"""``heliocal estimate``."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

import heliocal
from heliocal.cli.application import Dem, Folder, Records, Stations, command
from heliocal.cli.flags import one_of
from heliocal.cli.terminal import output, showing
from heliocal.keywords import EstimateSettings


@command("estimate", common="years")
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
        str, one_of(["csv", "dssat", "apsim"], "A table, the default; or a crop model's weather.")
    ] = "csv",
    **settings: Unpack[EstimateSettings],
) -> None:
    """Estimate radiation at stations, or fill the gaps in it.

    Each record of sunshine or temperature gets radiation. The stations need not be those of the
    calibration.

    Examples:
      heliocal estimate result farm.csv --out radiation.csv
      heliocal estimate result farm.csv --format dssat --out weather
    """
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
