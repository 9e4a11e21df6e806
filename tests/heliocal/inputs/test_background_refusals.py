"""A wrong unit, variable or area is refused with the remedy."""

import functools

import numpy as np
import pytest
import xarray

from calib.spatial.sites import Sites
from heliocal.inputs.backgrounds import read_backgrounds, read_covariates
from heliocal.settings import settle
from sunsky.errors import InputError
from tests import invented_grids as sky
from tests.invented_grids import write_geotiff, write_netcdf

SITES = Sites(np.array([45.3, 47.1, 46.2]), np.array([-0.9, 4.6, -0.2]), np.zeros(3))
MONTHLY = sky.months()
ANNUAL = MONTHLY.mean("time")


def write_bytes(path, content):
    path.write_bytes(content)
    return path


def two_undated(folder):
    write_geotiff(folder / "a.tif", ANNUAL)
    return write_geotiff(folder / "b.tif", ANNUAL).parent


def two_candidates(folder):
    xarray.Dataset({"first": MONTHLY, "second": MONTHLY}).to_netcdf(folder / "x.nc")
    return folder / "x.nc"


def longwave(folder):
    hourly = 300 + 0 * sky.hours(sky.YEAR[:3]) + 20 * np.sin(np.arange(72) / 3.82)[:, None, None]
    return write_netcdf(folder / "x.nc", hourly, "flux", "W m-2")


WRONG = {
    "suit MJ/m2/day: give": lambda f: write_netcdf(f / "x.nc", MONTHLY, "srad", "W m-2"),
    "W/m2 or kWh/m2/month": lambda f: write_geotiff(f / "x.tif", MONTHLY * 11.574),
    "No usual unit": lambda f: write_geotiff(f / "x.tif", ANNUAL * 1e4),
    "not one of radiation": lambda f: write_netcdf(f / "x.nc", MONTHLY, "v", "degC"),
    "ssr, which by its name": lambda f: write_netcdf(f / "x.nc", MONTHLY, "ssr", "MJ m-2"),
    "PVOUT.tif, which by": lambda f: write_geotiff(f / "PVOUT.tif", ANNUAL / 3.6),
    "x.nc:first": two_candidates,
    "at night": longwave,
    "seasons are not the sun's": lambda f: write_geotiff(f / "x.tif", MONTHLY.roll(time=6)),
    "next to none": lambda f: write_geotiff(f / "x.tif", ANNUAL * np.exp(ANNUAL.lon - 2) ** 0.4),
    "longitudes 97.0 to 109.0": lambda f: write_geotiff(
        f / "x.tif", ANNUAL.assign_coords(lon=ANNUAL.lon + 100)
    ),
    "no values at the stations": lambda f: write_geotiff(f / "x.tif", ANNUAL.where(ANNUAL.lon > 8)),
    "4 layers": lambda f: write_geotiff(f / "x.tif", MONTHLY[::3]),
    "_01 to _12": two_undated,
    "as NetCDF, or convert": lambda f: write_bytes(f / "x.grib", b"GRIB" + bytes(99)),
    "cannot be read as NetCDF": lambda f: write_bytes(f / "x.nc", b"<html>Sign in</html>"),
    "cannot be read as a raster": lambda f: write_bytes(f / "x.tif", b""),
    "cannot be unpacked": lambda f: write_bytes(f / "x.zip", b"PK\3\4"),
    "not a table of NASA POWER": lambda f: write_bytes(f / "x.csv", b"station,date\n1,2\n"),
    "holds no GeoTIFF": lambda f: f,
    "does not exist": lambda f: f / "x.tif",
}


@pytest.mark.parametrize("message", WRONG)
def test_refused(message, tmp_path):
    path = WRONG[message](tmp_path)
    with pytest.raises(InputError, match=message) as error:
        read_backgrounds([path], [], SITES)
    assert path.name in str(error.value)


def test_the_remedies_work(tmp_path):
    ambiguous = write_geotiff(tmp_path / "x.tif", MONTHLY * 11.574)
    paths = [f"{two_candidates(tmp_path)}:second", ambiguous]
    first, second = read_backgrounds(paths, ["auto", "W/m2"], SITES)
    np.testing.assert_allclose(first.clearness.at(SITES), second.clearness.at(SITES), 0.001)
    assert (first.name, second.name) == ("x", "x 2")
    with pytest.raises(InputError, match="in kWh/m2/day, as you gave"):
        read_backgrounds([ambiguous], ["kWh/m2/day"], SITES)
    with pytest.raises(InputError, match="given 2 times for 1"):
        read_backgrounds([ambiguous], ["W/m2", "W/m2"], SITES)


def test_covariates_are_bands_without_dates_or_means_over_time(tmp_path):
    latitude, longitude = xarray.broadcast(ANNUAL.lat, ANNUAL.lon)
    stack = write_geotiff(tmp_path / "stack.tif", xarray.concat([latitude, longitude], "band"))
    cloud = write_netcdf(tmp_path / "cloud.nc", 0 * MONTHLY + MONTHLY.time.dt.month, "clt", "%")
    covariates = read_covariates([stack, cloud], SITES)
    assert [each.name for each in covariates] == ["stack band 1", "stack band 2", "cloud"]
    found = np.vstack([each.raster.at(SITES) for each in covariates])
    np.testing.assert_allclose(found, [*SITES[:2], [6.5] * 3], atol=0.003)


@pytest.mark.parametrize("write", [write_geotiff, functools.partial(write_netcdf, name="wave")])
def test_fine_cells_are_averaged_in_place_without_an_undeclared_fill(write, tmp_path):
    axes = {"lat": np.arange(44.8, 47.6, 0.004), "lon": np.arange(-2, 6, 0.004)}
    wave = np.sin(8 * axes["lat"])[:, None] + np.sin(8 * axes["lon"])
    wave[:, :100] = -9999
    path = write(tmp_path / "fine", xarray.DataArray(wave.astype("float32"), axes))
    raster = read_covariates([path], SITES)[0].raster
    assert raster.lattice.latitude_step_deg == pytest.approx(0.008)
    np.testing.assert_allclose(
        raster.at(SITES)[0], np.sin(8 * SITES[0]) + np.sin(8 * SITES[1]), atol=0.002
    )


def test_paths_in_a_settings_file_count_from_it(tmp_path):
    config = write_bytes(tmp_path / "my.toml", b'background = "GHI.tif"\ncovariate = ["a/b.tif"]')
    settings = settle({"config": config, "background_unit": "W/m2"})
    assert settings.background == (tmp_path / "GHI.tif",)
    assert settings.covariate == (tmp_path / "a" / "b.tif",)
    assert settings.background_unit == ("W/m2",)
