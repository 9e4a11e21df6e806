"""Which estimates each trial gives, and of which rows."""

from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.validation.trials import Trials
from tests.calib.networks import RADIATION, TEMPERATURE, calibrator_of, trial
from tests.simulation import simulated_network

FIRST = np.arange(3) == 0


class Notebook(defaultdict):
    """For each model, test and scale: the estimates of global and diffuse, by the rows' index."""

    def add(self, model, test, scale, rows, estimate):
        pairs = zip(*estimate[:2], strict=True)
        self[f"{model} {test} {scale}"] += zip(rows.index, pairs, strict=True)

    def counts(self):
        return {name: len(found) for name, found in self.items()}


def noted(calibrator, name, *arguments):
    notebook = Notebook(list)
    getattr(Trials(calibrator, notebook), name)(*arguments)
    return notebook


@pytest.fixture(scope="module")
def records():
    return simulated_network(3, years=[2001, 2002])


def test_the_fitted_trial_has_each_month_once_and_the_others_only_what_they_withhold():
    calibrator = calibrator_of(simulated_network(3, years=range(2001, 2008)))
    fitted = noted(calibrator, "as_fitted", calibrator.station_models(calibrator.everyone))
    years = noted(calibrator, "years_out", np.arange(7) == 1)
    block = noted(calibrator, "block_out", FIRST)
    of_2002 = [row for row in range(3 * 84) if 12 <= row % 84 < 24]
    for found, rows in ((fitted, range(3 * 84)), (years, of_2002), (block, range(84))):
        assert [sorted(row for row, _ in each) for each in found.values()] == [list(rows)] * 2


def test_the_map_stands_beside_the_sunshine_model_on_the_rows_that_have_sunshine(records):
    known = records.copy()
    known.loc[0, "sunshine_h"] = np.nan
    known.loc[1, "sunshine_h"] = 0
    calibrator = calibrator_of(known)
    found = noted(calibrator, "stations_out", FIRST, calibrator.station_models(calibrator.everyone))
    mapped, beside = (
        np.array([x for _, x in found[f"{name} site_out month"]]) for name in ("map", "sunshine")
    )
    assert np.isnan(beside[0]).all() and np.isfinite(mapped).all()
    assert_allclose(beside[1:], mapped[1:])


@pytest.mark.parametrize(("interpolation", "has_map"), [("process", True), ("kriging", False)])
def test_a_kriged_map_is_scored_only_if_the_fold_keeps_its_model(records, interpolation, has_map):
    """Only the withheld station has sunshine."""
    known = records.assign(sunshine_h=records["sunshine_h"].where(records["station"] == "S000"))
    calibrator = calibrator_of(known, interpolation=interpolation)
    found = noted(calibrator, "stations_out", FIRST, calibrator.station_models(calibrator.everyone))
    assert ("map site_out month" in found) == has_map


@pytest.mark.parametrize(
    ("lacking", "at_stations", "mapped"),
    [
        (
            [],
            ["sunshine", "temperature", "inverse_distance", "shared"],
            ["sunshine", "inverse_distance", "shared"],
        ),
        (["sunshine_h"], ["temperature"], ["temperature", "inverse_distance", "shared"]),
        (["sunshine_h", *TEMPERATURE], [], []),
    ],
)
def test_the_papers_have_three_readings_of_what_they_interpolate(
    records, lacking, at_stations, mapped
):
    known = records.drop(columns=[RADIATION[1], *lacking])
    found = noted(calibrator_of(known, method="paper"), "papers_stations_out", FIRST)
    names = [f"paper_{x} station_out month" for x in at_stations]
    names += [f"paper_{x} site_out month" for x in mapped]
    assert found.counts() == dict.fromkeys(names, 24)


@pytest.mark.parametrize(("most", "is_mapped"), [(3, True), (2, False)])
def test_separate_kriging_of_too_many_stations_makes_no_map(records, most, is_mapped, monkeypatch):
    monkeypatch.setattr("calib.validation.trials.MOST_KRIGED_SEPARATELY", most)
    known = records.drop(columns=[RADIATION[1], *TEMPERATURE])
    found = noted(calibrator_of(known, method="paper"), "papers_stations_out", FIRST)
    assert ("paper_sunshine site_out month" in found) == is_mapped
    assert "paper_shared site_out month" in found


def test_a_block_is_predicted_alike_whatever_its_own_radiation(records):
    brighter = records.copy()
    brighter.loc[brighter["station"] == "S000", RADIATION] *= 1.2
    before, after = (noted(calibrator_of(x), "block_out", FIRST) for x in (records, brighter))
    for name, found in before.items():
        assert_allclose([x for _, x in found], [x for _, x in after[name]], err_msg=name)


def test_a_withheld_station_is_predicted_alike_whatever_its_own_radiation():
    """Four donors are enough for the blends."""
    records = simulated_network(5, years=[2001]).drop(columns=[RADIATION[1], *TEMPERATURE])
    first = np.arange(5) == 0

    def estimates(factor):
        global_mj = records["global_mj"] * np.where(records["station"] == "S000", factor, 1)
        calibrator = calibrator_of(records.assign(global_mj=global_mj))
        models = calibrator.station_models(calibrator.everyone)
        papers = calibrator_of(records.assign(global_mj=global_mj), method="paper")
        found = noted(calibrator, "stations_out", first, models)
        return dict(found) | noted(papers, "papers_stations_out", first)

    before, after = estimates(1), estimates(1.2)
    assert len(before["sunshine_and_neighbours station_out month"]) == 12
    for name, found in before.items():
        assert_allclose([x for _, x in found], [x for _, x in after[name]], 1e-5, err_msg=name)


def test_every_year_of_a_long_record_is_scored_once_as_fitted():
    calibrator = calibrator_of(simulated_network(3, years=range(1981, 2012)))
    fitted = trial(calibrator, "as_fitted", calibrator.station_models(calibrator.everyone))
    scores = fitted.scores.query("variable == 'global' and scale == 'month'")
    assert scores["n"].tolist() == [3 * 31 * 12] * 2  # by sunshine, and by temperature
