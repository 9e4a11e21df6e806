"""One invented sky, saved as each product saves it, must come back the same."""

import zipfile

import cftime
import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray
from affine import Affine

from calib.spatial.sites import Sites
from heliocal.inputs.backgrounds import read_backgrounds
from sunsky.periods import MONTH_NAMES, MONTHS, one_day, one_month
from tests import invented_grids as sky
from tests.invented_grids import YEAR, write_geotiff, write_netcdf

SITES = Sites(np.array([45.3, 47.1, 46.2]), np.array([-0.9, 4.6, -0.2]), np.zeros(3))
TWO_YEARS = pd.date_range("2015-01-01", "2016-12-31")
WEEK = pd.date_range("2016-02-26", "2016-03-02")
W_M2 = 1e6 / 86400
EACH_MONTH = tuple(range(12))
SEASONS = (0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 0)
QUARTERS = (0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3)
ANNUAL = (0,) * 12


def true_clearness(dates, sites=SITES):
    radiation = sky.daily_mj(*sites[:2], dates).sum(axis=0)
    return radiation / sky.top_mj(sites.latitude_deg, dates).sum(axis=0)


def era5_months(folder):
    """Two versions that each hold some months, latitudes descending, longitudes 0 to 360."""
    array = 1e6 * sky.months(longitudes=np.arange(0, 360, 1.0), latitudes=np.arange(50.0, 41, -1))
    early = array.time.dt.month < 10
    array = xarray.concat([array.where(early), array.where(~early)], "expver")
    array = array.rename(time="valid_time", lat="latitude", lon="longitude")
    array.attrs["units"] = "J m**-2"
    xarray.Dataset({"fdir": array / 2, "ssrd": array, "ssr": array}).to_netcdf(folder / "data.nc")
    with zipfile.ZipFile(folder / "download.nc", "w") as archive:
        archive.write(folder / "data.nc", "data_stream-moda.nc")
    return folder / "download.nc"


def era5_months_by_hour(folder):
    hourly = sky.hours(YEAR)
    parts = [
        month.groupby("time.hour").mean().rename(hour="time").assign_coords(time=stamps)
        for number, month in hourly.sel(time="2015").groupby("time.month")
        for stamps in [pd.date_range(f"2015-{number}-01", periods=24, freq="h")]
    ]
    return write_netcdf(folder / "data.nc", xarray.concat(parts, "time"), "ssrd", "J m**-2")


def ceres(folder):
    array = (W_M2 * sky.months()).assign_coords(time=lambda x: x.time + pd.Timedelta(days=14))
    array.attrs["units"] = "W m-2"
    variables = {"sfc_sw_down_clr_t_mon": 1.3 * array, "sfc_sw_down_all_mon": array}
    xarray.Dataset(variables | {"sfc_sw_up_all_mon": array / 5}).to_netcdf(folder / "EBAF.nc")
    return folder / "EBAF.nc"


