"""``heliocal map``."""

from typing import Annotated, Unpack

import typer

import heliocal
from heliocal.cli.application import Date, Dem, FillWithNormal, Folder, command
from heliocal.cli.terminal import output, showing
from heliocal.keywords import MapSettings


@command("map", common="bounds polygon resolution layers output_unit")
def map_radiation(
    folder: Folder,
    dem: Dem,
    month: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="One real month, in place of the normals.")
    ] = None,
    date: Date = None,
    fill_with_normal: FillWithNormal = False,
    **settings: Unpack[MapSettings],
) -> None:
    """Map the normal months and year, or one real month or day.

    Global, direct and diffuse radiation on the terrain go to DIR/maps, on the grid of the DEM.

    Examples:
      heliocal map result --dem dem.tif
      heliocal map result --dem dem.tif --date 2023-07-14 --layers global,diffuse
    """
    from heliocal.inputs.dates import day_of, month_of

    with showing() as progress:
        heliocal.map_radiation(
            folder,
            dem or [],
            month=month,
            date=date,
            fill_with_normal=fill_with_normal,
            progress=progress,
            **settings,
        )
    subfolder = month_of(month).name if month else day_of(date).name if date else ""
    output.print(f"Written: {folder / 'maps' / subfolder}", style="bold")
