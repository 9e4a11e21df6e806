"""Cross-validation of a calibration, beside the papers' method and uncalibrated baselines."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from calib.calibrate import Calibrator
from calib.calibration import Calibration
from calib.options import PAPER
from calib.prepare.observations import SCALES, Observations
from calib.validation import baselines, folds
from calib.validation.ledger import Ledger, Validation
from calib.validation.trials import Trials
from sunsky.work import Progress, blas_on_one_thread, core_count, hand_back_memory, no_progress

Trial = Callable[[Ledger], None]

_MOST_THREADS = 4
_VALUES_FOR_ALL_THREADS = 16_000_000
"""Each thread holds a fold's matrices and days, so large networks get fewer."""


@blas_on_one_thread()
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

    ours = partial(_trial, calibrator)
    trials = [ours(Trials.stations_out, fold, calibration) for fold in station_folds]
    if not options.preset:
        blocks = folds.block_folds(
            observations.sites, observations.measuring, calibration.options.spatial_blocks
        )
        trials += [ours(Trials.years_out, fold) for fold in year_folds]
        trials += [ours(Trials.block_out, block) for block in blocks]
        trials.append(ours(Trials.as_fitted, calibration))

    paper_options = options.model_copy(update=PAPER | {"preset": None})
    papers = calibrator.with_options(paper_options)
    if options != paper_options:
        trials += [_trial(papers, Trials.papers_stations_out, fold) for fold in station_folds]
    grids = [x for x in calibration.surroundings.backgrounds if x.quantity == "global"]
    for scale in SCALES:
        trials.append(partial(baselines.published_formulas, papers.observations, scale))
        trials.append(partial(baselines.from_neighbours, observations, scale))
        for number, grid in enumerate(grids, 1):
            model = "background" if number == 1 else f"background_{number}"
            trials.append(partial(baselines.raw_grid, grid, model, observations, scale))
    _ = papers.observations.radiation_days  # made once, before the threads ask for it
    blank_ledger = partial(Ledger, observations, strictest)
    ledger = _run(trials, blank_ledger, _thread_count(observations), progress or no_progress)
    observations.release_days()
    hand_back_memory()
    return ledger.close()


def _trial(calibrator: Calibrator, method: Callable[..., None], *arguments: object) -> Trial:
    return lambda ledger: method(Trials(calibrator, ledger), *arguments)


def _thread_count(observations: Observations) -> int:
    values = observations.day_grid.sunshine.size + 4 * observations.sites.size**2
    return max(1, min(core_count(), _MOST_THREADS, _VALUES_FOR_ALL_THREADS // values))


def _run(
    trials: list[Trial], blank_ledger: Callable[[], Ledger], threads: int, progress: Progress
) -> Ledger:
    """The trials are summed in their order, not as they finish, so that every digit repeats."""

    def ledger_of(trial: Trial) -> Ledger:
        ledger = blank_ledger()
        trial(ledger)
        return ledger

    whole = blank_ledger()
    pool = ThreadPoolExecutor(threads)
    # Another thread could not reuse the memory that this one has freed.
    apply = pool.map if threads > 1 else map
    try:
        for done, ledger in enumerate(apply(ledger_of, trials), 1):
            whole.take_over(ledger)
            progress("Validating", done, len(trials))
    finally:
        pool.shutdown(cancel_futures=True)
    return whole
