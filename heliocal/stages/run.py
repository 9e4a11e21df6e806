"""Every stage in order, and the report that closes them."""

import copy
import shutil
from pathlib import Path
from typing import Unpack

import data_samples
from calib.predict.climate import Climate
from calib.summaries.trend import station_series
from heliocal.inputs.elevation import DemSource, opened_dem
from heliocal.inputs.records import Tables, read_inputs
from heliocal.keywords import RunSettings, spell_out_settings
from heliocal.settings import ReportOptions, settle
from heliocal.stages import calibrate as calibrating
from heliocal.stages.report import report, report_stage
from heliocal.stages.trend import trend_tables
from heliocal.store.folder import Pending
from heliocal.store.results import Results
from heliocal.store.safe_files import replacing
from sunsky.work import Progress, hand_back_memory


@spell_out_settings
def run(
    records: Tables,
    stations: Tables | None = None,
    *,
    dem: DemSource | None = None,
    out: str | Path,
    progress: Progress | None = None,
    **settings: Unpack[RunSettings],
) -> Results:
    """Check, fit, validate, find trends, map if there is a ``dem``, and report, all into ``out``.

    An earlier result in that folder stays whole until the new one is complete, report and all.

    Parameters
    ----------
    records : paths or DataFrames
        Files, folders or archives of station records, as they were downloaded.
    stations : paths or DataFrames, optional
        A list of the stations' positions, if the records lack it.
    dem : path, paths or xarray.DataArray, optional
        The elevation model, on whose grid the maps lie.
    out : path
        The result folder.
    progress : callable, optional
        Called with the name of a stage, its finished steps and their total.
    **settings
        Any, such as ``years``, ``background``, ``resolution`` and ``language``.

    Returns
    -------
    Results
        With every part. Radiation is in MJ m-2 over the period.

    Examples
    --------
    >>> import heliocal
    >>> from data_samples import SIMULATED_RECORDS, SIMULATED_STATIONS
    >>> import pandas as pd
    >>> records = pd.read_csv(SIMULATED_RECORDS).query("station <= 'SIM03'")
    >>> results = heliocal.run(records, SIMULATED_STATIONS, years=2020, out="sierra")
    >>> (results.folder / "report.html").is_file()
    True
    """
    chosen = settle(settings)
    results = Results(Path(out))
    with results.saving() as draft:
        inputs = read_inputs(records, stations, dem, chosen, progress)
        opened = inputs.dem
        pending = calibrating.fit_stage(results, inputs, chosen, progress)
        calibration = results.calibration
        assert calibration is not None
        maps: Pending = {}
        if dem is not None and opened is not None:
            from heliocal.stages import map as mapping  # numba is slow to import

            opened = opened_dem(dem, chosen) if chosen.resolution else opened
            job, stage = mapping.planned(Climate(calibration), opened, chosen)
            maps["map"] = stage, mapping.maps_writer(job, "", progress)
        pending |= calibrating.validation_stage(results, calibration, progress)
        series = station_series(results.calibrator.observations, calibration)
        pending |= trend_tables(results, calibration, series)
        del results.calibrator  # its tables are large, and nothing further needs them
        hand_back_memory()
        draft.write(pending | maps)
        if "report" in draft.earlier:
            drafted = copy.copy(results)
            drafted.folder = draft.path
            draft.write(report_stage(drafted, chosen, progress))
    # With no earlier report to keep, a stop while this one is drawn should not cost the maps.
    if "report" not in draft.stages:
        report(results, progress=progress, **chosen.part(ReportOptions).model_dump())
    return results


@spell_out_settings
def demo(
    out: str | Path = "heliocal-demo",
    *,
    progress: Progress | None = None,
    **settings: Unpack[RunSettings],
) -> Results:
    """A whole run on a real DEM of the Sierra Nevada, with a simulated network of stations.

    Its inputs are copied to ``inputs``, as a pattern for one's own.

    Parameters
    ----------
    out : path
        The result folder.
    progress : callable, optional
        Called with the name of a stage, its finished steps and their total.
    **settings
        Those of `run`. The results are labelled as simulated in any case.

    Returns
    -------
    Results

    Examples
    --------
    >>> import heliocal
    >>> results = heliocal.demo("quick", years=2020, resolution=1000, layers=["global"])
    >>> results.maps["global"].sizes["period"]  # the months and the year
    13
    """
    records = data_samples.SIMULATED_RECORDS
    stations = data_samples.SIMULATED_STATIONS
    dem = data_samples.SIERRA_NEVADA_DEM
    settings["simulated"] = True
    results = run(records, stations, dem=dem, out=out, progress=progress, **settings)
    for source in (records, stations, dem):
        if not (target := Path(out, "inputs", source.name)).exists():
            with replacing(target, []) as draft:
                shutil.copyfile(source, draft)
    return results
