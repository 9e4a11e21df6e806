"""``heliocal series``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import heliocal
from gridding.options import GridOptions
from heliocal.cli.application import Dem, FillWithNormal, Folder, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing

_MAP_SETTINGS = [name for name in GridOptions.model_fields if name != "output_format"]


@app.command()
@with_settings(_MAP_SETTINGS, ["sky_factor", "beam_weight", "min_stations"])
def series(
    folder: Folder,
    dem: Dem,
    start: Annotated[
        str, typer.Option("--from", metavar="DATE", help="The first day, month or year.")
    ],
    end: Annotated[str, typer.Option("--to", metavar="DATE", help="The last, which is included.")],
    out: Annotated[Path, typer.Option(metavar="FILE.nc|FILE.zarr", help="The cube to write.")],
    step: Annotated[str, typer.Option(metavar="day|month|year", help="A map for each.")] = "day",
    fill_with_normal: FillWithNormal = False,
    **settings: Any,
) -> None:
    """Map many real days, months or years into one NetCDF or Zarr cube."""
    with showing() as progress:
        heliocal.map_series(
            folder,
            dem or [],
            start,
            end,
            step,  # type: ignore[arg-type]
            out=out,
            fill_with_normal=fill_with_normal,
            progress=progress,
            **settings,
        )
    output.print(f"Written: {out}", style="bold")
