"""The ledger's tables, from estimates whose errors are set by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.predict.at_stations import Estimate
from calib.validation import ledger
from calib.validation.ledger import Ledger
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
