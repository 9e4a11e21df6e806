"""The Typer application, and the arguments that commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import heliocal
from heliocal.cli.flags import Command, with_flags
from heliocal.cli.help_pages import Overview, Page
from heliocal.cli.terminal import output

app = typer.Typer(
    cls=Overview,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

STEPS = ("day", "month", "year")

Records = Annotated[
    list[Path],
    typer.Argument(metavar="RECORDS...", help="Files, folders or archives of station records."),
]
Stations = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="A list of the stations' positions, if the records lack it."),
]
Dem = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="An elevation model: a raster, a folder of tiles or a zip."),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder of `fit` or `run`.")]
Date = Annotated[
    str | None, typer.Option(metavar="YYYY-MM-DD", help="One day, in place of the twelve months.")
]
FillWithNormal = Annotated[
    bool, typer.Option("--fill-with-normal", help="Give the normal if too few stations reported.")
]


def command(name: str, *, common: str = "") -> Callable[[Command], Command]:
    """Add a command, whose docstring heads its help. That explains the ``common`` settings."""
    return lambda function: app.command(name, cls=Page)(with_flags(function, common.split()))


def _print_version(wanted: bool) -> None:
    if wanted:
        output.print(f"heliocal {heliocal.__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Validated maps of solar radiation, from weather stations and elevation.

    Example:
      heliocal run downloads/ --years 1991-2020 --dem dem.tif --out result
    """


def summarise(results: "heliocal.Results", *written: str) -> None:
    from heliocal.cli import summaries

    output.print(summaries.of_network(results.network))
    if "report.html" in written and results.validation and results.calibration:
        output.print(summaries.of_scores(results.validation.scores, results.calibration))
    for name in written:
        output.print(f"Written: {Path(results.folder or '') / name}", style="bold")
