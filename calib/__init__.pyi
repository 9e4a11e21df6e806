from .calibration import Calibration
from .fitters import Fit, fit_angstrom, fit_bristow_campbell, fit_direct
from .trend import Trend
from .validation import Validation

__all__ = [
    "Calibration",
    "Fit",
    "Trend",
    "Validation",
    "fit_angstrom",
    "fit_bristow_campbell",
    "fit_direct",
]
