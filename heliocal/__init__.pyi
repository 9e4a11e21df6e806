from . import figures
from .reexported import InputError, fit_angstrom, fit_bristow_campbell, fit_direct
from .stages.base_maps import base_maps
from .stages.base_table import base_table
from .stages.calibrate import check, fit, validate
from .stages.downscale import downscale
from .stages.estimate import estimate
from .stages.map import map_radiation
from .stages.report import report
from .stages.run import demo, run
from .stages.series import map_series
from .stages.site import site
from .stages.terrain import terrain
from .stages.trend import trend
from .stages.zones import zones
from .store.results import Results, load

__version__: str
__all__ = [
    "InputError",
    "Results",
    "base_maps",
    "base_table",
    "check",
    "demo",
    "downscale",
    "estimate",
    "figures",
    "fit",
    "fit_angstrom",
    "fit_bristow_campbell",
    "fit_direct",
    "load",
    "map_radiation",
    "map_series",
    "report",
    "run",
    "site",
    "terrain",
    "trend",
    "validate",
    "zones",
]
