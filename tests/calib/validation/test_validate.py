"""Whole validations of small simulated networks."""

from collections import Counter
from concurrent.futures import Executor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.validation.folds import station_folds
from calib.validation.headline import headline
from calib.validation.ledger import Ledger
from calib.validation.trials import Trials
from calib.validation.validate import _thread_count, validate
from sunsky import extraterrestrial_mj
from tests.calib.networks import (
    RADIATION,
    TEMPERATURE,
    background_of,
    calibrator_of,
    stations_in,
    trial,
)
from tests.simulation import A, scattered, simulated_network, simulated_records


@pytest.fixture(scope="module")
def records():
    """The last station has no sunshine, and the last but one only four years."""
    records = simulated_network(4, years=range(2001, 2007))
    records.loc[records["station"] == "S003", "sunshine_h"] = np.nan
    return records.query("station != 'S002' or date < '2005'")


@pytest.fixture(scope="module")
def fitted(records):
    grids = [background_of(lambda places, k=k: k + 0 * places["latitude"]) for k in (0.5, 0.4)]
    calibrator = calibrator_of(records, {"backgrounds": grids}, spatial_blocks=2)
    return calibrator, calibrator.calibrate()


@pytest.fixture(scope="module")
def validation(fitted):
    steps = []
    validation = validate(*fitted, lambda _, done, total: steps.append(done / total))
    assert_allclose(steps, np.linspace(0, 1, len(steps) + 1)[1:])
    return validation


class LastFirst(Executor):
    """A pool whose tasks finish in the reverse of their order."""

    def map(self, function, tasks):
        return reversed([function(task) for task in reversed(tasks)])


def test_no_digit_depends_on_the_order_in_which_trials_finish(fitted, validation, monkeypatch):
    monkeypatch.setattr("calib.validation.validate._thread_count", lambda _: 2)
    monkeypatch.setattr("calib.validation.validate.ThreadPoolExecutor", lambda _: LastFirst())
    for name, table in vars(validate(*fitted)).items():
        pd.testing.assert_frame_equal(table, getattr(validation, name), check_exact=True)


def test_every_test_and_baseline_has_one_pooled_row(validation):
    table = validation.scores
    assert not table.duplicated(["model", "variable", "test", "scale"]).any()
    own = {"station_out", "block_out", "year_out", "fitted"}
    both = {"station_out", "site_out"}
    assert table.groupby("model")["test"].agg(set).to_dict() == {
        "sunshine": own | {"site_out"},
        "temperature": own,
        **dict.fromkeys(["paper_sunshine", "paper_shared", "paper_inverse_distance"], both),
        **{name: {"station_out"} for name in ("paper_temperature", "fao", "hargreaves", "page")},
        **{name: {"site_out"} for name in ("map", "nearest", "inverse_distance")},
        **{name: {"site_out"} for name in ("background", "background_2")},
    }
    scales = table.groupby("model")["scale"].agg(set)
    assert scales["sunshine"] == {"month", "normal", "annual"}
    assert scales["background"] == {"normal", "annual"}
    assert table.iloc[0, :4].tolist() == ["sunshine", "global", "station_out", "month"]


def test_every_month_is_predicted_once_in_each_test(validation, records):
    """The map is also scored at stations without sunshine."""
    months = validation.scores.query("scale == 'month' and variable == 'global'")
    of_sunshine = months["model"].str.fullmatch("sunshine|fao|paper_(sunshine|shared|inv.*)")
    of_sunshine &= ~(months["model"].str.startswith("paper") & (months["test"] == "site_out"))
    assert (months["n"] == np.where(of_sunshine, records["sunshine_h"].count(), len(records))).all()
    assert (months["stations"] == np.where(of_sunshine, 3, 4)).all()


def test_normals_need_five_years_and_sum_to_the_year(validation, records):
    mapped = validation.predictions.query("model == 'map' and variable == 'global'")
    months, normals, years = (mapped[mapped["scale"] == x] for x in ("month", "normal", "annual"))
    assert months["date"].tolist() == records["date"].tolist()
    assert months["month"].tolist() == pd.to_datetime(records["date"]).dt.month.tolist()
    assert_allclose(months["observed_mj"], records["global_mj"], atol=1e-3)
    assert years["station"].tolist() == ["S000", "S001", "S003"]
    values = ["observed_mj", "predicted_mj"]
    means = months.query("station != 'S002'").groupby(["station", "month"])[values].mean()
    assert_allclose(normals[values], means, atol=2e-3)
    assert_allclose(years[values], means.groupby("station").sum(), atol=0.01)
    assert normals["date"].isna().all() and years[["date", "month"]].isna().all(axis=None)


