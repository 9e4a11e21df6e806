"""``heliocal map``."""

from typing import Annotated, Any

import typer

import heliocal
from gridding.options import GridOptions
from heliocal.cli.application import Date, Dem, FillWithNormal, Folder, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing


@app.command("map")
@with_settings(GridOptions, ["sky_factor", "beam_weight", "min_stations"])
def map_radiation(
    folder: Folder,
    dem: Dem,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="One real month.")] = None,
    date: Date = None,
    fill_with_normal: FillWithNormal = False,
    **settings: Any,
) -> None:
    """Map the normals, or one real month or day."""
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
