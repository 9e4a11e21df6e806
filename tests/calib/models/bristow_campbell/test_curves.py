import numpy as np
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

from calib.models.bristow_campbell.curves import ImprovedForm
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
