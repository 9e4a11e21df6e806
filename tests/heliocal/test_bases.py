import numpy as np
import pandas as pd
import pytest

import heliocal
import sunsky
from sunsky import Atmosphere, base_day_mj, base_month_mj
from sunsky.bases import BASES
from tests.simulation import hills, simulated_network, write_dem

LATITUDE = (47 - 0.05 * (np.arange(40) + 0.5))[:, None]


def test_wangs_table(shared, command):
    table = pd.read_csv(shared / "reference/wang2012_clear_sky.csv")
    aerosol = np.where(table["station"] == "Chengdu", "urban", "rural")
    table.assign(latitude=30.67, aerosol=aerosol).to_csv("wang.csv", index=False)
    for kind, column, tolerance in (
        ("extraterrestrial", "extraterrestrial_mj_m2", 0.006),
        ("clear-sky", "clear_sky_global_mj_m2", 0.05),
    ):
        assert (
            command("base", "--table", "wang.csv", "--kind", kind, "--out", "out.csv").status == 0
        )
        found = pd.read_csv("out.csv")
        assert len(found) == 24
        np.testing.assert_allclose(found["global_mj"], found[column], tolerance)


def test_a_table_says_which_parts_are_defaults():
    places = pd.DataFrame(
        {
            "station": ["007", "008"],
            "Latitude": 30,
            "elevation_m": 3000,
            "humidity_pct": [40, None],
            "temperature_c": -5,
        }
    )
    found = heliocal.base_table(places, "wet-clean", date="2003-01-15", ozone_du=300)
    assert found["station"].tolist() == ["007", "008"]
    assert found["defaults"].tolist() == ["pressure albedo", "pressure water albedo"]
    air = Atmosphere.standard(3000)._replace(
        water_cm=sunsky.precipitable_water_cm(40, -5), ozone_cm=0.3
    )
    assert found["global_mj"][0] == pytest.approx(base_day_mj("wet-clean", 30, 15, air).total, 1e-4)
    assert heliocal.base_table(places, "dry-clean")["month"].tolist() == [*range(1, 13)] * 2


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("latitude", 130),
        ("month", 1.5),
        ("pressure_hpa", 96400),
        ("aerosol", "sea"),
        ("ozone_du", "much"),
    ],
)
def test_a_bad_cell_is_pointed_at(tmp_path, column, value):
    good = {"latitude": 30, "month": 1, "pressure_hpa": 900, "aerosol": "Rural", "ozone_du": 300}
    pd.DataFrame([good, good | {column: value}]).to_csv(tmp_path / "places.csv", index=False)
    with pytest.raises(heliocal.InputError, match=rf"places.csv, row 3, column '?{column}"):
        heliocal.base_table(tmp_path / "places.csv", "clear-sky")


@pytest.mark.parametrize("kind", BASES)
def test_gridded_bases_equal_direct_integration(tmp_path, kind):
    heights_m = 7 * hills() - 700
    maps = heliocal.base_maps(write_dem(tmp_path / "high.tif", heights_m), kind, albedo=0.3)
    air = Atmosphere.standard(heights_m)._replace(ground_albedo=0.3)
    for month in (3, 12):
        expected = base_month_mj(kind, LATITUDE, month, air)
        np.testing.assert_allclose(maps["global_horizontal"][month - 1], expected.total, 0.002)
        np.testing.assert_allclose(maps["direct_horizontal"][month - 1], expected.direct, 0.002)


def test_the_extraterrestrial_base_is_terrains(dem):
    base = heliocal.base_maps(dem, "extraterrestrial", date="2003-01-15")["global"]
    np.testing.assert_allclose(
        base, heliocal.terrain(dem, date="2003-01-15")["extraterrestrial"], 1e-4
    )


def test_shis_products(dem, tmp_path):
    wet, dry = (
        heliocal.base_maps(dem, "wet-clean", out=tmp_path),
        heliocal.base_maps(dem, "dry-clean"),
    )
    np.testing.assert_allclose(wet["water_vapour_effect"], dry["global"] - wet["global"], 1e-3)
    year, area = wet["global"][12].to_numpy(), np.cos(np.radians(LATITUDE)) * np.ones(40)
    mean = np.average(year, weights=area)
    expected = [mean, year.max(), year.min(), np.average((year - mean) ** 2, weights=area) ** 0.5]
    row = pd.read_csv(tmp_path / "statistics.csv").query("layer == 'global' and period == 'Year'")
    np.testing.assert_allclose(row[["mean", "max", "min", "sd"]], [expected], 2e-4)
    rising = pd.read_csv(tmp_path / "by_elevation.csv").query(
        "layer == 'global_horizontal' and period == 'June'"
    )
    assert rising["cells"].sum() == 1600
    assert rising["mean"].is_monotonic_increasing


def test_humidity_and_visibility_come_from_records(tmp_path):
    records = simulated_network(5, years=[2001])[["station", "date", "latitude", "longitude"]]
    season = np.cos(pd.to_datetime(records["date"]).dt.month - 1)
    records = records.assign(
        elevation_m=0, humidity_pct=80 + 10 * season, tmean_c=24 + season, visibility_km=7 + season
    )
    flat = write_dem(tmp_path / "flat.tif", np.ones((40, 40)))
    maps = heliocal.base_maps(flat, "clear-sky", records, date="2003-01-15")
    air = Atmosphere(1013.25, sunsky.precipitable_water_cm(90, 25), sunsky.aerosol_depth(8))
    expected = base_day_mj("clear-sky", LATITUDE * np.ones(40), 15, air).total
    np.testing.assert_allclose(maps["global_horizontal"][0], expected, 0.002)
    assert "default_water" not in maps.attrs and "default_ozone" in maps.attrs


def test_a_table_is_read_as_station_files_are():
    plain = pd.DataFrame({"latitude": [30], "elevation_m": 3048, "date": "2003-01-15"})
    expected_mj = heliocal.base_table(plain, "dry-clean")["global_mj"][0]
    for spelled in (
        {"纬度": [30], "alt (ft)": 10000, "Date": "15.01.2003"},
        {"lat": [30], "海拔": 3048, "month": "Jan", "day": 15},
    ):
        found = heliocal.base_table(pd.DataFrame(spelled), "dry-clean")
        assert list(found)[: len(spelled)] == list(spelled)
        assert found["global_mj"][0] == expected_mj
