"""Fitting Bristow-Campbell curves by non-linear least squares."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from calib import formulas
from calib.models.bristow_campbell import weather
from calib.models.bristow_campbell.model import (
    HIGHEST_CLEAR,
    WHOLE_NETWORK,
    Curve,
    TemperatureModel,
)
from calib.options import FitOptions
from calib.prepare.observations import Observations
from calib.spatial.interpolation import Interpolated, interpolate
from calib.spatial.neighbours import fill_seasons, known_mean, ratio
from calib.spatial.sites import evenly
from calib.spatial.variograms import FEWEST_STATIONS, choose_shared, clearly_less, record_noise
from calib.stored import Array, Mask

FEWEST_TEMPERATURE_ROWS = 12
_MOST_ROWS = 20_000
_LOG_USUAL_RANGE = np.log(weather.USUAL_RANGE_C)
_ROW_ERROR = {True: 0.1, False: 0.03}
"""The usual error of a day's clearness, and of a month's: it weighs rows against the priors."""
# The improved form's parameters are A, its rise per km, log(B·10^C), C, twelve departures of each
# of the last two, and the weights of the terms. Each has a prior mean and standard deviation.
_PRIOR = np.r_[0.74, 0.03, 0.3, 1.3, np.zeros(24)]
_PRIOR_SD = np.r_[0.02, 0.01, 2.0, 2.0, np.full(24, 0.1)]
_TERM_SD = 0.2
_REGION_SD_SHARE = 0.5
_ROWS_WORTH_OF_A_STATION = 300
"""A station's rows share its quirks, so beyond this many they add no weight against a prior."""


def printed_curve(rows: pd.DataFrame) -> Curve:
    """One B and C, with the printed A, that best give the radiation in MJ m-2."""
    clear = formulas.printed_clear(rows["sin_noon"].to_numpy(), rows["elevation_m"].to_numpy())
    extraterrestrial_mj = rows["extraterrestrial_mj"].to_numpy()
    measured_mj = rows["clearness"].to_numpy() * extraterrestrial_mj
    b, c = least_squares_b_c(clear * extraterrestrial_mj, weather.range_c(rows), measured_mj)[0]
    return Curve(b=np.full(13, b), c=np.full(13, c))


def least_squares_b_c(clear_mj: Array, range_c: Array, measured_mj: Array) -> tuple[Array, Array]:
    """B and C, and the Jacobian of the residuals with respect to log B and C."""

    def residuals(x: Array) -> Array:
        return formulas.bristow_campbell(clear_mj, np.exp(x[0]), x[1], range_c) - measured_mj

    found = least_squares(residuals, [np.log(0.05), 1.4], bounds=([-20, 0.01], [5, 6]))
    return np.array([np.exp(found.x[0]), found.x[1]]), found.jac


def _improved_parameters(
    rows: pd.DataFrame, terms: list[str], daily: bool, prior: Array, prior_sd: Array
) -> Array:
    log_range = np.log(weather.range_c(rows)) - _LOG_USUAL_RANGE
    months = np.eye(12)[rows["month_index"]]
    design = np.column_stack(
        [np.ones(len(rows)), log_range, months, months * log_range[:, None], rows[terms]]
    )
    height = np.vander(rows["elevation_m"].to_numpy() / 1000, 2, increasing=True)
    # Halfway between errors in MJ, which would neglect winter, and errors in clearness.
    weight = (rows["extraterrestrial_mj"] / rows["days"]).to_numpy()
    worth = min(_ROWS_WORTH_OF_A_STATION * (1 + 9 * daily) * rows["site"].nunique() / len(rows), 1)
    weight = np.sqrt(worth * weight / weight.mean()) / _ROW_ERROR[daily]
    measured = rows["clearness"].to_numpy()

    def linearised(x: Array) -> tuple[Array, Array]:
        """The weighted residuals, and their Jacobian."""
        depth = np.exp(np.minimum(design @ x[2:], 4))
        clear, passed = height @ x[:2], -np.expm1(-depth)
        slope = weight * clear * depth * (1 - passed)
        jacobian = np.hstack([(weight * passed)[:, None] * height, slope[:, None] * design])
        return weight * (clear * passed - measured), jacobian

    # Gauss-Newton on the normal equations: a general solver's SVD of all rows is far slower.
    x, precision = prior, prior_sd**-2.0
    for _ in range(30):
        residuals, jacobian = linearised(x)
        gradient = jacobian.T @ residuals + precision * (x - prior)
        step = np.linalg.solve(jacobian.T @ jacobian + np.diag(precision), gradient)
        x = x - step / max(1, 2 * np.abs(step).max())
        if np.abs(step).max() < 2e-3:
            break
    return x


