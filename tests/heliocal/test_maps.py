import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pykrige import OrdinaryKriging

import heliocal
from calib.predict.climate import Climate
from calib.spatial.places import Points, Withheld
from calib.spatial.sites import Sites
from sunsky import day_length_h, extraterrestrial_mj
from tests.calib.networks import stations_in, trial
from tests.simulation import (
    A,
    B,
    C,
    D,
    hills,
    scattered,
    simulated_network,
    simulated_records,
    write_dem,
)

CENTRES = 0.05 * (np.arange(40) + 0.5)
LATITUDE, LONGITUDE = 47 - CENTRES, 5 + CENTRES
JULY = np.arange(182, 213)


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_compiled_kernels_of_cells_agree_with_the_plain_code_of_points(dem, method):
    records = simulated_network(
        30,
        years=range(2001, 2007),
        a=lambda x: A + x["elevation_m"] / 2e4,
        sunshine=lambda x: 0.5 + 0.1 * np.sin(2 * x["longitude"]),
    )
    results = heliocal.fit(records, method=method, base="clear-sky")
    maps = heliocal.map_radiation(results, dem)
    cells = Sites(LATITUDE.repeat(40), np.tile(LONGITUDE, 40), hills().ravel())
    points = Climate(results.calibration).at(Points(cells))
    for name, expected, tolerance in (
        ("global_horizontal", points.global_mj, 2e-4),
        ("diffuse_horizontal", points.diffuse_mj, 2e-4),
    ):
        assert_allclose(maps[name][:12].to_numpy().reshape(12, -1), expected, tolerance)
    ratio = (
        maps["global_standard_error"][:12].to_numpy().reshape(12, -1) / points.standard_errors_mj[0]
    )
    assert np.abs(ratio - 1).mean() < 0.02


def test_the_papers_map_equals_pykrige_of_each_stations_least_squares(dem):
    records = simulated_network(
        12,
        years=range(2001, 2008),
        a=lambda x: A + x["latitude"] / 100 - 0.45,
        sunshine=lambda x: 0.5 + 0.1 * np.sin(2 * x["longitude"]),
    ).drop(columns=["diffuse_mj", "tmax_c", "tmin_c"])
    records = records[~records["date"].str.startswith("2004")]  # whose July is a day later
    at_stations = []
    for (longitude, latitude), july in records[6::12].groupby(["longitude", "latitude"]):
        sunshine = july["sunshine_h"] / day_length_h(latitude, JULY).sum()
        b, a = np.polyfit(
            sunshine, july["global_mj"] / extraterrestrial_mj(latitude, JULY).sum(), 1
        )
        at_stations.append([longitude, latitude, a, b, sunshine.mean()])
    longitude, latitude, *columns = np.transpose(at_stations)
    a, b, sunshine = (
        OrdinaryKriging(longitude, latitude, x, "spherical", coordinates_type="geographic").execute(
            "grid", LONGITUDE, LATITUDE
        )[0]
        for x in columns
    )
    top_mj = extraterrestrial_mj(LATITUDE[:, None], JULY).sum(axis=1)[:, None]
    maps = heliocal.map_radiation(heliocal.fit(records, method="paper"), dem)
    assert_allclose(maps["global_horizontal"][6], top_mj * (a + b * sunshine), 2e-4)


def test_a_cell_gets_what_a_withheld_station_there_gets(dem):
    """The map is of a network that never had the station; the validation is of the whole."""
    stations = scattered(7, south=45, west=5, span=2)
    stations.loc[3, ["latitude", "longitude", "elevation_m"]] = (
        LATITUDE[12],
        LONGITUDE[25],
        hills()[12, 25],
    )
    records = simulated_records(stations, [2001], "day", a=lambda x: A + x["elevation_m"] / 2e4)
    without = heliocal.fit(records.query("station != 'S003'"))
    whole = heliocal.fit(records)
    withheld = stations_in(whole.calibrator, "S003")
    predictions = trial(whole.calibrator, "stations_out", withheld, whole.calibration).predictions
    predictions = predictions.query("model == 'map'").set_index(["date", "variable"]).sort_index()
    for flag, date in (("month", "2001-07"), ("date", "2001-07-09")):
        cell = heliocal.map_radiation(without, dem, **{flag: date}).isel(y=12, x=25)
        for name in ("global", "diffuse"):
            expected = predictions.loc[(date, name), "predicted_mj"].item()
            assert cell[f"{name}_horizontal"].item() == pytest.approx(expected, rel=3e-4)
        expected = predictions.loc[(date, "global"), "standard_error_mj"].item()
        assert cell["global_standard_error"].item() == pytest.approx(expected, rel=0.02)

    fold = whole.calibrator.fit(~withheld).calibration
    normals = Climate(fold).at(Withheld.stations(fold.sites, np.array([3])))
    cell = heliocal.map_radiation(without, dem).isel(y=12, x=25)
    assert_allclose(cell["global_horizontal"][:12], normals.global_mj[:, 0], 2e-4)
    assert_allclose(cell["diffuse_horizontal"][:12], normals.diffuse_mj[:, 0], 2e-4)
    assert_allclose(cell["global_standard_error"][:12], normals.standard_errors_mj[0][:, 0], 0.02)


