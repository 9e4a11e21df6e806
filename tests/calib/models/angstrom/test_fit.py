import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

import heliocal
from calib.predict.climate import Climate
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from calib.summaries.tables import coefficients
from sunsky import Atmosphere, base_month_mj, day_length_h, extraterrestrial_mj
from tests.calib.networks import calibration_of, ground_at, stations_in, trial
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
