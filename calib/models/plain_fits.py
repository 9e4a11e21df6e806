"""Each model fitted alone, by plain least squares on plain arrays. Rows with NaN are left out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from calib import formulas
from calib.models.bristow_campbell.curves import least_squares_b_c
from calib.stored import Array
from sunsky.errors import InputError


class Fit(NamedTuple):
    """Two coefficients, by their names in the formula.

    Attributes
    ----------
    coefficients, standard_errors : dict of str to float
        Each coefficient, and its standard error.
    n : int
        The number of complete rows.
    nse : float
        Nash-Sutcliffe efficiency on the values that were fitted.

    Examples
    --------
    >>> fit = fit_angstrom([0.2, 0.4, float("nan"), 0.8], [0.35, 0.45, 0.50, 0.65])
    >>> fit.n, round(fit.nse, 6)
    (3, 1.0)
    """

    coefficients: dict[str, float]
    standard_errors: dict[str, float]
    n: int
    nse: float


def fit_angstrom(relative_sunshine: ArrayLike, global_share: ArrayLike) -> Fit:
    """Fit ``global/base = a + b S``.

    Parameters
    ----------
    relative_sunshine : array_like
        S: hours of sunshine over the day's length, from 0 to 1.
    global_share : array_like
        Global radiation over the base, such as the extraterrestrial radiation.

    Returns
    -------
    Fit
        With "a" and "b". Rows with NaN are left out.

    References
    ----------
    Ångström (1924), in the form of Prescott (1940) and of FAO-56, equation 35.

    Examples
    --------
    >>> fit = fit_angstrom([0.2, 0.4, 0.8], [0.35, 0.45, 0.65])
    >>> {name: round(x, 3) for name, x in fit.coefficients.items()}
    {'a': 0.25, 'b': 0.5}
    """
    sunshine, share = _complete_rows(relative_sunshine, global_share)
    return _linear(("a", "b"), np.column_stack([np.ones_like(sunshine), sunshine]), share)


def fit_direct(relative_sunshine: ArrayLike, direct_share: ArrayLike) -> Fit:
    """Fit ``direct/base = c S + d S²``. Use the result only at the time scale of these values.

    Parameters
    ----------
    relative_sunshine : array_like
        S: hours of sunshine over the day's length, from 0 to 1.
    direct_share : array_like
        Direct radiation on the horizontal, over the base.

    Returns
    -------
    Fit
        With "c" and "d". Rows with NaN are left out.

    Examples
    --------
    >>> sunshine = np.array([0.2, 0.5, 0.9])
    >>> fit = fit_direct(sunshine, 0.3 * sunshine + 0.4 * sunshine**2)
    >>> {name: round(x, 3) for name, x in fit.coefficients.items()}
    {'c': 0.3, 'd': 0.4}
    """
    sunshine, share = _complete_rows(relative_sunshine, direct_share)
    return _linear(("c", "d"), np.column_stack([sunshine, sunshine**2]), share)


def fit_bristow_campbell(range_c: ArrayLike, global_mj: ArrayLike, clear_mj: ArrayLike) -> Fit:
    """Fit ``global = clear (1 - exp(-B ΔT^C))``, with ``clear`` A times the extraterrestrial.

    Parameters
    ----------
    range_c : array_like
        ΔT: the day's maximum temperature less its minimum, in °C.
    global_mj, clear_mj : array_like
        Measured global radiation, and that of a clear sky, in MJ m-2.

    Returns
    -------
    Fit
        With "B" and "C". Rows with NaN are left out.

    References
    ----------
    Bristow and Campbell (1984), as used by Cao and Zhu (2021).

    Examples
    --------
    >>> range_c = np.array([4.0, 8.0, 12.0, 16.0])
    >>> fit = fit_bristow_campbell(range_c, 25 * (1 - np.exp(-0.02 * range_c**1.8)), 25)
    >>> {name: round(x, 3) for name, x in fit.coefficients.items()}
    {'B': 0.02, 'C': 1.8}
    """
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
