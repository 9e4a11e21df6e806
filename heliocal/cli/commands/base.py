"""``heliocal base``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import heliocal
from calib.options import AirOptions
from gridding.options import GridOptions
from heliocal.cli.application import Date, Dem, Stations, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing
from stations.options import ReadOptions
from sunsky.bases import BASES
from sunsky.errors import InputError


@app.command()
@with_settings(AirOptions, ["method", "sky_factor", "beam_weight"], GridOptions, ReadOptions)
def base(
    kind: Annotated[
        str, typer.Option("--kind", metavar="KIND", help=f"One of: {'  '.join(BASES)}")
    ],
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="A folder for maps, a file for a table.")
    ],
    dem: Dem = None,
    table: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of places.")] = None,
    date: Date = None,
    records: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Records of humidity and visibility.")
    ] = None,
    stations: Stations = None,
    **settings: Any,
) -> None:
    """Compute a base radiation, as maps or for a table of places."""
    if bool(dem) == bool(table) or (table and records):
        raise InputError("Give either --dem FILE (and any --records) for maps, or --table FILE.")
    with showing() as progress:
        if table:
            heliocal.base_table(table, kind, date=date, out=out, **settings)
        elif dem:
            heliocal.base_maps(
                dem, kind, records, stations, date=date, out=out, progress=progress, **settings
            )
    output.print(f"Written: {out}", style="bold")
