"""From the errors of the kriged fields to those of global and diffuse radiation."""

import numpy as np

from calib import formulas
from calib.models.angstrom.model import (
    DIRECT_GAIN,
    Coefficients,
    Errors,
    SunshineModel,
    direct_gain,
)
from calib.stored import Array


def standard_errors(
    model: SunshineModel,
    coefficients: Coefficients,
    sunshine: Array,
    base_share: Array,
    level_errors: Errors,
    sunshine_se: Array | None,
) -> Errors:
    """Standard errors of global and diffuse clearness; None for what is not calibrated.

    The three fields err independently. ``sunshine_se`` is None where sunshine is measured.
    """
    global_level_se, direct_level_se = level_errors
    if global_level_se is None:
        return None, None
    a, b, c, d = coefficients
    sunshine_variance = 0.0 if sunshine_se is None else sunshine_se**2
    global_se = base_share * np.sqrt(global_level_se**2 + b**2 * sunshine_variance)
    if direct_level_se is None or c is None or d is None:
        return global_se, None

    # Diffuse is global less direct. These are its derivatives by each of the three fields.
    by_global_level = np.ones_like(a)
    by_direct_level = sunshine
    by_sunshine = b - c - 2 * d * sunshine
    if model.gain_sunshine is not None:
        level = np.maximum(formulas.angstrom(a, b, sunshine), 0.01)
        by_global_level = 1 - DIRECT_GAIN * formulas.direct_share(c, d, sunshine) / level
        by_direct_level = sunshine * direct_gain(level, base_share)
    variance = (
        (by_global_level * global_level_se) ** 2
        + (by_direct_level * direct_level_se) ** 2
        + by_sunshine**2 * sunshine_variance
    )
    return global_se, base_share * np.sqrt(variance)


def sunshine_error(over_base_se: Array, level_se: Array | None, b: Array) -> Array:
    """The part of the error of global over base that is not that of a and b, as an error of S."""
    of_level = 0.0 if level_se is None else level_se**2
    variance = np.maximum(over_base_se**2 - of_level, over_base_se**2 / 2)
    return np.sqrt(variance) / np.maximum(b, formulas.LEAST_B)
