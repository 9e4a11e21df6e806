"""Giving every station the position, height and region that the models need."""

from dataclasses import replace

import numpy as np
import pandas as pd

from calib.options import FitOptions
from calib.prepare.regions import Polygons, drawn_regions, found_regions
from calib.spatial.sites import Sites
from calib.stored import Mask
from stations.network import Network
from stations.notes import some_of
from sunsky.errors import InputError


def files_of(network: Network) -> str:
    """Where a network came from, for a message."""
    return some_of([path.name for path in network.sources]) or "The table"


def with_stations(network: Network, stations: pd.DataFrame) -> Network:
    """The part of a network that belongs to some of its stations."""
    records = network.records
    if len(stations) < len(network.stations):
        records = records[records["station"].isin(stations["station"])].reset_index(drop=True)
    ids = records["station"].astype("category").cat.set_categories(stations["station"])
    return replace(
        network, stations=stations.reset_index(drop=True), records=records.assign(station=ids)
    )


def placed(network: Network, others: Sites | None = None) -> tuple[Network, Mask, list[str]]:
    """The stations that have a position, each with an elevation; which they are; and notes.

    If none of them has an elevation, the nearest of some ``others`` lends its own.
    """
    stations = network.stations
    notes = []
    files = files_of(network)
    if network.records.empty:
        raise InputError(f"{files}: there are no records to use. Give files of station records.")
    kept = stations[["latitude", "longitude"]].notna().all(axis=1).to_numpy()
    if not kept.any():
        raise InputError(
            f"{files}: no station has a latitude and a longitude. Add these columns, or give a "
            "list of stations with --stations FILE."
        )
    if not kept.all():
        names = some_of(list(stations["station"][~kept]))
        notes.append(
            f"Left out for want of a latitude and longitude: {names}. "
            "Add them to the list of stations."
        )
    stations = stations[kept].copy()
    unknown = stations["elevation_m"].isna().to_numpy()
    if unknown.any():
        known = Sites.of(stations[~unknown]) if others is None or not unknown.all() else others
        guess = (
            known.elevation_m[known.nearest(Sites.of(stations[unknown]))[1]] if known.size else 0
        )
        stations.loc[unknown, "elevation_m"] = guess
        notes.append(
            f"No elevation for {some_of(list(stations['station'][unknown]))}: taken as "
            f"{'that of the nearest station' if known.size else 'sea level'}. "
            "Add an elevation_m column, or give --dem."
        )
    return with_stations(network, stations), kept, notes


def with_regions(network: Network, options: FitOptions, polygons: Polygons | None) -> pd.DataFrame:
    """The table of stations, with the regions that the settings ask for."""
    stations = network.stations
    sites = Sites.of(network.stations)
    if polygons:
        regions = drawn_regions(sites, polygons)
        if not np.any(np.array(regions) != ""):
            raise InputError(
                f"{options.regions}: no station lies in any of its polygons. Their coordinates "
                "must be longitude and latitude in degrees."
            )
        return stations.assign(region=regions)
    if options.regions == "auto":
        return stations.assign(region=found_regions(sites, network.records))
    return stations
