"""Radiation on planes that stand at points: a map's chain, without the grid."""

from typing import NamedTuple

import numpy as np

from calib.predict.climate import Climate
from calib.spatial.neighbours import ratio
from calib.spatial.places import Places, Points
from calib.spatial.sites import Sites
from calib.stored import Indices, Mask
from gridding.dem.elevation_model import Dem
from gridding.options import GridOptions
from gridding.skies.calibrated import CalibratedSky
from gridding.skies.cell_places import CellPlaces
from gridding.terrain.albedo import albedo_at
from gridding.terrain.exposure import Relief
from gridding.terrain.points import cells_under
from sunsky.exposure import Exposure
from sunsky.planes import plane_exposure
from sunsky.sun import Floats
from sunsky.work import blas_on_one_thread

_POINTS_AT_ONCE = 1000
_PERIODS_AT_ONCE = 366
_COARSE_TILTS_DEG = np.arange(0.0, 91, 6)
_FINE_TILTS_DEG = np.arange(-5.0, 6)


class Planes(NamedTuple):
    """Planes, each at a place and behind a horizon."""

    sites: Sites
    tilt_deg: Floats
    azimuth_deg: Floats
    """Clockwise from north."""
    horizon_deg: Floats
    """Shaped (places, even azimuths from north)."""
    is_cell: Mask
    """Those that are simply their cell of the DEM, and so are computed as a map's cells are."""

    def take(self, which: Indices | Mask) -> "Planes":
        return Planes._make([self.sites.take(which), *(field[which] for field in self[1:])])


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


@blas_on_one_thread()
def plane_radiation(
    climate: Climate, planes: Planes, dem: Dem | None, options: GridOptions
) -> PlaneRadiation:
    """The radiation on planes in the periods of a climate, for any number of both."""
    values = np.empty((len(PlaneRadiation._fields), len(climate.periods), planes.sites.size))
    parts = [slice(i, i + _PERIODS_AT_ONCE) for i in range(0, values.shape[1], _PERIODS_AT_ONCE)]

    panels = np.flatnonzero(~planes.is_cell)
    for belt in _belts(planes.sites.take(panels)):
        some = planes.take(panels[belt])
        places = Points(some.sites)
        exposure = _plane_exposure(climate, some)
        for periods in parts:
            in_part = exposure._replace(beam_ratio=exposure.beam_ratio[periods])
            radiation = _irradiate(climate.part(periods), places, some.sites, in_part, options)
            values[:, periods, panels[belt]] = radiation

    in_cells = np.flatnonzero(planes.is_cell)
    groups = cells_under(dem, *planes.sites.take(in_cells)[:2], options) if dem else ()
    for members, cells, cell_of in groups:
        sites = Sites(cells.latitude_deg, cells.longitude_deg, cells.elevation_m)
        cell_places = CellPlaces(cells)
        relief = Relief(cells)
        for periods in parts:
            part = climate.part(periods)
            exposure = relief.exposure(part.periods, CalibratedSky(part).beam_depth(cells))
            radiation = _irradiate(part, cell_places, sites, exposure, options)
            values[:, periods, in_cells[members]] = np.array(radiation)[..., cell_of]
    return PlaneRadiation(*values)


def best_tilt_deg(climate: Climate, planes: Planes, options: GridOptions) -> Floats:
    """For each plane, the whole degree of tilt that gathers most in the climate's known periods."""

    def best_of(some: Planes, candidates_deg: Floats) -> Floats:
        exposure = _plane_exposure(climate, some._replace(tilt_deg=candidates_deg))
        candidates_first = Exposure(
            exposure.beam_ratio.swapaxes(0, 1),
            exposure.sky_view[:, None],
            exposure.openness[:, None],
        )
        radiation = _irradiate(climate, Points(some.sites), some.sites, candidates_first, options)
        total_mj = np.nansum(radiation.global_mj, axis=1)
        return np.take_along_axis(candidates_deg, total_mj.argmax(axis=0)[None], 0)[0]

    tilt_deg = np.empty(planes.sites.size)
    for places in _belts(planes.sites):
        some = planes.take(places)
        near_best_deg = best_of(some, np.tile(_COARSE_TILTS_DEG[:, None], len(places)))
        tilt_deg[places] = best_of(some, np.clip(near_best_deg + _FINE_TILTS_DEG[:, None], 0, 90))
    return tilt_deg


def _belts(sites: Sites) -> list[Indices]:
    """The places in parts of like latitude, which can share the sun's paths."""
    order = sites.latitude_deg.argsort()
    return [order[i : i + _POINTS_AT_ONCE] for i in range(0, sites.size, _POINTS_AT_ONCE)]


def _plane_exposure(climate: Climate, planes: Planes) -> Exposure:
    if not (planes.tilt_deg.any() or planes.horizon_deg.any()):
        ones = np.ones((len(climate.periods), *planes.tilt_deg.shape))
        return Exposure(ones, ones[0], ones[0])
    # The sun takes the same paths every year.
    undated = [period._replace(name="", year=period.year and 1) for period in climate.periods]
    numbers = {period: number for number, period in enumerate(dict.fromkeys(undated))}
    exposure = plane_exposure(
        planes.sites.latitude_deg,
        list(numbers),
        planes.tilt_deg,
        planes.azimuth_deg,
        planes.horizon_deg,
        climate.calibration.beam_depth(planes.sites, list(numbers)),
    )
    return exposure._replace(beam_ratio=exposure.beam_ratio[[numbers[x] for x in undated]])


def _irradiate(
    climate: Climate, places: Places, sites: Sites, exposure: Exposure, options: GridOptions
) -> PlaneRadiation:
    """Arrays have the shape of the beam ratio, which ends in (periods, places)."""
    calibration = climate.calibration
    ground = climate.at(places)
    if calibration.snow and options.albedo is None:
        albedo = calibration.snow.albedo(places, climate.periods)
    else:
        albedo = albedo_at(options.albedo, climate.periods, lambda: sites[:2])
    horizontal_mj = ground.global_mj
    tilted = exposure.irradiation(
        horizontal_mj,
        ground.diffuse_mj,
        ground.extraterrestrial_mj,
        albedo,
        sky_factor=calibration.options.sky_factor,
        diffuse_sky=options.diffuse_sky,
    )
    error_mj = ground.standard_errors_mj[0]
    gain = ratio(tilted.global_mj, horizontal_mj, 1)
    return PlaneRadiation(
        global_mj=tilted.global_mj,
        direct_mj=tilted.direct_mj,
        diffuse_mj=tilted.diffuse_mj,
        reflected_mj=tilted.reflected_mj,
        global_horizontal_mj=horizontal_mj,
        standard_error_mj=gain * (np.nan if error_mj is None else error_mj),
    )
