"""Cross-validation of a calibration, beside the papers' method and uncalibrated baselines."""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from calib.calibrate import Calibrator, as_calibrated
from calib.calibration import Calibration
from calib.models.bristow_campbell.model import WHOLE_NETWORK
from calib.options import PAPER
from calib.predict.at_stations import Estimate
from calib.prepare.observations import NO_YEAR, Scale
from calib.validation import scores
from calib.validation.trials import Predicted, Trial, Trials
from stations import periods
from stations.network import Network
from sunsky.work import Progress, core_count

KEY = ["model", "variable", "test", "scale"]
Key = tuple[str, str, str, str]
OUR_MODELS = ("sunshine", "temperature", "interpolation")
_MODELS = (*OUR_MODELS, "map", "paper_sunshine", "paper_temperature", "fao", "hargreaves", "page")
_TESTS = ("station_out", "site_out", "block_out", "year_out", "fitted")
_MOST_THREADS = 4  # each holds a fold's matrices


@dataclass(frozen=True, eq=False)
class Validation:
    """Scores by model, variable, test and scale. Each table is also a file of the result folder."""

    scores: pd.DataFrame
    """Pooled over the network."""
    scores_by_station: pd.DataFrame
    scores_by_month: pd.DataFrame
    scores_by_region: pd.DataFrame
    predictions: pd.DataFrame
    """Observed and predicted values: every normal and annual one, the months of our own models,
    and their days in the strictest test."""

    def __repr__(self) -> str:
        return f"<Validation: {len(self.scores):,} pooled scores>"


def validate(
    network: Network,
    calibration: Calibration,
    progress: Progress | None = None,
) -> Validation:
    """Run every test that the network allows, on the records that it was calibrated with."""
    network, options = as_calibrated(network, calibration), calibration.options
    ours = Trials(Calibrator(network, options, calibration.horizons_deg))
    paper_options = options.model_copy(update=PAPER | {"preset": None})
    papers = Trials(Calibrator(network, paper_options, None), "paper_")
    trials = ours.stations_out(calibration) + papers.baselines()
    if not options.preset:
        trials += (
            ours.years_out() + ours.blocks_out(options.spatial_blocks) + ours.fitted(calibration)
        )
    if options != paper_options:
        trials += papers.stations_out(None)
    return _scored(_run(trials, progress), ours)


def _run(trials: list[Trial], progress: Progress | None) -> list[Predicted]:
    found: list[Predicted] = []
    pool = ThreadPoolExecutor(min(core_count(), _MOST_THREADS))
    # The matrices are too small to share among cores, and the folds are not.
    with threadpool_limits(1, "blas"):
        try:
            for done, predicted in enumerate(pool.map(lambda trial: trial(), trials), 1):
                found += predicted
                if progress:
                    progress("Validating", done, len(trials))
        finally:
            pool.shutdown(cancel_futures=True)
    return found


def _pairs(rows: pd.DataFrame, estimate: Estimate) -> Iterator[tuple[str, pd.DataFrame]]:
    total_mj, diffuse_mj = rows["global_mj"].to_numpy(), rows["diffuse_mj"].to_numpy()
    variables = {
        "global": (total_mj, estimate.global_mj, estimate.global_se_mj),
        "diffuse": (diffuse_mj, estimate.diffuse_mj, estimate.diffuse_se_mj),
        "direct": (total_mj - diffuse_mj, estimate.global_mj - estimate.diffuse_mj, np.nan),
    }
    for variable, (observed, predicted, error) in variables.items():
        pairs = rows[["site", "date", "month_index", "days"]].assign(
            observed_mj=observed,
            predicted_mj=predicted,
            standard_error_mj=error,
            clipped=estimate.clipped,
        )
        yield variable, pairs.dropna(subset=["observed_mj", "predicted_mj"]).sort_index()


