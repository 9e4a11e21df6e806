"""Radiation at single points: on open ground, on the terrain, or on a tilted plane."""

from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from calib.predict.climate import Climate
from calib.predict.open_ground import BEYOND_HEIGHTS, FAR_FROM_STATIONS
from calib.spatial.places import Points
from calib.summaries.cautions import dem_mismatch
from gridding.dem.elevation_model import Dem
from gridding.jobs.planes import PlaneRadiation, Planes, best_tilt_deg, plane_radiation
from gridding.terrain.albedo import check_albedo
from gridding.terrain.points import cell_ground, cell_horizons_deg
from heliocal.inputs.dates import DateLike, Step, periods_between
from heliocal.inputs.elevation import DemSource, opened_dem
from heliocal.inputs.horizon import HorizonSource, read_horizon_deg
from heliocal.inputs.points import PointTable, read_points
from heliocal.keywords import SiteSettings, spell_out_settings
from heliocal.messages import tell, warn
from heliocal.settings import Settings, settle
from heliocal.stages.calibrate import with_later_settings
from heliocal.stages.climate import climate_of, what_is_held
from heliocal.store.results import Results, calibrated, own_files
from heliocal.store.safe_files import replacing
from stations.assemble.positions import FAR_FROM_DEM_M
from stations.notes import some_of
from stations.storage import write_table
from sunsky.errors import InputError
from sunsky.periods import MONTHS, Period

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    Picture = str | Path | Axes

_NEAR_A_STATION_KM = 10.0
_SAME_HEIGHT_M = 1.0
_MOST_DRAWN = 12


@spell_out_settings
def site(
    results: Results | str | Path,
    points: str | Path | pd.DataFrame,
    *,
    dem: DemSource | None = None,
    tilt: float | str | None = None,
    azimuth: float | None = None,
    horizon: HorizonSource | None = None,
    start: DateLike | None = None,
    end: DateLike | None = None,
    step: Step | None = None,
    fill_with_normal: bool = False,
    out: str | Path | None = None,
    figure: "Picture | None" = None,
    **settings: Unpack[SiteSettings],
) -> pd.DataFrame:
    """Radiation at points, as normals or as a series.

    Parameters
    ----------
    results
        What `fit` or `run` returned, or its folder. One station is enough for its own place.
    points
        A station list: ``latitude`` and ``longitude``, and if known ``station``,
        ``elevation_m``, ``tilt`` and ``azimuth``.
    dem
        Gives each point the horizon of its cell and, unless it has a tilt, the cell's slope.
    tilt
        Degrees from 0 (level) to 90 (a wall), or "best" for the most over the normal year.
    azimuth
        The way the plane faces, in degrees clockwise from north. By default, the equator.
    horizon
        For all points, in place of the DEM's: a surveyed file or PVGIS's, a Series of heights in
        degrees indexed by azimuth from north, or heights at even steps clockwise from north.
    start, end, step
        A series from one date to another, by "day", "month" (the default) or "year".
    fill_with_normal
        Give the normal, not NaN, in a period in which too few stations reported.
    out
        A CSV file to write.
    figure
        A PNG, SVG or PDF file in which to draw each point's horizon under the sun's paths,
        or matplotlib axes for the first point's.
    **settings
        ``albedo``, ``diffuse_sky``, and those of reading tables and elevation models.

    Returns
    -------
    pandas.DataFrame
        A row for each point and period: ``station``, ``date``, ``tilt_deg``, ``azimuth_deg``;
        on the plane, ``global_mj`` and its parts ``direct_mj``, ``diffuse_mj`` and
        ``reflected_mj``; ``global_horizontal_mj`` on open, level ground; and the
        ``standard_error_mj`` of ``global_mj``. All are in MJ m-2 over the period. Normals have
        the dates "0001-01" to "0001-12", then "year".

    Examples
    --------
    >>> import heliocal
    >>> from data_samples import SIMULATED_RECORDS, SIMULATED_STATIONS
    >>> results = heliocal.fit(SIMULATED_RECORDS, SIMULATED_STATIONS)
    >>> roof = pd.DataFrame({"station": ["roof"], "latitude": 37.7, "longitude": -119.2})
    >>> table = heliocal.site(results, roof.assign(elevation_m=2000), tilt=30)
    >>> table.iloc[11:, :4]
       station     date  tilt_deg  azimuth_deg
    11    roof  0001-12      30.0        180.0
    12    roof     year      30.0        180.0
    """
    chosen = settle(settings)
    results, calibration = calibrated(results)
    calibration = with_later_settings(calibration, chosen, {"sky_factor", "beam_weight"})
    table = read_points(points, chosen, tilt, azimuth)
    periods = _periods(start, end, step)
    normals = climate_of(results, at_points=True, calibration=calibration)
    climate = normals
    if periods != MONTHS:
        climate = climate_of(
            results,
            periods,
            fill_with_normal=fill_with_normal,
            at_points=True,
            calibration=calibration,
        )
    _check_periods(climate)
    tell(check_albedo(chosen.albedo, lambda: table.sites[:2], "the points"))

    opened = None if dem is None else opened_dem(dem, chosen)
    planes = _planes(table, opened, horizon, normals, chosen)
    _check_reach(table.names, planes, normals)
    radiation = plane_radiation(climate, planes, opened, chosen)
    if calibration.snow and chosen.albedo is None and radiation.reflected_mj.any():
        tell([calibration.snow.note])
    if calibration.uncalibrated and climate.beam_departures is None:
        tell([f"From published coefficients: {', '.join(calibration.uncalibrated)} radiation."])
    found = _as_table(table.names, planes, radiation, periods, by_year=step == "year")

    given = (
        points,
        horizon,
        chosen.albedo,
        *(opened.sources if opened else ()),
        *own_files(results),
    )
    inputs = [Path(path) for path in given if isinstance(path, str | Path)]
    if figure is not None:
        _draw(table.names, planes, figure, inputs, chosen.language)
    if out is not None:
        with replacing(Path(out), inputs) as draft:
            write_table(found, draft)
    return found


