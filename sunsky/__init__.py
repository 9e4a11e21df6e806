"""Pure physics on arrays: the sun's geometry, the air, and the four base radiations."""

from sunsky.air import aerosol_depth, precipitable_water_cm, pressure_hpa
from sunsky.atmosphere import Atmosphere
from sunsky.bases import (
    Radiation,
    base_day_mj,
    base_instant_w_m2,
    base_month_mj,
    base_year_mj,
    wang_b,
)
from sunsky.sun import day_length_h, extraterrestrial_mj

__all__ = [
    "Atmosphere",
    "Radiation",
    "aerosol_depth",
    "base_day_mj",
    "base_instant_w_m2",
    "base_month_mj",
    "base_year_mj",
    "day_length_h",
    "extraterrestrial_mj",
    "precipitable_water_cm",
    "pressure_hpa",
    "wang_b",
]
