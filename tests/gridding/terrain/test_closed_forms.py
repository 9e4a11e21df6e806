"""Flat ground, planes, valleys and ridges, whose answers are known exactly."""

import numpy as np
import pytest
from affine import Affine
from numpy.testing import assert_allclose

from gridding.dem.elevation_model import open_dem
from gridding.options import GridOptions
from gridding.terrain.horizons import RUN, find_horizons
from sunsky import sun
from sunsky.periods import MONTHS
from tests.gridding.terrains import (
    JUNE_21,
    middle,
    plane,
    terrain_maps,
    write_raster,
    write_surface,
)

HOUR_ANGLES = (np.arange(2880) + 0.5) * 2 * np.pi / 2880 - np.pi


def monthly(daily, latitude):
    totals = sun.period_totals(daily, latitude)
    return np.append(totals, totals.sum())


def integrated(latitude, incidence, periods=MONTHS):
    """MJ m-2 and hours by period, where ``incidence(east, north, up)`` is 0 or less in shade."""
    totals = []
    for period in periods:
        days = np.array(period.days)[:, np.newaxis]
        east, north, up = sun.sun_vector(latitude, days, HOUR_ANGLES)
        cosine = np.maximum(incidence(east, north, up), 0) * (up > 0)
        energy = (cosine * sun.normal_irradiance_w_m2(days)).sum() * 30 / 1e6
        totals.append((energy, np.count_nonzero(cosine) / 120))
    return np.transpose(totals)


def on_plane(slope_deg, aspect_deg):
    slope, aspect = np.radians([slope_deg, aspect_deg])
    return lambda east, north, up: (
        np.sin(slope) * (east * np.sin(aspect) + north * np.cos(aspect)) + np.cos(slope) * up
    )