def cmip_360_days(folder):
    dates = xarray.date_range("2015-01-01", periods=360, calendar="360_day", use_cftime=True)
    array = (W_M2 * sky.months()).isel(time=np.arange(360) // 30).assign_coords(time=dates)
    return write_netcdf(folder / "rsds_day.nc", array, "rsds", "W m-2")


def cmip_no_leap(folder):
    dates = [cftime.DatetimeNoLeap(2300, month, 16) for month in range(1, 13)]
    array = (W_M2 * sky.months()).assign_coords(time=dates)
    return write_netcdf(folder / "模式" / "rsds_Amon.nc", array, "rsds", "W m-2")


def months_since(folder):
    array = sky.days().resample(time="MS").sum() / 3.6
    array["time"] = ("time", 660.5 + np.arange(12), {"units": "months since 1960-01-01"})
    return write_netcdf(folder / "x.nc", array.transpose("lon", "time", "lat"), "Q", "kWh m-2")


def worldclim(folder):
    for month, array in enumerate(sky.months(), 1):
        stored = (1000 * array).round().astype("uint16").where(array.lon > -2.9, 65535)
        write_geotiff(folder / "wc" / f"wc2.1_2.5m_srad_{month:02d}.tif", stored)
        write_geotiff(folder / "wc" / f"wc2.1_2.5m_tavg_{month:02d}.tif", array)
    return folder / "wc"


def chelsa(folder):
    for month, array in enumerate(1000 * sky.months(), 1):
        write_geotiff(folder / f"CHELSA_rsds_1981-2010_{month:02d}_V.2.1.tif", array)
    write_geotiff(folder / "CHELSA_rsds_1981-2010_mean_V.2.1.tif", array)
    return folder


def numbered_files(folder):
    for month, array in enumerate(sky.months(), 1):
        write_geotiff(folder / f"sun{month}.tif", array)
    return folder


def twelve_bands(folder):
    return write_geotiff(folder / "grid.tif", sky.months().astype("float32") / 3.6)


def power_climatology(folder):
    table = sky.months().to_series().unstack("time").round(3)
    table.columns = [name[:3].upper() for name in MONTH_NAMES]
    table = table.assign(ANN=-999).rename_axis(["LAT", "LON"]).reset_index()
    table.insert(0, "PARAMETER", "ALLSKY_SFC_SW_DWN")
    legend = (
        "ALLSKY_SFC_SW_DWN   SYN1deg All Sky Surface Shortwave Downward Irradiance (MJ/m^2/day)"
    )
    path = folder / "POWER_Regional_Climatology.csv"
    path.write_text(f"-BEGIN HEADER-\n{legend} \n-END HEADER-\n{table.to_csv(index=False)}")
    return path


def power_netcdf(folder):
    array = sky.months() / 3.6
    array = xarray.concat([array, array[:1]], "time").assign_coords(time=np.arange(201501, 201514))
    return write_netcdf(folder / "POWER.nc", array, "ALLSKY_SFC_SW_DWN", "kW-hr/m^2/day")


def rotated_pole(folder):
    mapping = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 39.25,
        "grid_north_pole_longitude": -162.0,
    }
    rlat, rlon = np.arange(-8, 3, 0.44), np.arange(-20, -3, 0.44)
    to_degrees = pyproj.Transformer.from_crs(pyproj.CRS.from_cf(mapping), 4326, always_xy=True)
    longitude, latitude = to_degrees.transform(*np.meshgrid(rlon, rlat))
    coordinates = {"time": YEAR, "rlat": rlat, "rlon": rlon}
    array = xarray.DataArray(W_M2 * sky.daily_mj(latitude, longitude), coordinates)
    array = array.resample(time="ME").mean().assign_coords(pole=((), 0, mapping))
    return write_netcdf(folder / "cordex.nc", array, "rsds", "W m-2")


def curvilinear(folder):
    row, column = np.indices((30, 40))
    latitude = 42 + 0.25 * row + 0.002 * (column - 20) ** 2
    longitude = 356 + 0.3 * column + 0.05 * row
    array = xarray.DataArray(sky.daily_mj(latitude, longitude), dims=["time", "j", "i"])
    places = {"XLAT": (("j", "i"), latitude), "XLONG": (("j", "i"), longitude % 360)}
    array = array.assign_coords(places | {"time": YEAR}).resample(time="MS").mean()
    return write_netcdf(folder / "wrf.nc", W_M2 * array, "SWDOWN", "W m-2")


def seasons_by_name(folder):
    array = sky.days().groupby("time.season").mean()
    return write_netcdf(folder / "seasons.nc", W_M2 * array, "SIS", "W m-2")


def seasons_by_file(folder):
    for array in sky.days().groupby("time.season").sum():
        write_geotiff(folder / f"total_{array.season.item()}.tif", array)
    return folder


def seasons_cut_short_at_both_ends(folder):
    """As CDO writes them: bounded by their first and last day, and stamped in the middle."""
    days = pd.date_range("2014-02-01", "2015-03-20")
    daily = sky.days()[days.day_of_year - 1].assign_coords(time=days)
    dates = daily.time.to_series().resample("QS-DEC")
    seasons = daily.resample(time="QS-DEC").mean().assign_coords(time=dates.median().values)
    dataset = seasons.assign_attrs(units="MJ m-2 d-1").to_dataset(name="srad")
    dataset["bounds"] = (("time", "two"), np.c_[dates.min(), dates.max()])
    dataset["time"].attrs["bounds"] = "bounds"
    dataset.to_netcdf(folder / "x.nc", encoding={"time": {"units": "hours since 2015-01-01"}})
    return folder / "x.nc"


def quarters_by_stamp(folder):
    return write_netcdf(folder / "q.nc", sky.days().resample(time="QE").sum(), "ghi", "MJ m-2")


def atlas_tiles(folder):
    array = sky.days().sum("time") / 3.6
    write_geotiff(folder / "GHI_1.tif", array.sel(lon=slice(None, 1.9)))
    write_geotiff(folder / "GHI_2.tif", array.sel(lon=slice(2, None)))
    write_geotiff(folder / "DNI.tif", array * 1.1)
    write_geotiff(folder / "PVOUT.tif", array * 0.9)
    return folder


def projected_with_zeros_at_sea(folder):
    transform = Affine(20_000, 0, 200_000, 0, -20_000, 6_900_000)
    x, y = transform @ tuple(np.indices((30, 40))[::-1] + 0.5)
    longitude, latitude = pyproj.Transformer.from_crs(2154, 4326, always_xy=True).transform(x, y)
    values = np.where(longitude < -1.5, 0, W_M2 * sky.daily_mj(latitude, longitude).mean(axis=0))
    return write_geotiff(folder / "lambert.tif", values, transform=transform, crs="EPSG:2154")


