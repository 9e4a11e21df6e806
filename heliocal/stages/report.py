"""The stage that writes the report."""

from pathlib import Path
from typing import Any

from heliocal.messages import warn
from heliocal.settings import ReportOptions, settle
from heliocal.store.folder import publish, read_stages
from heliocal.store.provenance import Stage, versions
from heliocal.store.results import Results, load
from sunsky.errors import InputError
from sunsky.work import Progress

REPORT = "report.html"


def report(
    results: Results | str | Path, *, progress: Progress | None = None, **settings: Any
) -> Path:
    """Write ``report.html`` and its ``figures`` into a result folder. Returns the report's path.

    Without a ``language``, it keeps that of the folder's last report.
    """
    from reports.findings import Findings
    from reports.writing import write_report  # matplotlib is slow to import

    results = results if isinstance(results, Results) else load(results)
    if results.folder is None:
        raise InputError("A report is written into a result folder. Give `out` to `fit`.")
    stages, chosen = read_stages(results.folder), settle(settings)
    earlier = stages.pop("report", Stage()).settings
    if "language" not in chosen.model_fields_set:
        chosen = chosen.model_copy(update=earlier)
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

    publish(results.folder, {"report": (Stage(settings=chosen.changed(ReportOptions)), write)})
    return results.folder / REPORT
