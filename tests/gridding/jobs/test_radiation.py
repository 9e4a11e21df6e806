"""From a sky over flat ground to radiation on slopes."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sunsky import sun
from sunsky.atmosphere import Atmosphere
from sunsky.beam import beam_depth
from sunsky.errors import InputError
from sunsky.periods import MONTHS, one_month
from tests.gridding.terrains import PlainSky, middle, plane, radiation_maps, write_surface

MANNHEIM_DEG = 49.51


@pytest.mark.parametrize("latitude", [-40, 45, 75])
@pytest.mark.parametrize("depth", [0, 0.3])
def test_flat_ground_returns_the_horizontal_values(tmp_path, latitude, depth):
    path = write_surface(tmp_path / "dem.tif", lambda *_: 300, latitude)
    maps = radiation_maps(path, PlainSky(depth=depth))
    assert_allclose(maps["global"], maps.global_horizontal, rtol=1e-5)
    assert_allclose(maps.diffuse, maps.diffuse_horizontal, rtol=1e-5)
    assert (maps.reflected == 0).all()
    top_mj = sun.period_totals(sun.extraterrestrial_mj, latitude)
    assert_allclose(middle(maps).global_horizontal[:12], top_mj / 2, rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize(("sky_factor", "seen"), [("sky_view", 0.9330), ("openness", 0.8333)])
def test_diffuse_and_reflected_on_a_30_degree_plane(tmp_path, sky_factor, seen):
    path, sky = write_surface(tmp_path / "dem.tif", plane(30, 150)), PlainSky(sky_factor=sky_factor)
    even = middle(radiation_maps(path, sky, diffuse_sky="isotropic", albedo=0.3))
    assert_allclose(even.diffuse, even.diffuse_horizontal * seen, rtol=0.001)
    assert_allclose(even.reflected, even.global_horizontal * 0.3 * (1 - seen), rtol=0.003)

    hay = middle(radiation_maps(path, sky))
    beam_ratio = hay.direct / (hay.global_horizontal - hay.diffuse_horizontal)
    assert_allclose(hay.diffuse / hay.diffuse_horizontal, 0.3 * beam_ratio + 0.7 * seen, rtol=0.001)


def test_unknown_months_and_their_year_are_nodata(hills_dem):
    maps = radiation_maps(hills_dem, PlainSky(unknown_months=(11, 12)), azimuths=8)
    for name in ("global", "direct", "diffuse", "reflected", "global_horizontal"):
        assert maps[name][:10].notnull().all() and maps[name][10:].isnull().all()


def test_a_single_month_has_no_year(hills_dem):
    maps = radiation_maps(hills_dem, PlainSky((one_month(2020, 2),)), layers=["global"], azimuths=8)
    assert list(maps) == ["global"] and maps.period.values.tolist() == ["2020-02"]


def test_an_unknown_layer_is_refused_with_the_choices(hills_dem):
    with pytest.raises(InputError, match=r"'globl'.*--layers.*global, direct"):
        radiation_maps(hills_dem, layers=["globl"])


def bowl(east, north):
    """Level in the middle, with a horizon of 15 degrees all round."""
    distance = np.hypot(east, north)
    return np.tan(np.radians(15)) * distance * np.minimum(distance / 200, 1)


@pytest.fixture(scope="module")
def mannheim_hours(shared):
    """The measured beam on flat ground, and the sun's direction in the middle of each hour."""
    with zipfile.ZipFile(shared / "data/germany/stundenwerte_ST_05906_row.zip") as archive:
        name = next(name for name in archive.namelist() if name.startswith("produkt"))
        table = pd.read_csv(archive.open(name), sep=";", skipinitialspace=True, na_values=[-999])
    table = table.dropna(subset=["FG_LBERG", "FD_LBERG"])
    time = pd.to_datetime(table.MESS_DATUM_WOZ, format="%Y%m%d%H:%M") - pd.Timedelta(minutes=30)
    hour_angle = (time.dt.hour.to_numpy() - 11.5) * np.pi / 12
    towards = np.array(sun.sun_vector(MANNHEIM_DEG, time.dt.day_of_year, hour_angle))
    beam = (table.FG_LBERG - table.FD_LBERG).clip(lower=0).to_numpy()
    up = towards[2] > np.sin(np.radians(3))  # lower, the division by the sine is mostly noise
    return time.dt.month.to_numpy()[up], beam[up], towards[:, up]


@pytest.mark.parametrize(
    ("surface", "incidence"),
    [
        (plane(60, 180), lambda east, north, up: up / 2 - north * np.sqrt(3) / 2),
        (plane(45, 90), lambda east, north, up: (up + east) / np.sqrt(2)),
        (bowl, lambda east, north, up: up * (up > np.sin(np.radians(15)))),
    ],
    ids=["60 south", "45 east", "15 degree horizon"],
)
def test_the_clear_beam_weight_is_closer_to_mannheim(tmp_path, mannheim_hours, surface, incidence):
    path = write_surface(tmp_path / "dem.tif", surface, MANNHEIM_DEG)
    clear, paper = (
        middle(radiation_maps(path, PlainSky(depth=depth)))
        for depth in (beam_depth("clear-sky", [MANNHEIM_DEG], MONTHS, Atmosphere.standard(96)), 0)
    )
    months, beam, towards = mannheim_hours
    tilted = beam / towards[2] * np.maximum(incidence(*towards), 0)
    for month in (1, 7):
        measured = tilted[months == month].sum() / beam[months == month].sum()
        ours, theirs = (
            float((cell.direct / (0.6 * cell.global_horizontal))[month - 1])
            for cell in (clear, paper)
        )
        assert abs(ours - measured) < abs(theirs - measured)
