import json

import numpy as np
import pandas as pd
import pvlib
import pytest
import rasterio

import heliocal
from sunsky.periods import MONTH_NAMES
from tests import invented_grids as sky
from tests.invented_grids import YEAR, write_geotiff, write_netcdf
from tests.simulation import write_dem

CENTRE = (46.0, 6.0)
TRUTH_MJ = pd.Series(sky.daily_mj(*CENTRE), YEAR)
MONTHS_MJ = TRUTH_MJ.groupby(YEAR.month).sum().to_numpy()
TOPS_MJ = pd.Series(sky.top_mj(46.0, YEAR)).groupby(YEAR.month).sum().to_numpy()


@pytest.fixture
def plain(tmp_path):
    return write_dem(tmp_path / "plain.tif", np.full((5, 5), 300), 5.9, 45.9, 6.1, 46.1)


@pytest.fixture
def annual(tmp_path):
    return write_geotiff(tmp_path / "GHI.tif", sky.days().mean("time") / 3.6)


def centre(maps, layer="global"):
    return maps[layer][:, 2, 2].to_series()


def test_a_plain_gets_the_grids_months_split_by_pages_formula(command, plain, tmp_path):
    grid = write_netcdf(tmp_path / "sun.nc", sky.months(), "srad", "MJ m-2 day-1")
    status, text = command("downscale", grid, "--dem", plain, "--out", "out")
    assert (status, "unvalidated" in text) == (0, True)
    maps = heliocal.load("out").maps
    assert centre(maps).index.tolist() == [*MONTH_NAMES, "Year"]
    np.testing.assert_allclose(centre(maps), [*MONTHS_MJ, MONTHS_MJ.sum()], 0.001)
    page_mj = MONTHS_MJ * (1 - 1.13 * MONTHS_MJ / TOPS_MJ)
    np.testing.assert_allclose(centre(maps, "diffuse")[:12], page_mj, 0.001)
    for path in (tmp_path / "out" / "maps").glob("*.tif"):
        with rasterio.open(path) as raster:
            assert raster.tags()["validation"].startswith("unvalidated")
    assert "unvalidated" in json.dumps(json.loads((tmp_path / "out/run.json").read_bytes()))


def test_an_annual_grid_gives_months_only_if_asked(annual, plain, caplog):
    assert centre(heliocal.downscale(annual, plain)).to_dict() == {
        "Year": pytest.approx(MONTHS_MJ.sum(), 0.001)
    }
    assert "--even-clearness" in caplog.text
    maps = heliocal.downscale(annual, plain, even_clearness=True)
    np.testing.assert_allclose(centre(maps)[:12], TOPS_MJ * MONTHS_MJ.sum() / TOPS_MJ.sum(), 0.001)
    assert "clearness of its year" in maps.attrs["cautions"]


def test_seasons_stay_seasons_and_an_annual_diffuse_grid_sets_the_years_share(plain, tmp_path):
    grid = sky.days().groupby("time.season").mean()
    diffuse = write_geotiff(tmp_path / "DIF.tif", 0.5 * sky.days().mean("time") / 3.6)
    maps = heliocal.downscale(grid, plain, diffuse=diffuse)
    assert centre(maps)["December-February"] == pytest.approx(MONTHS_MJ[[11, 0, 1]].sum(), 0.001)
    share = centre(maps, "diffuse") / centre(maps)
    assert share["Year"] == pytest.approx(0.5, 0.002)
    winter, summer = (
        1 - 1.13 * MONTHS_MJ[months].sum() / TOPS_MJ[months].sum()
        for months in ([11, 0, 1], [5, 6, 7])
    )
    assert share["December-February"] / share["June-August"] == pytest.approx(
        winter / summer, 0.002
    )


def test_direct_normal_is_brought_to_the_level_as_a_clear_year_in_pvlib_is(annual, plain, tmp_path):
    times = pd.date_range("2015-01-01", "2016-01-01", freq="67min", tz="UTC")
    place = pvlib.location.Location(*CENTRE, altitude=0)
    sun = place.get_solarposition(times, method="ephemeris")
    dni = place.get_clearsky(times, solar_position=sun, linke_turbidity=4, dni_extra=1367)["dni"]
    level_share = np.average(np.cos(np.radians(sun["zenith"])), weights=dni)
    normal = write_geotiff(tmp_path / "DNI.tif", 0 * sky.days().mean("time") + 3.5)
    found = centre(heliocal.downscale(annual, plain, direct=normal), "direct")["Year"]
    assert found == pytest.approx(3.5 * 3.6 * 365 * level_share, 0.02)
    with pytest.raises(heliocal.InputError, match="direct normal radiation, not the global"):
        heliocal.downscale(normal, plain)


def test_a_grid_of_a_few_days_maps_those_days(plain, tmp_path):
    grid = write_netcdf(tmp_path / "era5.nc", sky.hours(YEAR[:12]), "ssrd", "J m**-2")
    found = centre(heliocal.downscale(grid, plain))
    assert found.index.tolist() == YEAR[:12].strftime("%Y-%m-%d").tolist()
    np.testing.assert_allclose(found, TRUTH_MJ[:12], 0.007)
    heliocal.downscale(grid, plain, date="2015-01-03", out=tmp_path / "out")
    with rasterio.open(tmp_path / "out/maps/2015-01-03/global.tif") as raster:
        assert raster.read()[:, 2, 2] == pytest.approx([found["2015-01-03"]], 0.001)
    with pytest.raises(heliocal.InputError, match="from 2015-01-01 to 2015-01-12"):
        heliocal.downscale(grid, plain, date="2016-01-03")


def test_beyond_the_grid_there_is_no_map(annual, tmp_path, caplog):
    dem = write_dem(tmp_path / "wide.tif", np.full((5, 40), 300), 8, 45.9, 12, 46.1)
    row = heliocal.downscale(annual, dem)["global"][0, 2].to_numpy()
    assert np.isfinite(row[:13]).all()
    assert np.isnan(row[23:]).all()
    assert "left nodata" in caplog.text


def test_validated_maps_are_never_replaced(annual, plain, finished, unchanged):
    with unchanged(finished), pytest.raises(heliocal.InputError, match="as --background"):
        heliocal.downscale(annual, plain, out=finished)
