"""Simulated networks from known coefficients, and small DEMs, written apart from the product."""

import numpy as np
import pandas as pd
import rasterio
from rasterio.transform import from_bounds

from sunsky import day_length_h, extraterrestrial_mj

A, B, C, D = 0.21, 0.56, 0.33, 0.27


def scattered(count, south=44.0, west=4.0, span=4.0, highest_m=1200, seed=0):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "station": [f"S{number:03d}" for number in range(count)],
            "latitude": (south + span * random.random(count)).round(4),
            "longitude": ((west + span * random.random(count) + 180) % 360 - 180).round(4),
            "elevation_m": (highest_m * random.random(count)).round(),
        }
    )


def simulated_records(
    stations, years=range(2001, 2011), step="month", noise=0.005, seed=1, **truth
):
    """Records with positions on every row. ``a``, ``b``, ``c``, ``d`` and ``sunshine`` are numbers,
    or functions of the rows. ``own_weather`` is a station's, against that which all share."""
    random = np.random.default_rng(seed)
    dates = pd.DataFrame({"date": pd.date_range(f"{years[0]}-01-01", f"{years[-1]}-12-31")})
    rows = stations.merge(dates, how="cross")
    day = rows["date"].dt.day_of_year
    rows["top"] = extraterrestrial_mj(rows["latitude"], day)
    rows["daylight"] = day_length_h(rows["latitude"], day)
    if step == "month":
        rows["date"] = rows["date"].to_numpy().astype("datetime64[M]")
        rows = rows.groupby([*stations, "date"], as_index=False, dropna=False).sum()

    def true(name, default):
        value = truth.get(name, default)
        return value(rows) if callable(value) else value

    def scatter(size):
        return random.normal(0, size, len(rows))

    spread = 0.08 if step == "month" else 0.25
    when = rows["date"].factorize()[0]
    own_spread = spread * true("own_weather", 0.25)
    weather = random.normal(0, spread, when.max() + 1)[when] + scatter(own_spread)
    sunshine = np.clip(true("sunshine", 0.5) + weather, 0.02, 0.95)
    clearness = true("a", A) + true("b", B) * sunshine + scatter(noise)
    direct = true("c", C) * sunshine + true("d", D) * sunshine**2 + scatter(noise) * sunshine
    tmin_c = 8 - rows["elevation_m"] / 200 + scatter(2)
    return rows[list(stations)].assign(
        date=rows["date"].dt.strftime("%Y-%m" if step == "month" else "%Y-%m-%d"),
        global_mj=clearness * rows["top"],
        diffuse_mj=(clearness - direct) * rows["top"],
        sunshine_h=sunshine * rows["daylight"],
        tmin_c=tmin_c,
        tmax_c=tmin_c + np.maximum(3 + 14 * sunshine + scatter(100 * noise), 0.3),
    )


def simulated_network(count=12, **options):
    return simulated_records(scattered(count), **options)


def write_dem(path, heights_m, west=5.0, south=45.0, east=7.0, north=47.0):
    heights_m = np.asarray(heights_m, "float32")
    height, width = heights_m.shape
    grid = {"crs": "EPSG:4326", "transform": from_bounds(west, south, east, north, width, height)}
    with rasterio.open(path, "w", "GTiff", width, height, 1, dtype="float32", **grid) as raster:
        raster.write(heights_m, 1)
    return path


def hills(side=40):
    across = np.linspace(0, 3 * np.pi, side)
    return 600 + 500 * np.sin(across)[:, None] * np.cos(across)
