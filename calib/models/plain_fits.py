"""Each model fitted alone, by plain least squares on plain arrays. Rows with NaN are left out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from calib import formulas
from calib.models.bristow_campbell.curves import least_squares_b_c
from calib.stored import Array
from sunsky.errors import InputError


class Fit(NamedTuple):
    """Two coefficients, by their names in the formula."""

    coefficients: dict[str, float]
    standard_errors: dict[str, float]
    n: int
    nse: float
    """Nash-Sutcliffe efficiency on the values that were fitted."""


def fit_angstrom(relative_sunshine: ArrayLike, global_share: ArrayLike) -> Fit:
    """Fit ``global/base = a + b S``. Both arguments are fractions."""
    sunshine, share = _complete_rows(relative_sunshine, global_share)
    return _linear(("a", "b"), np.column_stack([np.ones_like(sunshine), sunshine]), share)


def fit_direct(relative_sunshine: ArrayLike, direct_share: ArrayLike) -> Fit:
    """Fit ``direct/base = c S + d S²``. Use the result only at the time scale of these values."""
    sunshine, share = _complete_rows(relative_sunshine, direct_share)
    return _linear(("c", "d"), np.column_stack([sunshine, sunshine**2]), share)


def fit_bristow_campbell(range_c: ArrayLike, global_mj: ArrayLike, clear_mj: ArrayLike) -> Fit:
    """Fit ``global = clear (1 - exp(-B ΔT^C))``, with ``clear`` A times the extraterrestrial."""
    spread_c, measured_mj, ceiling_mj = _complete_rows(range_c, global_mj, clear_mj)
    if spread_c.min() < 0:
        raise InputError("A range of temperature is below zero. Give Tmax - Tmin.")
    (b, c), jacobian = least_squares_b_c(ceiling_mj, spread_c, measured_mj)
    residuals = formulas.bristow_campbell(ceiling_mj, b, c, spread_c) - measured_mj
    variance = residuals @ residuals / (len(residuals) - 2)
    errors = np.sqrt(variance * np.diag(np.linalg.pinv(jacobian.T @ jacobian))) * [b, 1]
    return _fit(("B", "C"), np.array([b, c]), errors, residuals, measured_mj)


def _complete_rows(*columns: ArrayLike) -> Array:
    try:
        table = np.array(np.broadcast_arrays(*columns), dtype=float).reshape(len(columns), -1)
    except ValueError as error:
        raise InputError(f"Give arrays of numbers, all of one length ({error}).") from None
    table = table[:, np.isfinite(table).all(axis=0)]
    if table.shape[1] < 3 or np.ptp(table[0]) == 0:
        raise InputError(
            "A fit needs three complete rows or more, which differ in the first argument."
        )
    return table


def _linear(names: tuple[str, str], design: Array, share: Array) -> Fit:
    from statsmodels.regression.linear_model import OLS

    result = OLS(share, design).fit()
    return _fit(names, result.params, result.bse, result.resid, share)


def _fit(
    names: tuple[str, str], values: Array, errors: Array, residuals: Array, fitted: Array
) -> Fit:
    return Fit(
        coefficients=dict(zip(names, values.tolist(), strict=True)),
        standard_errors=dict(zip(names, errors.tolist(), strict=True)),
        n=len(fitted),
        nse=float(1 - np.mean(residuals**2) / fitted.var()) if fitted.var() else np.nan,
    )
