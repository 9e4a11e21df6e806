"""Invented elevation models, a plain sky, and shortcuts to their maps."""

import datetime
from dataclasses import dataclass

import numpy as np
import pyproj
import rasterio
from affine import Affine

from gridding.dem.elevation_model import open_dem
from gridding.jobs.radiation import RadiationJob
from gridding.jobs.terrain import TerrainJob
from gridding.layers import Layer
from gridding.options import GridOptions
from gridding.run.engine import compute_maps
from sunsky.periods import MONTH_NAMES, MONTHS, one_day
from sunsky.sun import extraterrestrial_mj, period_totals

JUNE_21 = (one_day(datetime.date(2001, 6, 21)),)
DECEMBER_21 = (one_day(datetime.date(2001, 12, 21)),)


def local_crs(latitude, longitude=10.0):
    """True metres east and north of a place."""
    return f"+proj=aeqd +lat_0={latitude} +lon_0={longitude} +datum=WGS84"


def write_raster(path, values, transform, crs="EPSG:32632", **profile):
    bands = np.reshape(values, (-1, *np.shape(values)[-2:]))
    count, height, width = bands.shape
    profile = {"driver": "GTiff", "dtype": "float32"} | profile
    with rasterio.open(
        path, "w", width=width, height=height, count=count, crs=crs, transform=transform, **profile
    ) as raster:
        raster.write(bands.astype(profile["dtype"]))
    return path


def write_surface(path, surface, latitude=45.0, crs=None, cell=30.0, size=41, longitude=10.0):
    """``surface(east_m, north_m)`` around a place, the middle cell of a grid in ``crs``."""
    local = local_crs(latitude, longitude)
    crs = crs or local
    across, down = np.broadcast_to(cell, 2)
    to_local = pyproj.Transformer.from_crs(crs, local, always_xy=True)
    x, y = to_local.transform(0, 0, direction="INVERSE")
    transform = Affine(across, 0, x - across * size / 2, 0, -down, y + down * size / 2)
    centres = np.meshgrid(np.arange(size) + 0.5, np.arange(size) + 0.5)
    east, north = to_local.transform(*transform @ tuple(centres))
    return write_raster(path, surface(east, north) + 0 * east, transform, crs)


def plane(slope_deg, aspect_deg):
    rise, aspect = np.tan(np.radians(slope_deg)), np.radians(aspect_deg)
    return lambda east, north: 4000 - rise * (east * np.sin(aspect) + north * np.cos(aspect))


def hills(east, north):
    """Ridges and valleys some kilometres apart, with slopes up to about 40 degrees."""
    return (
        1500
        + 400 * np.sin(east / 900 + 1) * np.cos(north / 1100)
        + 150 * np.sin((east + 2 * north) / 700)
    )


def middle(maps):
    return maps.isel(y=maps.sizes["y"] // 2, x=maps.sizes["x"] // 2)


def terrain_job(path, periods=MONTHS, **settings):
    options = GridOptions(**settings)
    return TerrainJob(open_dem(path, options), periods, options)


def terrain_maps(path, periods=MONTHS, **settings):
    return compute_maps(terrain_job(path, periods, **settings))


@dataclass(frozen=True)
class PlainSky:
    """Global radiation is half of the extraterrestrial, and diffuse a fifth."""

    periods: tuple = MONTHS
    depth: float = 0.0
    sky_factor: str = "sky_view"
    unknown_months: tuple = ()
    extra_layers = (Layer("coefficients/a", "1", "Invented coefficient", MONTH_NAMES),)
    fingerprint = "plain"

    @property
    def tags(self):
        return {"note": "模拟 <simulated> & invented"}

    def beam_depth(self, cells):
        return self.depth

    def over(self, cells, wanted):
        top = cells.smooth(lambda lat, *_: period_totals(extraterrestrial_mj, lat, self.periods), 1)
        share = np.array([[np.nan if p.month in self.unknown_months else 1] for p in self.periods])
        return {
            "extraterrestrial": top,
            "global_horizontal": 0.5 * share * top,
            "diffuse_horizontal": 0.2 * share * top,
            "coefficients/a": np.full((12, len(cells)), 0.25),
        }


def radiation_job(path, sky=None, **settings):
    options = GridOptions(**settings)
    return RadiationJob(open_dem(path, options), sky or PlainSky(), options)


def radiation_maps(path, sky=None, **settings):
    return compute_maps(radiation_job(path, sky, **settings))
