"""Grids that inform a map between the stations: radiation, covariates and relief.

`files` finds the sources, each read by one of `formats`. `timetable` puts their layers in order,
`stack` brings them onto one lattice, `units` settles what the numbers mean, and `read` keeps them
as clearness.
"""

from heliocal.inputs.backgrounds.files import grid_files
from heliocal.inputs.backgrounds.read import read_backgrounds, read_covariates
from heliocal.inputs.backgrounds.relief import relief

__all__ = ["grid_files", "read_backgrounds", "read_covariates", "relief"]
