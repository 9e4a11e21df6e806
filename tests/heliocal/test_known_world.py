"""Whole runs on a world whose every number is known, checked on a slope by brute force."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import heliocal
from sunsky import Atmosphere, day_length_h, extraterrestrial_mj
from sunsky.periods import MONTHS
from tests.gridding.terrains import middle, write_surface
from tests.simulation import A, B, C, D, scattered
from tests.sunsky.minute_by_minute import beam_of, beam_ratio, meinel

LATITUDE, LONGITUDE, SLOPE, ASPECT = 46.0, 6.0, 50, 150
SKY_VIEW = (1 + np.cos(np.radians(SLOPE))) / 2
OPENNESS = 1 - SLOPE / 180
ALBEDO = 0.3
YEARS = 2001, 2002, 2003, 2005, 2006, 2007
SUNSHINE = np.array([0.46, 0.55, 0.5, 0.42, 0.58, 0.49])


def slope_at(folder, height_m):
    def surface(east, north):
        downhill_m = east * np.sin(np.radians(ASPECT)) + north * np.cos(np.radians(ASPECT))
        return height_m - np.tan(np.radians(SLOPE)) * downhill_m

    return write_surface(folder / "slope.tif", surface, LATITUDE, size=9, longitude=LONGITUDE)


def on_the_slope(month, global_mj, direct_mj, strength, sky_factor):
    """Direct, diffuse and reflected radiation by the Diffuse paper's formulas."""
    rb = beam_ratio(LATITUDE, month.days, SLOPE, ASPECT, strength=strength)
    kb = direct_mj / extraterrestrial_mj(LATITUDE, month.days).sum()
    diffuse_mj = (global_mj - direct_mj) * (kb * rb + sky_factor * (1 - kb))
    return direct_mj * rb, diffuse_mj, global_mj * ALBEDO * (1 - sky_factor)


@pytest.fixture(scope="module")
def records():
    """The same weather at every station, and radiation that follows Ångström exactly."""
    records = scattered(6, south=45.5, west=5.5, span=1, highest_m=3000)
    records = records.merge(pd.DataFrame({"month": MONTHS}), how="cross")
    days = [month.days for month in records.pop("month")]
    places = list(zip(records["latitude"], days, strict=True))
    top_mj = np.array([extraterrestrial_mj(*place).sum() for place in places])
    daylight_h = np.array([day_length_h(*place).sum() for place in places])
    years = [
        records.assign(
            date=[f"{year}-{month.month:02}" for month in MONTHS] * 6,
            sunshine_h=sunshine * daylight_h,
            global_mj=(A + B * sunshine) * top_mj,
            diffuse_mj=(A + B * sunshine - C * sunshine - D * sunshine**2) * top_mj,
        )
        for year, sunshine in zip(YEARS, SUNSHINE, strict=True)
    ]
    return pd.concat(years)


@pytest.mark.parametrize(
    ("settings", "strength", "sky_factor"),
    [
        ({"method": "paper"}, np.ones_like, OPENNESS),
        ({}, beam_of("clear-sky", Atmosphere.standard(2000)), SKY_VIEW),
        ({"beam_weight": "sea-level", "sky_factor": "openness"}, meinel, OPENNESS),
        (
            {"aerosol_depth": 0.6},
            beam_of("clear-sky", Atmosphere.standard(2000)._replace(aerosol_depth=0.6)),
            SKY_VIEW,
        ),
    ],
    ids=["paper", "default", "sea level", "hazy"],
)
def test_a_run_maps_the_slope(tmp_path, records, settings, strength, sky_factor):
    results = heliocal.fit(records, base="extraterrestrial", **settings)
    cell = middle(heliocal.map_radiation(results, slope_at(tmp_path, 2000), albedo=ALBEDO))
    for month in (MONTHS[0], MONTHS[6]):
        found = cell.sel(period=month.name)
        top_mj = extraterrestrial_mj(LATITUDE, month.days).sum()
        global_mj = top_mj * (A + B * SUNSHINE).mean()
        direct_mj = top_mj * (C * SUNSHINE + D * SUNSHINE**2).mean()
        parts = on_the_slope(month, global_mj, direct_mj, strength, sky_factor)
        assert_allclose(found.global_horizontal, global_mj, rtol=0.002)
        assert_allclose([found.direct, found.diffuse, found.reflected], parts, rtol=0.006)
        assert_allclose(found["global"], sum(parts), rtol=0.005)
    surface = [cell.slope, cell.aspect, cell.sky_view, cell.openness]
    assert_allclose(surface, [SLOPE, ASPECT, SKY_VIEW, OPENNESS], rtol=0.001)


@pytest.mark.parametrize(("base", "height_m"), [("clear-sky", 3000), ("dry-clean", 400)])
def test_a_base_is_weighted_by_its_own_beam(tmp_path, base, height_m):
    cell = middle(heliocal.base_maps(slope_at(tmp_path, height_m), base, albedo=ALBEDO))
    found = cell.sel(period="December")
    strength = beam_of(base, Atmosphere.standard(height_m))
    flat = float(found.global_horizontal), float(found.direct_horizontal)
    parts = on_the_slope(MONTHS[11], *flat, strength, SKY_VIEW)
    assert_allclose([found.direct, found.diffuse, found.reflected], parts, rtol=0.006)


def test_a_calibration_of_format_1_keeps_the_beam_of_sea_level(records):
    results = heliocal.fit(records, base="extraterrestrial")
    old = results.calibration.model_copy(update={"format_version": 1})
    assert old.shade_options.beam_weight == "sea-level"
    depth = old.beam_depth(old.sites, MONTHS)
    assert_allclose(np.exp(-depth), 0.7)