NORMALS = {
    EACH_MONTH: [
        era5_months, era5_months_by_hour, ceres, cmip_360_days, cmip_no_leap, months_since,
        worldclim, chelsa, numbered_files, twelve_bands, power_climatology, power_netcdf,
        rotated_pole, curvilinear,
    ],
    SEASONS: [seasons_by_name, seasons_by_file, seasons_cut_short_at_both_ends],
    QUARTERS: [quarters_by_stamp],
    ANNUAL: [atlas_tiles, projected_with_zeros_at_sea],
}  # fmt: skip


@pytest.mark.parametrize(
    ("write", "bands"), [(write, bands) for bands in NORMALS for write in NORMALS[bands]]
)
def test_normals(write, bands, tmp_path):
    [background] = read_backgrounds([write(tmp_path)], [], SITES)
    of_day = np.array(bands)[YEAR.month - 1]
    expected = [true_clearness(YEAR[of_day == band]) for band in bands]
    np.testing.assert_allclose(background.at(SITES, MONTHS), expected, rtol=0.004)
    assert (background.quantity, background.series) == ("global", None)
    assert background.clearness.cover(SITES).min() == 1


def era5_hours(folder):
    packing = {"dtype": "int16", "scale_factor": 60.0, "add_offset": 1.8e6, "_FillValue": -32767}
    return write_netcdf(folder / "era5.nc", sky.hours(WEEK), "ssrd", "J m**-2", **packing)


def era5_land_hours(folder):
    hourly = sky.hours(WEEK)
    sums = hourly.groupby((hourly.time - pd.Timedelta(hours=1)).dt.floor("D")).cumsum()
    sums = sums.assign_coords(time=hourly.time).where(hourly.lon > -2)
    return write_netcdf(folder / "data.nc", sums, "ssrd", "J m**-2")


def era5_land_at_midnight(folder):
    array = 1e6 * sky.days(WEEK, longitudes=np.arange(-2, 6, 0.1))
    array["time"] = WEEK + pd.Timedelta(days=1)
    return write_netcdf(folder / "data.nc", array, "ssrd", "J m**-2")


def era5_daily_means_of_hours(folder):
    return write_netcdf(folder / "data.nc", 1e6 * sky.days(WEEK) / 24, "ssrd", "J m**-2")


def merra_file_a_day(folder):
    hourly = sky.hours(WEEK) / 3600
    hourly["time"] = hourly.time - pd.Timedelta(minutes=30)
    for day, array in hourly.groupby("time.date"):
        write_netcdf(folder / f"MERRA2_400.tavg1_2d.{day:%Y%m%d}.nc4", array, "SWGDN", "W m-2")
    return folder


def sarah_with_no_nights(folder):
    hourly = sky.hours(WEEK) / 3600
    return write_netcdf(folder / "SIS.nc", hourly.where(hourly > 0), "SIS", "W m-2")


def geotiff_a_day(folder):
    for day, array in zip(WEEK, sky.days(WEEK), strict=True):
        write_geotiff(folder / f"srad_{day:%Y%j}.tif", W_M2 * array)
    return folder, "W/m2"


def power_days(folder):
    table = (sky.days(WEEK) / 3.6).to_dataframe("ALLSKY_SFC_SW_DWN").reset_index()
    table = table.assign(YEAR=2016, DOY=table.pop("time").dt.day_of_year, T2M=-999)
    legend = "ALLSKY_SFC_SW_DWN  All Sky Surface Shortwave Downward Irradiance (kW-hr/m^2/day)"
    body = table.rename(columns=str.upper).to_csv(index=False)
    (folder / "POWER.csv").write_text(f"-BEGIN HEADER-\n{legend}\n-END HEADER-\n{body}")
    return folder / "POWER.csv"


@pytest.mark.parametrize(
    "write",
    [
        era5_hours, era5_land_hours, era5_land_at_midnight, era5_daily_means_of_hours,
        merra_file_a_day, sarah_with_no_nights, geotiff_a_day, power_days,
    ],
)  # fmt: skip
def test_days(write, tmp_path):
    path, *unit = np.ravel(write(tmp_path))
    [background] = read_backgrounds([path], unit, SITES)
    periods = [one_day(day) for day in WEEK.date]
    assert background.series.periods == periods
    expected = sky.clearness(*SITES[:2], WEEK)
    np.testing.assert_allclose(background.at(SITES, periods), expected, atol=0.003)
    assert background.band_of_month == (-1,) * 12


