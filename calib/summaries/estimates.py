"""Radiation at stations, from their own sunshine or temperature and from their neighbours."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from calib.calibration import Calibration
from calib.models.bristow_campbell.cao import cao_model
from calib.predict.at_stations import AtStations, Estimate
from calib.predict.climate import Climate
from calib.predict.from_map import blended, from_map
from calib.prepare.observations import SCALES, Observations, Scale
from calib.prepare.placing import placed
from calib.prepare.regions import WHOLE_NETWORK, drawn_regions
from calib.spatial.places import Points, Withheld
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Mask
from stations import periods
from stations.network import Network
from stations.notes import some_of
from sunsky.periods import Period
from sunsky.work import blas_on_one_thread

Climates = Callable[[Sequence[Period]], Climate | None]
"""The climate of some periods, with the normal where too few stations reported; or None."""

_SAME_PLACE_KM = 2.0
_EMPTY_COLUMNS = {
    "global_mj": np.nan,
    "diffuse_mj": np.nan,
    "standard_error_mj": np.nan,
    "model": "",
    "uncalibrated": "",
    "clipped": False,
}


def locate(network: Network, calibration: Calibration) -> tuple[Network, list[str]]:
    """The stations that have a position, with their regions, and notes on the others."""
    network, _, notes = placed(network, calibration.sites)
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


def _far(calibration: Calibration, sites: Sites) -> Mask:
    """The places that lie well outside the calibrated network."""
    reach_km = max(3 * calibration.sites.gaps_km().max(), 100)
    return calibration.sites.nearest(sites)[0] > reach_km


class _Estimator:
    """Stations' own estimates at one scale, weighed against the map made without each of them."""

    def __init__(self, stations: AtStations, scale: Scale, climates: Climates) -> None:
        calibration = stations.calibration
        variability = calibration.variability.get(scale)
        self.stations = stations
        self.scale = scale
        self.blends = variability.blends if variability else {}
        self._climates = climates
        self._is_far = _far(calibration, stations.places.sites)
        assert stations.own is not None
        everyone = np.arange(len(calibration.stations))
        self._places = Withheld(stations.places.sites, stations.own, everyone)
        model = calibration.sunshine_model(scale)
        pair = model.global_pair if model else None
        self._has_own_line = np.isin(stations.own, pair.members if pair else [])

    def estimates(self, rows: pd.DataFrame) -> pd.DataFrame:
        """From sunshine where there is any, else from temperature."""
        stations = self.stations
        calibration = stations.calibration
        published = "global direct diffuse" if calibration.options.preset else "direct diffuse"
        found = rows[["site", "date"]].assign(step=self.scale, **_EMPTY_COLUMNS)
        for model in ("sunshine", "temperature"):
            wanted = rows[found["global_mj"].isna()]
            if not len(wanted) or not getattr(calibration, model):
                continue
            if model == "sunshine":
                own = stations.from_sunshine(wanted, self.scale)
            else:
                own = stations.from_temperature(wanted, self.scale)
            best = self._weigh(model, wanted, own)
            found.loc[wanted.index] = found.loc[wanted.index].assign(
                global_mj=best.global_mj,
                diffuse_mj=best.diffuse_mj,
                standard_error_mj=np.nan if best.period_se_mj is None else best.period_se_mj,
                model=model,
                uncalibrated=published if own.is_split_by_global else "",
                clipped=best.clipped,
            )
        return found.dropna(subset="global_mj")

    @cached_property
    def _climate(self) -> Climate | None:
        options = self.stations.calibration.options
        if options.method == "paper" or options.preset:
            return None
        return self._climates(self.stations.observations.periods(self.scale))

    def _weigh(self, model: str, rows: pd.DataFrame, own: Estimate) -> Estimate:
        blend = self.blends.get(model)
        if blend is None:
            return own
        if self._climate is None:
            top_mj = rows["extraterrestrial_mj"].to_numpy()
            return own._replace(period_se_mj=blend.own_standard_error * top_mj)
        site = rows["site"].to_numpy()
        period = self.stations.observations.period_index(rows, self.scale)
        mapped = from_map(self._climate, self._places, rows, period, site)
        mapped.global_mj[self._is_far[site] | ~self._climate.known[period]] = np.nan
        daily = self.scale == "day"
        best = blended(blend, rows, own, mapped, daily)
        if model == "sunshine":  # a and b from a station's own radiation have no lasting error
            trusting = blended(blend.model_copy(update={"lasting_sd": 0}), rows, own, mapped, daily)
            has_own = self._has_own_line[site]
            best.global_mj[has_own] = trusting.global_mj[has_own]
            best.diffuse_mj[has_own] = trusting.diffuse_mj[has_own]
        return best


def _wanted_months(
    network: Network, observations: Observations, days: pd.DataFrame
) -> pd.DataFrame:
    """The months that were given as such, and those of stations whose days no model can serve."""
    months = observations.months
    records = network.records
    given = records["station"].cat.codes[records["step"] != "day"].unique()
    return months[months["site"].isin(given) | ~months["site"].isin(days["site"].unique())]


@blas_on_one_thread()
def estimate(
    calibration: Calibration, network: Network, horizons_deg: Array | None, climates: Climates
) -> pd.DataFrame:
    """A row for each record that a model can serve, perhaps none.

    Parameters
    ----------
    calibration : Calibration
        Its own stations keep their coefficients and horizons.
    network : Network
        As `locate` returns it.
    horizons_deg : array (stations, azimuths) or None
    climates : callable
        Gives the maps against which a station's own estimate is weighed.

    Returns
    -------
    DataFrame
        ``site`` (the station's row), ``station``, ``step`` and ``date``; ``global_mj``,
        ``diffuse_mj`` and ``standard_error_mj`` in MJ m-2; ``model``, ``uncalibrated`` and
        ``clipped``.
    """
    stations = network.stations
    own = _own_rows(stations, calibration)
    if calibration.options.preset == "cao":
        model = cao_model(stations.set_index("station")["region"])
        calibration = calibration.model_copy(update={"temperature": {"day": model}})
    horizons_deg = _horizons_deg(calibration, own, horizons_deg)
    observations = Observations(network, calibration.shade_options, horizons_deg)
    at_stations = AtStations(calibration, observations, Points(observations.sites), own)
    of_days = _Estimator(at_stations, "day", climates)
    days = pd.concat([of_days.estimates(rows) for rows in observations.day_blocks()])
    of_months = _Estimator(at_stations, "month", climates)
    months = of_months.estimates(_wanted_months(network, observations, days))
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
    far = stations["station"][_far(calibration, Sites.of(stations))]
    if len(far) and not calibration.options.preset:
        notes.append(f"Far from every calibrated station, so extrapolated: {some_of(list(far))}.")
    return notes + _beyond_heights(calibration, stations)


def _beyond_heights(calibration: Calibration, stations: pd.DataFrame) -> list[str]:
    if calibration.options.preset or not (calibration.spatial or calibration.sky):
        return []
    reach = Climate(calibration, at_points=True).reach
    beyond = stations[reach.is_beyond(stations["elevation_m"].to_numpy())]
    names = [f"{each.station} ({each.elevation_m:,.0f} m)" for each in beyond.itertuples()]
    text = "Beyond the heights of the stations with radiation, where the errors do not hold"
    return [f"{text}: {some_of(names)}."] if names else []
