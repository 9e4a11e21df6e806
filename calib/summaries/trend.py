"""Yearly series of global radiation, measured and modelled, and their trends."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calib.calibrate import as_calibrated
from calib.calibration import Calibration
from calib.models.bristow_campbell.model import WHOLE_NETWORK
from calib.predict.at_stations import AtStations
from calib.prepare.observations import NO_YEAR, Observations
from calib.spatial.neighbours import known_mean
from calib.spatial.places import Points
from calib.stored import Array
from stations.network import Network
from sunsky import sun

FEWEST_YEARS = 10
_FEWEST_MONTHS = 10
_FEWEST_YEARS_OF_A_STATION = 3
_SERIES = ("region", "source", "year", "stations", "global_mj", "anomaly_mj")
_SLOPES = (
    "region", "source", "first_year", "last_year", "years", "stations", "mean_mj",
    "slope_mj_per_decade", "low_95_mj_per_decade", "high_95_mj_per_decade", "slope_pct_per_decade",
    "autocorrelation", "mann_kendall_tau", "mann_kendall_p",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Trend:
    """By region and by source: "measured", "sunshine" or "temperature"."""

    series: pd.DataFrame
    """Each year's global radiation and its anomaly, in MJ m-2."""
    slopes: pd.DataFrame
    """For each series of ten years or more: slope, 95 % interval and Mann-Kendall test."""

    def __repr__(self) -> str:
        return f"<Trend: {len(self.slopes)} slopes>"


def yearly_anomalies(series_mj: Array) -> tuple[Array, float, Array]:
    """From (stations, years, months): each year's anomaly, the mean year, and its stations.

    Each value is taken as its station's normal plus an anomaly common to all. Solving for both
    at once keeps an opening or closing station from either making a trend or damping one.
    """
    seen = ~np.isnan(series_mj)
    seen &= seen.sum(axis=1, keepdims=True) >= _FEWEST_YEARS_OF_A_STATION
    series_mj = np.where(seen, series_mj, np.nan)
    anomaly_mj = np.full(seen.shape[1:], np.nan)
    for month in range(12):
        present, values = 1.0 * seen[..., month], series_mj[..., month]
        share = present / np.maximum(present.sum(axis=1, keepdims=True), 1)
        system = np.diag(present.sum(axis=0)) - present.T @ share
        departures = np.nansum(values - known_mean(values, 1)[:, None], axis=0)
        solved = np.linalg.lstsq(system, departures, rcond=1e-9)[0]
        anomaly_mj[:, month] = np.where(present.any(axis=0), solved, np.nan)
    normals_mj = known_mean(known_mean(series_mj - anomaly_mj, 1), 0)
    known = ~np.isnan(anomaly_mj)
    # A year that lacks a month or two is scaled up by the share of the radiation that it has.
    share = np.where(
        known.sum(axis=1) >= _FEWEST_MONTHS, known @ normals_mj / normals_mj.sum(), np.nan
    )
    return np.nansum(anomaly_mj, axis=1) / share, normals_mj.sum(), seen.any(axis=2).sum(axis=0)


def slope_with_interval(years: Array, values: Array) -> tuple[float, float, float]:
    """The least-squares slope, half its 95 % interval, and the residuals' autocorrelation.

    Years that are alike count as fewer: n (1 - r)/(1 + r).
    """
    from scipy import stats

    line = stats.linregress(years, values)
    residuals = values - line.intercept - line.slope * years
    lagged = (residuals[1:] * residuals[:-1])[np.diff(years) == 1].sum()
    autocorrelation = lagged / max(residuals @ residuals, 1e-300)
    alike = max(autocorrelation, 0)
    freedom = max(len(years) * (1 - alike) / (1 + alike) - 2, 1)
    error = line.stderr * np.sqrt((len(years) - 2) / freedom)
    return line.slope, stats.t.ppf(0.975, freedom) * error, autocorrelation


def _slopes(series: pd.DataFrame) -> tuple[float, ...]:
    from scipy import stats

    years, values = series["year"].to_numpy(), series["global_mj"].to_numpy()
    slope, half, autocorrelation = slope_with_interval(years, values)
    span = years[0], years[-1], len(years), series["stations"].max(), values.mean()
    per_decade = 10 * np.array([slope, slope - half, slope + half, 100 * slope / values.mean()])
    return *span, *per_decade, autocorrelation, *stats.kendalltau(years, values)


def _spans(series: pd.DataFrame, measured_years: pd.Series) -> list[pd.DataFrame]:
    """The measured years, so that slopes compare; and all years, if a model reaches further."""
    shared = series[series["year"].isin(measured_years)]
    spans = [shared, series] if len(shared) < len(series) else [series]
    return [span for span in spans if len(span) >= FEWEST_YEARS]


def _sources(calibration: Calibration, observations: Observations) -> dict[str, Array]:
    """Monthly series in MJ m-2. The models get no word of any particular year's radiation."""
    rows, own = observations.months, np.arange(observations.sites.size)
    stations = AtStations(calibration, observations, Points(observations.sites), own)
    found = {"measured": rows["global_mj"].to_numpy()}
    if calibration.sunshine:
        found["sunshine"] = stations.from_sunshine(rows, "month", by_year=False).global_mj
    if calibration.temperature:
        found["temperature"] = stations.from_temperature(rows, "month").global_mj
    # As in a normal year, so that leap days are no anomaly.
    normal_mj = sun.period_totals(sun.extraterrestrial_mj, observations.sites.latitude_deg)
    top_mj = rows["extraterrestrial_mj"].clip(lower=1e-9).to_numpy()
    scale = normal_mj[rows["month_index"], rows["site"]] / top_mj
    return {name: observations.series(rows, values * scale) for name, values in found.items()}


def trend(network: Network, calibration: Calibration) -> Trend:
    """Series and slopes for the whole network, and for each region if there are several."""
    network = as_calibrated(network, calibration)
    observations = Observations(network, calibration.shade_options, calibration.horizons_deg)
    names, real = np.array(calibration.regions), observations.years != NO_YEAR
    regions = {name: names == name for name in sorted(set(calibration.regions) - {""})}
    regions = {WHOLE_NETWORK: np.ones(len(names), bool)} | {
        name: inside
        for name, inside in regions.items()
        if not inside.all() and name != WHOLE_NETWORK
    }
    sources = (
        _sources(calibration, observations) if real.sum() >= _FEWEST_YEARS_OF_A_STATION else {}
    )
    tables, slopes = [], []
    for region, inside in regions.items():
        for source, series_mj in sources.items():
            anomaly_mj, mean_mj, stations = yearly_anomalies(series_mj[inside][:, real])
            columns = (
                region,
                source,
                observations.years[real],
                stations,
                mean_mj + anomaly_mj,
                anomaly_mj,
            )
            tables.append(pd.DataFrame(dict(zip(_SERIES, columns, strict=True))).dropna())
            if source == "measured":
                measured_years = tables[-1]["year"]
            slopes += [(region, source, *_slopes(x)) for x in _spans(tables[-1], measured_years)]
    series = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_SERIES)
    return Trend(series.round(2), pd.DataFrame(slopes, columns=_SLOPES))
