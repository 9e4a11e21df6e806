"""``heliocal map``."""

from typing import Annotated, Any

import typer

import heliocal
from gridding.options import GridOptions
from heliocal.cli.application import Dem, Folder, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing


@app.command("map")
@with_settings(GridOptions, ["sky_factor", "beam_weight", "min_stations"])
def map_radiation(
    folder: Folder,
    dem: Dem,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="One real month.")] = None,
    **settings: Any,
) -> None:
    """Map the normals, or one real month."""
    with showing() as progress:
        heliocal.map_radiation(folder, dem or [], month=month, progress=progress, **settings)
    output.print(f"Written: {folder / 'maps' / (month or '')}", style="bold")