@pytest.mark.parametrize("middle", [115, 180, -110])
def test_hours_in_utc_make_solar_days(middle, tmp_path):
    """Far from Greenwich, midnight UTC falls in daylight."""
    hourly = sky.hours(WEEK, np.arange(-3.0, 3.1) + middle)
    hourly = hourly.copy(data=sky.hours(WEEK, np.arange(-3.0, 3.1)).values)
    sites = Sites(np.array([46.0]), np.array([middle - 0.5]), np.zeros(1))
    path = write_netcdf(tmp_path / "era5.nc", hourly, "ssrd", "J m**-2")
    found = read_backgrounds([path], [], sites)[0].at(sites, [one_day(day) for day in WEEK.date])
    np.testing.assert_allclose(found, sky.clearness([46], [-0.5], WEEK), atol=0.003)


def test_a_day_that_lacks_its_noon_is_left_out(tmp_path):
    hourly = sky.hours(WEEK).drop_isel(time=[0, 1, 2, 35, 36])
    [background] = read_backgrounds([write_netcdf(tmp_path / "x.nc", hourly, "ssrd")], [], SITES)
    assert background.series.periods == [one_day(day) for day in WEEK.delete(1).date]


def test_every_third_hour_of_era5_is_still_an_hours_sum(tmp_path):
    path = write_netcdf(tmp_path / "era5.nc", sky.hours(WEEK)[::3], "ssrd", "J m**-2")
    found = read_backgrounds([path], [], SITES)[0].at(SITES, [one_day(day) for day in WEEK.date])
    np.testing.assert_allclose(found, sky.clearness(*SITES[:2], WEEK), 0.05)


@pytest.mark.parametrize("latitude", [78.0, -78.0])
def test_polar_night_is_no_gap(latitude, tmp_path):
    latitudes = latitude + np.arange(-2.0, 3)
    top_mj = sky.top_mj(latitudes[:, None] + 0 * sky.LONGITUDES, YEAR)
    array = sky.days(latitudes=latitudes).copy(data=0.4 * top_mj).resample(time="MS").mean()
    path = write_geotiff(tmp_path / "srad_5min.tif", array.interp(lon=np.arange(-3.0, 9)))
    sites = SITES._replace(latitude_deg=np.full(3, latitude))
    [background] = read_backgrounds([path], [], sites)
    np.testing.assert_allclose(background.at(sites, MONTHS), 0.4, 0.001)


def test_a_packed_file_for_each_year_gives_normals_and_months(tmp_path):
    packing = {"dtype": "uint16", "scale_factor": 0.1, "_FillValue": 65535}
    for year, array in (W_M2 * sky.months(TWO_YEARS)).groupby("time.year"):
        write_netcdf(tmp_path / f"TerraClimate_srad_{year}.nc", array, "srad", "W/m2", **packing)
    [background] = read_backgrounds([tmp_path], [], SITES)
    februaries = TWO_YEARS[TWO_YEARS.month == 2]
    np.testing.assert_allclose(background.at(SITES, MONTHS)[1], true_clearness(februaries), 0.002)
    found = background.at(SITES, [one_month(2016, 2), one_month(2017, 2)])
    np.testing.assert_allclose(found[0], true_clearness(februaries[28:]), atol=0.003)
    assert np.isnan(found[1]).all()


@pytest.mark.parametrize("place", [(30.5, 104.0), (29.6, 106.5), (-23.5, -68.5)])
def test_the_atlas_needs_no_unit_in_the_dullest_and_the_brightest_climates(place, shared):
    sites = Sites(*np.c_[[*place, 0]])
    for grid in read_backgrounds(sorted(shared.glob("data/grids/world*")), [], sites):
        assert "in kWh/m2/day" in grid.notes[0]


def test_every_real_sample_agrees_with_the_others_at_aachen(shared):
    aachen = Sites(np.array([50.8]), np.array([6.1]), np.zeros(1))
    folder = shared / "data" / "grids"
    paths = [*sorted((folder / "samples").iterdir()), *sorted(folder.glob("world*"))]
    grids = {grid.name: grid for grid in read_backgrounds(paths, [], aachen)}
    new_year = [one_day(pd.Timestamp("2015-01-01").date())]
    # A clear day by satellite and by two reanalyses; and about 1,070 kWh m-2 of 2,450 in a year.
    for name in ("SARAH-SIS", "era5_ssrd.processed", "MERRA_tavg1_2d.2015.Europe.SWGDN"):
        assert grids[name].at(aachen, new_year).item() == pytest.approx(0.55, abs=0.07)
    for name in ("gsa_ghi_aachen", "world_gsa_ghi_annual_0.25deg"):
        assert grids[name].at(aachen, MONTHS)[0, 0] == pytest.approx(1070 / 2450, 0.02)
    direct = {name for name, grid in grids.items() if grid.quantity == "direct"}
    assert direct == {"era5_fdir.processed", "world_gsa_dni_annual_0.25deg"}
