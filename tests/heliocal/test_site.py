"""Radiation at points, against closed forms, pvlib and the cells of a map."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import heliocal
from sunsky.periods import MONTHS
from tests.simulation import hills, scattered, simulated_records, write_dem

PARTS = ["direct_mj", "diffuse_mj", "reflected_mj"]
LIU_JORDAN = {"diffuse_sky": "isotropic", "beam_weight": "extraterrestrial"}
HERE = pd.DataFrame({"station": ["here"], "latitude": 46.0, "longitude": 6.0, "elevation_m": 600})


@pytest.fixture(scope="module")
def wintry_records():
    rows = simulated_records(scattered(6), years=range(2001, 2004))
    season_c = -7 - 10 * np.cos((rows["date"].str[5:].astype(int) - 1) * np.pi / 6)
    return rows.assign(
        tmin_c=rows["tmin_c"] + season_c + 4,
        tmax_c=rows["tmax_c"] + season_c + 4,
        precipitation_mm=90,
    )


@pytest.fixture(scope="module")
def results(wintry_records):
    return heliocal.fit(wintry_records)


@pytest.fixture(scope="module")
def mountains(tmp_path_factory):
    """Cells of 100 m, with slopes of up to 55 degrees."""
    path = tmp_path_factory.mktemp("inputs") / "mountains.tif"
    return write_dem(path, hills(), west=6, south=46, east=6.05, north=46.036)


def months(table):
    return table[table["date"] != "year"]


def test_open_level_ground_and_the_form_of_the_file(command, finished, tmp_path):
    HERE.assign(station="=007").to_csv("points.csv", index=False)
    outcome = command("site", finished, "points.csv", "--out", "site.csv", "--figure", "sky.svg")
    table = pd.read_csv("site.csv")
    assert outcome.status == 0
    assert " ".join(table) == (
        "station date tilt_deg azimuth_deg global_mj direct_mj diffuse_mj reflected_mj "
        "global_horizontal_mj standard_error_mj"
    )
    assert table["date"].tolist() == [f"0001-{month:02d}" for month in range(1, 13)] + ["year"]
    assert set(table["station"]) == {"'=007"}
    assert_allclose(table["global_mj"], table["global_horizontal_mj"], atol=0.002)
    assert_allclose(table[PARTS].sum(axis=1), table["global_mj"], atol=0.002)
    assert_allclose(months(table)["global_mj"].sum(), table["global_mj"][12], atol=0.01)
    assert (table["standard_error_mj"] / table["global_mj"]).between(1e-4, 0.1).all()
    assert "Sun on the 21st" in (tmp_path / "sky.svg").read_text("utf-8")
    refused = command("site", finished, "points.csv", "--out", "points.csv")
    assert "would replace their input" in refused.text


def test_a_plane_meets_pvlib_under_an_even_sky(results):
    level = months(heliocal.site(results, HERE))
    tilted = months(heliocal.site(results, HERE, tilt=50, azimuth=120, albedo=0.3, **LIU_JORDAN))
    hour_angle = np.linspace(-np.pi, np.pi, 1440)
    latitude = np.radians(46)
    beam_ratios = []
    for month in MONTHS:
        declination = pvlib.solarposition.declination_spencer71(np.c_[month.days])
        zenith = pvlib.solarposition.solar_zenith_analytical(latitude, hour_angle, declination)
        azimuth = pvlib.solarposition.solar_azimuth_analytical(
            latitude, hour_angle, declination, zenith
        )
        incidence = pvlib.irradiance.aoi_projection(50, 120, *np.degrees([zenith, azimuth]))
        is_up = zenith < np.pi / 2
        beam_ratios.append(incidence.clip(0)[is_up].sum() / np.cos(zenith)[is_up].sum())
    expected = (
        level["direct_mj"] * beam_ratios,
        pvlib.irradiance.isotropic(50, level["diffuse_mj"]),
        pvlib.irradiance.get_ground_diffuse(50, level["global_mj"], albedo=0.3),
    )
    assert_allclose(tilted[PARTS].T, expected, rtol=0.005)
    gain = tilted["global_mj"] / level["global_mj"]
    assert_allclose(tilted["standard_error_mj"], gain * level["standard_error_mj"], atol=0.003)


def test_behind_an_even_horizon(results):
    """At 46° N the sun of December stays below 23°, and cos² 30° of the sky's light arrives."""
    level = heliocal.site(results, HERE).iloc[11]
    axes = Figure().add_subplot()
    settings = {"horizon": [30] * 8, "albedo": 0.4, "figure": axes}
    shaded = heliocal.site(results, HERE, **settings, **LIU_JORDAN).iloc[11]
    assert np.nanmax(axes.lines[0].get_ydata()) == pytest.approx(90 - 46 - 23.44, abs=0.05)
    assert axes.collections[0].get_paths()[0].vertices[:, 1].max() == 30
    expected = [0, 0.75 * level["diffuse_mj"], 0.25 * 0.4 * level["global_mj"]]
    assert_allclose(shaded[PARTS].astype(float), expected, atol=0.002)


def test_a_point_at_the_centre_of_a_cell_equals_the_map(results, mountains):
    maps = heliocal.map_radiation(results, mountains)
    y, x = maps["global"].dims[1:]
    latitude, longitude = np.meshgrid(maps[y], maps[x], indexing="ij")
    points = pd.DataFrame({"latitude": latitude.ravel(), "longitude": longitude.ravel()})
    table = heliocal.site(results, points, dem=mountains)
    assert table["tilt_deg"].max() > 45
    for name in ("global", "direct", "diffuse", "reflected", "global_horizontal"):
        on_map = maps[name].to_numpy().reshape(13, -1).T.ravel()
        assert_allclose(table[f"{name}_mj"], on_map, rtol=0.005, atol=0.002)

    # The same slopes as panels take another path, which follows the sun from the point itself.
    years = table[table["date"] == "year"].reset_index()[205::13]
    panels = heliocal.site(
        results, points.join(years[["tilt_deg", "azimuth_deg"]], how="inner"), dem=mountains
    )
    assert_allclose(panels["global_mj"][12::13], years["global_mj"], rtol=0.005)


