"""One Bristow-Campbell curve, clearness = A (1 - exp(-B ΔT^C)), by non-linear least squares.

The *printed* form is that of Cao and Zhu (2021): A from the air mass, and one B and C.

In the *improved* form, with m the calendar month and z the height in km:

    A = A₀ + A₁ z
    ln(B ΔT^C) = (L + Lₘ) + (C + Cₘ) ln(ΔT / 10) + Σ wₖ termₖ

L is ln(B 10^C), which unlike B does not move against C. Every parameter has a normal prior, so
that a month or a term with few rows stays near the rest.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from calib import formulas
from calib.models.bristow_campbell.model import HIGHEST_CLEAR, Curve
from calib.prepare.temperature_terms import USUAL_RANGE_C, term
from calib.stored import Array

_LOG_USUAL_RANGE = np.log(USUAL_RANGE_C)
_DAY_ERROR = 0.1
_MONTH_ERROR = 0.03
"""The usual errors of clearness, which weigh the rows against the priors."""
_DAYS_WORTH_OF_A_STATION = 3000
_MONTHS_WORTH_OF_A_STATION = 300
"""A station's rows share its quirks, so beyond so many they add no weight against a prior."""
_MOST_STEPS = 30
_LONGEST_STEP = 0.5
_SETTLED = 2e-3
_HIGHEST_LOG_DEPTH = 4
"""Beyond this the sky is clear to every digit, and the exponential would only overflow."""
_PRIORS = {  # the mean, the standard deviation, and how many parameters have them
    "A0": (0.74, 0.02, 1),
    "A1 per km": (0.03, 0.01, 1),
    "L": (0.3, 2.0, 1),
    "C": (1.3, 2.0, 1),
    "Lm": (0.0, 0.1, 12),
    "Cm": (0.0, 0.1, 12),
}
_MEANS, _SDS, _COUNTS = zip(*_PRIORS.values(), strict=True)
_TERM_SD = 0.2


def printed_curve(rows: pd.DataFrame) -> Curve:
    """One B and C, with the printed A, that best give the radiation in MJ m-2."""
    sin_noon, elevation_m, extraterrestrial_mj, clearness, range_c = (
        rows[name].to_numpy(float)
        for name in ("sin_noon", "elevation_m", "extraterrestrial_mj", "clearness", "range_c")
    )
    clear_mj = formulas.printed_clear(sin_noon, elevation_m) * extraterrestrial_mj
    b, c = least_squares_b_c(clear_mj, range_c, clearness * extraterrestrial_mj)[0]
    return Curve(b=np.full(13, b), c=np.full(13, c))


def least_squares_b_c(clear_mj: Array, range_c: Array, measured_mj: Array) -> tuple[Array, Array]:
    """B and C, and the Jacobian of the residuals with respect to ln B and C."""
    log_range = np.log(np.maximum(range_c, 1e-300))

    def residuals(log_b_and_c: Array) -> Array:
        log_b, c = log_b_and_c
        return formulas.bristow_campbell(clear_mj, np.exp(log_b), c, range_c) - measured_mj

    def jacobian(log_b_and_c: Array) -> Array:
        log_b, c = log_b_and_c
        depth = np.exp(log_b + c * log_range)  # B ΔT^C
        by_log_b = clear_mj * depth * np.exp(-depth)
        return np.column_stack([by_log_b, by_log_b * log_range])

    found = least_squares(residuals, [np.log(0.05), 1.4], jacobian, bounds=([-20, 0.01], [5, 6]))
    return np.array([np.exp(found.x[0]), found.x[1]]), found.jac


class ImprovedForm(NamedTuple):
    """Its parameters are those of `_PRIORS` in their order, and then each term's w."""

    terms: list[str]
    daily: bool

    @property
    def prior_mean(self) -> Array:
        return np.r_[np.repeat(_MEANS, _COUNTS), np.zeros(len(self.terms))]

    @property
    def prior_sd(self) -> Array:
        return np.r_[np.repeat(_SDS, _COUNTS), np.full(len(self.terms), _TERM_SD)]

    def fit(self, rows: pd.DataFrame, prior_mean: Array, prior_sd: Array) -> Array:
        """The most probable parameters, by Gauss-Newton steps from the prior's mean."""
        clearness = rows["clearness"].to_numpy(float)
        weight = self._row_weights(rows)
        height_design = np.stack([np.ones(len(rows)), rows["elevation_m"].to_numpy(float) / 1000])
        depth_design = self._depth_design(rows)
        prior_precision = prior_sd**-2.0
        # Single precision halves the cost of a step, and does not move the point where they end.
        jacobian = np.empty((len(prior_mean), len(rows)), np.float32)

        parameters = prior_mean
        for _ in range(_MOST_STEPS):
            clear = parameters[:2] @ height_design  # A
            log_depth = parameters[2:].astype(np.float32) @ depth_design
            depth = np.exp(np.minimum(log_depth, _HIGHEST_LOG_DEPTH))  # B ΔT^C
            passed = -np.expm1(-depth)
            residuals = (weight * (clear * passed - clearness)).astype(np.float32)
            by_log_depth = (weight * clear * depth * (1 - passed)).astype(np.float32)
            jacobian[:2] = weight * passed * height_design
            np.multiply(by_log_depth, depth_design, out=jacobian[2:])

            gradient = jacobian @ residuals + prior_precision * (parameters - prior_mean)
            curvature = jacobian @ jacobian.T + np.diag(prior_precision)
            step = np.linalg.solve(curvature, gradient)
            longest = np.abs(step).max()
            parameters = parameters - step / max(1, longest / _LONGEST_STEP)
            if longest < _SETTLED:
                break
        return parameters

    def curve(self, parameters: Array, heights_m: tuple[float, float]) -> Curve:
        """The parameters as B and C, for the whole year and then for each month."""
        *singles, level_by_month, c_by_month, weights = np.split(parameters, np.cumsum(_COUNTS))
        at_sea_level, per_km, level, c = np.concatenate(singles)
        level = level + np.r_[0, level_by_month]
        c = c + np.r_[0, c_by_month]
        return Curve(
            b=np.exp(level - c * _LOG_USUAL_RANGE),
            c=c,
            clear=(min(at_sea_level, HIGHEST_CLEAR), per_km),
            heights_m=heights_m,
            weights=dict(zip(self.terms, weights, strict=True)),
        )

    def _depth_design(self, rows: pd.DataFrame) -> Array:
        """What each parameter from L on multiplies in ln(B ΔT^C): (parameters, rows)."""
        log_range = np.log(rows["range_c"].to_numpy()) - _LOG_USUAL_RANGE
        in_month = np.arange(12)[:, None] == rows["month_index"].to_numpy()
        terms = [term(rows, name) for name in self.terms]
        parts = [np.ones(len(rows)), log_range, in_month, in_month * log_range, *terms]
        return np.vstack(parts, dtype=np.float32)

    def _row_weights(self, rows: pd.DataFrame) -> Array:
        """One over each row's standard error."""
        # Halfway between errors in MJ, which would neglect winter, and errors in clearness.
        brightness = (rows["extraterrestrial_mj"] / rows["days"]).to_numpy(float)
        most_per_station = _DAYS_WORTH_OF_A_STATION if self.daily else _MONTHS_WORTH_OF_A_STATION
        worth = min(most_per_station * rows["site"].nunique() / len(rows), 1)
        error = _DAY_ERROR if self.daily else _MONTH_ERROR
        return np.sqrt(worth * brightness / brightness.mean()) / error
