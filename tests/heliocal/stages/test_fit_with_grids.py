"""Backgrounds from end to end, in an invented world of which the grid reads 10 % too high."""

import shutil

import numpy as np
import pandas as pd
import pytest

import heliocal
from tests import invented_grids as sky
from tests.simulation import scattered, write_dem

DAYS = pd.date_range("2015-01-01", "2016-12-31")
STATIONS = scattered(5, south=45, west=0, span=2, highest_m=1).assign(elevation_m=300.0)
FAR = pd.DataFrame({"station": ["far"], "latitude": 48.0, "longitude": 6.0, "elevation_m": 300.0})


def world_mj(latitude, longitude):
    """(days, ...): with waves of cloud that change by day and by month."""
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, len(DAYS)))
    phases[1] = phases[1][12 * (DAYS.year - 2015) + DAYS.month]
    waves = sum(np.sin(np.add.outer(phase, 0.6 * np.asarray(longitude))) for phase in phases)
    return sky.daily_mj(latitude, longitude, DAYS) * (1 + 0.1 * waves) * 0.9


def records_of(stations):
    values = world_mj(stations["latitude"].to_numpy(), stations["longitude"].to_numpy())
    table = pd.DataFrame(values, DAYS.rename("date"), stations["station"])
    return table.melt(value_name="global_mj", ignore_index=False).reset_index()


GRID = sky.days(DAYS).copy(
    data=1.1 * world_mj(*np.meshgrid(sky.LATITUDES, sky.LONGITUDES, indexing="ij"))
)


@pytest.mark.parametrize("step", ["day", "month"])
def test_a_series_informs_real_periods_after_the_grid_and_the_folder_have_moved(step, tmp_path):
    array = GRID if step == "day" else GRID.resample(time="MS").mean()
    grid = sky.write_netcdf(tmp_path / "grid.nc", array, "srad", "MJ m-2 d-1")
    heliocal.fit(records_of(STATIONS), STATIONS, background=grid, out=tmp_path / "first")
    grid.unlink()
    moved = shutil.move(tmp_path / "first", tmp_path / "moved")
    found = heliocal.site(moved, FAR, start="2016-03", end="2016-10", step=step)
    truth = records_of(FAR).set_index("date")["global_mj"]["2016-03":"2016-10"]
    truth = truth if step == "day" else truth.resample("MS").sum()
    error = found["global_mj"].to_numpy() / truth.to_numpy() - 1
    assert np.abs(error).mean() < 0.03  # the waves alone are 7 % in a month, and 10 % in a day


def test_one_station_and_a_grid_make_a_map_that_passes_smoothly_beyond_the_grid(tmp_path):
    grid = sky.write_geotiff(
        tmp_path / "grid.tif", GRID.groupby("time.month").mean().sel(lon=slice(-3, 5))
    )
    dem = write_dem(tmp_path / "plain.tif", np.full((3, 400), 300), 0, 46.97, 8, 47.03)
    results = heliocal.fit(records_of(STATIONS[:1]), STATIONS[:1], background=grid)
    maps = heliocal.map_radiation(results, dem, layers=["global_horizontal"])
    row = maps["global_horizontal"].sel(period="Year")[1]
    truth = world_mj(np.full(400, 47.0), row[row.dims[0]].to_numpy()).sum(axis=0) / 2
    np.testing.assert_allclose(row[:250], truth[:250], 0.025)
    assert np.isfinite(row).all()
    assert np.abs(np.diff(row) / row[1:]).max() < 0.003  # in 1.5 km, where the grid has 6 % to shed
