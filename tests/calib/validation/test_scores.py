"""Scores from sums, against their definitions on the pairs themselves."""

import numpy as np
import pandas as pd
import pytest

from calib.validation.scores import Pairs, Tally

RANDOM = np.random.default_rng(0)
PAIRS = pd.DataFrame({"site": RANDOM.integers(0, 4, 400), "month": RANDOM.integers(0, 12, 400)})
PAIRS["observed"] = 50 + 30 * PAIRS["site"] + 9 * PAIRS["month"] + RANDOM.normal(0, 12, 400)
PAIRS["error"] = RANDOM.normal(2, 6, 400)
PAIRS["standard_error"] = np.where(PAIRS["month"] > 2, 4.0, np.nan)


def tally(table):
    site, month, observed, error, standard_error = (table[name].to_numpy() for name in table)
    return Tally.of(
        Pairs(site, month, 30 + 0 * site, observed, observed + error, standard_error), 4
    )


@pytest.mark.parametrize(
    ("scale", "season"),
    [("day", ["site", "month"]), ("month", ["site", "month"]), ("normal", ["month"])],
)
def test_scores_meet_their_definitions(scale, season):
    groups = np.array([1, 0, 1, 1])
    found = tally(PAIRS[:150]).plus(tally(PAIRS[150:])).scores(scale, groups[:, None])
    found = pd.DataFrame(found).set_index("group")
    assert found.index.tolist() == [0, 1]
    for group, pairs in PAIRS.groupby(groups[PAIRS["site"]]):
        observed, error = pairs["observed"], pairs["error"]
        anomaly = observed - pairs.groupby(season)["observed"].transform("mean")
        assert found.loc[group].to_dict() == pytest.approx(
            {
                "stations": pairs["site"].nunique(),
                "n": len(pairs),
                "mre_pct": 100 * (error.abs() / observed).mean(),
                "bias_mj": error.mean(),
                "rmse_mj": np.sqrt((error**2).mean()),
                "nse": 1 - (error**2).mean() / observed.var(ddof=0),
                "skill": 1 - (error**2).sum() / (anomaly**2).sum(),
                "bias_pct": 100 * error.sum() / observed.sum(),
                "coverage_90_pct": 100 * (error[pairs["month"] > 2].abs() < 1.644854 * 4).mean(),
                "n_too_dark_for_mre": 0,
            }
        )


def test_relative_error_leaves_out_and_counts_the_dark():
    first = np.zeros(4, int)
    observed, predicted = np.array([[0.05, 2.9, 0.15, 20], [1, 9, 0.165, 16]])
    clipped = np.array([True, False, True, False])
    counted = Tally.of(
        Pairs(first, first, np.array([1, 30, 1, 30]), observed, predicted, None, clipped), 1
    )
    score = pd.DataFrame(counted.scores("day", first[:1])).iloc[0]
    assert (score["mre_pct"], score["n_too_dark_for_mre"]) == pytest.approx((15, 2))
    assert np.isnan(score["coverage_90_pct"])
    assert counted.clipped.sum() == 2


def test_values_without_variation_have_no_efficiency():
    score = tally(PAIRS.assign(observed=33.3)).scores("month", np.zeros(1, int))
    assert np.isnan([score["nse"], score["skill"]]).all()


def test_observations_that_never_vary_give_no_skill_whatever_rounding_leaves():
    site = np.arange(40).repeat(7)
    observed = 100.1 + site / 3
    pairs = Pairs(site, 0 * site, 30 + 0 * site, observed, observed + 1)
    found = Tally.of(pairs, 40).scores("month", np.arange(40)[:, None])
    assert np.isnan(found["nse"]).all() and np.isnan(found["skill"]).all()
