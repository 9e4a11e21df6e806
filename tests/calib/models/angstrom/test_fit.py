import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

import heliocal
from calib.predict.climate import Climate
from calib.spatial.interpolation import error_scale
from calib.spatial.places import Points, Withheld
from calib.spatial.sites import Sites
from calib.spatial.variograms import choose_shared, without_bulls_eyes
from calib.summaries.tables import coefficients
from sunsky import Atmosphere, base_month_mj, day_length_h, extraterrestrial_mj
from tests.calib.networks import (
    RADIATION,
    TEMPERATURE,
    calibration_of,
    calibrator_of,
    ground_at,
    stations_in,
    trial,
)
from tests.simulation import A, B, C, D, scattered, simulated_network, simulated_records

MIDDLE = Points(Sites(np.array([46.0]), np.array([6.0]), np.array([500.0])))


@pytest.mark.parametrize("settings", [{"method": "paper"}, {"base": "extraterrestrial"}])
def test_fits_recover_known_coefficients(settings):
    table = coefficients(calibration_of(simulated_network(noise=0), **settings))
    assert len(table) == 12 * 12
    np.testing.assert_allclose(table[["a", "b", "c", "d"]] - [A, B, C, D], 0, atol=2e-3)


def test_the_papers_fit_equals_statsmodels():
    results = heliocal.fit(simulated_network(4), method="paper", kriging="shared")
    records = results.network.records
    rows = records[(records["station"] == "S003") & (records["date"].dt.month == 1)]
    latitude, january = results.network.stations["latitude"][3], np.arange(1, 32)
    sunshine = rows["sunshine_h"] / day_length_h(latitude, january).sum()
    top_mj = extraterrestrial_mj(latitude, january).sum()
    ours = results.coefficients.set_index(["station", "month"]).loc["S003", 1]
    for names, share, design in (
        ("ab", rows["global_mj"], np.c_[sunshine**0, sunshine]),
        ("cd", rows["global_mj"] - rows["diffuse_mj"], np.c_[sunshine, sunshine**2]),
    ):
        theirs = OLS(share.to_numpy() / top_mj, design).fit()
        assert [ours[name] for name in names] == pytest.approx(theirs.params, abs=1e-6)
        assert [ours[f"{name}_se"] for name in names] == pytest.approx(theirs.bse, abs=1e-6)


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_short_record_is_pooled_and_marked(method):
    records = simulated_network().query("station != 'S000' or date < '2003'")
    table = coefficients(calibration_of(records, method=method, kriging="shared"))
    assert table["pooled"].tolist() == (table["station"] == "S000").tolist()
    assert table["b"][table["pooled"]].to_numpy() == pytest.approx(B, abs=0.03)


def test_c_and_d_are_fitted_at_the_scale_of_their_use():
    """Over a month the parabola of the days gains d times the variance of their sunshine."""
    records = simulated_network(2, step="day", years=range(2001, 2009))
    calibration = calibration_of(records.drop(columns=["tmax_c", "tmin_c"]))
    at_half = {
        scale: coefficients(calibration, scale).eval("c / 2 + d / 4").mean()
        for scale in ("day", "month")
    }
    assert at_half["day"] == pytest.approx(C / 2 + D / 4, abs=0.002)
    assert at_half["month"] - at_half["day"] == pytest.approx(D * 0.24**2, abs=0.003)


def test_cross_validation_finds_the_base_that_made_the_records():
    stations = scattered(20, south=25, span=25, highest_m=4000)

    def share(rows):
        month, found = rows["date"].dt.month, np.zeros(len(rows))
        for number in range(1, 13):
            part = rows[month == number]
            air = Atmosphere.standard(part["elevation_m"].to_numpy())
            found[month == number] = (
                base_month_mj("wet-clean", part["latitude"].to_numpy(), number, air).total
                / part["top"]
            )
        return found

    records = simulated_records(
        stations,
        range(2001, 2004),
        noise=0.001,
        a=lambda x: 0.3 * share(x),
        b=lambda x: 0.65 * share(x),
    )
    results = heliocal.fit(records.drop(columns="diffuse_mj"))
    assert results.calibration.base == "wet-clean"
    usual = results.coefficients["a_extraterrestrial"].mean()
    assert usual == pytest.approx(0.3 * 0.81, abs=0.01)
    assert set(results.coefficients["base"]) == {"wet-clean"}
    assert results.coefficients["a"].mean() == pytest.approx(0.3, abs=0.01)


def test_unequal_periods_put_no_trend_into_the_map():
    """The west closes early while sunshine and a both rise, so plain means would slope eastward."""

    def since_2010(rows):
        return rows["date"].dt.year - 2010

    stations = scattered(16)
    records = simulated_records(
        stations,
        range(2001, 2021),
        a=lambda x: A + 0.002 * since_2010(x),
        sunshine=lambda x: 0.5 + 0.008 * since_2010(x),
    ).query("longitude > 6 or date < '2009'")
    ends = Points(Sites(np.array([46.0, 46.0]), np.array([4.3, 7.7]), np.array([500.0, 500.0])))

    def east_over_west(**settings):
        calibration = calibration_of(records.drop(columns=["tmax_c", "diffuse_mj"]), **settings)
        west, east = Climate(calibration).at(ends).global_mj.sum(axis=0)
        return east / west

    assert east_over_west() == pytest.approx(1, abs=0.01)
    assert east_over_west(method="paper") > 1.03