def test_known_coefficients_come_back_on_flat_ground(tmp_path):
    records = simulated_network(8, noise=0, own_weather=0)
    july = records.query("station == 'S000' and date.str.endswith('07')")
    sunshine = july["sunshine_h"].mean() / day_length_h(july["latitude"].iloc[0], JULY).sum()
    results = heliocal.fit(records, base="extraterrestrial")
    maps = heliocal.map_radiation(results, write_dem(tmp_path / "flat.tif", np.full((40, 40), 300)))
    top_mj = extraterrestrial_mj(LATITUDE[:, None], JULY).sum(axis=1)[:, None] * np.ones(40)
    assert_allclose(maps["relative_sunshine"][6], sunshine, 1e-3)
    assert_allclose(maps["global"][6], top_mj * (A + B * sunshine), 1e-3)
    assert_allclose(maps["direct"][6], top_mj * (C + D * sunshine) * sunshine, 3e-3)


def test_the_maps_of_the_coefficients_give_those_of_radiation(dem):
    records = simulated_network(
        12,
        years=range(2001, 2004),
        a=lambda x: A + x["elevation_m"] / 2e4,
        sunshine=lambda x: 0.5 + 0.1 * np.sin(2 * x["longitude"]),
    )
    maps = heliocal.map_radiation(heliocal.fit(records, base="extraterrestrial"), dem)
    a, b, c, d, sunshine = (maps[name][6] for name in (*"abcd", "relative_sunshine"))
    top_mj = extraterrestrial_mj(LATITUDE[:, None], JULY).sum(axis=1)[:, None]
    direct_mj = maps["global_horizontal"][6] - maps["diffuse_horizontal"][6]
    assert_allclose(maps["global_horizontal"][6], top_mj * (a + b * sunshine), 2e-4)
    assert_allclose(direct_mj, top_mj * (c + d * sunshine) * sunshine, 5e-4)
    assert np.abs(sunshine - 0.5).max() > 0.05


def test_a_real_month_follows_its_records(dem, tmp_path):
    records = simulated_network(8, sunshine=lambda x: np.where(x["date"] == "2003-07-01", 0.8, 0.4))
    results = heliocal.fit(records, out=tmp_path / "out")
    month = heliocal.map_radiation(results, dem, month="2003-07")["global_horizontal"]
    assert float(month.mean()) == pytest.approx(
        records.query("date == '2003-07'")["global_mj"].mean(), 0.02
    )
    assert (tmp_path / "out/maps/2003-07/global.tif").exists()
    with pytest.raises(heliocal.InputError, match="holds 2001 to 2010"):
        heliocal.map_radiation(results, dem, month="1999-07")


def test_part_of_a_year_leaves_the_rest_nodata(dem, caplog):
    records = simulated_network(5, step="day", years=[2001]).query("date < '2001-09-10'")
    known = heliocal.map_radiation(heliocal.fit(records), dem)["global"].notnull().to_numpy()
    assert known[:8].all() and not known[8:].any()
    assert "September, October, November, December" in caplog.text
    assert "fitted without a DEM" in caplog.text


def test_temperature_alone_is_mapped_and_marked(dem):
    records = simulated_network(
        25, years=range(2001, 2006), sunshine=lambda x: x["longitude"] / 10 - 0.1
    )
    records = records.drop(columns=["sunshine_h", "diffuse_mj"])
    records.loc[records["station"] > "S005", "global_mj"] = np.nan
    maps = heliocal.map_radiation(heliocal.fit(records), dem)
    assert (maps.attrs["model"], maps.attrs["uncalibrated"]) == ("temperature", "direct diffuse")
    clearness = maps["clearness"].to_numpy().mean(axis=(0, 1))
    assert clearness[-1] - clearness[0] == pytest.approx(B * 0.195, rel=0.25)


def test_the_map_says_where_it_extrapolates(dem, caplog):
    stations = scattered(12, south=45, west=5, span=0.7, highest_m=400)
    maps = heliocal.map_radiation(heliocal.fit(simulated_records(stations)), dem)
    kinds = maps["extrapolation"].to_numpy().astype(int)
    np.testing.assert_array_equal(kinds % 2, hills() > stations["elevation_m"].max() + 100)
    assert kinds[-7, 7] < 2 <= kinds[0, -1]
    assert f"About {100 * np.mean(kinds > 0):.0f} % of the map" in caplog.text


def test_the_gaps_of_a_dense_network_are_flagged_as_at_points():
    """Stations 2 km apart, on cells of 60 m."""
    stations = scattered(40, south=45.2, west=5.2, span=0.1, highest_m=50)
    axis = np.arange(200) * 0.0005
    flat = xr.DataArray(np.full((200, 200), 20.0), coords={"lat": 45.3 - axis, "lon": 5.2 + axis})
    results = heliocal.fit(simulated_records(stations, [2001, 2002]))
    flagged = heliocal.map_radiation(results, flat, layers=["extrapolation"])["extrapolation"] > 0
    longitude, latitude = (x.ravel() for x in np.meshgrid(flat["lon"], flat["lat"]))
    nearest_km = Sites(latitude, longitude, 0 * latitude).distances_km(Sites.of(stations)).min(1)
    is_far = nearest_km > Climate(results.calibration).reach.distance_km
    assert is_far.mean() > 0.01
    assert np.mean(flagged.to_numpy().ravel() != is_far) < is_far.mean() / 10


def test_from_a_dataframe_to_a_dataset_without_the_disk(tmp_path, monkeypatch, records, dem):
    monkeypatch.chdir(tmp_path)
    heights = xr.DataArray(hills(), coords={"lat": LATITUDE, "lon": LONGITUDE})
    results = heliocal.fit(pd.read_csv(records), dem=heights)
    in_memory = heliocal.map_radiation(results, heights)["global"]
    assert_allclose(in_memory, heliocal.map_radiation(results, dem)["global"], 1e-5)
    assert not list(tmp_path.iterdir())