def test_a_stated_elevation_sets_the_climate_and_the_cell_the_horizon(results, mountains, caplog):
    high = HERE.assign(latitude=46.02, longitude=6.02, elevation_m=2500, tilt=0)
    with_neighbour = pd.concat([high, high.assign(longitude=6.001)])
    shaded = heliocal.site(results, high, dem=mountains)
    assert "here (2,500 m)" in caplog.text
    unshaded = heliocal.site(results, high)
    assert_allclose(shaded["global_horizontal_mj"], unshaded["global_horizontal_mj"])
    assert shaded["direct_mj"][11] < 0.5 * unshaded["direct_mj"][11]
    assert_allclose(
        heliocal.site(results, with_neighbour, dem=mountains)[PARTS][:13], shaded[PARTS], atol=0.002
    )


def test_snow_is_a_layer_and_a_given_albedo_wins(results, wintry_records, mountains):
    snowy = heliocal.map_radiation(results, mountains)
    bare = heliocal.map_radiation(results, mountains, albedo=0.2)
    albedo = snowy["albedo"].to_numpy()
    assert albedo[0].min() > 0.6
    assert_allclose(albedo[7], 0.2, atol=0.001)
    assert_allclose(snowy["reflected"][:12], bare["reflected"][:12] * albedo / 0.2, rtol=0.002)
    assert "albedo" not in bare
    assert heliocal.fit(wintry_records, method="paper").calibration.snow is None

    wall = heliocal.site(results, HERE, tilt=90)
    assert (2 * wall["reflected_mj"] / wall["global_horizontal_mj"])[0] > 0.6


def test_the_best_tilt_beats_every_other_and_lies_flatter_behind_a_ridge(results):
    every_tilt = HERE.merge(pd.DataFrame({"tilt": range(91)}), how="cross")
    found = []
    for horizon in (None, [0, 0, 0, 35, 35, 35, 0, 0]):
        years = heliocal.site(results, every_tilt, horizon=horizon)["global_mj"][12::13]
        found.append(heliocal.site(results, HERE, tilt="best", horizon=horizon)["tilt_deg"][0])
        assert found[-1] == np.argmax(years)
    assert found[0] > found[1] + 5


def test_series_by_month_and_year(results, wintry_records, caplog):
    station = wintry_records[wintry_records["station"] == "S000"]
    by_month = heliocal.site(results, station.iloc[:1, :4], start="2002", end="2004-01")
    assert by_month["date"][:24].tolist() == station["date"][12:].tolist()
    assert_allclose(by_month["global_mj"][:24], station["global_mj"][12:], rtol=0.08)
    assert np.isnan(by_month["global_mj"][24])
    assert "reported in 2004-01" in caplog.text
    by_year = heliocal.site(results, station.iloc[:1, :4], start=2002, end=2003, step="year")
    assert by_year["date"].tolist() == ["2002", "2003"]
    assert_allclose(by_year["global_mj"][1], by_month["global_mj"][12:].sum(), atol=0.01)


@pytest.mark.parametrize("measured", [["global_mj"], ["global_mj", "diffuse_mj"]])
def test_a_lone_pyranometer_is_followed_even_in_a_broken_month(measured):
    days = simulated_records(HERE, years=[2004], step="day")[31:70]
    results = heliocal.fit(days[[*HERE, "date", *measured]])
    series = heliocal.site(results, HERE, start="2004-02", end="2004-03-10", step="day")
    assert series["date"].tolist() == days["date"].tolist()
    assert_allclose(series[measured], days[measured], rtol=0.01)
    february = heliocal.site(results, HERE, start="2004-02", end="2004-02")
    assert_allclose(february[measured], [days[measured][:29].sum()], rtol=0.005)


def test_a_month_of_a_long_series_is_the_month_alone(results):
    series = heliocal.site(results, HERE, tilt=60, start="2001-03", end="2003-12")
    alone = heliocal.site(results, HERE, tilt=60, start="2003-01", end="2003-01")
    assert_allclose(series.loc[series["date"] == "2003-01", PARTS], alone[PARTS], atol=0.002)


def test_doubtful_points_are_warned_of(results, mountains, caplog):
    heliocal.site(results, HERE)
    assert not [x for x in caplog.records if x.levelname == "WARNING"]
    points = pd.DataFrame(
        {"name": ["in", "Sydney"], "lat": [46.01, -33.9], "lon": [6.01, 151.2], "tilt": 30}
    )
    table = heliocal.site(results, points, dem=mountains)
    assert table["azimuth_deg"][::13].tolist() == [180, 0]
    for warning in ("has no height at Sydney", "No elevation for Sydney", "hold: Sydney (16,"):
        assert warning in caplog.text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"start": "2002"}, "both --from and --to"),
        ({"start": "1990", "end": "1991"}, "holds 2001 to 2003"),
        ({"figure": "sky.doc"}, "ends in .png"),
        ({"horizon": "absent.csv"}, "--horizon"),
    ],
)
def test_refusals(results, arguments, message):
    with pytest.raises(heliocal.InputError, match=message):
        heliocal.site(results, HERE, **arguments)
