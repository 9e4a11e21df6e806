"""The command line. Each command is one call of a public function, imported only when it runs."""

import atexit
import gc
import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import heliocal
from calib.options import AirOptions, FitOptions
from gridding.options import GridOptions
from heliocal.flags import with_settings
from heliocal.settings import ReportOptions, settle
from heliocal.terminal import errors, output, showing
from stations.options import ReadOptions
from sunsky.bases import BASES
from sunsky.errors import InputError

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

_DEM_READING = ("crs", "dem_variable", "dem_unit", "dem_nodata", "sea")
_HORIZONS = (*_DEM_READING, "azimuths", "radius_km")
_TERRAIN = [name for name in GridOptions.model_fields if name not in ("albedo", "diffuse_sky")]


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


def _summarise(results: "heliocal.Results", *written: str) -> None:
    from heliocal import summaries

    output.print(summaries.of_network(results.network))
    if "report.html" in written and results.validation and results.calibration:
        output.print(summaries.of_scores(results.validation.scores, results.calibration))
    for name in written:
        output.print(f"Written: {Path(results.folder or '') / name}", style="bold")


@app.command()
@with_settings(ReportOptions)
def demo(out: Out = Path("heliocal-demo"), **settings: Any) -> None:
    """Run everything on a real DEM and a simulated network."""
    with showing() as progress:
        results = heliocal.demo(out, progress=progress, **settings)
    _summarise(results, "maps", "report.html")


@app.command()
@with_settings(ReadOptions, FitOptions, GridOptions, ReportOptions)
def run(
    records: Records, out: Out, stations: Stations = None, dem: Dem = None, **settings: Any
) -> None:
    """Check, fit, validate, map (given a DEM) and report."""
    with showing() as progress:
        results = heliocal.run(records, stations, dem=dem, out=out, progress=progress, **settings)
    _summarise(results, *["maps"] * bool(dem), "report.html")


@app.command()
@with_settings(ReadOptions, _DEM_READING)
def check(
    records: Records, out: Out, stations: Stations = None, dem: Dem = None, **settings: Any
) -> None:
    """Read station files and control their quality."""
    with showing() as progress:
        results = heliocal.check(records, stations, dem=dem, out=out, progress=progress, **settings)
    _summarise(results, "records.csv")


@app.command()
@with_settings(ReadOptions, FitOptions, _HORIZONS)
def fit(
    records: Records, out: Out, stations: Stations = None, dem: Dem = None, **settings: Any
) -> None:
    """Check, then calibrate."""
    with showing() as progress:
        results = heliocal.fit(records, stations, dem=dem, out=out, progress=progress, **settings)
    _summarise(results, "coefficients.csv", "calibration.json")


@app.command()
@with_settings(["spatial_blocks"])
def validate(folder: Folder, **settings: Any) -> None:
    """Cross-validate a calibration."""
    from heliocal.results import calibrated
    from heliocal.summaries import of_scores

    results, calibration = calibrated(folder)
    with showing() as progress:
        validation = heliocal.validate(results, progress=progress, **settings)
    output.print(of_scores(validation.scores, calibration))
    output.print(f"Written: {folder / 'scores.csv'}", style="bold")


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


@app.command()
@with_settings()
def trend(folder: Folder, **settings: Any) -> None:
    """Find yearly series and their trends."""
    from heliocal.summaries import of_slopes

    settle(settings)
    with showing():
        output.print(of_slopes(heliocal.trend(folder).slopes))
    output.print(f"Written: {folder / 'trend.csv'}", style="bold")


@app.command()
@with_settings(ReportOptions)
def report(folder: Folder, **settings: Any) -> None:
    """Write the report of a result folder."""
    with showing() as progress:
        path = heliocal.report(folder, progress=progress, **settings)
    output.print(f"Written: {path}", style="bold")


@app.command()
@with_settings(ReadOptions, _HORIZONS)
def estimate(
    folder: Folder,
    records: Records,
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table to write.")],
    stations: Stations = None,
    dem: Dem = None,
    **settings: Any,
) -> None:
    """Estimate radiation at stations that have only sunshine or temperature."""
    with showing() as progress:
        table = heliocal.estimate(
            folder, records, stations, dem=dem, out=out, progress=progress, **settings
        )
    counts = ", ".join(f"{n:,} from {model}" for model, n in table["model"].value_counts().items())
    output.print(f"Written: {out} ({counts})", style="bold")


@app.command()
@with_settings(_TERRAIN)
def terrain(
    dem: Annotated[
        list[Path], typer.Argument(help="An elevation model, its tiles or their folder.")
    ],
    out: Out,
    date: Date = None,
    **settings: Any,
) -> None:
    """Map slope, aspect, sky view, openness, sunlit hours and shaded extraterrestrial radiation."""
    from gridding.engine import write_maps
    from heliocal.terrain_maps import terrain_job

    # As `heliocal.terrain` does, short of opening the maps: importing xarray would double the time.
    with showing() as progress:
        write_maps(terrain_job(dem, date, settle(settings)), out, progress)
    output.print(f"Written: {out}", style="bold")


@app.command()
@with_settings(AirOptions, ["method", "sky_factor", "beam_weight"], GridOptions, ReadOptions)
def base(
    kind: Annotated[
        str, typer.Option("--kind", metavar="KIND", help=f"One of: {'  '.join(BASES)}")
    ],
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="A folder for maps, a file for a table.")
    ],
    dem: Dem = None,
    table: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of places.")] = None,
    date: Date = None,
    records: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Records of humidity and visibility.")
    ] = None,
    stations: Stations = None,
    **settings: Any,
) -> None:
    """Compute a base radiation, as maps or for a table of places."""
    if bool(dem) == bool(table) or (table and records):
        raise InputError("Give either --dem FILE (and any --records) for maps, or --table FILE.")
    with showing() as progress:
        if table:
            heliocal.base_table(table, kind, date=date, out=out, **settings)
        elif dem:
            heliocal.base_maps(
                dem, kind, records, stations, date=date, out=out, progress=progress, **settings
            )
    output.print(f"Written: {out}", style="bold")


def main() -> None:
    """Exit with 0 on success, and with 2 and a message on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console that lacks a character must not fail
            stream.reconfigure(errors="replace")
    atexit.register(gc.freeze)  # a last sweep of numba's objects would add a third of a second
    try:
        app(prog_name="heliocal")
    except InputError as error:
        errors.print(f"Error: {error}", style="red")
        sys.exit(2)
