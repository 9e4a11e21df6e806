"""``heliocal site``."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

import heliocal
from heliocal.cli.application import HORIZONS, Dem, FillWithNormal, Folder, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing
from heliocal.inputs.dates import Step

_READING = ("columns", "units", "encoding", "decimal_mark")
_SKY = ("albedo", "diffuse_sky", "sky_factor", "beam_weight", "language")
_MOST_SHOWN = 10


@app.command()
@with_settings(_SKY, HORIZONS, _READING)
def site(
    folder: Folder,
    points: Annotated[
        Path, typer.Argument(metavar="POINTS", help="A table with latitude and longitude.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table to write.")],
    dem: Dem = None,
    tilt: Annotated[
        str | None,
        typer.Option(metavar="DEG|best", help="Of a plane. Default: the DEM's slope, or level."),
    ] = None,
    azimuth: Annotated[
        float | None,
        typer.Option(metavar="DEG", help="Clockwise from north. Default: toward the equator."),
    ] = None,
    horizon: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A surveyed horizon, or PVGIS's file.")
    ] = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="A series in place of normals.")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="DATE", help="Its last date.")] = None,
    step: Annotated[
        str | None, typer.Option(metavar="day|month|year", help="Its step. Default: month.")
    ] = None,
    fill_with_normal: FillWithNormal = False,
    figure: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw the horizon and the sun's paths.")
    ] = None,
    **settings: Any,
) -> None:
    """Give radiation at points: a field, a roof or a panel."""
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