def horizon_deg(path, **settings):
    """The horizon of the middle cell."""
    dem = open_dem(path)
    row, column = (size // 2 for size in dem.shape)
    tangents = find_horizons(dem, dem.grid.window, GridOptions(**settings)).tangents
    return np.degrees(np.arctan(tangents[row, column // RUN, :, column % RUN]))


@pytest.mark.parametrize("latitude", [-89.9, -70, -33.33, 0, 45.04, 66.62, 80])
def test_flat_ground_has_the_horizontal_values(tmp_path, latitude):
    maps = terrain_maps(write_surface(tmp_path / "dem.tif", lambda *_: 700, latitude))
    assert (maps.sky_view == 1).all() and (maps.openness == 1).all() and (maps.slope == 0).all()
    assert maps.aspect.isnull().all()
    expected_mj = monthly(sun.extraterrestrial_mj, latitude)
    assert_allclose(middle(maps).extraterrestrial, expected_mj, rtol=1e-5, atol=1e-3)
    assert_allclose(middle(maps).sunlit_hours, monthly(sun.day_length_h, latitude), rtol=2e-3)


@pytest.mark.parametrize("cell_deg", [0.01, 2])
def test_each_cell_has_its_own_latitude(tmp_path, cell_deg):
    path = write_surface(tmp_path / "dem.tif", lambda *_: 0, 48, "EPSG:4326", cell_deg)
    maps = terrain_maps(path).isel(x=0, period=slice(12))
    expected = sun.period_totals(sun.extraterrestrial_mj, maps.y)
    assert_allclose(maps.extraterrestrial, expected, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize(("latitude", "slope"), [(45.04, 30), (60.049, 15), (-35, 20), (5, 45)])
def test_a_plane_facing_the_equator_is_flat_ground_at_another_latitude(tmp_path, latitude, slope):
    surface = plane(slope, 180 if latitude > 0 else 0)
    cell = middle(terrain_maps(write_surface(tmp_path / "dem.tif", surface, latitude, size=151)))

    def liu_and_jordan_mj(latitude, day):
        equivalent = latitude - np.sign(latitude) * slope
        sunset = np.minimum(*(sun.sunset_angle_rad(x, day) for x in (latitude, equivalent)))
        phi, delta = np.radians(equivalent), sun.declination_rad(day)
        daily = sunset * np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.sin(sunset)
        return 86400 / np.pi / 1e6 * sun.normal_irradiance_w_m2(day) * daily

    assert_allclose(cell.extraterrestrial, monthly(liu_and_jordan_mj, latitude), rtol=0.003)


@pytest.mark.parametrize(
    ("crs", "cell"),
    [
        (None, 1),
        (None, (20, 35)),
        ("EPSG:4326", 1 / 3600),
        ("EPSG:3857", 40),  # its metres are 0.7 m on the ground here
        ("+proj=laea +lat_0=45 +lon_0=-25 +datum=WGS84", 30),  # grid north is 26 degrees off
        ("+proj=utm +zone=32 +datum=WGS84 +units=us-ft", 100),
    ],
)
@pytest.mark.parametrize(("slope", "aspect"), [(30, 110), (15, 320)])
def test_a_tilted_plane_on_any_grid(tmp_path, crs, cell, slope, aspect):
    path = write_surface(tmp_path / "dem.tif", plane(slope, aspect), 45, crs, cell, size=151)
    found = middle(terrain_maps(path, dem_unit="m"))
    assert_allclose([found.slope, found.aspect], [slope, aspect], atol=0.02)
    assert_allclose(found.sky_view, (1 + np.cos(np.radians(slope))) / 2, rtol=0.001)
    assert_allclose(found.openness, 1 - slope / 180, rtol=0.001)
    energy_mj, hours = integrated(45, on_plane(slope, aspect))
    assert_allclose(found.extraterrestrial[:12], energy_mj, rtol=0.003)
    assert_allclose(found.sunlit_hours[:12], hours, rtol=0.01)


def test_a_steep_poleward_slope_in_summer(tmp_path):
    path = write_surface(tmp_path / "dem.tif", plane(60, 0), 47)
    energy_mj, _ = integrated(47, on_plane(60, 0), JUNE_21)
    assert_allclose(middle(terrain_maps(path, JUNE_21)).extraterrestrial, energy_mj, rtol=0.003)


def test_the_floor_of_a_v_shaped_valley(tmp_path):
    wall = np.radians(30)
    path = write_surface(tmp_path / "dem.tif", lambda east, _: np.tan(wall) * abs(east), size=151)
    floor = middle(terrain_maps(path))
    assert_allclose(floor.sky_view, np.cos(wall), rtol=0.003)
    assert_allclose(floor.openness, 1 - 2 * wall / np.pi, rtol=0.003)
    energy_mj, _ = integrated(45, lambda east, _, up: up * (up > np.tan(wall) * abs(east)))
    assert_allclose(floor.extraterrestrial[12], energy_mj.sum(), rtol=0.001)
    assert_allclose(floor.extraterrestrial[:11], energy_mj[:11], rtol=0.001)
    # All December the sun clears the wall at one azimuth, which a sector of 2.5° blurs. The error
    # is -0.45 % with 72 rays and +0.46 % with 68, as the sector's edge falls; finer rays mend it.
    assert_allclose(floor.extraterrestrial[11], energy_mj[11], rtol=0.005)
    finer = middle(terrain_maps(path, MONTHS[11:], azimuths=288, layers=["extraterrestrial"]))
    assert_allclose(finer.extraterrestrial, energy_mj[11], rtol=0.002)


def test_a_ridge_sees_no_more_than_the_sky_and_its_north_face_gets_least(tmp_path):
    maps = terrain_maps(write_surface(tmp_path / "dem.tif", lambda _, north: 900 - abs(north) / 2))
    assert maps.sky_view.max() == middle(maps).sky_view == 1
    north, crest, south = maps.extraterrestrial.sel(period="Year")[[10, 20, 30], 20]
    assert north < crest < south
    assert_allclose(crest, monthly(sun.extraterrestrial_mj, 45)[-1], rtol=1e-4)


def test_the_horizon_of_a_45_degree_plane_along_a_diagonal(tmp_path):
    path = write_surface(tmp_path / "dem.tif", plane(45, 180), size=201)
    assert_allclose(horizon_deg(path, azimuths=8)[[7, 0, 1]], [35.26, 45, 35.26], atol=0.03)


def test_a_far_plateau_sinks_with_the_curve_of_the_earth_and_ends_with_the_radius(tmp_path):
    path = write_surface(
        tmp_path / "dem.tif", lambda east, _: 500 * (east > 49e3), cell=2000, size=61
    )
    drop_m = 50e3**2 / (2 * 6371e3)
    expected = np.degrees(np.arctan((500 - drop_m) / 50e3))
    assert_allclose(horizon_deg(path, azimuths=4, radius_km=60)[1], expected, rtol=1e-3)
    assert horizon_deg(path, azimuths=4, radius_km=49)[1] <= 0


def test_a_wall_many_cells_away_is_neither_lost_nor_raised(tmp_path):
    path = write_surface(
        tmp_path / "dem.tif", lambda _, north: 90 * (north > 290), cell=1, size=801
    )
    exact = np.degrees(np.arctan(90 / 291))
    assert 0.94 * exact < horizon_deg(path, azimuths=4)[0] <= exact


def test_a_slope_far_from_the_middle_of_its_belt_of_latitude(tmp_path):
    """Cells of 20 km share a sun table over a whole degree."""
    path = write_surface(
        tmp_path / "dem.tif", lambda _, north: north / 50 + 900, 55.4, cell=2e4, size=5
    )
    energy_mj, _ = integrated(55.4, on_plane(np.degrees(np.arctan(1 / 50)), 180))
    assert_allclose(middle(terrain_maps(path)).extraterrestrial[:12], energy_mj, rtol=0.003)


def test_far_rays_know_how_wide_cells_are_at_their_own_latitude(tmp_path):
    """At 60° N a degree of longitude shrinks by 3 % for each degree northward."""
    path = write_surface(
        tmp_path / "dem.tif",
        lambda east, _: 1 + np.clip(east - 2000, 0, 35_000) / 5,
        latitude=60,
        crs="EPSG:4326",
        cell=0.01,
        size=401,
    )
    tangent = (28_000 / 5 - 30e3**2 / (2 * 6371e3)) / 30e3
    assert_allclose(np.tan(np.radians(horizon_deg(path, azimuths=4)[1])), tangent, rtol=0.006)


def test_rays_are_aimed_even_where_a_run_of_cells_is_centred_off_the_earth(tmp_path):
    transform = Affine(5e5, 0, -18e6, 0, -5e5, 9e6)
    dem = open_dem(write_raster(tmp_path / "dem.tif", np.ones((36, 72)), transform, "ESRI:54009"))
    assert np.isfinite(find_horizons(dem, dem.grid.window, GridOptions()).frames).all()
