"""``heliocal downscale``."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

import heliocal
from heliocal.cli.application import Date, Dem, Out, command
from heliocal.cli.terminal import output, showing
from heliocal.keywords import DownscaleSettings


@command("downscale", common="background_unit resolution")
def downscale(
    grid: Annotated[
        Path,
        typer.Argument(metavar="GRID", help="Global radiation from a satellite or a reanalysis."),
    ],
    dem: Dem,
    out: Out,
    direct: Annotated[
        Path | None, typer.Option(metavar="GRID", help="Direct radiation, horizontal or normal.")
    ] = None,
    diffuse: Annotated[Path | None, typer.Option(metavar="GRID", help="Diffuse radiation.")] = None,
    even_clearness: Annotated[
        bool, typer.Option("--even-clearness", help="Give months from an annual or seasonal grid.")
    ] = False,
    date: Date = None,
    **settings: Unpack[DownscaleSettings],
) -> None:
    """Map radiation on the terrain from a satellite grid alone.

    A reanalysis will do too. No station takes part, so the maps carry the grid's own bias and are
    marked unvalidated.

    Examples:
      heliocal downscale GHI.tif --direct DNI.tif --dem dem.tif --out result
      heliocal downscale era5_ssrd.nc --dem dem.tif --out result
    """
    with showing() as progress:
        heliocal.downscale(
            grid,
            dem or [],
            direct=direct,
            diffuse=diffuse,
            even_clearness=even_clearness,
            date=date,
            out=out,
            progress=progress,
            **settings,
        )
    output.print(f"Written, unvalidated: {out / 'maps' / (date or '')}", style="bold")
