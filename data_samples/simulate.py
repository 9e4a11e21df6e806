"""Makes the demo's simulated network from known coefficients.

Run it as ``python -m data_samples.simulate``.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

import data_samples
from calib import formulas
from calib.options import FitOptions
from calib.prepare.station_shade import StationShade, shaded
from calib.spatial.sites import Sites
from gridding.dem.elevation_model import open_dem
from gridding.options import GridOptions
from gridding.terrain.points import site_horizons_deg
from sunsky import sun
from sunsky.periods import one_month
from sunsky.sun import Floats

SEED = 1924
YEARS = range(2001, 2021)
STATIONS, WITH_GLOBAL, WITH_DIFFUSE = 30, 18, 8
_OPEN_SKY_VIEW = 0.93


class Truth(NamedTuple):
    """The coefficients of open ground, for the extraterrestrial base."""

    a: Floats
    b: Floats
    c: Floats
    d: Floats


def true_coefficients(elevation_m: Floats, month: int | Floats) -> Truth:
    """Air that is cleaner with height, and a little hazier in summer."""
    height_km, summer = elevation_m / 1000, -np.cos(2 * np.pi * (month - 1) / 12)
    a, b = 0.19 + 0.015 * height_km + 0.01 * summer, 0.53 + 0.01 * height_km - 0.02 * summer
    return Truth(a, b, 0.30 + 0.025 * height_km, 0.30 + 0 * a)


def _stations(random: np.random.Generator) -> tuple[pd.DataFrame, Floats]:
    """Open places at random, as a weather service would choose; and their horizons."""
    dem = open_dem(data_samples.SIERRA_NEVADA_DEM)
    places = random.permutation(np.array(dem.outline(20_000)), axis=1)[:, : 4 * STATIONS]
    places = np.array([places[0].round(5), places[1].round(5), places[2].round()])
    horizons_deg = site_horizons_deg(dem, places[0], places[1], places[2], GridOptions())
    is_open = np.mean(np.cos(np.radians(horizons_deg)) ** 2, axis=1) > _OPEN_SKY_VIEW
    chosen = np.flatnonzero(is_open)[:STATIONS]
    numbers = range(1, STATIONS + 1)
    table = pd.DataFrame(places[:, chosen].T, columns=["latitude", "longitude", "elevation_m"])
    table.insert(0, "station", [f"SIM{number:02d}" for number in numbers])
    table.insert(1, "name", [f"Simulated {number}" for number in numbers])
    return table, horizons_deg[chosen]


def simulate() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of stations and of monthly records."""
    random = np.random.default_rng(SEED)
    stations, horizons_deg = _stations(random)
    latitude_deg, longitude_deg, elevation_m = stations.iloc[:, 2:].to_numpy().T
    sites = Sites(latitude_deg, longitude_deg, elevation_m)
    options = FitOptions(beam_weight="sea-level")
    shade = StationShade.of(sites, horizons_deg, options).by_month(latitude_deg)
    lee = (longitude_deg - longitude_deg.mean()) / np.ptp(longitude_deg)
    sensor = random.normal(1, 0.008, STATIONS)
    number, months = np.arange(STATIONS), []

    def noise(deviation: float) -> Floats:
        return random.normal(0, deviation, STATIONS)

    for year, month in ((year, month) for year in YEARS for month in range(1, 13)):
        summer = -np.cos(2 * np.pi * (month - 1) / 12)
        weather = random.normal(0, 0.06 - 0.02 * summer) + 0.0015 * (year - 2010)
        sunshine = 0.68 + 0.16 * summer + 0.08 * lee - 0.03 * (elevation_m / 1000 - 2) + weather
        sunshine = np.clip(sunshine + noise(0.015), 0.05, 0.98)
        truth = true_coefficients(elevation_m, month)
        seen = pd.DataFrame({"beam_ratio": shade.beam[:, month - 1], "sky_view": shade.sky_view})
        clearness, direct = shaded(
            formulas.angstrom(truth.a, truth.b, sunshine) + noise(0.008),
            formulas.direct_share(truth.c, truth.d, sunshine) + noise(0.008),
            seen,
        )
        top_mj, daylight_h = (
            sun.period_totals(daily, latitude_deg, [one_month(year, month)])[0]
            for daily in (sun.extraterrestrial_mj, sun.day_length_h)
        )
        mean_c = 20 + 9 * summer - 6 * elevation_m / 1000 + noise(1.0)
        range_c = 4 + 13 * sunshine + noise(0.7)
        clear, dull = shade.clear_sunshine[:, month - 1], shade.dull_sunshine[:, month - 1]
        values = {
            "global_mj": np.where(number < WITH_GLOBAL, sensor * clearness * top_mj, np.nan),
            "diffuse_mj": np.where(
                number < WITH_DIFFUSE, sensor * (clearness - direct) * top_mj, np.nan
            ),
            "sunshine_h": sunshine * daylight_h * (dull + (clear - dull) * sunshine),
            "tmax_c": mean_c + range_c / 2,
            "tmin_c": mean_c - range_c / 2,
        }
        keys = {"station": stations["station"], "date": f"{year}-{month:02d}"}
        months.append(pd.DataFrame(keys | values).round(1))
    return stations, pd.concat(months).sort_values(["station", "date"], ignore_index=True)


if __name__ == "__main__":
    paths = data_samples.SIMULATED_STATIONS, data_samples.SIMULATED_RECORDS
    for table, path in zip(simulate(), paths, strict=True):
        table.to_csv(path, index=False, lineterminator="\n")
