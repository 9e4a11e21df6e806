"""``heliocal terrain``."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

from heliocal.cli.application import Date, Out, command
from heliocal.cli.terminal import output, showing
from heliocal.keywords import TerrainSettings
from heliocal.settings import settle


@command("terrain", common="layers bounds resolution")
def terrain(
    dem: Annotated[
        list[Path],
        typer.Argument(metavar="DEM...", help="An elevation model, its tiles or their folder."),
    ],
    out: Out,
    date: Date = None,
    **settings: Unpack[TerrainSettings],
) -> None:
    """Map slope, aspect, sky view and hours of sun from a DEM.

    It also maps openness, and extraterrestrial radiation on the shaded slopes.

    Example:
      heliocal terrain dem.tif --date 2023-12-21 --out terrain
    """
    from gridding.run.engine import write_maps
    from heliocal.stages.terrain import terrain_job

    # As `heliocal.terrain` does, short of opening the maps: importing xarray would double the time.
    with showing() as progress:
        write_maps(terrain_job(dem, date, settle(settings)), out, progress)
    output.print(f"Written: {out}", style="bold")
