"""Public names that live in the packages below."""

from calib.models.plain_fits import fit_angstrom, fit_bristow_campbell, fit_direct
from sunsky.errors import InputError

__all__ = ["InputError", "fit_angstrom", "fit_bristow_campbell", "fit_direct"]
