import numpy as np
import pandas as pd
import pytest

import heliocal
from calib.spatial.sites import Sites
from calib.validation import folds, scores
from tests.simulation import A, scattered, simulated_network, simulated_records

KEYS = ["model", "variable", "test", "scale", "station", "date", "month"]


def predictions(records, **settings):
    return heliocal.validate(heliocal.fit(records, **settings)).predictions.set_index(KEYS)


def assert_only_withheld_unchanged(before, after, withheld):
    pair = before.join(after.add_suffix("_after"), how="inner").reset_index()
    same = pair["predicted_mj"] == pair["predicted_mj_after"]
    assert pair.eval(withheld).sum() >= 12
    assert same[pair.eval(withheld)].all()
    assert not same[pair["test"] == "fitted"].all()


@pytest.fixture(scope="module")
def records():
    def uneven(rows):
        return A + 0.02 * np.sin(2 * rows["longitude"]) + rows["elevation_m"] / 4e4

    return simulated_network(14, years=range(2001, 2007), a=uneven)


@pytest.fixture(scope="module")
def validation(records):
    return heliocal.validate(heliocal.fit(records, spatial_blocks=3))


def test_a_stations_radiation_has_no_say_in_its_own_predictions(records, validation):
    corrupt, own = records.copy(), records["station"] == "S004"
    corrupt.loc[own, "global_mj"] *= np.random.default_rng(0).uniform(0.75, 0.9, own.sum())
    corrupt.loc[own, "diffuse_mj"] *= 0.7
    assert_only_withheld_unchanged(
        validation.predictions.set_index(KEYS),
        predictions(corrupt, spatial_blocks=3),
        "station == 'S004' and test not in ('fitted', 'year_out') and model != 'page'",
    )


def test_nothing_of_a_station_has_a_say_at_its_site(records, validation):
    corrupt, own = records.copy(), records["station"] == "S004"
    corrupt.loc[own, ["global_mj", "diffuse_mj", "sunshine_h", "tmax_c"]] *= 0.85
    before = validation.predictions.set_index(KEYS)
    assert_only_withheld_unchanged(
        before, predictions(corrupt), "station == 'S004' and test == 'site_out'"
    )


def test_a_years_radiation_has_no_say_in_its_own_predictions(records, validation):
    corrupt = records.copy()
    corrupt.loc[records["date"].str.startswith("2003"), ["global_mj", "diffuse_mj"]] *= 0.9
    withheld = "test == 'year_out' and date >= '2003' and date < '2004'"
    assert_only_withheld_unchanged(
        validation.predictions.set_index(KEYS), predictions(corrupt), withheld
    )


def test_every_test_and_baseline_has_one_pooled_row(validation):
    table = validation.scores
    assert not table.duplicated(["model", "variable", "test", "scale"]).any()
    ours = table[table["model"] == "sunshine"]
    assert set(ours["test"]) == {"fitted", "year_out", "station_out", "site_out", "block_out"}
    assert set(ours["scale"]) == {"month", "normal", "annual"}
    assert {
        "temperature",
        "paper_sunshine",
        "paper_temperature",
        "fao",
        "hargreaves",
        "page",
    } < set(table["model"])


def test_scores_follow_from_the_predictions(validation):
    which = "model == 'sunshine' & variable == 'diffuse' & test == 'site_out' & scale == 'month'"
    pairs, score = validation.predictions.query(which), validation.scores.query(which).iloc[0]
    observed, error = pairs["observed_mj"], pairs["predicted_mj"] - pairs["observed_mj"]
    expected = {
        "n": 14 * 72,
        "mre_pct": 100 * (error.abs() / observed).mean(),
        "bias_mj": error.mean(),
        "rmse_mj": np.sqrt((error**2).mean()),
        "nse": 1 - (error**2).mean() / observed.var(ddof=0),
    }
    assert score[list(expected)].to_dict() == pytest.approx(expected, abs=1e-3)


def test_relative_error_leaves_out_and_counts_the_dark():
    pairs = pd.DataFrame({"observed_mj": [0.05, 10, 20], "predicted_mj": [1, 11, 16]})
    pairs = pairs.assign(site=0, month_index=0, days=1, standard_error_mj=np.nan)
    score = scores.score(pairs, "day", np.zeros(3, int)).iloc[0]
    assert (score["mre_pct"], score["n_too_dark_for_mre"]) == pytest.approx((15, 1))


def test_a_normal_needs_five_years():
    table = heliocal.validate(heliocal.fit(simulated_network(3, years=range(2001, 2005)))).scores
    assert set(table["scale"]) == {"month"}


def test_intervals_cover_nine_in_ten_withheld_normals():
    stations = scattered(60)
    quirks = dict(
        zip(stations["station"], np.random.default_rng(3).normal(A, 0.01, 60), strict=True)
    )
    records = simulated_records(
        stations, range(2001, 2007), noise=0.01, a=lambda x: x["station"].map(quirks)
    )
    table = heliocal.validate(heliocal.fit(records.drop(columns=["tmax_c", "diffuse_mj"]))).scores
    covered = table.query("model == 'sunshine' and scale == 'normal'")["coverage_90_pct"].dropna()
    assert len(covered) == 2
    assert covered.between(85, 95).all()


def test_blocks_are_neighbours_in_equal_numbers():
    sites = Sites(np.zeros(12), np.random.default_rng(0).permutation(12) * 1.0, np.zeros(12))
    blocks = [
        sorted(sites.longitude_deg[x]) for x in folds.block_folds(sites, np.ones(12, bool), 3)
    ]
    assert sorted(blocks) == np.arange(12).reshape(3, 4).tolist()


def test_the_map_is_also_scored_at_stations_without_sunshine():
    records = simulated_network(5, years=[2001]).drop(columns=["tmax_c", "tmin_c"])
    records.loc[records["station"] > "S002", "sunshine_h"] = np.nan
    table = heliocal.validate(heliocal.fit(records)).scores
    found = table.query("test == 'site_out' and variable == 'global'").set_index("model")
    assert found["stations"].to_dict() == {"sunshine": 3, "map": 5}
