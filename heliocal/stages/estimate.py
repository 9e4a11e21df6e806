"""Radiation at stations from a saved calibration: as a table, or as a crop model's weather."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import pandas as pd

from calib.calibration import Calibration
from calib.predict.climate import Climate
from calib.prepare.placing import files_of
from calib.summaries import estimates, filling
from calib.summaries.cautions import dem_mismatch
from calib.summaries.weather_gaps import LONGEST_BRIDGED_DAYS, WEATHER, unbroken_weather
from heliocal.inputs.elevation import DemSource
from heliocal.inputs.records import Tables, read_inputs, station_horizons_deg
from heliocal.keywords import EstimateSettings, spell_out_settings
from heliocal.messages import warn
from heliocal.settings import settle
from heliocal.stages.climate import climate_of
from heliocal.store.crop_model_files import SUFFIXES, write_crop_files
from heliocal.store.results import Results, calibrated, own_files
from heliocal.store.safe_files import replacing
from stations import periods
from stations.columns.station_details import Place
from stations.network import Network
from stations.notes import some_of
from stations.storage import write_table
from sunsky.errors import InputError
from sunsky.periods import Period
from sunsky.work import Progress


@spell_out_settings
def estimate(
    results: Results | str | Path,
    records: Tables,
    stations: Tables | None = None,
    *,
    dem: DemSource | None = None,
    fill: bool = False,
    format: str = "csv",
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Unpack[EstimateSettings],
) -> pd.DataFrame:
    """Global, diffuse and direct radiation for each day or month of sunshine or temperature.

    A station's own estimate is weighed against what the calibration's other stations recorded then.

    Parameters
    ----------
    results : Results or path
        What `fit` or `run` returned, or its folder.
    records, stations : paths or DataFrames
        Station records and their positions, as for `fit`.
    dem : path, paths or xarray.DataArray, optional
        Gives each station its horizon.
    fill : bool
        Give every day or month from a station's first record to its last: measured where it
        passed quality control, else the best estimate.
    format : {"csv", "dssat", "apsim"}
        The last two fill, add temperature and rain, and write that crop model's weather files.
    out : path, optional
        The CSV file; or the folder for a crop model's files, or one station's own file.
    progress : callable, optional
        Called with a task's name, the steps done and the steps in all.
    **settings
        Those for reading records and the DEM.

    Returns
    -------
    DataFrame
        ``station`` and ``date``; ``global_mj``, ``diffuse_mj`` and ``direct_mj`` in MJ m-2 over the
        period; ``model``, or ``source`` if filled; ``uncalibrated``; and ``standard_error_mj``.

    Examples
    --------
    >>> import data_samples, heliocal
    >>> results = heliocal.fit(data_samples.SIMULATED_RECORDS, data_samples.SIMULATED_STATIONS)
    >>> records = pd.DataFrame(
    ...     {
    ...         "station": "SIM01",
    ...         "date": ["2001-01", "2001-02", "2001-04"],
    ...         "global_mj": [241.4, None, None],
    ...         "sunshine_h": [132.0, 179.1, 250.0],
    ...     }
    ... )
    >>> heliocal.estimate(results, records, fill=True)["source"].tolist()
    ['measured', 'sunshine', 'neighbours', 'sunshine']
    """
    crop_model = next((name for name in SUFFIXES if name == format.lower()), None)
    if crop_model is None and format.lower() != "csv":
        raise InputError(f"--format: {format!r} is not known. Give csv, dssat or apsim.")
    fill = fill or crop_model is not None
    chosen = settle(settings).model_copy(update={"background": ()})  # it may have moved since
    results, calibration = calibrated(results)
    known = [
        Place(station, latitude=latitude, longitude=longitude, elevation_m=elevation_m)
        for station, latitude, longitude, elevation_m in zip(
            calibration.stations, *calibration.sites[:3], strict=True
        )
    ]
    network, opened, _ = read_inputs(records, stations, dem, chosen, progress, known)
    warn(dem_mismatch(calibration, opened is not None))
    network, notes = estimates.locate(network, calibration)
    climates = functools.partial(_climate, results)
    horizons_deg = station_horizons_deg(network, opened, chosen)
    found = estimates.estimate(calibration, network, horizons_deg, climates)
    notes += estimates.cautions(calibration, network, found)
    if fill:
        found = filling.fill(network, found, climates)
        if lacking := found["global_mj"].isna().sum():
            notes.append(f"{lacking:,} rows stay empty: no station has a normal for their month.")
    elif found.empty:
        raise InputError(
            f"{files_of(network)}: no record has what this calibration needs, which is "
            f"{estimates.needs(calibration)}. Give such records, fit a calibration on records "
            "like these, or add --fill to take values from the calibration's stations."
        )
    elif lacking := estimates.count_unserved(network, found):
        notes.append(
            f"{lacking:,} records get no estimate: it takes {estimates.needs(calibration)}."
        )
    if crop_model:
        found = _with_weather(found, network, notes)
    if (found["uncalibrated"] != "").any() and not crop_model:
        notes.append("Some values rest on published coefficients: see the column `uncalibrated`.")
    warn(notes)

    table = _tidy(found, calibration)
    inputs = [*network.sources, *(opened.sources if opened else ()), *own_files(results)]
    if out is not None and crop_model:
        write_crop_files(crop_model, table, network.stations, Path(out), inputs)
    elif out is not None:
        with replacing(Path(out), inputs) as draft:
            write_table(table, draft)
    return table


def _climate(results: Results, wanted: Sequence[Period]) -> Climate | None:
    calibration = calibrated(results)[1]
    if wanted[0].step == "day" and "day" not in calibration.variability:
        return None
    try:
        return climate_of(results, wanted, fill_with_normal=True, at_points=True)
    except InputError as error:  # as when calibration.json was copied alone
        warn([f"The calibration's stations cannot inform these {wanted[0].step}s: {error}"])
        return None


def _with_weather(found: pd.DataFrame, network: Network, notes: list[str]) -> pd.DataFrame:
    """The days of the stations that measure temperature and rain, with those."""
    records = network.records[network.records["step"] == "day"]
    measured = records.reindex(columns=WEATHER).notna()
    has_all = measured.groupby(records["station"].astype("str")).any().all(axis=1)
    if not has_all.any():
        raise InputError(
            f"{files_of(network)}: a crop model needs daily {', '.join(WEATHER)}, and no station "
            "has all three. Add them to the records, or name their columns with --columns."
        )
    if left_out := sorted(set(network.stations["station"]) - set(has_all.index[has_all])):
        notes.append(f"No daily temperatures and rain, so no file: {some_of(left_out)}.")
    with_temperature = records[measured["tmax_c"] & measured["tmin_c"]]
    dates = with_temperature.groupby(with_temperature["station"].astype("str"))["date"]
    first = dates.min()[has_all].reindex(found["station"]).to_numpy()
    last = dates.max()[has_all].reindex(found["station"]).to_numpy()
    days = found[(found["step"] == "day") & found["date"].between(first, last)]
    days = days.join(unbroken_weather(network, days))
    for name in ("temperature", "precipitation"):
        counts = (
            days[f"{name}_source"].value_counts().drop(["measured", "missing"], errors="ignore")
        )
        if len(counts):
            listed = ", ".join(f"{count:,} {source}" for source, count in counts.items())
            notes.append(f"Days of {name} that were not measured: {listed}.")
    broken = days["station"][days[["global_mj", *WEATHER]].isna().any(axis=1)]
    if len(broken):
        notes.append(
            f"{len(broken):,} days in gaps of over {LONGEST_BRIDGED_DAYS} days, with no station "
            f"near, are written as missing, and a crop model stops there: "
            f"{some_of(list(broken.unique()))}. Add a neighbour's records, or choose other --years."
        )
    return days


def _tidy(found: pd.DataFrame, calibration: Calibration) -> pd.DataFrame:
    """The columns that a user gets, with dates written as in records.csv."""
    dates = periods.date_labels(periods.days_of(found["date"]), periods.step_codes(found["step"]))
    found = found.round({"global_mj": 4, "diffuse_mj": 4, "standard_error_mj": 4})
    direct_mj = (found["global_mj"] - found["diffuse_mj"]).round(4)
    table = found.assign(date=dates.astype("str"), direct_mj=direct_mj)
    if calibration.options.simulated:
        table = table.assign(calibration="simulated")
    columns = [
        "station", "date", "global_mj", "diffuse_mj", "direct_mj", "model", "source",
        "uncalibrated", "standard_error_mj", *WEATHER, "temperature_source",
        "precipitation_source", "calibration",
    ]  # fmt: skip
    return table[[name for name in columns if name in table]].reset_index(drop=True)
