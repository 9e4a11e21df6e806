"""Every stage in order, and the report that closes them."""

import shutil
from pathlib import Path
from typing import Any

import data_samples
from calib.horizontal import Climate
from heliocal import calibrating
from heliocal.elevation import DemSource, opened_dem
from heliocal.folder import publish, publishing, read_stages
from heliocal.inputs import Tables, read_inputs
from heliocal.messages import warn
from heliocal.provenance import Stage, versions
from heliocal.results import Results, load
from heliocal.safe_files import replacing
from heliocal.settings import ReportOptions, settle
from sunsky.errors import InputError
from sunsky.work import Progress

REPORT = "report.html"


def run(
    records: Tables,
    stations: Tables | None = None,
    *,
    dem: DemSource | None = None,
    out: str | Path,
    progress: Progress | None = None,
    **settings: Any,
) -> Results:
    """Check, fit, validate, find trends, map if there is a ``dem``, and report, all into ``out``.

    An earlier result in that folder stays whole until the new maps are complete.
    """
    chosen, folder = settle(settings), Path(out)
    results = Results(folder)
    read_stages(folder)  # a folder that cannot be used is refused before the work, not after
    network, opened = read_inputs(records, stations, dem, chosen, progress)
    pending = calibrating.fitted(results, network, opened, chosen, progress)
    calibration, plan = results.calibration, None
    assert calibration is not None
    if dem is not None and opened is not None:
        from heliocal import mapping  # numba is slow to import

        opened = opened_dem(dem, chosen) if chosen.resolution else opened
        plan = mapping.planned(Climate(calibration), opened, chosen)
    pending |= calibrating.validated(results, calibration, progress)
    pending |= calibrating.trended(results, calibration)
    with publishing(folder, pending) as stages:
        if plan is not None:
            stages["map"] = mapping.written(*plan, folder, "", progress)
        stages["report"] = Stage()  # about to be replaced, so not to be set aside
    report(results, progress=progress, language=chosen.language)
    return results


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


def demo(
    out: str | Path = "heliocal-demo", *, progress: Progress | None = None, **settings: Any
) -> Results:
    """A whole run on a real DEM of the Sierra Nevada, with a simulated network of stations.

    Its inputs are copied to ``inputs``, as a pattern for one's own.
    """
    records, stations = data_samples.SIMULATED_RECORDS, data_samples.SIMULATED_STATIONS
    dem, settings = data_samples.SIERRA_NEVADA_DEM, settings | {"simulated": True}
    results = run(records, stations, dem=dem, out=out, progress=progress, **settings)
    for source in (records, stations, dem):
        if not (copy := Path(out, "inputs", source.name)).exists():
            with replacing(copy, []) as draft:
                shutil.copyfile(source, draft)
    return results
