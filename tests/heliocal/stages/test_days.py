"""Maps of real days."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import heliocal
from sunsky import sun
from tests.gridding.terrains import hills, middle, plane, write_surface
from tests.simulation import A, B, C, D, simulated_network

LEAP_DAY = 60
SUNSHINE = 0.8


@pytest.fixture(scope="module")
def daily():
    """On 29 February all stations have the same sunshine. On 5 March only two report."""
    records = simulated_network(6, step="day", years=[2004], noise=0)
    leap = records["date"] == "2004-02-29"
    latitude_deg = records.loc[leap, "latitude"]
    records.loc[leap, "sunshine_h"] = SUNSHINE * sun.day_length_h(latitude_deg, LEAP_DAY)
    top_mj = sun.extraterrestrial_mj(latitude_deg, LEAP_DAY)
    records.loc[leap, "global_mj"] = (A + B * SUNSHINE) * top_mj
    records.loc[leap, "diffuse_mj"] = np.nan
    records = records.query("date != '2004-03-05' or station < 'S002'")
    return heliocal.fit(records, base="extraterrestrial", beam_weight="extraterrestrial")


@pytest.fixture(scope="module")
def alps(tmp_path_factory):
    path = tmp_path_factory.mktemp("alps") / "alps.tif"
    return write_surface(path, lambda *at: hills(*at) - 900, 46, longitude=6, cell=100)


def test_a_day_on_an_open_plane_meets_its_closed_form(daily, tmp_path):
    """A slope that faces south lies like level ground nearer the equator (Liu and Jordan)."""
    latitude, tilt, albedo = np.radians(46), np.radians(30), 0.3
    slope = plane(30, 180)
    dem = write_surface(tmp_path / "plane.tif", lambda *at: slope(*at) - 3400, 46, longitude=6)
    settings = {"albedo": albedo, "diffuse_sky": "isotropic"}
    day = middle(heliocal.map_radiation(daily, dem, date="2004-02-29", **settings))

    declination = sun.declination_rad(LEAP_DAY)
    sunset = np.arccos(-np.tan(latitude) * np.tan(declination))

    def beam(at):
        return np.cos(at) * np.cos(declination) * np.sin(sunset) + sunset * np.sin(at) * np.sin(
            declination
        )

    level_mj = (A + B * SUNSHINE) * sun.extraterrestrial_mj(46, LEAP_DAY)
    direct_mj = (C + D * SUNSHINE) * SUNSHINE * sun.extraterrestrial_mj(46, LEAP_DAY)
    sky_view = (1 + np.cos(tilt)) / 2
    expected_mj = (
        direct_mj * beam(latitude - tilt) / beam(latitude)
        + (level_mj - direct_mj) * sky_view
        + level_mj * albedo * (1 - sky_view)
    )
    assert day["global_horizontal"].item() == pytest.approx(level_mj, rel=0.005)
    assert day["global"].item() == pytest.approx(expected_mj, rel=0.005)


def test_a_series_has_every_day_and_sums_to_the_month(daily, alps, tmp_path):
    cube = heliocal.map_series(daily, alps, "2004-02", "2004-03-06", out=tmp_path / "days.nc")
    assert cube.stations[-3:].values.tolist() == [6, 2, 6]
    assert cube["global"][-3:, 0, 0].notnull().values.tolist() == [True, False, True]
    day = heliocal.map_radiation(daily, alps, date="2004-02-29")["global"]
    assert_allclose(cube["global"].sel(time="2004-02-29"), day[0], rtol=1e-4)
    february = cube["global"].sel(time="2004-02")
    month = heliocal.map_radiation(daily, alps, month="2004-02")["global"][0]
    assert len(february) == 29
    assert abs(february.sum("time") / month - 1).mean() < 0.02


def test_a_day_with_too_few_stations_is_refused_or_gets_the_normal(daily, alps):
    with pytest.raises(heliocal.InputError, match="--date 2004-03-05: 2 stations"):
        heliocal.map_radiation(daily, alps, date="2004-03-05")
    day = heliocal.map_radiation(daily, alps, date="2004-03-05", fill_with_normal=True)
    normal_mj = (A + B * 0.5) * sun.extraterrestrial_mj(46, 65)
    assert middle(day)["global_horizontal"].item() == pytest.approx(normal_mj, rel=0.1)
    assert day.attrs["stations"] == "2"


def test_without_measured_diffuse_days_sum_to_the_published_split_of_their_month(alps):
    records = simulated_network(6, step="day", years=[2004]).drop(columns="diffuse_mj")
    layers = ["global_horizontal", "diffuse_horizontal"]
    cube = heliocal.map_series(heliocal.fit(records), alps, "2004-07", "2004-07", layers=layers)
    july = middle(cube[layers]).sum("time")
    clearness = july.global_horizontal / sun.extraterrestrial_mj(46, np.arange(183, 214)).sum()
    by_page_mj = july.global_horizontal * (1 - 1.13 * clearness)
    assert july.diffuse_horizontal.item() == pytest.approx(by_page_mj.item(), rel=0.01)
