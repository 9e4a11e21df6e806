"""A station's own estimates, from its coefficients and its horizon."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.predict.at_stations import AtStations, Estimate
from calib.prepare.station_shade import shaded
from calib.spatial.interpolation import Interpolated
from calib.spatial.kriging import Field, Variogram
from calib.spatial.places import Points
from tests.calib.networks import calibrator_of
from tests.simulation import A, simulated_network


def test_an_estimate_is_kept_within_limits_and_put_under_the_horizon():
    """The first instrument is in the open. The second gets half of the beam and 0.8 of the sky."""
    rows = pd.DataFrame({"extraterrestrial_mj": 20.0, "beam_ratio": [1, 0.5], "sky_view": [1, 0.8]})
    clearness, direct = np.array([1.2, 0.6]), np.array([0.7, 0.4])

    def seen(direct):
        return 0.5 * direct + (0.6 - direct) * (0.5 * direct + 0.8 * (1 - direct)) + 0.6 * 0.2 * 0.2

    found = Estimate.of(rows, clearness, direct, (np.full(2, 0.01), None))
    assert_allclose(found[:2], 20 * np.array([[1, seen(0.4)], [0.3, seen(0.4) - 0.2]]))
    assert found.clipped.tolist() == [True, False]
    assert found.normal_se_mj == (pytest.approx([0.2, 0.2]), None)
    for hidden, within_limits in ((0.1, 0.1), (0.9, 0.6), (-1, 0)):
        other = Estimate.of(rows, clearness, direct, hidden_direct=np.full(2, hidden))
        assert_allclose(other.global_mj, [20, 20 * seen(within_limits)])
        assert_allclose(other.diffuse_mj / other.global_mj, found.diffuse_mj / found.global_mj)


def two_of(records, **options):
    """The last and the second of five stations, and their months."""
    calibrator = calibrator_of(records, base="wet-clean", **options)
    observations, chosen = calibrator.observations, np.array([4, 1])
    models = calibrator.station_models(calibrator.everyone)
    places = Points(observations.sites.take(chosen))
    rows = pd.concat([observations.months.query("site == @site") for site in chosen])
    return AtStations(models, observations, places, stations=chosen), rows


@pytest.fixture(scope="module")
def records():
    return simulated_network(5, years=[2001, 2002], a=lambda x: A + x["date"].dt.year % 2 / 20)


def test_sunshine_gives_radiation_by_the_line_of_its_place_and_its_very_month(records):
    stations, rows = two_of(records)
    model = stations.calibration.sunshine["month"]
    a, b, *_ = (x.T[:, None] for x in model.at(stations.places, stations.base_share))
    share = stations.base_share.T[:, None]
    sunshine, top_mj = (
        rows[x].to_numpy().reshape(2, 2, 12) for x in ("sunshine", "extraterrestrial_mj")
    )
    usual, hazy = share * (a + b * sunshine), share * (a + model.offsets + b * sunshine)

    found = stations.from_sunshine(rows, "month")
    assert_allclose(found.global_mj, (top_mj * hazy).ravel())
    assert_allclose(
        stations.from_sunshine(rows, "month", False).global_mj, (top_mj * usual).ravel()
    )
    level_se = model.level_errors(stations.places)[0].T[:, None]
    assert_allclose(found.normal_se_mj[0], (top_mj * share * level_se).ravel())
    intercept, slope = stations.sunshine_line("month")
    assert_allclose(intercept + slope * sunshine, hazy)
    assert_allclose(stations.implied_sunshine(usual), sunshine)
    assert stations.place_of(stations.observations.months)[::24].tolist() == [-1, 1, -1, -1, 0]


def test_without_c_and_d_a_horizon_hides_the_beam_that_sunshine_suggests(records):
    stations, rows = two_of(records.drop(columns="diffuse_mj"), horizons_deg=np.full((5, 8), 15.0))
    sunshine = rows["sunshine"].to_numpy()
    intercept, slope = stations.sunshine_line("month")
    clearness = intercept.ravel() + slope.ravel() * sunshine
    seen = shaded(clearness, 0.9 * sunshine * clearness, rows)[0]
    found = stations.from_sunshine(rows, "month")
    assert_allclose(found.global_mj, seen * rows["extraterrestrial_mj"])


def test_a_month_by_temperature_is_the_sum_of_its_days():
    stations, rows = two_of(
        simulated_network(5, step="day", years=[2001]).query("date < '2001-03'")
    )
    days = stations.observations.radiation_days.query("site in (1, 4)")
    by_day = pd.Series(stations.from_temperature(days, "day").global_mj, days["cell"])
    expected_mj = by_day.groupby("cell").sum()[rows["cell"]]
    assert_allclose(stations.from_temperature(rows, "month").global_mj, expected_mj, rtol=1e-5)
    assert np.isnan(stations.from_temperature(rows, "month", []).global_mj).all()


def test_with_c_and_d_a_horizon_hides_their_beam(records):
    stations, rows = two_of(records, horizons_deg=np.full((5, 8), 15.0))
    where = rows["month_index"].to_numpy(), stations.place_of(rows)
    a, b, c, d = (each[where] for each in stations.coefficients["month"])
    sunshine, share = rows["sunshine"].to_numpy(), stations.base_share[where]
    seen, direct = shaded(share * (a + b * sunshine), share * (c + d * sunshine) * sunshine, rows)
    found = stations.from_sunshine(rows, "month", by_year=False)
    assert_allclose(found[:2], rows["extraterrestrial_mj"].to_numpy() * [seen, seen - direct])


def test_temperature_is_corrected_by_the_ratio_of_its_place_and_month(records):
    stations, rows = two_of(records)
    models = stations.calibration
    ratios = np.random.default_rng(0).uniform(0.9, 1.1, (5, 12))
    exact = [Variogram(range_km=100, nugget=0)]
    field = Field.of(models.sites, np.arange(5), ratios, np.ones(5), exact)
    model = models.temperature["month"]
    model = model.model_copy(update={"correction": Interpolated(field=field, error_scale=None)})
    stations.calibration = models.model_copy(update={"temperature": {"month": model}})
    series = stations.temperature_series([])
    expected = model.clearness(rows).reshape(2, 2, 12) * ratios[[4, 1], None]
    assert_allclose(series[[4, 1]], expected, rtol=1e-6)
    assert np.isnan(series[[0, 2, 3]]).all()


def test_only_without_c_and_d_is_sunshines_estimate_split_by_its_global(records):
    for given, expected in ((records, False), (records.drop(columns="diffuse_mj"), True)):
        stations, rows = two_of(given)
        assert stations.from_sunshine(rows, "month").is_split_by_global is expected
