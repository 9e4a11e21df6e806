from .base_radiation import base_maps
from .base_tables import base_table
from .calibrating import check, fit, trend, validate
from .estimating import estimate
from .mapping import map_radiation
from .pipeline import demo, report, run
from .reexported import InputError, fit_angstrom, fit_bristow_campbell, fit_direct
from .results import Results, load
from .terrain_maps import terrain

__version__: str
__all__ = [
    "InputError",
    "Results",
    "base_maps",
    "base_table",
    "check",
    "demo",
    "estimate",
    "fit",
    "fit_angstrom",
    "fit_bristow_campbell",
    "fit_direct",
    "load",
    "map_radiation",
    "report",
    "run",
    "terrain",
    "trend",
    "validate",
]
