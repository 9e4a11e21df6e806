"""The stage that writes the report."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from heliocal.keywords import ReportSettings, spell_out_settings
from heliocal.messages import warn
from heliocal.settings import ReportOptions, Settings, settle
from heliocal.store.folder import MAPS, Pending
from heliocal.store.provenance import Stage, read_stages, versions
from heliocal.store.results import Results, load
from heliocal.store.safe_files import writing_to
from sunsky.errors import InputError
from sunsky.work import Progress

if TYPE_CHECKING:
    import shapely

    from reports.inputs.subject import Subject

REPORT = "report.html"


@spell_out_settings
def report(
    results: Results | str | Path,
    *,
    progress: Progress | None = None,
    **settings: Unpack[ReportSettings],
) -> Path:
    """Write ``report.html`` and its ``figures`` into a result folder.

    Parameters
    ----------
    results
        Results that have a folder, or that folder. Whatever they lack is left out.
    progress
        Called with the stage's name, the figures that are done and their total.
    **settings
        ``language`` ("en" or "zh"), and ``boundaries``: files of polygons or lines to draw on the
        maps. Each that is not given stays as in the folder's last report.

    Returns
    -------
    Path
        The report, which opens without a network.

    Examples
    --------
    >>> import tempfile
    >>> import data_samples
    >>> import heliocal
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     inputs = data_samples.SIMULATED_RECORDS, data_samples.SIMULATED_STATIONS
    ...     heliocal.report(heliocal.check(*inputs, out=folder), language="zh").name
    'report.html'
    """
    results = results if isinstance(results, Results) else load(results)
    if results.folder is None:
        raise InputError("A report is written into a result folder. Give `out` to `fit`.")
    with writing_to(results.folder):
        results.save(report_stage(results, report_settings(results, settings), progress))
    return results.folder / REPORT


def report_settings(results: Results, given: Mapping[str, Any]) -> Settings:
    """The settings that are given, and for the rest those of the last report."""
    chosen = settle(given)
    stages = read_stages(results.folder) if results.folder else {}
    earlier = stages.get("report", Stage()).settings
    kept = {name: x for name, x in earlier.items() if name not in chosen.model_fields_set}
    if "boundaries" in kept:
        kept["boundaries"] = tuple(_still_there(kept["boundaries"]))
    return chosen.model_copy(update=kept)


def report_stage(results: Results, chosen: Settings, progress: Progress | None) -> Pending:
    """The report of results that have a folder, ready to be saved."""
    from reports.write import write_report  # matplotlib is slow to import

    subject = subject_of(results, chosen)

    def write(draft: Path) -> None:
        warn(write_report(subject, draft, progress))

    return {"report": (Stage(settings=chosen.changed(ReportOptions)), write)}


def summary_html(results: Results) -> str:
    """The report's opening, for a notebook."""
    from reports import write

    parts = ["network"] if results.has_stations else []
    optional = ("calibration", "coefficients", "bristow_campbell", "validation", "trend", "maps")
    parts += [name for name in optional if getattr(results, name) is not None]
    return write.summary_html(subject_of(results, report_settings(results, {})), parts)


def subject_of(results: Results, chosen: Settings) -> "Subject":
    """Results as the package ``reports`` takes them."""
    from reports.inputs.subject import Subject
    from reports.inputs.words import Words

    stages = read_stages(results.folder) if results.folder else {}
    stages.pop("report", None)
    used = [stages.get("map", Stage()).settings.get("polygon")]
    used.append(stages.get("fit", Stage()).settings.get("regions"))
    files = _still_there([name for name in used if name not in (None, "column", "auto")])
    trend_maps = (
        results.folder / MAPS / "trend" if results.folder and "map trend" in stages else None
    )
    return Subject(
        results,
        Words(chosen.language),
        stages={name: stage.model_dump() for name, stage in stages.items()},
        versions=versions(),
        boundary_shapes=_read_boundaries(list(chosen.boundaries) or files, bool(chosen.boundaries)),
        maps_folder=results.maps_folder,
        trend_maps_folder=trend_maps if trend_maps and trend_maps.is_dir() else None,
        has_stations=results.has_stations,
    )


def _still_there(names: list[str]) -> list[Path]:
    """Files that an earlier stage was given. A layer is named as if it were inside its file."""
    paths = [Path(name) for name in names]
    gone = [path for path in paths if not (path.exists() or path.parent.is_file())]
    warn([f"{path} is gone, so it is not drawn on the maps. Give --boundaries." for path in gone])
    return [path for path in paths if path not in gone]


def _read_boundaries(paths: list[Path], are_asked_for: bool) -> "list[shapely.Geometry]":
    shapes = []
    for path in paths:
        from gridding.polygons import read_polygons  # GDAL is slow to import

        try:
            shapes += list(read_polygons(path, lines=True).in_degrees())
        except InputError as error:
            if are_asked_for:
                raise
            warn([f"No boundaries are drawn from this file. {error}"])
    return shapes
