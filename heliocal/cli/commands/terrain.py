"""``heliocal terrain``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from heliocal.cli.application import TERRAIN, Date, Out, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing
from heliocal.settings import settle


@app.command()
@with_settings(TERRAIN)
def terrain(
    dem: Annotated[
        list[Path], typer.Argument(help="An elevation model, its tiles or their folder.")
    ],
    out: Out,
    date: Date = None,
    **settings: Any,
) -> None:
    """Map slope, aspect, sky view, openness, sunlit hours and shaded extraterrestrial radiation."""
    from gridding.run.engine import write_maps
    from heliocal.stages.terrain import terrain_job

    # As `heliocal.terrain` does, short of opening the maps: importing xarray would double the time.
    with showing() as progress:
        write_maps(terrain_job(dem, date, settle(settings)), out, progress)
    output.print(f"Written: {out}", style="bold")
