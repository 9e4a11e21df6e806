"""The stages that work on stations: check, fit and validate."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from calib.calibrate import Calibrator
from calib.calibration import Calibration
from calib.models.clearness.surroundings import Surroundings
from calib.options import FitOptions
from calib.spatial.sites import Sites
from calib.summaries.cautions import cautions
from calib.validation import validate as cross_validation
from calib.validation.ledger import Validation
from calib.validation.trials import MOST_KRIGED_SEPARATELY
from gridding.options import GridOptions
from heliocal.inputs.elevation import DemSource
from heliocal.inputs.polygons import read_regions
from heliocal.inputs.records import Inputs, Tables, read_inputs, station_horizons_deg
from heliocal.keywords import CheckSettings, FitSettings, ValidateSettings, spell_out_settings
from heliocal.messages import tell, warn
from heliocal.settings import BackgroundOptions, Settings, flag, settle
from heliocal.store import results as stored
from heliocal.store.folder import Pending
from heliocal.store.provenance import Stage, checksums
from heliocal.store.results import Results, calibrated
from heliocal.store.safe_files import writing_to
from stations.network import Network
from stations.options import ReadOptions
from sunsky.work import Progress, no_progress


@spell_out_settings
def check(
    records: Tables,
    stations: Tables | None = None,
    *,
    dem: DemSource | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Unpack[CheckSettings],
) -> Results:
    """Read station records, and control their quality.

    Parameters
    ----------
    records : paths or DataFrames
        Files, folders or archives of station records, as they were downloaded.
    stations : paths or DataFrames, optional
        A list of the stations' positions, if the records lack it.
    dem : path, paths or xarray.DataArray, optional
        An elevation model, which checks the stations' heights and gives those that are unknown.
    out : path, optional
        A result folder, into which later stages write too. Without it all stays in memory.
    progress : callable, optional
        Called with the name of a stage, its finished steps and their total.
    **settings
        What a file cannot say about itself. Ordinary files need none.

    Returns
    -------
    Results
        Its ``network`` has the DataFrames ``stations``, ``records`` and ``qc``.

    Examples
    --------
    >>> import heliocal
    >>> from data_samples import SIMULATED_RECORDS, SIMULATED_STATIONS
    >>> heliocal.check(SIMULATED_RECORDS, SIMULATED_STATIONS, years="2011-2020").network
    <Network: 30 stations, 3,600 records, 0 dropped or flagged>
    """
    chosen = settle(settings)
    results = Results(None if out is None else Path(out))
    with writing_to(results.folder):
        results.network = read_inputs(records, stations, dem, chosen, progress).network
        results.save(check_stage(results.network, chosen))
    return results


@spell_out_settings
def fit(
    records: Tables,
    stations: Tables | None = None,
    *,
    dem: DemSource | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Unpack[FitSettings],
) -> Results:
    """Check station records, then calibrate the models that carry them to any place.

    Parameters
    ----------
    records : paths or DataFrames
        Files, folders or archives of station records, as they were downloaded.
    stations : paths or DataFrames, optional
        A list of the stations' positions, if the records lack it.
    dem : path, paths or xarray.DataArray, optional
        The elevation model that will be mapped. Each station's own shade is then taken out of its
        records, and the relief informs the map.
    out : path, optional
        A result folder, into which later stages write too. Without it all stays in memory.
    progress : callable, optional
        Called with the name of a stage, its finished steps and their total.
    **settings
        Such as ``years``, ``background`` and ``method``.

    Returns
    -------
    Results
        With the ``network``, the ``calibration``, and the DataFrames ``coefficients`` and
        ``bristow_campbell``.

    References
    ----------
    Wang and Shen (2012) for the Ångström formula on a clear-sky base; Cao and Zhu (2021) for
    Bristow-Campbell by region.

    Examples
    --------
    >>> import heliocal
    >>> from data_samples import SIMULATED_RECORDS, SIMULATED_STATIONS
    >>> results = heliocal.fit(SIMULATED_RECORDS, SIMULATED_STATIONS, years="2011-2020")
    >>> results.coefficients.columns[:6].tolist()
    ['station', 'month', 'a', 'b', 'c', 'd']
    """
    chosen = settle(settings)
    results = Results(None if out is None else Path(out))
    with writing_to(results.folder):
        inputs = read_inputs(records, stations, dem, chosen, progress)
        results.save(fit_stage(results, inputs, chosen, progress))
    return results


@spell_out_settings
def validate(
    results: Results | str | Path,
    *,
    progress: Progress | None = None,
    **settings: Unpack[ValidateSettings],
) -> Validation:
    """Measure a calibration's errors at withheld stations and in withheld years.

    Parameters
    ----------
    results : Results or path
        What `fit` or `run` returned, or its folder.
    progress : callable, optional
        Called with the name of a stage, its finished steps and their total.
    **settings
        Only ``spatial_blocks``: all others are those of the fit.

    Returns
    -------
    Validation
        In its ``scores``, the model "map" in the test "site_out" is the error of the map.

    Examples
    --------
    >>> import heliocal
    >>> from data_samples import SIMULATED_RECORDS, SIMULATED_STATIONS
    >>> import pandas as pd
    >>> records = pd.read_csv(SIMULATED_RECORDS).query("station <= 'SIM05'")
    >>> results = heliocal.fit(records, SIMULATED_STATIONS, years="2016-2020")
    >>> scores = heliocal.validate(results).scores
    >>> of_map = scores.query("model == 'map' and variable == 'global'").set_index("scale")
    >>> bool(of_map.at["normal", "mre_pct"] < of_map.at["month", "mre_pct"])
    True
    """
    results, calibration = calibrated(results)
    calibration = with_later_settings(calibration, settle(settings), {"spatial_blocks"})
    with writing_to(results.folder):
        results.save(validation_stage(results, calibration, progress))
    assert results.validation is not None
    return results.validation


def check_stage(network: Network, settings: Settings) -> Pending:
    stage = Stage(
        settings=settings.changed(ReadOptions),
        inputs=checksums(network.sources),
        notes=list(network.notes),
    )
    return {"check": (stage, stored.network_writer(network))}


def fit_stage(
    results: Results, inputs: Inputs, settings: Settings, progress: Progress | None
) -> Pending:
    network, dem, backgrounds = inputs
    progress = progress or no_progress
    progress("Fitting", 0, 1)
    drawn = [] if settings.regions in ("column", "auto") else [Path(settings.regions)]
    polygons = read_regions(drawn[0]) if drawn else None
    horizons_deg = None
    if settings.station_horizons:
        horizons_deg = station_horizons_deg(network, dem, settings)
    surroundings_of = functools.partial(_surroundings, inputs, settings)
    options = settings.part(FitOptions)
    calibrator = Calibrator.of(network, options, horizons_deg, polygons, surroundings_of)
    calibration = calibrator.calibrate()

    regions = dict(zip(calibration.stations, calibration.regions, strict=True))
    stations = network.stations.assign(region=network.stations["station"].map(regions).fillna(""))
    results.network = replace(network, stations=stations)
    results.calibration = calibration
    results.calibrator = calibrator
    writer = stored.calibration_writer(results, calibration)
    progress("Fitting", 1, 1)

    notes, warnings = cautions(calibration, network)
    grids = []
    if settings.background or settings.covariate:
        from heliocal.inputs.backgrounds import grid_files

        grids = grid_files([*settings.background, *settings.covariate])
    stage = Stage(
        settings=settings.changed(FitOptions, BackgroundOptions, *([GridOptions] if dem else [])),
        inputs=checksums([*drawn, *(dem.sources if dem else ()), *grids]),
        notes=[*(note for grid in backgrounds for note in grid.notes), *tell(notes)],
        warnings=warn([*calibration.notes, *warnings]),
    )
    return check_stage(results.network, settings) | {"fit": (stage, writer)}


def _surroundings(inputs: Inputs, settings: Settings, stations: Sites) -> Surroundings:
    """A kriged sky uses no grid, but its validation scores the backgrounds all the same."""
    if settings.interpolation == "kriging" or not (inputs.dem or settings.covariate):
        return Surroundings.of(stations, backgrounds=inputs.backgrounds)
    from heliocal.inputs.backgrounds import read_covariates, relief  # rasterio is slow to import

    covariates = read_covariates(settings.covariate, stations, inputs.dem)
    of_dem = relief(inputs.dem, stations) if inputs.dem else None
    return Surroundings.of(stations, of_dem, covariates, inputs.backgrounds)


def validation_stage(
    results: Results, calibration: Calibration, progress: Progress | None
) -> Pending:
    results.validation = cross_validation.validate(results.calibrator, calibration, progress)
    blocks = calibration.options.spatial_blocks
    notes = []
    if len(calibration.stations) > MOST_KRIGED_SEPARATELY and calibration.spatial is not None:
        notes.append(
            f"With over {MOST_KRIGED_SEPARATELY:,} stations, the papers' map is scored with shared "
            "weights and by inverse distance, but not with a variogram for each month."
        )
    stage = Stage(settings={"spatial_blocks": blocks} if blocks else {}, notes=tell(notes))
    return {"validate": (stage, stored.validation_writer(results.validation, calibration))}


def with_later_settings(
    calibration: Calibration, settings: Settings, free: set[str]
) -> Calibration:
    """The calibration under those given settings that a later stage is free to change."""
    given = {
        name: getattr(settings, name)
        for name in settings.model_fields_set & FitOptions.model_fields.keys()
        if getattr(settings, name) != getattr(calibration.options, name)
    }
    if too_late := sorted(map(flag, given.keys() - free)):
        warn([f"{', '.join(too_late)}: not applied, since this stage cannot change that."])
    later = {name: given[name] for name in given.keys() & free}
    return calibration.model_copy(update={"options": calibration.options.model_copy(update=later)})
