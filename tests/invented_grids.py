"""An invented sky, written as each provider of grids would write it."""

import numpy as np
import pandas as pd
import rasterio
import xarray
from affine import Affine

from sunsky.sun import extraterrestrial_mj, sin_sun_height

LATITUDES = np.arange(42, 50.1, 0.5)
LONGITUDES = np.arange(-3, 9.1, 0.5)
YEAR = pd.date_range("2015-01-01", "2015-12-31")


def clearness(latitude, longitude, dates):
    """(dates, ...): a plane in space, with seasons, on which every third day is dull."""
    east = (np.asarray(longitude) + 180) % 360 - 180
    dates = pd.DatetimeIndex(dates)
    season = -0.08 * np.cos(2 * np.pi * dates.month / 12) + 0.01 * (dates.year - 2015)
    weather = np.where(dates.day % 3 == 0, -0.2, 0.1)
    place = 0.5 - 0.015 * (np.asarray(latitude) - 46) + 0.008 * east
    return np.add.outer(np.asarray(season + weather), place)


def top_mj(latitude, dates):
    days = np.asarray(pd.DatetimeIndex(dates).day_of_year)
    return extraterrestrial_mj(latitude, days.reshape(-1, *[1] * np.ndim(latitude)))


def daily_mj(latitude, longitude, dates=YEAR):
    return clearness(latitude, longitude, dates) * top_mj(latitude, dates)


def days(dates=YEAR, latitudes=LATITUDES, longitudes=LONGITUDES):
    """MJ m-2 a day, along time, lat and lon."""
    latitude, longitude = np.meshgrid(latitudes, longitudes, indexing="ij")
    coordinates = {"time": dates, "lat": latitudes, "lon": longitudes}
    return xarray.DataArray(daily_mj(latitude, longitude, dates), coordinates)


def months(dates=YEAR, **grid):
    """The mean day of each month."""
    return days(dates, **grid).resample(time="MS").mean()


def hours(dates, longitudes=LONGITUDES):
    """J m-2 in each hour, stamped in UTC at its end. The sun follows the middle longitude."""
    daily = days(dates, longitudes=longitudes)
    angles = np.radians(15 * (np.arange(24) - 11.5))
    shape = np.maximum(sin_sun_height(46, np.asarray(dates.day_of_year)[:, None], angles), 0)
    shape /= shape.sum(axis=1, keepdims=True)
    values = 1e6 * daily.values[:, None] * shape[:, :, None, None]
    first = dates[0] + pd.Timedelta(hours=1 - round(longitudes.mean() / 15))
    stamps = pd.date_range(first, periods=24 * len(dates), freq="h")
    coordinates = {"time": stamps, "lat": daily.lat, "lon": daily.lon}
    return xarray.DataArray(values.reshape(-1, *daily.shape[1:]), coordinates)


def write_netcdf(path, array, name, units=None, **encoding):
    path.parent.mkdir(exist_ok=True)
    array = array.assign_attrs({"units": units} if units else {})
    array.to_dataset(name=name).to_netcdf(path, encoding={name: encoding})
    return path


def write_geotiff(path, array, names=(), transform=None, crs="EPSG:4326", **profile):
    """From an array along lat and lon, or from plain values and a ``transform``."""
    path.parent.mkdir(exist_ok=True)
    if transform is None:
        array = array.sortby("lat", ascending=False)
        step = float(array.lon[1] - array.lon[0])
        west, north = float(array.lon[0]) - step / 2, float(array.lat[0]) + step / 2
        transform = Affine(step, 0, west, 0, -step, north)
    values = np.asarray(array).reshape(-1, *array.shape[-2:])
    count, height, width = values.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, values.dtype, **profile
    ) as raster:
        raster.write(values)
        raster.descriptions = names or [""] * count
    return path
