"""``heliocal base``."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

import heliocal
from heliocal.cli.application import Date, Dem, Stations, command
from heliocal.cli.flags import one_of
from heliocal.cli.terminal import output, showing
from heliocal.keywords import BaseMapSettings, BaseTableSettings
from sunsky.bases import BASES
from sunsky.errors import InputError


@command("base", common="aerosol_depth precipitable_water_cm")
def base(
    kind: Annotated[
        str, one_of(BASES, "No air; dry, clean air; with water vapour; with aerosol.", "--kind")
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
    **settings: Unpack[BaseMapSettings],
) -> None:
    """Compute radiation under a cloudless sky, as maps or a table.

    Give either --dem or --table.

    Examples:
      heliocal base --kind clear-sky --dem dem.tif --out clear
      heliocal base --kind wet-clean --table places.csv --out wet_clean.csv
    """
    if bool(dem) == bool(table) or (table and records):
        raise InputError("Give either --dem FILE (and any --records) for maps, or --table FILE.")
    with showing() as progress:
        if table:
            of_table: BaseTableSettings = settings
            heliocal.base_table(table, kind, date=date, out=out, **of_table)
        elif dem:
            heliocal.base_maps(
                dem, kind, records, stations, date=date, out=out, progress=progress, **settings
            )
    output.print(f"Written: {out}", style="bold")
