"""Yearly series of global radiation, measured and modelled, and their trends."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from calib.calibration import Calibration
from calib.predict.at_stations import AtStations
from calib.prepare.observations import NO_YEAR, Observations
from calib.prepare.regions import WHOLE_NETWORK
from calib.spatial.neighbours import known_mean
from calib.spatial.places import Points
from calib.stored import Array
from sunsky import sun

FEWEST_YEARS = 10
FEWEST_MONTHS = 10
FEWEST_YEARS_OF_A_STATION = 3
_RIDGE = 1e-12
_SERIES = ("region", "source", "year", "stations", "global_mj", "anomaly_mj")
_SLOPES = (
    "region", "source", "first_year", "last_year", "years", "stations", "mean_mj",
    "slope_mj_per_decade", "low_95_mj_per_decade", "high_95_mj_per_decade", "slope_pct_per_decade",
    "autocorrelation", "mann_kendall_tau", "mann_kendall_p",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Trend:
    """By region and by source: "measured", "sunshine" or "temperature".

    Attributes
    ----------
    series : DataFrame
        Each year's global radiation and its anomaly, in MJ m-2.
    slopes : DataFrame
        For each series of ten years or more: slope, 95 % interval and Mann-Kendall test.
    maps : xarray.Dataset or None
        The trend on each cell, if `heliocal.trend` was given a DEM.

    Examples
    --------
    >>> import heliocal
    >>> slopes = heliocal.load("heliocal-demo").trend.slopes  # after `heliocal demo`
    >>> slopes.loc[0, ["source", "first_year", "last_year"]].astype(str).tolist()
    ['measured', '2001', '2020']
    """

    series: pd.DataFrame
    slopes: pd.DataFrame
    maps: Any = None

    def __repr__(self) -> str:
        return f"<Trend: {len(self.slopes)} slopes>"


class StationSeries(NamedTuple):
    """Global radiation at the calibration's stations, in each real month."""

    years: Array
    by_source: dict[str, Array]
    """MJ m-2, of shape (stations, years, 12), NaN where unknown. The best source comes first."""


def station_series(
    observations: Observations, calibration: Calibration, years: tuple[int, int] | None = None
) -> StationSeries:
    """What was measured, and what each model makes of the stations' sunshine or temperature.

    ``years`` are the first and the last to take, if not all.
    """
    is_real = observations.years != NO_YEAR
    if years:
        is_real &= (observations.years >= years[0]) & (observations.years <= years[1])
    sources = (
        _sources(calibration, observations) if is_real.sum() >= FEWEST_YEARS_OF_A_STATION else {}
    )
    by_source = {name: series_mj[:, is_real] for name, series_mj in sources.items()}
    return StationSeries(observations.years[is_real], by_source)


def _sources(calibration: Calibration, observations: Observations) -> dict[str, Array]:
    """Monthly series in MJ m-2. The models get no word of any particular year's radiation."""
    rows = observations.months
    own = np.arange(observations.sites.size)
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


def regional_trends(series: StationSeries, calibration: Calibration) -> Trend:
    """Series and slopes for the whole network, and for each region if there are several."""
    labels = np.array(calibration.regions)
    regions = {WHOLE_NETWORK: np.ones(len(labels), bool)}
    for name in sorted(set(calibration.regions) - {"", WHOLE_NETWORK}):
        if (labels != name).any():
            regions[name] = labels == name

    tables = []
    slopes = []
    for region, inside in regions.items():
        for source, series_mj in series.by_source.items():
            anomaly_mj, mean_mj, stations = yearly_anomalies(series_mj[inside])
            columns = region, source, series.years, stations, mean_mj + anomaly_mj, anomaly_mj
            table = pd.DataFrame(dict(zip(_SERIES, columns, strict=True))).dropna()
            tables.append(table)
            if source == "measured":
                measured_years = table["year"]
            # The measured years, so that slopes compare; and all, if a model reaches further.
            shared = table[table["year"].isin(measured_years)]
            for span in [shared, table] if len(shared) < len(table) else [table]:
                if len(span) >= FEWEST_YEARS:
                    slopes.append((region, source, *_slope_row(span)))
    yearly = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_SERIES)
    return Trend(yearly.round(2), pd.DataFrame(slopes, columns=_SLOPES))


