"""``heliocal zones``."""

from pathlib import Path
from typing import Annotated

import typer

import heliocal
from heliocal.cli.application import command
from heliocal.cli.terminal import output, showing


@command("zones")
def zones(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A result folder, a folder of maps or a series.")
    ],
    polygons: Annotated[
        Path,
        typer.Argument(metavar="POLYGONS", help="A Shapefile (or its zip), GeoPackage or GeoJSON."),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table to write.")],
    layers: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME,...", help="Default: radiation and the grades."),
    ] = None,
    zone_field: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The attribute that names zones, and joins polygons."),
    ] = None,
) -> None:
    """Sum up the maps by polygon: a county, a catchment or a field.

    Example:
      heliocal zones result counties.zip --zone-field NAME --out counties.csv
    """
    names = [name.strip() for text in layers or () for name in text.split(",")]
    with showing() as progress:
        table = heliocal.zones(
            folder, polygons, layers=names, zone_field=zone_field, out=out, progress=progress
        )
    count = table["zone"].nunique()
    output.print(f"Written: {out} ({count:,} zone{'s' * (count != 1)})", style="bold")
