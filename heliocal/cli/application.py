"""The Typer application, and the arguments that commands share."""

from pathlib import Path
from typing import Annotated

import typer

import heliocal
from gridding.options import GridOptions
from heliocal.cli.terminal import output

app = typer.Typer(
    help=heliocal.__doc__,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Records = Annotated[
    list[Path], typer.Argument(help="Files, folders or archives of station records.")
]
Stations = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="A list of the stations' positions.")
]
Dem = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="An elevation model, or a folder of tiles."),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder of `fit` or `run`.")]
Date = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="One day, not twelve months.")]
FillWithNormal = Annotated[
    bool, typer.Option("--fill-with-normal", help="The normal where too few stations reported.")
]

DEM_READING = ("crs", "dem_variable", "dem_unit", "dem_nodata", "sea")
HORIZONS = (*DEM_READING, "azimuths", "radius_km")
TERRAIN = [name for name in GridOptions.model_fields if name not in ("albedo", "diffuse_sky")]


def _print_version(wanted: bool) -> None:
    if wanted:
        output.print(f"heliocal {heliocal.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def summarise(results: "heliocal.Results", *written: str) -> None:
    from heliocal.cli import summaries

    output.print(summaries.of_network(results.network))
    if "report.html" in written and results.validation and results.calibration:
        output.print(summaries.of_scores(results.validation.scores, results.calibration))
    for name in written:
        output.print(f"Written: {Path(results.folder or '') / name}", style="bold")
