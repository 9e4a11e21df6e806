"""The size of a map's errors, learned by leaving out each of the stations that it was fitted on."""

import numpy as np

from calib.calibration import Calibration, Reported, Variability
from calib.models.angstrom.regression import FEWEST_YEARS
from calib.models.clearness.blend import Blend
from calib.models.clearness.normals import NormalField
from calib.models.clearness.weather import BY_RADIATION
from calib.predict.at_stations import AtStations
from calib.predict.climate import Climate
from calib.predict.from_map import from_map, rivals
from calib.predict.open_ground import Normals
from calib.prepare.observations import Observations, Scale
from calib.spatial.interpolation import error_scale
from calib.spatial.neighbours import fill_seasons, known_mean
from calib.spatial.places import Withheld
from calib.spatial.sites import evenly
from calib.spatial.variograms import FEWEST_STATIONS
from calib.stored import Array, Indices, Mask

_MOST_JUDGES = 400
_MOST_JUDGES_OF_PERIODS = 120
_ROWS_WANTED = {"day": 12_000, "month": 4_000}
_FEWEST_PERIODS = 60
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
    if len(np.unique(observations.sites.twin_groups()[judges])) < FEWEST_STATIONS:
        return calibration
    spatial = calibration.spatial
    if spatial is not None:
        spatial = _with_normal_errors(calibration, spatial, observations, judges, donors)

    # With a scale of 1, the predictor's standard errors are the spreads that are to be scaled.
    unscaled = {
        scale: each.model_copy(update={"error_scale": np.ones(12)})
        for scale, each in calibration.variability.items()
    }
    trial = calibration.model_copy(update={"variability": unscaled})
    judges = judges[evenly(len(judges), _MOST_JUDGES_OF_PERIODS)]
    places = Withheld.stations(observations.sites, judges, donors)
    stations = AtStations(trial, observations, places, stations=judges)
    variability = {}
    for scale, reports in reported.items():
        climate = Climate(trial, observations.periods(scale), True, True, reports)
        variability[scale] = _with_period_errors(calibration.variability[scale], climate, stations)
    return calibration.model_copy(update={"spatial": spatial, "variability": variability})


def _with_normal_errors(
    calibration: Calibration,
    field: NormalField,
    observations: Observations,
    judges: Indices,
    donors: Mask,
) -> NormalField:
    """Judged on the normals that have enough years of radiation, as in a validation."""
    assert calibration.monthly_reports is not None
    reports = calibration.monthly_reports.clearness
    reports = reports.only(np.isin(reports.members, judges))
    if len(reports.members) < FEWEST_STATIONS:
        return field
    places = Withheld.stations(observations.sites, reports.members, donors)
    normals = Normals(calibration, places)
    errors = ((normals.clearness - reports.normals) / normals.base_share).T  # (judges, 12)
    years = (reports.sources == BY_RADIATION).reshape(-1, 12, len(errors)).sum(axis=0).T
    enough = years >= FEWEST_YEARS
    errors[~enough if enough.any(axis=1).sum() >= FEWEST_STATIONS else years == 0] = np.nan

    # Least squares of the logarithm of each station's error on its height, drawn toward 0.
    spread = field.spread(places)
    log_size = np.log(known_mean(np.abs(errors), 1) / spread + 1e-12)
    judged = ~np.isnan(log_size)
    if not judged.any():
        return field
    height_km = field.parts[0].covariance.height_km(places.elevation_m)
    above_mean_km = height_km[judged] - height_km[judged].mean()
    prior_weight = log_size[judged].var() / _GROWTH_SD_PER_KM**2 + 1e-9
    growth = above_mean_km @ log_size[judged] / (above_mean_km @ above_mean_km + prior_weight)
    scale = error_scale(errors, spread * np.exp(growth * height_km))
    return field.model_copy(update={"error_scale": scale, "error_growth_per_km": float(growth)})


def _with_period_errors(
    variability: Variability, climate: Climate, stations: AtStations
) -> Variability:
    """Judged on a seeded sample of the periods."""
    scale = climate.scale
    observations = stations.observations
    rows = observations.measured(scale)
    judged = (stations.place_of(rows) >= 0) & rows["usable"] & rows["global_mj"].notna()
    period = observations.period_index(rows, scale)
    seen = np.flatnonzero(np.bincount(period[judged]))
    if len(seen) < 2:
        return variability
    rows_a_period = judged.sum() / len(seen)
    most = int(np.clip(_ROWS_WANTED[scale] / rows_a_period, _FEWEST_PERIODS, _MOST_PERIODS))
    in_sample = judged.to_numpy() & np.isin(
        period, np.random.default_rng(0).permutation(seen)[:most]
    )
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