@pytest.mark.parametrize("by", ["station", "month", "region"])
def test_scores_follow_from_the_predictions(validation, records, by):
    which = "model == 'map' & variable == 'direct' & test == 'site_out' & scale == 'month'"
    pairs = validation.predictions.query(which).assign(region="all")
    assert_allclose(pairs["observed_mj"], records.eval("global_mj - diffuse_mj"), atol=1e-3)
    expected = pairs.eval("predicted_mj - observed_mj").groupby(pairs[by]).mean()
    found = getattr(validation, f"scores_by_{by}").query(which).set_index(by)["bias_mj"]
    assert found.to_dict() == pytest.approx(expected.to_dict(), abs=1e-3)


def test_the_headline_is_the_map_and_then_its_model(validation, fitted):
    def chosen(scores):
        return headline(scores, fitted[1])[["model", "variable", "test", "scale"]].values.tolist()

    assert chosen(validation.scores) == [
        [model, variable, test, "normal"]
        for variable in ("global", "diffuse")
        for model, test in (("map", "site_out"), ("sunshine", "station_out"))
    ]
    alone = validation.scores.query("test in ('year_out', 'fitted') and variable == 'global'")
    assert chosen(alone) == [["sunshine", "global", "year_out", "month"]]


def test_days_are_scored_and_listed():
    records = simulated_network(3, step="day", years=[2001]).query("date < '2001-03'")
    calibrator = calibrator_of(records)
    validation = trial(
        calibrator, "stations_out", stations_in(calibrator, "S001"), calibrator.calibrate()
    )
    days = validation.predictions.query("scale == 'day' and variable == 'global'")
    own = records.query("station == 'S001'")
    assert set(days["model"]) == {"map", "sunshine", "temperature"}
    for _, listed in days.groupby("model"):
        assert listed["date"].tolist() == own["date"].tolist()
        assert_allclose(listed["observed_mj"], own["global_mj"], atol=1e-3)
    # A station's own weather is a quarter of that which all share, which the map must follow.
    skill = validation.scores.query("scale == 'day' and variable == 'global'").set_index("model")
    assert skill["skill"]["map"] > 0.85


def quirky(stations, twins=False, seed=3):
    """Each place has a level of its own, which its twin 100 m away shares."""
    stations = stations.assign(quirk=np.random.default_rng(seed).normal(A, 0.01, len(stations)))
    if twins:
        beside = stations.assign(station=stations["station"] + "b")
        stations = pd.concat([stations, beside.assign(latitude=stations["latitude"] + 0.0009)])
    noise = 0.001 if twins else 0.01
    records = simulated_records(stations, range(2001, 2007), noise=noise, a=lambda x: x["quirk"])
    return records.drop(columns=["quirk", *TEMPERATURE, RADIATION[1]])


def normal_scores(records, folds=None):
    calibrator = calibrator_of(records)
    models = calibrator.station_models(calibrator.everyone)
    ledger = Ledger(calibrator.observations, "station_out")
    for fold in station_folds(models.sites, calibrator.everyone)[:folds]:
        Trials(calibrator, ledger).stations_out(fold, models)
    return ledger.close().scores.query("model == 'sunshine' and scale == 'normal'")


def test_intervals_cover_nine_in_ten_withheld_normals():
    covered = normal_scores(quirky(scattered(60)))["coverage_90_pct"].dropna()
    assert len(covered) == 2
    assert covered.between(85, 95).all()


def test_a_twin_does_not_flatter_the_scores():
    alone, paired = (normal_scores(quirky(scattered(8), twins), 3) for twins in (False, True))
    assert_allclose(paired["mre_pct"], alone["mre_pct"], rtol=0.25)
    assert paired["stations"].tolist() == [6, 6]


