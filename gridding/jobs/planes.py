"""Radiation on planes that stand at points: a map's chain, without the grid."""

from typing import NamedTuple

import numpy as np

from calib.predict.open_ground import Climate
from calib.spatial.neighbours import ratio
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from gridding.options import GridOptions
from gridding.terrain.albedo import albedo_at
from sunsky.planes import plane_exposure
from sunsky.sun import Floats

_POINTS_AT_ONCE = 1000
_PERIODS_AT_ONCE = 366
_COARSE_TILTS_DEG = np.arange(0.0, 91, 6)
_FINE_TILTS_DEG = np.arange(-5.0, 6)


class Planes(NamedTuple):
    """Planes, each at a place and behind a horizon."""

    sites: Sites
    tilt_deg: Floats
    """Shaped (places,), or (candidates, places) to try several at each."""
    azimuth_deg: Floats
    """Clockwise from north."""
    horizon_deg: Floats
    """Shaped (places, even azimuths from north)."""

    def take(self, which: np.ndarray) -> "Planes":
        return Planes(
            self.sites.take(which),
            self.tilt_deg[..., which],
            self.azimuth_deg[which],
            self.horizon_deg[which],
        )


class PlaneRadiation(NamedTuple):
    """MJ m-2 over each period, shaped (periods, places)."""

    global_mj: Floats
    direct_mj: Floats
    diffuse_mj: Floats
    reflected_mj: Floats
    global_horizontal_mj: Floats
    """On open, level ground."""
    standard_error_mj: Floats
    """Of ``global_mj``: the same share of it as on open, level ground. NaN where not known."""


def plane_radiation(climate: Climate, planes: Planes, options: GridOptions) -> PlaneRadiation:
    """The radiation on planes in the periods of a climate, for any number of both."""
    shape = (len(climate.periods), planes.sites.size)
    values = np.empty((len(PlaneRadiation._fields), *shape))
    for first in range(0, shape[0], _PERIODS_AT_ONCE):
        periods = slice(first, first + _PERIODS_AT_ONCE)
        for places in _in_parts(planes.sites):
            some = planes.take(places)
            some = some._replace(tilt_deg=some.tilt_deg[None])
            part = _on_candidates(climate.part(periods), some, options)
            values[:, periods, places] = np.array(part)[:, :, 0]
    return PlaneRadiation(*values)


def best_tilt_deg(climate: Climate, planes: Planes, options: GridOptions) -> Floats:
    """For each plane, the whole degree of tilt that gathers most in the climate's known periods."""

    def best_of(candidates: Planes) -> Floats:
        total_mj = np.nansum(_on_candidates(climate, candidates, options).global_mj, axis=0)
        return np.take_along_axis(candidates.tilt_deg, total_mj.argmax(axis=0)[None], 0)[0]

    tilt_deg = np.empty(planes.sites.size)
    for places in _in_parts(planes.sites):
        some = planes.take(places)
        coarse_deg = np.tile(_COARSE_TILTS_DEG[:, None], len(places))
        near_best_deg = best_of(some._replace(tilt_deg=coarse_deg))
        fine_deg = np.clip(near_best_deg + _FINE_TILTS_DEG[:, None], 0, 90)
        tilt_deg[places] = best_of(some._replace(tilt_deg=fine_deg))
    return tilt_deg


def _in_parts(sites: Sites) -> list[np.ndarray]:
    """Belts of latitude, whose places can share the sun's paths."""
    return np.array_split(sites.latitude_deg.argsort(), -(-sites.size // _POINTS_AT_ONCE))


def _on_candidates(climate: Climate, planes: Planes, options: GridOptions) -> PlaneRadiation:
    """Arrays shaped (periods, candidates, places)."""
    calibration = climate.calibration
    sites = planes.sites
    ground = climate.at(Points(sites))
    if calibration.snow and options.albedo is None:
        albedo = calibration.snow.albedo(Points(sites), climate.periods)
    else:
        albedo = albedo_at(options.albedo, climate.periods, lambda: sites[:2])
    exposure = plane_exposure(
        sites.latitude_deg,
        climate.periods,
        planes.tilt_deg,
        planes.azimuth_deg,
        planes.horizon_deg,
        calibration.beam_depth(sites, climate.periods),
    )
    horizontal_mj = ground.global_mj[:, None]
    tilted = exposure.irradiation(
        horizontal_mj,
        ground.diffuse_mj[:, None],
        ground.extraterrestrial_mj[:, None],
        albedo[:, None],
        sky_factor=calibration.options.sky_factor,
        diffuse_sky=options.diffuse_sky,
    )
    error_mj = ground.standard_errors_mj[0]
    error_mj = np.nan * horizontal_mj if error_mj is None else error_mj[:, None]
    return PlaneRadiation(
        global_mj=tilted.global_mj,
        direct_mj=tilted.direct_mj,
        diffuse_mj=tilted.diffuse_mj,
        reflected_mj=tilted.reflected_mj,
        global_horizontal_mj=np.broadcast_to(horizontal_mj, tilted.global_mj.shape),
        standard_error_mj=error_mj * ratio(tilted.global_mj, horizontal_mj, 1),
    )
