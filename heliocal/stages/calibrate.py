"""The stages that work on stations: check, fit and validate."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import Any

from calib.calibrate import Calibrator
from calib.calibration import Calibration
from calib.models.clearness.surroundings import Surroundings
from calib.options import FitOptions
from calib.spatial.sites import Sites
from calib.summaries.cautions import cautions
from calib.validation import validate as cross_validation
from calib.validation.ledger import Validation
from gridding.options import GridOptions
from heliocal.inputs.elevation import DemSource
from heliocal.inputs.polygons import read_regions
from heliocal.inputs.records import Inputs, Tables, read_inputs, station_horizons_deg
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


def check(
    records: Tables,
    stations: Tables | None = None,
    *,
    dem: DemSource | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Results:
    """Read station records and control their quality. The result has a ``network``."""
    chosen = settle(settings)
    results = Results(None if out is None else Path(out))
    with writing_to(results.folder):
        results.network = read_inputs(records, stations, dem, chosen, progress).network
        results.save(check_stage(results.network, chosen))
    return results


def fit(
    records: Tables,
    stations: Tables | None = None,
    *,
    dem: DemSource | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Results:
    """Check the records, then calibrate. A ``dem`` lets each station's own shade be removed."""
    chosen = settle(settings)
    results = Results(None if out is None else Path(out))
    with writing_to(results.folder):
        inputs = read_inputs(records, stations, dem, chosen, progress)
        results.save(fit_stage(results, inputs, chosen, progress))
    return results


def validate(
    results: Results | str | Path, *, progress: Progress | None = None, **settings: Any
) -> Validation:
    """Cross-validate a calibration. The pooled table is ``scores``."""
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
    of_dem = inputs.dem and relief(inputs.dem, stations)
    return Surroundings.of(stations, of_dem, covariates, inputs.backgrounds)


def validation_stage(
    results: Results, calibration: Calibration, progress: Progress | None
) -> Pending:
    results.validation = cross_validation.validate(results.calibrator, calibration, progress)
    blocks = calibration.options.spatial_blocks
    stage = Stage(settings={"spatial_blocks": blocks} if blocks else {})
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
