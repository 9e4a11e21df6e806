"""Station records, a DEM and background grids, opened and held against each other."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from calib.spatial.background import Background
from calib.spatial.sites import Sites
from calib.stored import Array
from heliocal.inputs.elevation import DemSource, opened_dem
from heliocal.messages import tell, warn
from heliocal.settings import Settings
from stations.assemble.positions import check_against_dem
from stations.columns.station_details import Place
from stations.network import Network
from stations.options import ReadOptions
from stations.read import read_network
from sunsky.errors import InputError
from sunsky.work import Progress

if TYPE_CHECKING:
    from gridding.dem.elevation_model import Dem

Tables: TypeAlias = str | Path | pd.DataFrame | Sequence[str | Path | pd.DataFrame]
"""Files, folders, archives or DataFrames."""

_NEAR_ENOUGH_KM = 300.0


class Inputs(NamedTuple):
    network: Network
    dem: "Dem | None"
    backgrounds: list[Background]


def read_inputs(
    records: Tables,
    stations: Tables | None,
    dem: DemSource | None,
    settings: Settings,
    progress: Progress | None,
    known: Sequence[Place] = (),
) -> Inputs:
    """The DEM is opened first, since that is quick, and then vouches for the stations' heights.

    Stations meet it as fine as it is, whatever the resolution of the maps.
    """
    finest = settings.model_copy(update={"resolution": None})
    opened = None if dem is None else opened_dem(dem, finest)
    return read_records(records, stations, opened, settings, progress, known)


def read_records(
    records: Tables,
    stations: Tables | None,
    dem: "Dem | None",
    settings: Settings,
    progress: Progress | None,
    known: Sequence[Place] = (),
) -> Inputs:
    """As `read_inputs`, with a DEM that is already open."""
    backgrounds: list[Background] = []

    # Grids can be read only once the stations' places are known, and quality control needs them.
    def read_grids(table: pd.DataFrame) -> Array:
        from heliocal.inputs.backgrounds import read_backgrounds  # xarray is slow to import

        sites = Sites.of(table)
        backgrounds.extend(
            read_backgrounds(settings.background, settings.background_unit, sites, dem)
        )
        return _normal_clearness(backgrounds, sites)

    options = settings.part(ReadOptions)
    witness = read_grids if settings.background else None
    network = read_network(records, stations, options, progress, background=witness, known=known)
    if dem is not None:
        from gridding.terrain.points import ground_m

        sites = Sites.of(network.stations)
        require_near(dem, sites)
        network = check_against_dem(network, ground_m(dem, sites.latitude_deg, sites.longitude_deg))
    tell(note for note in network.notes if note not in network.warnings)
    warn(network.warnings)
    return Inputs(network, dem, backgrounds)


def _normal_clearness(backgrounds: Sequence[Background], sites: Sites) -> Array:
    """(12, sites), from the first grid of global radiation that covers each; else NaN."""
    clearness = np.full((12, sites.size), np.nan)
    is_placed = np.isfinite(sites.latitude_deg + sites.longitude_deg)
    placed = sites.take(is_placed)
    for grid in backgrounds:
        if grid.quantity == "global":
            bands = np.array(grid.band_of_month)
            is_known = (bands >= 0)[:, np.newaxis] & (grid.clearness.cover(placed) > 0.5)
            is_wanted = is_known & np.isnan(clearness[:, is_placed])
            own = grid.clearness.at(placed)[bands]
            clearness[:, is_placed] = np.where(is_wanted, own, clearness[:, is_placed])
    return clearness


def require_near(dem: "Dem", stations: Sites) -> None:
    """Refuse a DEM that the stations can say nothing about."""
    stations = stations.take(np.isfinite(stations.latitude_deg + stations.longitude_deg))
    if not stations.size:
        return
    cells = Sites(*dem.outline(4000))
    apart_km = stations.nearest(cells)[0].min() - cells.gaps_km().mean()
    if apart_km > max(_NEAR_ENOUGH_KM, 1.5 * np.median(stations.gaps_km())):
        raise InputError(
            f"{dem.name} is far from all stations: {apart_km:,.0f} km from the nearest. The DEM "
            f"lies around {_middle(cells)}, and the stations around {_middle(stations)}. Give a "
            "DEM of the stations' area, or check the DEM's --crs and the stations' coordinates."
        )


def _middle(sites: Sites) -> str:
    x, y, z = sites.vectors.mean(axis=0)
    latitude = np.degrees(np.arctan2(z, np.hypot(x, y)))
    longitude = np.degrees(np.arctan2(y, x))
    return f"latitude {latitude:.1f}, longitude {longitude:.1f}"


def station_horizons_deg(network: Network, dem: "Dem | None", settings: Settings) -> Array | None:
    if dem is None:
        return None
    from gridding.terrain.points import site_horizons_deg

    return site_horizons_deg(dem, *Sites.of(network.stations), settings)
