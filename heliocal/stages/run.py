"""Every stage in order, and the report that closes them."""

import shutil
from pathlib import Path
from typing import Any

import data_samples
from calib.predict.open_ground import Climate
from heliocal.inputs.elevation import DemSource, opened_dem
from heliocal.inputs.records import Tables, read_inputs
from heliocal.settings import settle
from heliocal.stages import calibrate as calibrating
from heliocal.stages.report import report
from heliocal.stages.trend import trended
from heliocal.store.folder import publishing, read_stages
from heliocal.store.provenance import Stage
from heliocal.store.results import Results
from heliocal.store.safe_files import replacing
from sunsky.work import Progress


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
        from heliocal.stages import map as mapping  # numba is slow to import

        opened = opened_dem(dem, chosen) if chosen.resolution else opened
        plan = mapping.planned(Climate(calibration), opened, chosen)
    pending |= calibrating.validated(results, calibration, progress)
    pending |= trended(results, calibration)
    with publishing(folder, pending) as stages:
        if plan is not None:
            stages["map"] = mapping.written(*plan, folder, "", progress)
        stages["report"] = Stage()  # about to be replaced, so not to be set aside
    report(results, progress=progress, language=chosen.language)
    return results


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
