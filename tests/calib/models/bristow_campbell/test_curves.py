import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime, least_squares

from calib.models.bristow_campbell.curves import ImprovedForm, least_squares_b_c
from calib.models.bristow_campbell.fit import fit_temperature
from calib.predict.at_stations import AtStations
from calib.prepare.temperature_terms import term, term_names
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from tests.calib.networks import calibrator_of
from tests.simulation import A, scattered, simulated_network


def test_the_improved_curve_is_the_most_probable_one():
    rows = calibrator_of(simulated_network(6, years=[2001, 2002])).observations.months
    form = ImprovedForm(term_names(daily=False, with_rain=False), daily=False)
    terms = np.array([term(rows, name) for name in form.terms])
    brightness = rows["extraterrestrial_mj"] / rows["days"]
    month, height_km, range_c = (
        rows[x].to_numpy() for x in ("month_index", "elevation_m", "range_c")
    )
    weight = np.sqrt(brightness / brightness.mean()).to_numpy() / 0.03
    measured = rows["clearness"].to_numpy()

    def clearness(x):
        exponent = x[3] + x[16:28][month]
        depth = np.exp(x[2] + x[4:16][month] + x[28:] @ terms) * (range_c / 10) ** exponent
        return (x[0] + x[1] * height_km / 1000) * (1 - np.exp(-depth))

    def residuals(x):
        return np.r_[weight * (clearness(x) - measured), (x - form.prior_mean) / form.prior_sd]

    expected = least_squares(residuals, form.prior_mean).x
    found = form.fit(rows, form.prior_mean, form.prior_sd)
    assert_allclose(found, expected, atol=5e-4)
    assert_allclose(
        form.curve(found, (0, 2000)).clearness(rows, slice(None)), clearness(found), 1e-5
    )


def test_a_bias_that_neighbours_share_is_corrected_and_one_that_they_do_not_is_left():
    def models_of(a):
        calibrator = calibrator_of(simulated_network(30, years=[2001, 2002], a=a))
        model = fit_temperature(
            calibrator.observations, "month", calibrator.options, calibrator.everyone
        )
        return calibrator, model

    assert models_of(lambda x: A + 0.03 * np.sin(777 * x["longitude"]))[1].correction is None
    calibrator, model = models_of(lambda x: A + 0.02 * (x["longitude"] - 6))
    models = calibrator.station_models(calibrator.everyone)
    rows = calibrator.observations.months
    stations = AtStations(models, calibrator.observations, Points(Sites.of(scattered(30))))
    plain, corrected = (
        (x - rows["clearness"]).groupby(rows["site"]).mean().std()
        for x in (model.clearness(rows), stations.clearness_from_temperature(rows, "month"))
    )
    assert corrected < plain / 4


@pytest.mark.parametrize(
    ("daily", "count", "error"),
    [(True, 40, 0.1), (True, 12_000, 0.1 * 2**0.5), (False, 2400, 0.06)],
)
def test_rows_are_weighed_against_the_priors_up_to_the_worth_of_their_stations(daily, count, error):
    """At the most probable curve, the pull of the rows balances that of the priors.

    Two stations are worth 6,000 days or 600 months, however many they have.
    """
    random = np.random.default_rng(0)
    month, range_c, rain = (
        random.integers(0, 12, count),
        *random.uniform([[2], [-1]], [[18], [1]], (2, count)),
    )
    height_km = np.arange(count) % 2 * 1.5
    measured = 0.8 * (1 - np.exp(-0.03 * np.exp(month / 30 - rain / 3) * range_c**1.7))
    rows = pd.DataFrame(
        {"month_index": month, "range_c": range_c, "rain": rain, "clearness": measured}
    )
    rows = rows.assign(site=height_km, elevation_m=1000 * height_km, extraterrestrial_mj=30, days=1)
    form = ImprovedForm(["rain"], daily)
    found = form.fit(rows, form.prior_mean, form.prior_sd)
    priors = [(0.74, 0.02), (0.03, 0.01), (0.3, 2), (1.3, 2), *[(0, 0.1)] * 24, (0, 0.2)]

    def residuals(x):
        depth = np.exp(x[2] + x[4:16][month] + x[28] * rain) * (range_c / 10) ** (
            x[3] + x[16:28][month]
        )
        clearness = (x[0] + x[1] * height_km) * (1 - np.exp(-depth))
        mean, sd = np.transpose(priors)
        return np.r_[(clearness - measured) / error, (x - mean) / sd]

    pull = approx_fprime(found, residuals)
    assert_allclose(np.linalg.solve(pull.T @ pull, pull.T @ residuals(found)), 0, atol=5e-4)


def test_the_years_curve_lies_amid_those_of_the_months():
    parameters = np.r_[0.95, 0.02, np.log(2), 1.5, np.full(12, 0.1), np.full(12, -0.2)]
    curve = ImprovedForm([], daily=True).curve(parameters, (0, 100))
    assert_allclose(curve.c, [1.5, *[1.3] * 12])
    assert_allclose(curve.b * 10**curve.c, [2, *[2 * np.exp(0.1)] * 12])
    assert curve.clear == (0.92, 0.02)


@pytest.mark.parametrize(("b", "c"), [(1e-6, 5.5), (0.5, 0.3), (3, 0.015)])
def test_b_and_c_are_found_far_from_the_usual_ones(b, c):
    range_c = np.arange(0, 20.0)
    found = least_squares_b_c(np.full(20, 25), range_c, 25 * (1 - np.exp(-b * range_c**c)))[0]
    assert_allclose(found, [b, c], rtol=0.01)
