"""Radiation at stations that have only sunshine or temperature, from a saved calibration."""

from dataclasses import replace

import numpy as np
import pandas as pd

from calib.calibration import Calibration
from calib.models.bristow_campbell.cao import cao_model
from calib.predict.at_stations import AtStations
from calib.prepare.observations import SCALES, Observations, Scale
from calib.prepare.placing import placed
from calib.prepare.regions import WHOLE_NETWORK, drawn_regions
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from calib.stored import Array, Indices
from stations import periods
from stations.network import Network
from stations.notes import some_of

_SAME_PLACE_KM = 2.0


def locate(network: Network, calibration: Calibration) -> tuple[Network, list[str]]:
    """The stations that have a position, with their regions, and notes on the others."""
    network, _, notes = placed(network)
    stations = network.stations.assign(region=_regions(network.stations, calibration))
    return replace(network, stations=stations), notes


def _own_rows(stations: pd.DataFrame, calibration: Calibration) -> Indices:
    """Each station's row in the calibration, if both its id and its place are there; else -1."""
    rows = pd.Index(calibration.stations).get_indexer(stations["station"])
    apart_km = Sites.of(stations).distances_km(calibration.sites)[np.arange(len(rows)), rows]
    return np.where(apart_km <= _SAME_PLACE_KM, rows, -1)


def _regions(stations: pd.DataFrame, calibration: Calibration) -> pd.Series:
    """Regions by the calibration's own rule. A station given none takes its nearest one's."""
    sites = Sites.of(stations)
    named = stations["region"]
    if calibration.polygons:
        named = pd.Series(drawn_regions(sites, calibration.polygons))
    if calibration.options.regions == "auto":
        named = named.str[:0]
    nearest = np.array(calibration.regions)[calibration.sites.nearest(sites)[1]]
    return named.where(named != "", nearest)


def _horizons_deg(calibration: Calibration, own: Indices, given_deg: Array | None) -> Array | None:
    """Own coefficients were fitted under the stored horizon, or under none, so that must stay."""
    stored_deg = calibration.horizons_deg
    if stored_deg is None:
        return None if given_deg is None else np.where(own[:, None] >= 0, np.nan, given_deg)
    others_deg = np.full((len(own), 1), np.nan)
    if given_deg is not None:
        wanted = np.linspace(0, 1, stored_deg.shape[1], endpoint=False)  # azimuths, in turns
        have = np.linspace(0, 1, given_deg.shape[1], endpoint=False)
        others_deg = np.array([np.interp(wanted, have, row, period=1) for row in given_deg])
    return np.where(own[:, None] >= 0, stored_deg[own], others_deg)


def _estimates(stations: AtStations, scale: Scale, rows: pd.DataFrame) -> pd.DataFrame:
    """Sunshine's estimate where there is one, else temperature's."""
    calibration = stations.calibration
    found = rows[["site", "date"]].assign(
        step=scale, global_mj=np.nan, diffuse_mj=np.nan, model="", uncalibrated="", clipped=False
    )
    for model, predict in {
        "sunshine": stations.from_sunshine,
        "temperature": stations.from_temperature,
    }.items():
        wanted = rows[found["global_mj"].isna()]
        if len(wanted) and getattr(calibration, model):
            estimate = predict(wanted, scale)  # type: ignore[operator]
            split = model == "sunshine" and stations.coefficients[scale].c is not None
            uncalibrated = (
                "global direct diffuse" if calibration.options.preset else "direct diffuse"
            )
            found.loc[wanted.index] = found.loc[wanted.index].assign(
                global_mj=estimate.global_mj,
                diffuse_mj=estimate.diffuse_mj,
                model=model,
                uncalibrated="" if split else uncalibrated,
                clipped=estimate.clipped,
            )
    return found.dropna(subset="global_mj")


def _wanted_months(
    network: Network, observations: Observations, days: pd.DataFrame
) -> pd.DataFrame:
    """The months that were given as such, and those of stations whose days no model can serve."""
    months = observations.months
    records = network.records
    given = records["station"].cat.codes[records["step"] != "day"].unique()
    return months[months["site"].isin(given) | ~months["site"].isin(days["site"].unique())]