def yearly_anomalies(series_mj: Array) -> tuple[Array, float, Array]:
    """From (stations, years, months): each year's anomaly, the mean year, and its stations."""
    seen = ~np.isnan(series_mj)
    seen &= seen.sum(axis=1, keepdims=True) >= FEWEST_YEARS_OF_A_STATION
    series_mj = np.where(seen, series_mj, np.nan)
    everywhere_alike = np.ones((1, len(series_mj)))
    anomaly_mj = np.full(seen.shape[1:], np.nan)  # (years, months)
    for month in range(12):
        solved = common_anomaly(series_mj[..., month], 1.0 * seen[..., month], everywhere_alike)
        anomaly_mj[:, month] = solved[0]
    normals_mj = known_mean(known_mean(series_mj - anomaly_mj, 1), 0)

    # A year that lacks a month or two is scaled up by the share of the radiation that it has.
    known = ~np.isnan(anomaly_mj)
    share = known @ normals_mj / normals_mj.sum()
    share[known.sum(axis=1) < FEWEST_MONTHS] = np.nan
    stations = seen.any(axis=2).sum(axis=0)
    return np.nansum(anomaly_mj, axis=1) / share, normals_mj.sum(), stations


def common_anomaly(values: Array, weights: Array, nearness: Array) -> Array:
    """The yearly anomaly that some series share, by least squares.

    Each value is taken as its series' level plus the year's anomaly. Solving for both at once
    keeps a station that opens or closes from either making a trend or damping one.

    Parameters
    ----------
    values, weights : array (series, years)
        A weight is 0 where there is no value.
    nearness : array (places, series)
        How much each series counts at each place, at most 1.

    Returns
    -------
    array (places, years)
        With a mean of 0; NaN in years without a value.
    """
    values = np.where(weights > 0, values, 0)
    share = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    departures = values - (share * values).sum(axis=1, keepdims=True)

    # The normal equations of the anomalies, once the levels are eliminated.
    system = -(nearness[:, np.newaxis] * weights.T) @ share  # (places, years, years)
    diagonal = np.arange(values.shape[1])
    # The ridge settles what no series does: the mean, and a step between years that none spans.
    system[:, diagonal, diagonal] += (nearness @ weights) * (1 + _RIDGE) + _RIDGE**2
    sums = nearness @ (weights * departures)
    anomaly = np.linalg.solve(system, sums[..., np.newaxis])[..., 0]
    anomaly[:, ~weights.any(axis=0)] = np.nan
    return anomaly - known_mean(anomaly, 1)[:, np.newaxis]


def slope_with_interval(years: Array, values: Array) -> tuple[Array, Array, Array]:
    """The least-squares slope, half its 95 % interval, and the residuals' autocorrelation r.

    ``values`` has the years along its last axis. Years that are alike count as fewer:
    n (1 - r)/(1 + r), as in Santer et al. (2000).
    """
    from scipy.special import stdtrit  # Student's quantiles

    time = years - years.mean()
    slope = values @ time / (time @ time)
    residuals = values - values.mean(axis=-1, keepdims=True) - np.multiply.outer(slope, time)
    squares = (residuals**2).sum(axis=-1)
    lagged = (residuals[..., 1:] * residuals[..., :-1]) @ (np.diff(years) == 1)
    autocorrelation = lagged / np.maximum(squares, 1e-300)
    alike = np.maximum(autocorrelation, 0)
    freedom = np.maximum(len(years) * (1 - alike) / (1 + alike) - 2, 1)
    standard_error = np.sqrt(squares / freedom / (time @ time))
    return slope, stdtrit(freedom, 0.975) * standard_error, autocorrelation


def _slope_row(series: pd.DataFrame) -> tuple:
    """The columns of a table of slopes, from ``first_year`` on."""
    from scipy import stats

    years = series["year"].to_numpy()
    global_mj = series["global_mj"].to_numpy()
    mean_mj = global_mj.mean()
    slope, half, autocorrelation = slope_with_interval(years, global_mj)
    span = years[0], years[-1], len(years), series["stations"].max(), mean_mj
    per_decade = 10 * np.array([slope, slope - half, slope + half, 100 * slope / mean_mj])
    return *span, *per_decade, autocorrelation, *stats.kendalltau(years, global_mj)