def _improved_curve(x: Array, terms: list[str], rows: pd.DataFrame) -> Curve:
    level, c = x[2] + np.r_[0, x[4:16]], x[3] + np.r_[0, x[16:28]]
    return Curve(
        b=np.exp(level - c * _LOG_USUAL_RANGE),
        c=c,
        clear=(min(x[0], HIGHEST_CLEAR), x[1]),
        heights_m=(rows["elevation_m"].min(), rows["elevation_m"].max()),
        weights=dict(zip(terms, x[28:], strict=True)),
    )


def _by_region(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of the whole network, then of each region that has enough, thinned if many."""
    regions = dict(list(rows.groupby("region", observed=True))) | {WHOLE_NETWORK: rows}
    return {
        name: part.iloc[evenly(len(part), _MOST_ROWS)]
        for name, part in regions.items()
        if len(part) >= FEWEST_TEMPERATURE_ROWS
    }


def improved_curves(rows: pd.DataFrame, terms: list[str], daily: bool) -> dict[str, Curve]:
    """The whole network's curve, and each region's steadied toward it."""
    regions = _by_region(rows)
    if not regions:
        return {}
    prior = np.r_[_PRIOR, np.zeros(len(terms))]
    prior_sd = np.r_[_PRIOR_SD, np.full(len(terms), _TERM_SD)]
    whole = _improved_parameters(regions.pop(WHOLE_NETWORK), terms, daily, prior, prior_sd)
    fitted = {WHOLE_NETWORK: whole} | {
        name: _improved_parameters(part, terms, daily, whole, _REGION_SD_SHARE * prior_sd)
        for name, part in regions.items()
    }
    return {name: _improved_curve(x, terms, rows) for name, x in fitted.items()}


def _correction(
    model: TemperatureModel, observations: Observations, rows: pd.DataFrame, donors: Mask
) -> Interpolated | None:
    """Stations' monthly ratios of measured to modelled, if neighbours clearly share them."""
    measured, modelled, days = (
        observations.totals(rows, values).sum(axis=1)
        for values in (rows["clearness"], model.clearness(rows), rows["days"])
    )
    members = np.flatnonzero(days.any(axis=1))
    lending = donors[members]
    if lending.sum() < FEWEST_STATIONS:
        return None
    ratios = fill_seasons(ratio(measured, modelled)[members])
    noise = record_noise(days[members].sum(axis=1) / 365)
    sites = observations.sites.take(members[lending])
    variogram = choose_shared(sites, noise[lending], [ratios[lending]])[0].variogram
    kriged = interpolate(observations.sites, members, ratios, noise, donors, variogram)
    left_out = kriged.field.only(donors).surfaces[0].left_out()
    errors, without = (known_mean(np.abs(x - ratios[lending]), 1) for x in (left_out, 1))
    return kriged if clearly_less(errors, without) else None


def fit_temperature(
    observations: Observations, rows: pd.DataFrame, daily: bool, options: FitOptions, donors: Mask
) -> TemperatureModel | None:
    """The model of the donors' rows. None if there are too few."""
    lent = rows[donors[rows["site"]]]
    if len(lent) < FEWEST_TEMPERATURE_ROWS:
        return None
    if options.bristow_campbell == "printed":
        return TemperatureModel(
            curves={name: printed_curve(part) for name, part in _by_region(lent).items()}
        )
    terms = list(weather.terms(rows.iloc[:1], daily))
    with_rain = lent.dropna(subset="rain_mm_a_day")
    model = TemperatureModel(
        curves=improved_curves(lent, [term for term in terms if "rain" not in term], daily),
        # A few rain gauges must not stand in for a whole network.
        rain_curves=improved_curves(with_rain, terms, daily)
        if 2 * len(with_rain) > len(lent)
        else {},
    )
    return model.model_copy(update={"correction": _correction(model, observations, rows, donors)})
