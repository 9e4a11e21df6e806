"""``heliocal downscale``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import heliocal
from gridding.options import GridOptions
from heliocal.cli.application import Date, Dem, Out, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing


@app.command()
@with_settings(["background_unit"], GridOptions, ["sky_factor", "beam_weight"])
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
    **settings: Any,
) -> None:
    """Map radiation on the terrain from a grid alone. With no station, it is unvalidated."""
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
