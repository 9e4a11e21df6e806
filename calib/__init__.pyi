from .calibration import Calibration
from .models.plain_fits import Fit, fit_angstrom, fit_bristow_campbell, fit_direct
from .summaries.trend import Trend
from .validation.ledger import Validation

__all__ = [
    "Calibration",
    "Fit",
    "Trend",
    "Validation",
    "fit_angstrom",
    "fit_bristow_campbell",
    "fit_direct",
]
