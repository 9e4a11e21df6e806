"""The size of a map's errors, learned by leaving out each of the stations that it was fitted on."""

import numpy as np
import pandas as pd

from calib.calibration import Calibration, Reported, Variability
from calib.models.angstrom.regression import FEWEST_YEARS
from calib.models.clearness.blend import Blend
from calib.models.clearness.normals import NormalField
from calib.predict.at_stations import AtStations
from calib.predict.climate import Climate
from calib.predict.from_map import from_map, rivals
from calib.prepare.observations import Observations, Scale
from calib.spatial.interpolation import error_scale
from calib.spatial.neighbours import fill_seasons, known_mean, ratio
from calib.spatial.places import Withheld
from calib.spatial.sites import evenly
from calib.spatial.variograms import FEWEST_STATIONS
from calib.stored import Array, Mask

_MOST_JUDGES = 400
_MOST_ROWS = 40_000
_MOST_PERIODS = 720
_GROWTH_SD_PER_KM = 0.3
"""The prior of how the logarithm of the error grows with height."""


def with_errors(
    calibration: Calibration,
    observations: Observations,
    reported: dict[Scale, Reported],
    donors: Mask,
) -> Calibration:
    """The calibration with its standard errors and its blends. Only donors take any part."""
    judges = np.flatnonzero(donors & observations.measuring)
    if len(judges) < FEWEST_STATIONS or calibration.options.preset:
        return calibration
    judges = judges[evenly(len(judges), _MOST_JUDGES)]
    places = Withheld.stations(observations.sites, judges, donors)
    if len(np.unique(places.own_groups)) < FEWEST_STATIONS:
        return calibration

    # With a scale of 1, the predictor's standard errors are the spreads that are to be scaled.
    unscaled = {
        scale: each.model_copy(update={"error_scale": np.ones(12)})
        for scale, each in calibration.variability.items()
    }
    trial = calibration.model_copy(update={"variability": unscaled})
    stations = AtStations(trial, observations, places, stations=judges)
    spatial = calibration.spatial
    variability = {}
    for scale, reports in reported.items():
        climate = Climate(trial, observations.periods(scale), True, True, reports)
        rows = observations.measured(scale)
        rows = rows[(stations.place_of(rows) >= 0) & rows["usable"] & rows["global_mj"].notna()]
        if scale == "month" and spatial is not None and len(rows):
            spatial = _with_normal_errors(spatial, climate, stations, rows)
        variability[scale] = _with_period_errors(
            calibration.variability[scale], climate, stations, rows
        )
    return calibration.model_copy(update={"spatial": spatial, "variability": variability})


def _with_normal_errors(
    field: NormalField, climate: Climate, stations: AtStations, rows: pd.DataFrame
) -> NormalField:
    """A normal is judged as the validation judges it: by the mean of the station's months."""
    places = stations.places
    place = stations.place_of(rows)
    mapped = from_map(climate, places, rows, rows["period"].to_numpy(), place)
    miss = (mapped.global_mj - rows["global_mj"]) / rows["extraterrestrial_mj"]
    cell = 12 * place + rows["month_index"].to_numpy()
    total, years = (
        np.bincount(cell, x, 12 * places.sites.size).reshape(-1, 12) for x in (miss, None)
    )
    errors = ratio(total, years) / stations.base_share.T  # (judges, 12)
    if (years >= FEWEST_YEARS).any(axis=1).sum() >= FEWEST_STATIONS:
        errors[years < FEWEST_YEARS] = np.nan

    # Least squares of the logarithm of each station's error on its height, drawn toward 0.
    spread = field.spread(places)
    log_size = np.log(known_mean(np.abs(errors), 1) / spread + 1e-12)
    judged = ~np.isnan(log_size)
    height_km = field.parts[0].covariance.height_km(places.elevation_m)
    above_mean_km = height_km[judged] - height_km[judged].mean()
    prior_weight = log_size[judged].var() / _GROWTH_SD_PER_KM**2 + 1e-9
    growth = above_mean_km @ log_size[judged] / (above_mean_km @ above_mean_km + prior_weight)
    scale = error_scale(errors, spread * np.exp(growth * height_km))
    return field.model_copy(update={"error_scale": scale, "error_growth_per_km": float(growth)})


def _with_period_errors(
    variability: Variability, climate: Climate, stations: AtStations, rows: pd.DataFrame
) -> Variability:
    scale = climate.scale
    observations = stations.observations
    period = observations.period_index(rows, scale)
    seen = np.flatnonzero(np.bincount(period))
    if len(seen) < 2:
        return variability
    most = min(_MOST_PERIODS, max(_MOST_ROWS * len(seen) // len(rows), 12))
    in_sample = np.isin(period, np.random.default_rng(0).permutation(seen)[:most])
    rows = rows[in_sample]
    mapped = from_map(climate, stations.places, rows, period[in_sample], stations.place_of(rows))
    assert mapped.period_se_mj is not None
    standardised = (mapped.global_mj - rows["global_mj"].to_numpy()) / mapped.period_se_mj
    month = rows["month_index"].to_numpy()
    by_month = _columns_by_month(standardised, month)
    scaled = error_scale(by_month, np.ones(len(by_month)))
    if scaled is None:
        return variability
    mapped = mapped._replace(period_se_mj=mapped.period_se_mj * scaled[month])

    own = {}
    if stations.calibration.spatial is not None and stations.calibration.sunshine:
        own["sunshine"] = stations.from_sunshine(rows, scale)
    if stations.calibration.spatial is not None and stations.calibration.temperature:
        radiation_days = observations.radiation_days
        of_these_months = radiation_days["cell"].isin(rows["cell"] if scale == "month" else [])
        days = [radiation_days[of_these_months]]
        own["temperature"] = stations.from_temperature(rows, scale, days)
    observed = (rows["global_mj"] / rows["extraterrestrial_mj"]).to_numpy()
    blends = {
        name: Blend.fit(rivals(rows, x, mapped, scale == "day"), observed)
        for name, x in own.items()
    }
    blends = {name: blend for name, blend in blends.items() if blend is not None}
    return variability.model_copy(update={"error_scale": scaled, "blends": blends})


def _columns_by_month(values: Array, month: Array) -> Array:
    """Each calendar month's values in a column, padded with NaN."""
    columns = np.full((np.bincount(month).max(), 12), np.nan)
    for index in range(12):
        in_month = values[month == index]
        columns[: len(in_month), index] = in_month
    return columns


def departure_sd(reported: Reported, months: Array, donors: Mask) -> Array:
    """For each calendar month, the root mean square of the donors' departures."""
    reports = reported.clearness
    sample = np.random.default_rng(0).permutation(len(months))[:_MOST_PERIODS]
    squares = known_mean(reports.departures[sample][:, donors[reports.members]] ** 2, 1)
    return np.sqrt(
        np.nan_to_num(fill_seasons(known_mean(_columns_by_month(squares, months[sample]), 0)))
    )