def test_a_shaded_station_is_scored_under_its_horizon():
    """The map is of open ground. An even horizon of 30° hides about an eighth of global."""
    stations = scattered(4, south=-0.5, span=1)
    records = simulated_records(stations, [2001, 2002], own_weather=0).drop(columns=TEMPERATURE)
    horizons_deg = np.zeros((4, 36))
    horizons_deg[0] = 30
    calibrator = calibrator_of(records, horizons_deg=horizons_deg)
    models = calibrator.station_models(calibrator.everyone)
    scores = trial(calibrator, "stations_out", stations_in(calibrator, "S000"), models).scores
    bias_pct = scores.query("model == 'map' and variable == 'global'")["bias_pct"].item()
    assert -15 < bias_pct < -9


def test_a_large_network_gets_fewer_threads_to_save_memory(monkeypatch):
    monkeypatch.setattr("calib.validation.validate.core_count", lambda: 16)

    def threads(stations, days):
        grid = SimpleNamespace(sunshine=np.broadcast_to(0, (stations, days)))
        return _thread_count(SimpleNamespace(day_grid=grid, sites=SimpleNamespace(size=stations)))

    assert [threads(400, 0), threads(839, 21_915), threads(2500, 0)] == [4, 1, 1]


def test_a_blend_of_days_believes_a_lasting_difference_by_half_after_a_month():
    records = simulated_network(5, step="day", years=[2001]).query("date < '2001-02'")
    calibrator = calibrator_of(records)
    withheld = stations_in(calibrator, "S001")
    fold = calibrator.fit(~withheld).calibration
    found = {}
    ledger = SimpleNamespace(add=lambda model, _, scale, __, x: found.update({(model, scale): x}))
    Trials(calibrator, ledger).stations_out(withheld, fold)

    top_mj = extraterrestrial_mj(fold.sites.latitude_deg[1], np.arange(1, 32))
    own, mapped, best = (
        found[model, "day"].global_mj / top_mj
        for model in ("temperature", "map", "temperature_and_neighbours")
    )
    variance = (found["map", "day"].period_se_mj / top_mj) ** 2
    blend = fold.variability["day"].blends["temperature"]
    lasting = (own - mapped).sum() / (31 + 30)
    expected = mapped + lasting * variance / (variance + blend.lasting_sd**2)
    expected += (own - mapped - lasting) * variance / (variance + blend.passing_sd**2)
    assert_allclose(best, expected, atol=2e-6)


@pytest.mark.parametrize(
    ("stations", "days", "cores", "expected"),
    [(1000, 4000, 16, 2), (1000, 4001, 16, 1), (1000, 1000, 16, 3), (10, 10, 2, 2)],
)
def test_threads_share_sixteen_million_values(stations, days, cores, expected, monkeypatch):
    """A fold holds its days, and four matrices of the stations."""
    monkeypatch.setattr("calib.validation.validate.core_count", lambda: cores)
    grid = SimpleNamespace(sunshine=np.broadcast_to(0, (stations, days)))
    network = SimpleNamespace(day_grid=grid, sites=SimpleNamespace(size=stations))
    assert _thread_count(network) == expected


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, {"stations_out": 3, "years_out": 2, "as_fitted": 1, "papers_stations_out": 3}),
        ({"method": "paper"}, {"stations_out": 3, "years_out": 2, "as_fitted": 1}),
        ({"preset": "fao"}, {"stations_out": 3, "papers_stations_out": 3}),
    ],
)
def test_the_trials_are_those_that_the_method_allows(options, expected, monkeypatch):
    """Only two years have radiation. A grid of diffuse is no baseline."""
    tried, steps = [], []
    for name in ("stations_out", "years_out", "block_out", "as_fitted", "papers_stations_out"):
        monkeypatch.setattr(Trials, name, lambda *_, name=name: tried.append(name))
    records = simulated_network(3, years=range(2001, 2007)).drop(columns=TEMPERATURE)
    records.loc[records["date"] < "2005", RADIATION] = np.nan
    grid = background_of(lambda places: places["latitude"] / 100)
    grids = [grid.model_copy(update={"quantity": "diffuse"}), grid, grid]
    scored = set()
    monkeypatch.setattr(
        "calib.validation.baselines.raw_grid", lambda *x: scored.add((x[0].quantity, x[1]))
    )
    calibrator = calibrator_of(records, {"backgrounds": grids}, **options)
    models = calibrator.station_models(calibrator.everyone)
    validate(calibrator, models, lambda _, done, total: steps.append(done))
    assert Counter(tried) == expected
    assert scored == {("global", "background"), ("global", "background_2")}
    assert steps == list(range(1, len(steps) + 1))
