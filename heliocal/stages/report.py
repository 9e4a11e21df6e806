"""The stage that writes the report."""

from pathlib import Path
from typing import Any

from heliocal.messages import warn
from heliocal.settings import ReportOptions, Settings, settle
from heliocal.store.folder import Pending
from heliocal.store.provenance import Stage, read_stages, versions
from heliocal.store.results import Results, load
from heliocal.store.safe_files import writing_to
from sunsky.errors import InputError
from sunsky.work import Progress

REPORT = "report.html"


def report(
    results: Results | str | Path, *, progress: Progress | None = None, **settings: Any
) -> Path:
    """Write ``report.html`` and its ``figures`` into a result folder. Returns the report's path.

    Without a ``language``, it keeps that of the folder's last report.
    """
    results = results if isinstance(results, Results) else load(results)
    if results.folder is None:
        raise InputError("A report is written into a result folder. Give `out` to `fit`.")
    chosen = settle(settings)
    with writing_to(results.folder):
        if "language" not in chosen.model_fields_set:
            earlier = read_stages(results.folder).get("report", Stage())
            chosen = chosen.model_copy(update=earlier.settings)
        results.save(report_stage(results, chosen, progress))
    return results.folder / REPORT


def report_stage(results: Results, chosen: Settings, progress: Progress | None) -> Pending:
    from reports.findings import Findings
    from reports.writing import write_report  # matplotlib is slow to import

    assert results.folder is not None
    stages = read_stages(results.folder)
    stages.pop("report", None)
    findings = Findings(
        network=results.network,
        calibration=results.calibration,
        coefficients=results.coefficients,
        bristow_campbell=results.bristow_campbell,
        validation=results.validation,
        trend=results.trend,
        maps_folder=results.maps_folder,
        stages={name: stage.model_dump() for name, stage in stages.items()},
        versions=versions(),
    )

    def write(draft: Path) -> None:
        warn(write_report(findings, draft, chosen.language, progress))

    return {"report": (Stage(settings=chosen.changed(ReportOptions)), write)}
