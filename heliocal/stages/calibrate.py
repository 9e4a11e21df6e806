"""The stages that work on stations: check, fit and validate."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calib.calibrate import calibrate
from calib.calibration import Calibration
from calib.options import FitOptions
from calib.summaries.cautions import cautions
from calib.validation import validate as cross_validation
from calib.validation.validate import Validation
from gridding.options import GridOptions
from heliocal.inputs.elevation import DemSource
from heliocal.inputs.polygons import read_regions
from heliocal.inputs.records import Tables, read_inputs, station_horizons_deg
from heliocal.messages import tell, warn
from heliocal.settings import Settings, flag, settle
from heliocal.store import results as stored
from heliocal.store.folder import Pending
from heliocal.store.provenance import Stage, checksums
from heliocal.store.results import Results, calibrated
from heliocal.store.safe_files import writing_to
from stations.network import Network
from stations.options import ReadOptions
from sunsky.work import Progress, no_progress

if TYPE_CHECKING:
    from gridding.dem.elevation_model import Dem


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
    chosen, results = settle(settings), Results(None if out is None else Path(out))
    with writing_to(results.folder):
        results.network = read_inputs(records, stations, dem, chosen, progress).network
        results.save(checked(results.network, chosen))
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
    chosen, results = settle(settings), Results(None if out is None else Path(out))
    with writing_to(results.folder):
        network, opened, _ = read_inputs(records, stations, dem, chosen, progress)
        results.save(fitted(results, network, opened, chosen, progress))
    return results


def validate(
    results: Results | str | Path, *, progress: Progress | None = None, **settings: Any
) -> Validation:
    """Cross-validate a calibration. The pooled table is ``scores``."""
    results, calibration = calibrated(results)
    calibration = with_later_settings(calibration, settle(settings), {"spatial_blocks"})
    with writing_to(results.folder):
        results.save(validated(results, calibration, progress))
    assert results.validation is not None
    return results.validation


def checked(network: Network, settings: Settings) -> Pending:
    stage = Stage(
        settings=settings.changed(ReadOptions),
        inputs=checksums(network.sources),
        notes=list(network.notes),
    )
    return {"check": (stage, stored.network_writer(network))}


def fitted(
    results: Results,
    network: Network,
    dem: "Dem | None",
    settings: Settings,
    progress: Progress | None,
) -> Pending:
    progress = progress or no_progress
    progress("Fitting", 0, 1)
    drawn = [] if settings.regions in ("column", "auto") else [Path(settings.regions)]
    polygons = read_regions(drawn[0]) if drawn else None
    horizons_deg = (
        station_horizons_deg(network, dem, settings) if settings.station_horizons else None
    )
    calibration = calibrate(network, settings.part(FitOptions), horizons_deg, polygons)
    regions = dict(zip(calibration.stations, calibration.regions, strict=True))
    stations = network.stations.assign(region=network.stations["station"].map(regions).fillna(""))
    results.network, results.calibration = replace(network, stations=stations), calibration
    writer = stored.calibration_writer(results, calibration)
    progress("Fitting", 1, 1)
    notes, warnings = cautions(calibration, network)
    stage = Stage(
        settings=settings.changed(FitOptions, *([GridOptions] if dem else [])),
        inputs=checksums([*drawn, *(dem.sources if dem else ())]),
        notes=tell(notes),
        warnings=warn([*calibration.notes, *warnings]),
    )
    return checked(results.network, settings) | {"fit": (stage, writer)}


def validated(results: Results, calibration: Calibration, progress: Progress | None) -> Pending:
    results.validation = cross_validation.validate(results.network, calibration, progress)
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
