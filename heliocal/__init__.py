"""Validated maps of solar radiation, from weather-station tables and an elevation model.

`run` does everything. `check`, `fit`, `validate`, `trend`, `map_radiation` and `report` are its
stages. `map_series`, `site`, `zones` and `estimate` take their results further. `downscale`,
`terrain`, `base_maps` and `base_table` need no stations.
"""

import sys

import lazy_loader

from heliocal.name_clashes import require_own_packages

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

if sys.argv[:1] != ["-m"]:  # `python -m heliocal` first steps around the working folder
    require_own_packages()
