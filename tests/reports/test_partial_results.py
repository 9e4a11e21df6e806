"""Whatever a folder lacks is left out, and what that means is said."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import heliocal
from reports.charts.press import Press
from reports.charts.sheet import Sheet
from tests.reports.pages import Page
from tests.simulation import hills, scattered, simulated_network, simulated_records, write_dem


@pytest.fixture(autouse=True)
def no_files_of_figures(monkeypatch):
    """Charts are still drawn. Saving them is most of the time, and is tested elsewhere."""

    def draw_only(press, chart, folder):
        chart.draw(Sheet(Figure(), press.words, min))
        return ""

    monkeypatch.setattr(Press, "write", draw_only)


@pytest.fixture
def reported(tmp_path):
    def run(records, mapped=None, **settings):
        dem = None if mapped is None else write_dem(tmp_path / "dem.tif", mapped)
        heliocal.run(records, dem=dem, out=tmp_path / "out", **settings)
        return Page(tmp_path / "out" / "report.html")

    return run


def test_only_checked(tmp_path):
    heliocal.check(simulated_network(1, step="day", years=[2001]).head(1), out=tmp_path)
    page = Page(heliocal.report(tmp_path))
    assert page.ids("section") == ["verdict", "data", "method"]
    assert "Nothing is calibrated yet" in page.text


def test_only_fitted(tmp_path):
    heliocal.fit(simulated_network(5).drop(columns="diffuse_mj"), out=tmp_path)
    page = Page(heliocal.report(tmp_path))
    assert page.ids("section") == ["verdict", "data", "calibration", "method"]
    assert "not yet validated" in page.text
    assert "Diffuse and direct are uncalibrated" in page.text
    assert "variogram_annual_mean" in page.ids("figure")


def test_one_station_is_judged_by_single_months_of_withheld_years(reported):
    page = reported(simulated_network(1))
    assert "In a year that the fit has not seen" in page.text
    assert "global radiation of a single month" in page.text
    assert "maps" not in page.ids("section")


def test_a_few_weeks_at_one_station_are_called_fitted(reported):
    page = reported(simulated_network(1, step="day", years=[2001]).head(20))
    assert "Nothing could be withheld" in page.text
    assert "Scores on withheld data" not in page.text


def test_part_of_a_year_in_kwh_as_netcdf(reported):
    records = simulated_network(4, step="day", years=[2001])
    page = reported(
        records[records["date"] < "2001-04"], hills(16), output_unit="kWh", output_format="netcdf"
    )
    assert "no complete record for Apr–Dec" in page.text
    assert "total for Jan–Mar only" in page.text
    assert "kWh/m²" in page.text


def test_a_preset_with_one_layer(reported):
    records = simulated_network(4).drop(columns=["global_mj", "diffuse_mj"])
    page = reported(records, hills(16), preset="fao", layers=["global"])
    assert "No error can be given" in page.text
    assert "Nothing is calibrated" in page.text
    assert [x for x in page.ids("figure") if x.startswith("map")] == ["map_year", "map_months"]


def test_temperature_alone_by_region_in_chinese(reported):
    stations = scattered(4).assign(region=np.tile(["东部", "<b>west</b>"], 2))
    records = simulated_records(stations).drop(columns=["sunshine_h", "diffuse_mj"])
    page = reported(records, language="zh", method="paper")
    assert "由气温日较差估算辐射" in page.text
    assert "东部" in page.text
    assert "<b>west</b>" in page.text


def test_normals_without_a_year_across_the_date_line(reported):
    records = simulated_records(scattered(4, west=178), years=[2001])
    page = reported(records.assign(month=records.pop("date").str[5:]))
    assert "normals without a year" in page.text
    assert "trends" not in page.ids("section")


def test_the_sea_in_maps_of_the_first_release_is_left_out_and_said_to_be(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", hills(16) * (np.arange(16) >= 8))
    results = heliocal.fit(simulated_network(4, years=[2001, 2002]), out=tmp_path / "out")
    heliocal.map_radiation(results, dem, sea="land", layers=["global", "elevation"])
    (results.maps_folder / "sea.npz").unlink()
    heliocal.report(results)
    page = Page(results.folder / "report.html")
    on_land = results.maps["global"].to_numpy()[:12, :, 8:].sum(axis=0)
    assert "taken for sea" in page.text
    assert f"The mean of the cells is {on_land.mean():,.0f} MJ/m²" in page.text


def test_a_grid_without_stations_is_called_unvalidated(tmp_path):
    grid = write_dem(tmp_path / "ghi.tif", np.full((8, 8), 3.5), 4, 44, 8, 48)
    dem = write_dem(tmp_path / "dem.tif", hills(16))
    heliocal.downscale(grid, dem, out=tmp_path / "out", background_unit="kWh/m2/day")
    page = Page(heliocal.report(tmp_path / "out"))
    assert page.ids("section") == ["verdict", "maps", "method"]
    assert "These maps are unvalidated" in page.text
    assert "as its --background" in page.text
    assert {"map_year", "map_diffuse"} <= set(page.ids("figure"))


def test_a_yearly_grid_is_compared_on_the_year_and_twins_are_owned_up_to(reported, tmp_path):
    stations = scattered(6, 45, 5, 2)
    stations.loc[5, ["latitude", "longitude"]] = stations.loc[0, ["latitude", "longitude"]] + 0.001
    grid = write_dem(tmp_path / "ghi.tif", np.full((8, 8), 3.5), 4, 44, 8, 48)
    records = simulated_records(stations, years=range(2001, 2006)).drop(columns="tmax_c")
    page = reported(records, background=grid, background_unit="kWh/m2/day")
    annual_mj = records.groupby("station")["global_mj"].sum() / 5
    error_pct = 100 * (3.5 * 3.6 * 365 / annual_mj - 1).abs().mean()
    by_month, over_the_year = page.text.split("Calibration Validation")[1].split(
        "over the whole year"
    )
    assert "grid alone" not in by_month
    stated = over_the_year.split("The background grid alone")[1].split()[0]
    assert float(stated) == pytest.approx(error_pct, abs=0.2)
    assert "the 2 stations that stand within 2 km" in page.text


def test_the_next_station_is_asked_for_in_the_gap(reported):
    ring = [(north, east) for north in (45, 46, 47) for east in (5, 6, 7)]
    ring.remove((46, 6))
    stations = scattered(8, highest_m=0).assign(elevation_m=600)
    stations[["latitude", "longitude"]] = ring
    page = reported(simulated_records(stations, years=[2001, 2002]), mapped=0 * hills(16) + 600)
    north, east = re.search(r"one more station is near (.*?)°N (.*?)°E", page.text).groups()
    assert (float(north), float(east)) == pytest.approx((46, 6), abs=0.15)


def test_a_failing_sensor_is_drawn(tmp_path):
    records = simulated_network(6)
    failing = (records["station"] == "S002") & records["date"].str.startswith("2005")
    records.loc[failing, ["global_mj", "diffuse_mj"]] *= 0.5
    axes = heliocal.figures.sensors(heliocal.check(records), Figure().add_subplot())
    (dots,) = [line for line in axes.lines if line.get_label() == "Failing, excluded"]
    assert np.floor(dots.get_xdata()).tolist() == [2005] * 12
    assert dots.get_ydata() == pytest.approx(0.5, abs=0.05)


def test_settings_given_to_the_maps_win_over_those_of_the_fit(tmp_path):
    results = heliocal.fit(simulated_records(scattered(2, 45, 5, 2)), out=tmp_path / "out")
    dem = write_dem(tmp_path / "dem.tif", 3 * hills(16))
    heliocal.map_radiation(results, dem, min_stations=1, sky_factor="openness")
    page = Page(heliocal.report(results))
    assert "sky_factor openness" in page.text
    assert "of the map is extrapolated" in page.text
