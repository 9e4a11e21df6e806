"""``heliocal site``."""

from pathlib import Path
from typing import Annotated, Unpack, cast

import typer

import heliocal
from heliocal.cli.application import STEPS, Dem, FillWithNormal, Folder, command
from heliocal.cli.flags import one_of
from heliocal.cli.terminal import output, showing
from heliocal.inputs.dates import Step
from heliocal.keywords import SiteSettings

_MOST_SHOWN = 10


@command("site", common="albedo")
def site(
    folder: Folder,
    points: Annotated[
        Path, typer.Argument(metavar="POINTS", help="A table with latitude and longitude.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table to write.")],
    dem: Dem = None,
    tilt: Annotated[
        str | None,
        typer.Option(metavar="DEG|best", help="A plane's tilt; or the best for the year."),
    ] = None,
    azimuth: Annotated[
        float | None,
        typer.Option(
            metavar="DEG", help="Where it faces, clockwise from north. Default: the equator."
        ),
    ] = None,
    horizon: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A surveyed horizon, or PVGIS's file.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="DATE", help="Start a series, in place of the normals."),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="DATE", help="The last date of the series.")
    ] = None,
    step: Annotated[str | None, one_of(STEPS, "The step of the series. Default: month.")] = None,
    fill_with_normal: FillWithNormal = False,
    figure: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw the horizon and the sun's paths.")
    ] = None,
    **settings: Unpack[SiteSettings],
) -> None:
    """Give radiation at points: a field, a roof or a panel.

    With --dem a point has the terrain's horizon and the ground's slope. Without it, the point is
    open and level.

    Examples:
      heliocal site result roofs.csv --dem dem.tif --tilt best --out panels.csv
      heliocal site result fields.csv --from 2023 --to 2023 --out months.csv
    """
    with showing():
        table = heliocal.site(
            folder,
            points,
            dem=dem,
            tilt=tilt,
            azimuth=azimuth,
            horizon=horizon,
            start=start,
            end=end,
            step=cast(Step | None, step),  # the stage checks it
            fill_with_normal=fill_with_normal,
            out=out,
            figure=figure,
            **settings,
        )
    for year in (
        table[table["date"] == "year"].dropna(subset="global_mj")[:_MOST_SHOWN].itertuples()
    ):
        error = f" ± {year.standard_error_mj:,.0f}" if year.standard_error_mj > 0 else ""
        output.print(
            f"{year.station}: {year.global_mj:,.0f}{error} MJ m-2 a year "
            f"({year.global_mj / 3.6:,.0f} kWh m-2) at tilt {year.tilt_deg:.0f}°, "
            f"azimuth {year.azimuth_deg:.0f}°"
        )
    for path in filter(None, (out, figure)):
        output.print(f"Written: {path}", style="bold")
