"""Cubes of real months and days, as xarray, GDAL and CDO read them."""

import shutil
import subprocess

import numpy as np
import pytest
import rasterio
import xarray
from numpy.testing import assert_allclose, assert_array_equal

import heliocal
from gridding.jobs import series as series_job
from tests.simulation import hills, simulated_network, write_dem

QUICK = {"azimuths": 8, "tile_size": 64}


@pytest.fixture(scope="module")
def monthly():
    """2003 to 2005. In March 2005 only two of the six stations report."""
    records = simulated_network(6, years=range(2003, 2006))
    return heliocal.fit(records.query("date != '2005-03' or station < 'S002'"))


@pytest.fixture(scope="module")
def alps(tmp_path_factory):
    """Two by two tiles of steep hills, of which one has no ground."""
    heights = hills(80)[:70]
    heights[64:, 64:] = np.nan
    path = tmp_path_factory.mktemp("alps") / "alps.tif"
    return write_dem(path, heights, west=6, south=46, east=6.08, north=46.07)


@pytest.mark.parametrize("name", ["辐射/月.nc", "months.zarr"])
def test_a_cube_holds_the_maps_of_its_months(monthly, alps, tmp_path, name):
    path = tmp_path / name
    settings = QUICK | {"layers": ["global", "diffuse_horizontal"]}
    heliocal.map_series(monthly, alps, 2003, 2003, "month", out=path, **QUICK)  # to be replaced
    heliocal.map_series(monthly, alps, "2003-06", "2005-04", "month", out=path, **settings)
    assert list(path.parent.iterdir()) == [path]

    february = heliocal.map_radiation(monthly, alps, month="2004-02", **settings)
    with xarray.open_dataset(path) as cube:
        assert cube["global"].dims == ("time", "y", "x") and cube["global"].units == "MJ m-2"
        one = cube.sel(time="2004-02-01")
        assert one.time_bnds.dt.strftime("%F").values.tolist() == ["2004-02-01", "2004-03-01"]
        for layer in settings["layers"]:
            assert_allclose(one[layer], february[layer][0], rtol=1e-4)
        assert cube.stations[-3:].values.tolist() == [6, 2, 6]
        assert cube["global"].notnull().any(["y", "x"])[-3:].values.tolist() == [True, False, True]
    source = f'NETCDF:"{path}":global' if path.suffix == ".nc" else f'ZARR:"{path}":/global:8'
    with rasterio.open(source) as raster, rasterio.open(alps) as dem:
        assert raster.crs.to_epsg() == 4326 and raster.transform.almost_equals(dem.transform)
        assert_array_equal(raster.read(9 if path.suffix == ".nc" else 1), one["global"])


@pytest.mark.skipif(not shutil.which("cdo"), reason="needs CDO")
def test_a_year_is_what_cdo_sums_from_its_months(monthly, alps, tmp_path):
    months, years = tmp_path / "months.nc", tmp_path / "years.nc"
    heliocal.map_series(monthly, alps, 2003, 2004, "month", out=months, **QUICK)
    done = subprocess.run(["cdo", "-s", "yearsum", months, years], capture_output=True, text=True)
    assert not done.returncode and not done.stderr
    ours = heliocal.map_series(monthly, alps, 2003, 2004, "year", **QUICK)
    with xarray.open_dataset(years) as theirs:
        assert_allclose(ours["global"], theirs["global"], rtol=1e-4)
        assert_array_equal(ours.time_bnds, theirs.time_bnds)


def test_nothing_is_computed_but_what_is_used(monthly, alps, tmp_path, monkeypatch):
    settings = QUICK | {"bounds": (6.005, 46, 6.08, 46.068)}
    stored = heliocal.map_series(
        monthly, alps, 2003, 2005, "month", out=tmp_path / "a.nc", **settings
    )
    shaded, relief = [], series_job.Relief
    monkeypatch.setattr(series_job, "Relief", lambda x: shaded.append(len(x)) or relief(x))
    lazy = heliocal.map_series(monthly, alps, 2003, 2005, "month", **settings)
    assert not shaded
    xarray.testing.assert_allclose(lazy.isel(y=5, x=7), stored.isel(y=5, x=7), rtol=1e-4)
    assert shaded == [1]  # one cell's horizon, once for all months
    some = {"time": [30, 2, 26, 3], "y": slice(60, 3, -9)}
    xarray.testing.assert_allclose(lazy.isel(some), stored.isel(some), rtol=1e-4)


def test_a_stopped_series_resumes_to_the_same_values(monthly, alps, tmp_path, caplog):
    def run(name, progress=None):
        out = tmp_path / name
        return heliocal.map_series(
            monthly, alps, 2003, 2004, "month", out=out, progress=progress, **QUICK
        )

    def stop(stage, done, total):
        assert "24 months of 70 by 80 cells" in caplog.text
        if (stage, done) == ("Mapping", 5):
            raise KeyboardInterrupt

    caplog.set_level("INFO", "heliocal")
    with pytest.raises(KeyboardInterrupt):
        run("resumed.nc", stop)
    assert not (tmp_path / "resumed.nc").exists()
    steps = []
    resumed = run("resumed.nc", lambda *step: steps.append(step))
    assert steps[0] == ("Mapping (resumed)", 5, 8)
    xarray.testing.assert_identical(resumed, run("whole.nc"))
    assert {path.name for path in tmp_path.iterdir()} == {"resumed.nc", "whole.nc"}


def test_a_month_with_too_few_stations_is_the_normal_on_request(monthly, alps, caplog):
    filled = heliocal.map_series(monthly, alps, 2005, 2005, "month", fill_with_normal=True, **QUICK)
    normal = heliocal.map_radiation(monthly, alps, **QUICK)["global"].sel(period="March")
    assert_allclose(filled["global"].sel(time="2005-03-01"), normal, rtol=1e-3)
    assert "1 of 12 months (2005-03). These have the normal" in caplog.text
    years = heliocal.map_series(monthly, alps, 2004, 2005, "year", **QUICK)
    assert years["global"][:, 0, 0].notnull().values.tolist() == [True, False]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--from 2003-01-01 --to 2003-01-31 --out a.nc", "daily"),
        ("--from 1990 --to 1991 --step month --out a.nc", "holds 2001 to 2006"),
        ("--from 2004 --to 2003 --step month --out a.nc", "Swap them"),
        ("--from 2003-02-29 --to 2004 --out a.nc", "--from: '2003-02-29' is not a date"),
        ("--from 2003 --to 2003 --step week --out a.nc", "none of day, month and year"),
        ("--from 2003 --to 2003 --step year --out a.tif", "ends in .nc or .zarr"),
        ("--from 2003 --to 2003 --step year --out mine.nc", "no series of an earlier run"),
        ("--from 2003 --to 2003 --step year --out a.nc --layers elevation", "no layer"),
    ],
)
def test_refusals_write_nothing(command, finished, dem, tmp_path, unchanged, flags, message):
    xarray.Dataset({"rain": ("time", [1.0])}).to_netcdf(tmp_path / "mine.nc")
    with unchanged(tmp_path):
        status, text = command("series", finished, "--dem", dem, *flags.split())
    assert status and message in text
