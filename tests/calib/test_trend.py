import numpy as np
import pytest
from scipy import signal
from statsmodels.regression.linear_model import OLS

import heliocal
from calib.summaries.trend import slope_with_interval, yearly_anomalies
from tests.simulation import A, simulated_network

YEARS = np.arange(1981, 2021)


@pytest.mark.parametrize("mj_a_year", [0, 12])
def test_stations_that_open_and_close_neither_make_nor_damp_a_trend(mj_a_year):
    levels_mj = np.array([300, 400, 550])[:, None, None]
    series = levels_mj + (mj_a_year / 12 * np.arange(40))[:, None] * np.ones(12)
    series[0, 15:] = series[1, :10] = series[1, 30:] = series[2, :25] = np.nan
    anomaly_mj, _, stations = yearly_anomalies(series)
    np.testing.assert_allclose(np.diff(anomaly_mj), mj_a_year, atol=1e-8)
    assert stations[[0, 12, 20, 27, 39]].tolist() == [1, 2, 1, 2, 1]


def test_without_autocorrelation_the_interval_is_that_of_least_squares():
    values = 2.0 * YEARS + 5 * (-1.0) ** YEARS
    theirs = OLS(values, np.c_[YEARS**0, YEARS]).fit()
    slope, half, _ = slope_with_interval(YEARS, values)
    assert [slope - half, slope + half] == pytest.approx(theirs.conf_int()[1])


def test_autocorrelated_noise_is_seldom_taken_for_a_trend():
    noise = signal.lfilter([1], [1, -0.6], np.random.default_rng(0).normal(size=(400, 60)))[:, 20:]
    found = [slope_with_interval(YEARS, each) for each in noise]
    assert np.mean([abs(slope) > half for slope, half, _ in found]) < 0.13  # 0.33 if ignored


def test_clearing_air_shows_in_the_measured_series_and_not_in_the_modelled():
    records = simulated_network(
        4, years=range(1991, 2021), a=lambda x: A + 0.002 * (x["date"].dt.year - 2005)
    )
    records["region"] = np.where(records["station"] < "S002", "north", "south")
    slopes = heliocal.trend(heliocal.fit(records)).slopes.set_index(["region", "source"])
    assert set(slopes.index.get_level_values("region")) == {"all", "north", "south"}
    measured, modelled = slopes.loc["all", "measured"], slopes.loc["all", "sunshine"]
    assert measured["slope_pct_per_decade"] - modelled["slope_pct_per_decade"] == pytest.approx(
        100 * 0.02 / 0.49, abs=0.3
    )
    assert measured["mann_kendall_p"] < 0.001