@pytest.mark.parametrize(("interpolation", "in_valleys"), [("kriging", 1), ("process", 5)])
def test_a_valley_stations_shade_stays_out_of_the_map(interpolation, in_valleys):
    """At the equator an even horizon of 30° keeps cos 30° of the beam and 3/4 of the sky.

    The process would pass over a single dull station even without its horizon.
    """
    stations = scattered(6, south=-0.5, span=1).assign(elevation_m=500.0)
    records = simulated_records(stations, noise=0).drop(columns=["tmax_c", "tmin_c"])
    open_mj = records.query("station == 'S000'")["global_mj"].sum() / 10
    valley = records["station"].isin(stations["station"][:in_valleys])
    direct = records.eval("global_mj - diffuse_mj")
    records.loc[valley, "diffuse_mj"] = records.eval("0.785 * diffuse_mj + 0.05 * global_mj")
    records.loc[valley, "global_mj"] = 0.85 * direct + records["diffuse_mj"]
    records.loc[valley, "sunshine_h"] *= 0.77
    horizons_deg = np.zeros((6, 72))
    horizons_deg[:in_valleys] = 30
    options = {"interpolation": interpolation, "beam_weight": "extraterrestrial"}
    aware, blind = (
        ground_at(
            calibration_of(records, horizons_deg=given, **options), stations[:1]
        ).global_mj.sum()
        for given in (horizons_deg, None)
    )
    assert aware == pytest.approx(open_mj, rel=0.015)
    assert blind < 0.92 * open_mj


def test_where_global_is_higher_the_beam_is_too_though_nobody_measures_it_there():
    def haze(rows):
        return 0.02 * (rows["longitude"] - 6)

    def gain(rows):
        return (1 + haze(rows) / (A + B / 2)) ** 1.5

    stations = scattered(12)
    truth = {"a": lambda x: A + haze(x), "c": lambda x: C * gain(x), "d": lambda x: D * gain(x)}
    records = simulated_records(stations, noise=0.001, **truth).drop(columns=["tmax_c", "tmin_c"])
    records.loc[records["longitude"] > 5.5, "diffuse_mj"] = np.nan
    east = stations.query("longitude > 7")
    _, _, c, d = ground_at(calibration_of(records), east).coefficients
    np.testing.assert_allclose((c + d / 2).mean(axis=0), (C + D / 2) * gain(east), 0.01)


def test_without_diffuse_pages_split_is_used_and_marked():
    calibration = calibration_of(simulated_network(5).drop(columns="diffuse_mj"))
    flat = Climate(calibration).at(MIDDLE)
    assert calibration.uncalibrated == ("direct", "diffuse")
    np.testing.assert_allclose(
        flat.diffuse_mj / flat.global_mj, 1 - 1.13 * flat.global_mj / flat.extraterrestrial_mj
    )
    assert flat.standard_errors_mj[1] is None


def test_twelve_normals_without_a_year_are_enough():
    stations = scattered(10)
    records = simulated_records(stations, [2001], noise=0, sunshine=lambda x: x["longitude"] / 12)
    normals = records.assign(month=pd.to_datetime(records.pop("date")).dt.month)
    results = heliocal.fit(normals, base="extraterrestrial")
    assert results.coefficients["b"].to_numpy() == pytest.approx(B, abs=0.02)
    fold = stations_in(results.calibrator, "S001", "S004", "S008")
    scores = trial(results.calibrator, "stations_out", fold, results.calibration).scores
    scores = scores.query("model == 'sunshine' and test == 'station_out'")
    assert set(scores["scale"]) == {"normal", "annual"}
    assert scores["mre_pct"].max() < 1


def models_of(records, donors=None, withheld_years=None, **options):
    calibrator = calibrator_of(records.drop(columns=TEMPERATURE), **options)
    donors = calibrator.everyone if donors is None else donors
    return calibrator.station_models(donors, withheld_years), calibrator.observations


