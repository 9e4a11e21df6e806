"""Cross-validation of a calibration, beside the papers' method and uncalibrated baselines."""

import operator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from calib.calibrate import Calibrator
from calib.calibration import Calibration
from calib.options import PAPER
from calib.prepare.observations import SCALES, Observations
from calib.validation import baselines, folds
from calib.validation.ledger import Ledger, Validation
from calib.validation.trials import Trials
from sunsky.work import Progress, core_count, no_progress

_MOST_THREADS = 4
_VALUES_FOR_ALL_THREADS = 16_000_000
"""Each thread holds a fold's matrices and days, so large networks get fewer."""


def validate(
    calibrator: Calibrator, calibration: Calibration, progress: Progress | None = None
) -> Validation:
    """Run every test that the network allows, on the records behind a calibration."""
    options = calibrator.options
    observations = calibrator.observations
    station_folds = folds.station_folds(observations.sites, observations.measuring)
    measured_years = np.zeros(len(observations.years), bool)
    for scale in SCALES:
        measured_years[observations.year_index(observations.measured(scale))] = True
    year_folds = folds.year_folds(measured_years)
    strictest = "station_out" if station_folds else "year_out" if year_folds else "fitted"
    ledger = Ledger(observations, strictest)

    ours = Trials(calibrator, ledger)
    trials = [partial(ours.stations_out, fold, calibration) for fold in station_folds]
    if not options.preset:
        blocks = folds.block_folds(
            observations.sites, observations.measuring, calibration.options.spatial_blocks
        )
        trials += [partial(ours.years_out, fold) for fold in year_folds]
        trials += [partial(ours.block_out, block) for block in blocks]
        trials.append(partial(ours.as_fitted, calibration))

    paper_options = options.model_copy(update=PAPER | {"preset": None})
    papers = Trials(calibrator.with_options(paper_options), ledger)
    if options != paper_options:
        trials += [partial(papers.papers_stations_out, fold) for fold in station_folds]
    grids = [x for x in calibration.surroundings.backgrounds if x.quantity == "global"]
    for scale in SCALES:
        trials.append(partial(baselines.published_formulas, papers.observations, scale, ledger))
        trials.append(partial(baselines.from_neighbours, observations, scale, ledger))
        for number, grid in enumerate(grids, 1):
            model = "background" if number == 1 else f"background_{number}"
            trials.append(partial(baselines.raw_grid, grid, model, observations, scale, ledger))
    _ = papers.observations.radiation_days  # made once, before the threads ask for it
    _run(trials, _thread_count(observations), progress or no_progress)
    observations.release_days()
    return ledger.close()


def _thread_count(observations: Observations) -> int:
    values = observations.day_grid.sunshine.size + 4 * observations.sites.size**2
    return max(1, min(core_count(), _MOST_THREADS, _VALUES_FOR_ALL_THREADS // values))


def _run(trials: list[partial], threads: int, progress: Progress) -> None:
    pool = ThreadPoolExecutor(threads)
    # Another thread could not reuse the memory that this one has freed.
    apply = pool.map if threads > 1 else map
    # The matrices are too small to share among cores, and the folds are not.
    with threadpool_limits(1, "blas"):
        try:
            for done, _ in enumerate(apply(operator.call, trials), 1):
                progress("Validating", done, len(trials))
        finally:
            pool.shutdown(cancel_futures=True)
