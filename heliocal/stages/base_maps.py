"""Maps of the base radiations, with Shi's tables."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from calib.models.air import AirFields
from calib.options import FitOptions
from calib.prepare.observations import Observations
from calib.prepare.placing import placed
from gridding.io.statistics import summarise
from gridding.jobs.base import BaseJob, CloudlessSky
from gridding.options import GridOptions
from heliocal.inputs.elevation import DemSource, make_maps, opened_dem, periods_of
from heliocal.inputs.records import Tables, read_records
from heliocal.keywords import BaseMapSettings, spell_out_settings
from heliocal.messages import tell, warn
from heliocal.settings import Settings, settle
from heliocal.store.safe_files import replacing
from stations.network import Network
from stations.storage import write_table
from sunsky.bases import known_base
from sunsky.work import Progress

if TYPE_CHECKING:
    import xarray

_SUMMARISED = (
    "global",
    "global_horizontal",
    "water_vapour_effect",
    "water_vapour_effect_horizontal",
)


@spell_out_settings
def base_maps(
    dem: DemSource,
    kind: str,
    records: Tables | None = None,
    stations: Tables | None = None,
    *,
    date: str | datetime.date | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    **settings: Unpack[BaseMapSettings],
) -> "xarray.Dataset":
    """A base radiation on flat ground and over terrain, for twelve months or one ``date``.

    Parameters
    ----------
    dem : path, list of paths or xarray.DataArray
        An elevation model, its tiles or their folder.
    kind : {"extraterrestrial", "dry-clean", "wet-clean", "clear-sky"}
        No air; molecules and ozone; those with water vapour; those with aerosol.
    records, stations : paths or DataFrames, optional
        Station records of humidity, visibility or ozone, and the stations' positions. Settings
        win over them, and what neither gives takes a default.
    date : str or datetime.date, optional
        One day, such as "2003-01-15", in place of the twelve months and the year.
    out : path, optional
        A folder to write the maps to. Without it they are kept in memory. With it, Shi's
        tables are written too, as statistics.csv and by_elevation.csv.
    progress : callable, optional
        Called with the name of a stage, the steps of it that are done, and their total.
    **settings
        Those of the atmosphere, such as ``aerosol_depth``, and of the elevation model and maps.

    Returns
    -------
    xarray.Dataset
        Radiation by period in MJ m-2, on the slope and on open, flat ground. The wet-clean base
        adds ``water_vapour_effect``.

    References
    ----------
    Shi, Qiu and Zeng (2013) for the first three bases; Wang and Shen (2012) for the clear sky.

    Examples
    --------
    >>> from data_samples import SIERRA_NEVADA_DEM
    >>> maps = base_maps(SIERRA_NEVADA_DEM, "dry-clean", date="2003-06-21", resolution=600)
    >>> round(float(maps.global_horizontal.mean()))
    38
    """
    chosen = settle(settings)
    base = known_base(kind)
    periods = periods_of(date)
    opened = opened_dem(dem, chosen)
    network = None
    if records is not None:
        network = read_records(records, stations, opened, chosen, progress).network
    air = _air_of(network, chosen) if network else AirFields.from_settings(chosen)
    tell(f"Default {x.replace('_', ' ')}: {text}." for x, text in air.defaults(base).items())
    sky = CloudlessSky(base, air, periods, chosen.part(FitOptions))
    job = BaseJob(opened, sky, chosen.part(GridOptions))
    tell(job.notes)
    maps = make_maps(job, out, progress)
    if out is not None and (names := [name for name in _SUMMARISED if name in maps]):
        tables = zip(
            ("statistics.csv", "by_elevation.csv"), summarise(maps, names, opened), strict=True
        )
        for name, table in tables:
            with replacing(Path(out) / name, network.sources if network else ()) as draft:
                write_table(table.assign(base=base), draft)
    return maps


def _air_of(network: Network, settings: Settings) -> AirFields:
    network, _, notes = placed(network)
    observations = Observations(network, settings, None)
    air = AirFields.fit(observations, settings, np.ones(observations.sites.size, bool))
    if not (air.water or air.aerosol_depth) and air.ozone is None:
        notes.append(
            "The records have no complete month of visibility, ozone, precipitable water, or "
            "humidity with temperature, so they are not used."
        )
    warn(notes)
    return air