def _at_every_scale(pairs: pd.DataFrame, scale: Scale) -> dict[str, pd.DataFrame]:
    # The standard errors are those of normals: a single month also has its own weather.
    single = pairs[pairs["date"].dt.year != NO_YEAR].assign(standard_error_mj=np.nan)
    if scale == "day":
        return {"day": single}
    normals = scores.normals(pairs)
    return {"month": single, "normal": normals, "annual": scores.annual(normals)}


def _all_pairs(found: list[Predicted], trials: Trials) -> Iterator[tuple[Key, pd.DataFrame]]:
    folds: dict[tuple[str, str, Scale], list[Predicted]] = defaultdict(list)
    for each in sorted(
        found, key=lambda x: (_MODELS.index(x.model), _TESTS.index(x.test), x.scale)
    ):
        folds[each.model, each.test, each.scale].append(each)
    for (model, test, rows_scale), parts in folds.items():
        rows = trials.measured[rows_scale].loc[np.concatenate([part.index for part in parts])]
        estimate = Estimate(
            *map(np.concatenate, zip(*(part.estimate for part in parts), strict=True))
        )
        for variable, pairs in _pairs(rows, estimate):
            for scale, part in _at_every_scale(pairs, rows_scale).items():
                if len(part) and (model, variable) != ("page", "global"):
                    yield (model, variable, test, scale), part


def _labelled(pairs: pd.DataFrame, ids: np.ndarray) -> pd.DataFrame:
    """Normals have a month and no date; annual values have neither."""
    dates = pairs.get("date", pd.Series(pd.NaT, pairs.index))
    steps = np.where(pairs["scale"] == "day", periods.DAY, periods.MONTH)
    labels = periods.date_labels(periods.days_of(dates.fillna(pd.Timestamp(0))), steps)
    month = pairs["month_index"].astype("Int8") + 1
    return pairs[KEY].assign(
        station=pd.array(ids, "str").take(pairs["site"]),
        date=pd.Series(labels).astype("str").where(dates.notna()),
        month=month.where(month > 0),
        **pairs[["observed_mj", "predicted_mj", "standard_error_mj"]].round(3),
    )


def _scored(found: list[Predicted], trials: Trials) -> Validation:
    stations = trials.observations.stations
    ids = stations["station"].to_numpy()
    region, regions = pd.factorize(stations["region"].replace("", WHOLE_NETWORK), sort=True)
    strictest = min((x.test for x in found if x.model in OUR_MODELS), key=_TESTS.index, default="")
    tables: dict[str, dict[Key, pd.DataFrame]] = {x.name: {} for x in fields(Validation)}
    for key, pairs in _all_pairs(found, trials):
        site, (model, _, test, scale) = pairs["site"].to_numpy(), key
        clipped = pairs["clipped"].sum() if "clipped" in pairs else np.nan
        tables["scores"][key] = scores.score(pairs, scale, 0 * site).assign(n_clipped=clipped)
        breakdowns = {"station": (site, ids), "region": (region[site], regions.to_numpy())}
        if scale != "annual":
            breakdowns["month"] = pairs["month_index"].to_numpy(), np.arange(1, 13)
        for name, (groups, labels) in breakdowns.items():
            table = tables[f"scores_by_{name}"][key] = scores.score(pairs, scale, groups)
            table.insert(0, name, labels[table.index])
        ours = model in OUR_MODELS
        if {"day": ours and test == strictest, "month": ours}.get(scale, True):
            tables["predictions"][key] = pairs
    joined = {name: _joined(parts) for name, parts in tables.items()}
    if tables["predictions"]:
        joined["predictions"] = _labelled(joined["predictions"], ids)
    return Validation(**joined)


def _joined(parts: dict[Key, pd.DataFrame]) -> pd.DataFrame:
    if not parts:
        return pd.DataFrame(columns=KEY)
    return pd.concat(parts, names=KEY).reset_index(KEY).reset_index(drop=True)