def _periods(start: DateLike | None, end: DateLike | None, step: Step | None) -> tuple[Period, ...]:
    if start is None and end is None and step is None:
        return MONTHS
    if start is None or end is None:
        raise InputError("A series needs both --from and --to. For normals, leave out --step too.")
    return periods_between(start, end, step or "month")


def _check_periods(climate: Climate) -> None:
    unknown = [x.name for x, known in zip(climate.periods, climate.known, strict=True) if not known]
    if not unknown:
        return
    if climate.periods[0].step == "normal":
        warn([f"No complete records for {some_of(unknown)}: those months and the year are empty."])
    elif climate.fill_with_normal:
        warn([f"Too few stations reported in {some_of(unknown)}: the normal stands in."])
    elif climate.known.any():
        warn([f"Too few stations reported in {some_of(unknown)}: empty. See --fill-with-normal."])
    else:
        raise InputError(
            f"Too few stations reported in all of {unknown[0]} to {unknown[-1]}. "
            f"{what_is_held(climate)} Change --from and --to, or fit records that cover them."
        )


def _planes(
    table: PointTable,
    dem: Dem | None,
    horizon: HorizonSource | None,
    normals: Climate,
    settings: Settings,
) -> Planes:
    """Each point's height, plane and horizon: as given, else from the DEM, else open and level."""
    sites = table.sites
    elevation_m = sites.elevation_m
    tilt_deg = table.tilt_deg
    azimuth_deg = table.azimuth_deg
    horizon_deg = np.zeros((sites.size, settings.azimuths))
    on_the_ground = np.isnan(tilt_deg) & ~table.wants_best_tilt
    is_cell = np.zeros(sites.size, bool)
    if dem is not None:
        ground_m, slope_deg, aspect_deg = cell_ground(dem, *sites[:2], settings)
        _check_against_dem(table, ground_m, dem)
        warn(dem_mismatch(normals.calibration, True))
        elevation_m = np.where(np.isnan(elevation_m), ground_m, elevation_m)
        tilt_deg = np.where(on_the_ground, slope_deg, tilt_deg)
        azimuth_deg = np.where(on_the_ground, aspect_deg, azimuth_deg)
    if dem is not None and horizon is None:
        is_cell = on_the_ground & (np.abs(elevation_m - ground_m) <= _SAME_HEIGHT_M)
        wanted = ~is_cell | (np.arange(sites.size) < _MOST_DRAWN)
        horizon_deg[wanted] = cell_horizons_deg(dem, *sites.take(wanted)[:2], settings)
    if horizon is not None:
        surveyed_deg = read_horizon_deg(horizon, is_southern=bool((sites.latitude_deg < 0).any()))
        horizon_deg = np.broadcast_to(surveyed_deg, (sites.size, len(surveyed_deg)))
    if (unknown := np.isnan(elevation_m)).any():
        stations = normals.reach.sites
        elevation_m = np.where(
            unknown, stations.elevation_m[stations.nearest(sites)[1]], elevation_m
        )
        remedy = "The nearest station's is taken. Add a column elevation_m, or give --dem."
        warn([f"No elevation for {some_of(list(table.names[unknown]))}. {remedy}"])

    equator_deg = np.where(sites.latitude_deg < 0, 0.0, 180.0)
    planes = Planes(
        sites._replace(elevation_m=elevation_m),
        np.nan_to_num(tilt_deg),
        np.where(np.isnan(azimuth_deg), equator_deg, azimuth_deg),
        horizon_deg,
        is_cell,
    )
    if (best := table.wants_best_tilt).any():
        if not normals.known.all():
            warn([f"The best tilt is that of the {normals.known.sum()} months with records."])
        planes.tilt_deg[best] = best_tilt_deg(normals, planes.take(best), settings)
    return planes


