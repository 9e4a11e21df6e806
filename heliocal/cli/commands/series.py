"""``heliocal series``."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

import heliocal
from heliocal.cli.application import STEPS, Dem, FillWithNormal, Folder, command
from heliocal.cli.flags import one_of
from heliocal.cli.terminal import output, showing
from heliocal.keywords import SeriesSettings


@command("series", common="layers bounds resolution")
def series(
    folder: Folder,
    dem: Dem,
    start: Annotated[
        str, typer.Option("--from", metavar="DATE", help="The first day, month or year.")
    ],
    end: Annotated[str, typer.Option("--to", metavar="DATE", help="The last, which is included.")],
    out: Annotated[Path, typer.Option(metavar="FILE.nc|FILE.zarr", help="The cube to write.")],
    step: Annotated[str, one_of(STEPS, "A map for each. Default: day.")] = "day",
    fill_with_normal: FillWithNormal = False,
    **settings: Unpack[SeriesSettings],
) -> None:
    """Map many real days, months or years into one cube.

    The layer is global radiation, unless --layers names others. Days need daily records. If it is
    stopped, the same command resumes.

    Example:
      heliocal series result --dem dem.tif --from 2023 --to 2023 --out days.nc
    """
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
