import numpy as np
import pytest
from scipy import signal
from statsmodels.regression.linear_model import OLS

import heliocal
from calib.spatial.sites import Sites
from calib.summaries.trend import StationSeries, slope_with_interval, yearly_anomalies
from calib.summaries.trend_map import TrendField
from tests.simulation import A, B, scattered, simulated_network, simulated_records, write_dem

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


def test_the_map_finds_where_the_sky_brightens(tmp_path):
    def sunshine(rows):
        return 0.5 + 0.004 * (rows["date"].dt.year - 2000) * np.sign(rows["longitude"] - 6)

    stations = scattered(16).assign(
        latitude=np.repeat([45.2, 45.7, 46.3, 46.8], 4), longitude=[5.2, 5.7, 6.3, 6.8] * 4
    )
    records = simulated_records(stations, range(1985, 2016), sunshine=sunshine)
    dem = write_dem(tmp_path / "dem.tif", np.full((20, 20), 300))
    found = heliocal.trend(heliocal.fit(records, out=tmp_path), dem)
    west, east = (found.maps.sel(x=x, y=46, method="nearest") for x in (5.2, 6.8))
    percent = 100 * B * 0.04 / (A + B * 0.5)
    assert float(east.trend_percent - west.trend_percent) == pytest.approx(2 * percent, rel=0.15)
    assert (west.significant, east.significant) == (-1, 1)
    assert (found.maps.significant[10] == 0).any()
    year_mj = records["global_mj"].mean() * 12
    assert float(east.trend / east.trend_percent) == pytest.approx(year_mj / 100, rel=0.02)
    assert (tmp_path / "maps/trend/significant.tif").exists()


@pytest.mark.parametrize("share_a_year", [0, 0.003])
def test_no_change_of_the_network_changes_the_trend_on_the_map(share_a_year):
    """A sunny station opens, a dull one closes, and all change from sunshine to pyranometers."""
    sites = Sites.of(scattered(5))
    truth = 1 + share_a_year * (YEARS - YEARS.mean())
    true_mj = np.array([300, 400, 400, 420, 550])[:, None, None] * truth[:, None] * np.ones(12)
    true_mj[0, 15:] = true_mj[4, :25] = np.nan
    measured_mj, modelled_mj = true_mj.copy(), 0.9 * true_mj
    measured_mj[:, :20] = modelled_mj[:, 23:] = np.nan
    series = StationSeries(YEARS, {"measured": measured_mj, "sunshine": modelled_mj})
    trend, _ = TrendField.of(series, sites, 3).at(sites)
    np.testing.assert_allclose(trend, 10 * share_a_year, atol=1e-6)


def test_a_map_of_too_few_years_is_refused(tmp_path):
    results = heliocal.fit(simulated_network(4, years=range(2001, 2005)))
    with pytest.raises(heliocal.InputError, match=r"needs 10 years.*there are 4"):
        heliocal.trend(results, write_dem(tmp_path / "dem.tif", np.eye(9)))


def test_years_narrow_the_trend_and_unmeasured_ones_are_told_of(tmp_path, caplog):
    records = simulated_records(scattered(4, span=0.5), range(1991, 2015))
    records.loc[records["date"] < "2001", ["global_mj", "diffuse_mj"]] = np.nan
    results = heliocal.fit(records)
    dem = write_dem(tmp_path / "dem.tif", np.eye(9))
    narrow = heliocal.trend(results, dem, years="2002-2013")
    assert set(narrow.series["year"]) == set(range(2002, 2014))
    assert narrow.maps.attrs["years"] == "2002-2013"
    assert "no station measured" not in caplog.text
    assert heliocal.trend(results, dem).maps.attrs["years"] == "1991-2014"
    assert "In 10 of these years no station measured radiation" in caplog.text
    assert "--years 2001-2014" in caplog.text
    with pytest.raises(heliocal.InputError, match="2011-2060 takes in 4 years"):
        heliocal.trend(results, years="2011-2060")
