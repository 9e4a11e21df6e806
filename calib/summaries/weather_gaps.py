"""Temperature and rain for every day, since a crop model stops at the first gap."""

import numpy as np
import pandas as pd

from calib.spatial.sites import Sites
from calib.stored import Indices
from stations.network import Network

WEATHER = ("tmax_c", "tmin_c", "precipitation_mm")
LONGEST_BRIDGED_DAYS = 7
_NEIGHBOURS = 5
_FARTHEST_KM = 100.0
_DAYS_IN_COMMON = 15
"""In a calendar month, for its own difference between two stations."""


def unbroken_weather(network: Network, days: pd.DataFrame) -> pd.DataFrame:
    """`WEATHER`, ``temperature_source`` and ``precipitation_source`` on some stations' days.

    A gap takes the nearest station within 100 km that has the day, moved by the two stations' mean
    difference of temperature in that calendar month, or their ratio of rain. What is left of up to
    a week is "interpolated", or "assumed dry". Longer gaps stay NaN, and "missing".

    Parameters
    ----------
    network : Network
        The measured records.
    days : DataFrame
        ``station`` and ``date``, each station's days in an unbroken run. The result has its index.
    """
    records = network.records[network.records["step"] == "day"]
    measured = {
        station: own.set_index("date").reindex(columns=WEATHER)
        for station, own in records.groupby("station", observed=True)
    }
    stations = network.stations[network.stations["station"].isin(measured)]
    sites = Sites.of(stations)
    names = stations["station"].to_numpy()
    parts = []
    for station, dates in days.groupby("station", observed=True)["date"]:
        apart_km = sites.take(names == station).distances_km(sites)[0]
        near: Indices = np.argsort(apart_km)[: np.count_nonzero(apart_km <= _FARTHEST_KM)]
        neighbours = [measured[name] for name in names[near] if name != station][:_NEIGHBOURS]
        own = measured[station].reindex(dates)
        parts.append(_without_gaps(own, neighbours).set_axis(dates.index))
    return pd.concat(parts)


def _without_gaps(own: pd.DataFrame, neighbours: list[pd.DataFrame]) -> pd.DataFrame:
    borrowed = own.copy()
    for name in WEATHER:
        for neighbour in neighbours:
            if borrowed[name].hasnans:
                moved = _moved(neighbour[name].reindex(own.index), own[name])
                borrowed[name] = borrowed[name].fillna(moved)
    filled = borrowed.copy()
    for name, values in borrowed.items():
        gap_days = values.isna().groupby(values.notna().cumsum()).transform("sum")
        bridge = 0.0 if name == "precipitation_mm" else values.interpolate(limit_direction="both")
        if values.notna().any():
            filled[name] = values.fillna(bridge).where(
                values.notna() | (gap_days <= LONGEST_BRIDGED_DAYS)
            )
    # A filled extreme must not cross the other one.
    filled["tmax_c"] = filled["tmax_c"].mask(
        own["tmax_c"].isna() & (filled["tmax_c"] < filled["tmin_c"]), filled["tmin_c"]
    )
    filled["tmin_c"] = filled["tmin_c"].clip(upper=filled["tmax_c"])

    def source(names: list[str], bridged: str) -> np.ndarray:
        known = [table[names].notna().all(axis=1) for table in (own, borrowed, filled)]
        return np.select(known, ["measured", "neighbour", bridged], "missing")

    return filled.round(2).assign(
        temperature_source=source(["tmax_c", "tmin_c"], "interpolated"),
        precipitation_source=source(["precipitation_mm"], "assumed dry"),
    )


def _moved(theirs: pd.Series, own: pd.Series) -> pd.Series:
    """A neighbour's values at the station's own level; NaN if too few days show that level."""
    difference = own - theirs
    common = difference.notna()
    if common.sum() < _DAYS_IN_COMMON:
        return theirs * np.nan
    if own.name == "precipitation_mm":
        return theirs * (own[common].sum() + 10) / (theirs[common].sum() + 10)  # 10 mm steadies it
    by_month = difference.groupby(own.index.month)
    monthly = by_month.transform("mean").where(by_month.transform("count") >= _DAYS_IN_COMMON)
    return theirs + monthly.fillna(difference.mean())