def _check_against_dem(table: PointTable, ground_m: np.ndarray, dem: Dem) -> None:
    outside = np.isnan(ground_m)
    if outside.all():
        raise InputError(
            f"{dem.name} has no height at any of the points. Check their latitude and longitude "
            "and the DEM's --crs, or leave out --dem."
        )
    if outside.any():
        names = some_of(list(table.names[outside]))
        warn([f"{dem.name} has no height at {names}: no terrain shades or tilts them."])
    if (apart := np.abs(table.sites.elevation_m - ground_m) > FAR_FROM_DEM_M).any():
        warn(
            [
                f"Elevation more than {FAR_FROM_DEM_M:g} m from the DEM's at "
                f"{some_of(list(table.names[apart]))}. Check the position: the horizon is that "
                "of the DEM's ground."
            ]
        )


def _check_reach(names: np.ndarray, planes: Planes, normals: Climate) -> None:
    """Warn of points for which the validation does not speak."""
    reach = normals.reach
    extrapolation = normals.at(Points(planes.sites)).extrapolation[0].astype(int)
    distance_km = reach.sites.nearest(planes.sites)[0]
    is_far = (extrapolation & FAR_FROM_STATIONS > 0) & (distance_km > _NEAR_A_STATION_KM)
    farthest_first = np.flatnonzero(is_far)[np.argsort(-distance_km[is_far])]
    if is_far.any():
        far = some_of([f"{names[i]} ({distance_km[i]:,.0f} km)" for i in farthest_first])
        warn([f"Far from the nearest station, where the errors do not hold: {far}."])
    if (beyond := extrapolation & BEYOND_HEIGHTS > 0).any():
        heights_m = planes.sites.elevation_m
        high = some_of([f"{names[i]} ({heights_m[i]:,.0f} m)" for i in np.flatnonzero(beyond)])
        warn([f"Beyond the stations' heights, where the errors do not hold: {high}."])


def _as_table(
    names: np.ndarray,
    planes: Planes,
    radiation: PlaneRadiation,
    periods: tuple[Period, ...],
    by_year: bool,
) -> pd.DataFrame:
    # Much of a place's error persists through the year, so months' standard errors add as they are.
    values = np.array(radiation)  # (columns, periods, points)
    dates = [period.name for period in periods]
    if periods == MONTHS:
        values = np.hstack([values, values.sum(axis=1, keepdims=True)])
        dates = [*(f"0001-{period.month:02d}" for period in periods), "year"]
    elif by_year:
        values = values.reshape(len(values), -1, 12, len(names)).sum(axis=2)
        dates = [str(period.year) for period in periods[::12]]
    point = np.arange(len(names)).repeat(len(dates))
    labels = {
        "station": pd.array(names, "str").take(point),
        "date": pd.array(dates, "str").take(np.tile(np.arange(len(dates)), len(names))),
        "tilt_deg": planes.tilt_deg.round(2)[point],
        "azimuth_deg": planes.azimuth_deg.round(2)[point],
    }
    columns = values.transpose(0, 2, 1).reshape(len(values), -1).round(3)
    return pd.DataFrame(labels | dict(zip(radiation._fields, columns, strict=True)))


def _draw(
    names: np.ndarray, planes: Planes, target: "Picture", inputs: list[Path], language: str
) -> None:
    from reports.charts import horizon  # matplotlib is slow to import

    columns = (planes.sites.latitude_deg, planes.horizon_deg, planes.tilt_deg, planes.azimuth_deg)
    charts = list(map(horizon.SkyChart, names[:_MOST_DRAWN], *columns))
    if not isinstance(target, str | Path):
        horizon.draw_sky_chart(target, charts[0], language)
        return
    if Path(target).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--figure {target}: give a name that ends in .png, .svg or .pdf.")
    if len(names) > _MOST_DRAWN:
        tell([f"{target} shows the first {_MOST_DRAWN} of the {len(names):,} points."])
    with replacing(Path(target), inputs) as draft:
        warn(horizon.write_sky_charts(charts, draft, language))
