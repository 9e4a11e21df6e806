"""Each figure of the report, as a function of results that draws on matplotlib axes.

A function is named like the figure's file. All take the arguments that `map_layer` explains.
The examples draw from the folder that ``heliocal demo`` writes.
"""

from heliocal.figures.errors import error_by_elevation, error_by_month, scatter
from heliocal.figures.maps import (
    map_coefficient,
    map_diffuse,
    map_diffuse_coefficient,
    map_diffuse_share,
    map_direct,
    map_extrapolation,
    map_grade,
    map_layer,
    map_months,
    map_uncertainty,
    map_year,
)
from heliocal.figures.network import coefficients, coverage, regions, sensors, stations, variogram
from heliocal.figures.terrain import (
    map_albedo,
    map_openness,
    map_sky_view,
    map_terrain_effect,
    radiation_by_aspect,
    radiation_by_slope,
)
from heliocal.figures.trends import map_trend, trend, trend_by_region

__all__ = [
    "coefficients",
    "coverage",
    "error_by_elevation",
    "error_by_month",
    "map_albedo",
    "map_coefficient",
    "map_diffuse",
    "map_diffuse_coefficient",
    "map_diffuse_share",
    "map_direct",
    "map_extrapolation",
    "map_grade",
    "map_layer",
    "map_months",
    "map_openness",
    "map_sky_view",
    "map_terrain_effect",
    "map_trend",
    "map_uncertainty",
    "map_year",
    "radiation_by_aspect",
    "radiation_by_slope",
    "regions",
    "scatter",
    "sensors",
    "stations",
    "trend",
    "trend_by_region",
    "variogram",
]
