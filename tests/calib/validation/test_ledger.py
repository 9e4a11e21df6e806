"""The ledger's tables, from estimates whose errors are set by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.predict.at_stations import Estimate
from calib.validation import ledger
from calib.validation.ledger import Key, Ledger
from tests.calib.networks import RADIATION, calibrator_of
from tests.simulation import simulated_network


def too_bright(rows):
    """Global is 3 MJ too high and diffuse 1 MJ; the estimates of January were clipped."""
    one = np.ones(len(rows))
    global_mj, diffuse_mj = (rows[RADIATION] + [3, 1]).to_numpy().T
    return Estimate(
        global_mj, diffuse_mj, rows["month_index"].to_numpy() == 0, (one, 2 * one), 4 * one
    )


@pytest.fixture(scope="module")
def observations():
    """The first station has no radiation, and the last no diffuse."""
    records = simulated_network(3, years=range(1967, 1972))
    records.loc[records["station"] == "S000", RADIATION] = np.nan
    records.loc[records["station"] == "S002", "diffuse_mj"] = np.nan
    return calibrator_of(records).observations


def tables(observations):
    book = Ledger(observations, "station_out")
    rows = observations.measured("month")
    for part in (rows[70:], rows[:70]):
        book.add("map", "site_out", "month", part, too_bright(part))
    return book.close()


def test_each_variable_and_scale_has_its_own_errors(observations):
    validation = tables(observations)
    scores = validation.scores.set_index(["variable", "scale"])
    names = "global", "diffuse", "direct"
    assert scores.index.tolist() == [(x, y) for x in names for y in ("month", "normal", "annual")]
    assert scores["n"].tolist() == [120, 24, 2, 60, 12, 1, 60, 12, 1]
    assert_allclose(scores["bias_mj"], np.outer([3, 1, 2], [1, 1, 12]).ravel())
    assert scores["n_clipped"].dropna().tolist() == [10, 5, 5]
    assert scores["coverage_90_pct"].dropna().to_dict() == {
        ("global", "month"): 100,
        ("global", "normal"): 0,
        ("diffuse", "normal"): 100,
    }
    years = scores.loc["global", "annual"]
    assert years["skill"] == pytest.approx(years["nse"])  # a year has no seasons
    errors = validation.predictions.groupby(["variable", "scale"])["standard_error_mj"].mean()
    assert errors.dropna().tolist() == [2, 4, 1]
    assert set(validation.scores_by_station["station"]) == {"S001", "S002"}
    assert set(validation.scores_by_month["scale"]) == {"month", "normal"}


def test_predictions_are_in_order_and_their_labels_are_text_unless_too_many(
    observations, monkeypatch
):
    listed = tables(observations).predictions
    months = listed.query("variable == 'global' and scale == 'month'")
    expected = pd.period_range("1967-01", "1971-12", freq="M").astype(str).tolist()
    assert months["date"].tolist() == 2 * expected
    assert months["station"].tolist() == 60 * ["S001"] + 60 * ["S002"]
    assert listed["station"].dtype == "str"
    monkeypatch.setattr(ledger, "_MOST_ROWS_OF_TEXT", 10)
    assert tables(observations).predictions["station"].dtype == "category"


def test_days_are_listed_for_the_map_and_the_strictest_test_alone():
    observations = calibrator_of(simulated_network(1, step="day", years=[2001])[:3]).observations
    rows = observations.measured("day")
    book = Ledger(observations, "year_out")
    trials = [
        ("sunshine", "year_out"),
        ("sunshine", "fitted"),
        ("map", "site_out"),
        ("fao", "year_out"),
    ]
    for model, test in trials:
        book.add(model, test, "day", rows, too_bright(rows), variables=("global",))
    validation = book.close()
    assert list(validation.scores[["model", "test"]].itertuples(index=False)) == trials
    assert validation.predictions["test"].tolist() == 3 * ["year_out"] + 3 * ["site_out"]
    assert Ledger(observations, "fitted").close().scores.empty


def test_a_row_without_a_year_is_a_normal_and_no_month(observations):
    rows = observations.measured("month")[:14].copy()
    rows.iloc[:2, rows.columns.get_loc("date")] = np.array(["0001-01", "0001-02"], "datetime64[s]")
    book = Ledger(observations, "station_out")
    book.add("map", "site_out", "month", rows, too_bright(rows), variables=("global",))
    assert book.close().scores.set_index("scale")["n"].to_dict() == {"month": 12, "normal": 2}


def test_the_listed_values_are_the_months_their_means_and_the_sum_of_those(observations):
    rows = observations.measured("month")
    listed = tables(observations).predictions.query("variable == 'global'")
    months, normals, years = (listed[listed["scale"] == x] for x in ("month", "normal", "annual"))
    observed_mj = rows["global_mj"].to_numpy().reshape(2, 5, 12)
    assert_allclose(months["observed_mj"], observed_mj.ravel(), atol=6e-4)
    assert_allclose(normals["observed_mj"], observed_mj.mean(axis=1).ravel(), atol=6e-4)
    assert_allclose(years["predicted_mj"], observed_mj.mean(axis=1).sum(axis=1) + 36, atol=1e-3)
    assert (listed["observed_mj"] == listed["observed_mj"].round(3)).all()
    assert months["month"].tolist() == 10 * list(range(1, 13))
    assert normals["month"].tolist() == 2 * list(range(1, 13))
    assert years["month"].isna().all() and listed["date"].count() == len(months)


@pytest.mark.parametrize("by", ["station", "region", "month"])
def test_two_ledgers_together_break_their_scores_down(by):
    records = simulated_network(3, years=range(2001, 2006))
    records["region"] = np.repeat(["west", "", "west"], 60)
    observations = calibrator_of(records[1:]).observations
    rows = observations.measured("month")
    error_mj = np.random.default_rng(0).normal(size=len(rows))
    whole = Ledger(observations, "station_out")
    for part in (slice(100), slice(100, None)):
        book = Ledger(observations, "station_out")
        estimate = too_bright(rows[part])._replace(
            global_mj=rows["global_mj"][part].to_numpy() + error_mj[part]
        )
        book.add("map", "site_out", "month", rows[part], estimate, variables=("global",))
        whole.take_over(book)
    validation = whole.close()
    labels = records[1:].assign(month=rows["month_index"].to_numpy() + 1).replace("", "all")[by]
    found = getattr(validation, f"scores_by_{by}").query("scale == 'month'").set_index(by)
    expected = pd.Series(error_mj).groupby(labels.to_numpy()).mean()
    assert found["bias_mj"].to_dict() == pytest.approx(expected.to_dict())
    assert validation.scores["n"].tolist() == [179, 35, 2]  # one January has only four years
    assert len(validation.predictions) == 179 + 35 + 2


def test_normals_without_a_year_keep_their_values(observations):
    rows = observations.measured("month")[:12].assign(
        date=np.arange("0001-01", "0002-01", dtype="datetime64[M]").astype("datetime64[s]")
    )
    book = Ledger(observations, "station_out")
    book.add("map", "site_out", "month", rows, too_bright(rows), variables=("global",))
    validation = book.close()
    assert validation.scores["scale"].tolist() == ["normal", "annual"]
    expected_mj = [*rows["global_mj"], rows["global_mj"].sum()]
    assert_allclose(validation.predictions["observed_mj"], expected_mj, atol=1e-3)


def test_only_what_was_both_measured_and_predicted_is_scored(observations):
    rows = observations.measured("month")
    estimate = too_bright(rows)
    estimate = estimate._replace(global_mj=np.r_[np.full(12, np.nan), estimate.global_mj[12:]])
    book = Ledger(observations, "station_out")
    book.add("map", "site_out", "month", rows, estimate._replace(diffuse_mj=np.full(120, np.nan)))
    book.add("background_2", "site_out", "month", rows, estimate, ("global",), normals_only=True)
    assert book.close().scores[["model", "scale", "n"]].values.tolist() == [
        ["map", "month", 108],
        ["map", "normal", 12],
        ["map", "annual", 1],
        ["background_2", "normal", 12],
        ["background_2", "annual", 1],
    ]


def test_a_normal_is_too_dark_for_a_relative_error_by_the_days_of_its_month(observations):
    """A tenth of a MJ a day is 3.1 MJ in January, and 2.8 MJ in February."""
    rows = observations.measured("month")[:60].assign(global_mj=2.9)
    book = Ledger(observations, "station_out")
    book.add("map", "site_out", "month", rows, too_bright(rows), variables=("global",))
    normals = book.close().scores.set_index("scale").loc["normal"]
    assert (normals["n"], normals["n_too_dark_for_mre"]) == (12, 11)


def test_days_come_before_every_variables_months():
    keys = [Key("map", x, "site_out", y) for y in ("day", "month") for x in ("global", "direct")]
    assert sorted(keys[2:] + keys[:2], key=Key.rank) == keys