@pytest.mark.parametrize(("long_records", "judges"), [(4, 4), (3, 6)])
def test_the_error_of_a_and_b_is_how_far_the_others_miss_each_normal(long_records, judges):
    """Five years make a judge, if four stations have them. The last year is hazy."""
    records = simulated_network(
        6, years=range(2001, 2006), a=lambda x: A - (x["date"] > "2005") / 30
    )
    models, observations = models_of(
        records.query(f"station < 'S00{long_records}' or date > '2002'")
    )
    model = models.sunshine["month"]
    places = Withheld.stations(models.sites, np.arange(judges))
    a, b, *_ = (x.T[:, None] for x in model.at(places, np.ones((12, judges))))
    months = observations.months
    sunshine, measured = (
        observations.series(months, months[name])[:judges] for name in ("sunshine", "clearness")
    )
    errors = np.nanmean(a + model.offsets + b * sunshine - measured, axis=1)
    expected = error_scale(errors, places.spread(model.global_pair.field))
    np.testing.assert_allclose(model.global_pair.error_scale, expected)
    (surface,) = model.global_pair.field.surfaces
    np.testing.assert_allclose(surface.noise, 1 + 4 / np.where(np.arange(6) < long_records, 5, 4))


@pytest.mark.parametrize("interpolation", ["process", "kriging"])
def test_each_pair_has_the_variogram_of_its_levels(interpolation):
    def patchy(rows):
        return np.sin(2 * rows["longitude"]) / 30

    truth = {"a": lambda x: A + patchy(x), "c": lambda x: C - patchy(x)}
    records = simulated_network(12, years=range(2001, 2004), **truth)
    models, _ = models_of(records, interpolation=interpolation)
    model = models.sunshine["month"]
    for pair in (model.global_pair, model.direct_pair):
        (surface,) = pair.field.surfaces
        levels = surface.values[:, :12] + model.gain_sunshine * surface.values[:, 12:]
        expected = choose_shared(models.sites, surface.noise, [levels])[0].variogram
        if pair is model.direct_pair and interpolation == "process":
            expected = without_bulls_eyes(expected, models.sites)
        assert surface.variogram == expected


def test_plain_fits_with_shared_weights_fill_a_gap_with_the_donors_mean():
    """The first station has no March, nobody has a July, and the last is no donor."""
    records = simulated_network(5, years=range(2001, 2006)).drop(columns="diffuse_mj")
    month = records["date"].str[5:]
    records = records[(month != "07") & ((month != "03") | (records["station"] != "S000"))]
    pair = models_of(records, np.arange(5) < 4, steady=False)[0].sunshine["month"].global_pair
    values = pair.field.surfaces[0].values.reshape(5, 2, 12)
    np.testing.assert_allclose(values[0, :, 2], values[1:4, :, 2].mean(axis=0))
    weights = 0.2 ** np.abs(np.arange(12) - 6) * (np.arange(12) != 6)
    july = np.average(values[:4].mean(axis=0), axis=1, weights=weights)
    np.testing.assert_allclose(values[:, :, 6], np.tile(july, (5, 1)))


@pytest.mark.parametrize(("sunny", "has_direct"), [(5, False), (6, True)])
def test_c_and_d_need_six_months_with_some_sunshine(sunny, has_direct):
    records = simulated_network(1, years=[2001])
    records.loc[sunny:, "sunshine_h"] = 0
    assert (models_of(records)[0].sunshine["month"].direct_pair is not None) == has_direct
    assert models_of(records[:5])[0].sunshine == {}


def test_withheld_years_are_as_if_they_had_no_radiation():
    records = simulated_network(3, years=range(2001, 2004))
    found = models_of(records, None, np.array([False, True, False]))[0].sunshine["month"]
    records.loc[records["date"].str.startswith("2002"), RADIATION] = np.nan
    expected = models_of(records)[0].sunshine["month"]
    np.testing.assert_allclose(found.global_pair.fits, expected.global_pair.fits)
    np.testing.assert_allclose(found.direct_pair.fits, expected.direct_pair.fits)


@pytest.mark.parametrize("steady", [False, True])
def test_months_borrow_the_line_of_days_and_only_the_papers_borrow_the_parabola(steady):
    records = simulated_network(1, step="day", years=[2001])
    sunshine = models_of(records, steady=steady)[0].sunshine
    assert sunshine["month"].global_pair.fits.from_days.all()
    assert sunshine["month"].direct_pair.fits.from_days.all() == (not steady)
    assert sunshine["day"].direct_pair.fits.from_days.all()


def test_c_and_d_suit_the_normal_though_diffuse_was_measured_in_hazy_years_alone():
    def haze(rows):
        return np.where(rows["date"] < "2004", -0.03, 0.03)

    def gain(rows):
        return (1 + haze(rows) / (A + B / 2)) ** 1.5

    truth = {"a": lambda x: A + haze(x), "c": lambda x: C * gain(x), "d": lambda x: D * gain(x)}
    records = simulated_network(40, years=range(2001, 2007), noise=0, own_weather=1, **truth)
    records.loc[records["date"] >= "2004", "diffuse_mj"] = np.nan
    fits = models_of(records)[0].sunshine["month"].direct_pair.fits
    assert fits.level(0.5).mean() == pytest.approx(C + D / 2, rel=0.02)


def test_three_stations_choose_no_base():
    models, _ = models_of(simulated_network(3, years=[2001]), base="auto")
    assert (models.base, models.base_errors) == ("extraterrestrial", {})