def estimate(
    calibration: Calibration, network: Network, horizons_deg: Array | None = None
) -> pd.DataFrame:
    """A row for each record that a model can serve, perhaps none.

    Parameters
    ----------
    calibration : Calibration
        Its own stations keep their coefficients and horizons.
    network : Network
        As `locate` returns it.
    horizons_deg : array (stations, azimuths), optional

    Returns
    -------
    DataFrame
        ``site`` (the station's row), ``station``, ``step`` and ``date``; ``global_mj`` and
        ``diffuse_mj`` in MJ m-2; ``model``, ``uncalibrated`` and ``clipped``.
    """
    stations = network.stations
    own = _own_rows(stations, calibration)
    if calibration.options.preset == "cao":
        model = cao_model(stations.set_index("station")["region"])
        calibration = calibration.model_copy(update={"temperature": {"day": model}})
    horizons_deg = _horizons_deg(calibration, own, horizons_deg)
    observations = Observations(network, calibration.shade_options, horizons_deg)
    at_stations = AtStations(calibration, observations, Points(observations.sites), own)
    days = pd.concat([_estimates(at_stations, "day", rows) for rows in observations.day_blocks()])
    months = _estimates(at_stations, "month", _wanted_months(network, observations, days))
    found = pd.concat([days, months]).sort_values(["site", "date"], kind="stable")
    return found.assign(station=stations["station"].to_numpy()[found["site"]])


def needs(calibration: Calibration) -> str:
    """What a record must hold to get an estimate, in words."""
    inputs = ["sunshine (sunshine_h)"] if calibration.sunshine else []
    inputs += [f"tmax_c and tmin_c by {x}" for x in SCALES if x in calibration.temperature]
    return ", or ".join(inputs) or "nothing: it has no model for stations"


def count_unserved(network: Network, found: pd.DataFrame) -> int:
    """The records with no estimate, either of their own or of their month."""
    records = network.records
    site = records["station"].cat.codes.to_numpy(np.int64)
    days = periods.days_of(records["date"])
    estimated = found["site"].to_numpy(np.int64) * 2**22 + periods.days_of(found["date"])
    first_days = periods.first_day(periods.month_number(days))
    served = np.isin(site * 2**22 + days, estimated)
    served |= np.isin(site * 2**22 + first_days, estimated[found["step"] == "month"])
    return int((~served).sum())


def cautions(calibration: Calibration, network: Network, found: pd.DataFrame) -> list[str]:
    """What a user should know of the estimates ``found``."""
    stations = network.stations
    notes = []
    by_day = found["step"] == "day"
    if (~by_day).any() and (network.records["step"] == "day").all():
        notes.append("B and C were fitted on months, so daily temperatures give monthly estimates.")
    if "day" not in calibration.sunshine and (by_day & (found["model"] == "sunshine")).any():
        notes.append("Days are estimated with monthly a and b, and a published split for diffuse.")
    if clipped := found["clipped"].sum():
        notes.append(
            f"{clipped:,} estimates were clipped to 0 ≤ direct ≤ global ≤ extraterrestrial."
        )
    by_temperature = stations.iloc[found["site"][found["model"] == "temperature"].unique()]
    curves = {name for model in calibration.temperature.values() for name in model.curves}
    strangers = by_temperature[~by_temperature["region"].isin([*curves, ""])]
    if len(strangers) and WHOLE_NETWORK in curves:
        names = some_of(list(strangers["station"]))
        notes.append(f"The network's B and C serve {names}: their regions have none.")
    reach_km = max(3 * calibration.sites.gaps_km().max(), 100)
    far = stations["station"][calibration.sites.nearest(Sites.of(stations))[0] > reach_km]
    if len(far) and not calibration.options.preset:
        notes.append(f"Far from every calibrated station, so extrapolated: {some_of(list(far))}.")
    return notes
