"""What a station table can hold, by our name for it."""

from typing import NamedTuple


class Variable(NamedTuple):
    """A measured quantity. The limits are in its own unit, and per day for a total."""

    quantity: str
    lowest: float
    highest: float
    is_total: bool = False


# The limits lie a little beyond the world records.
VARIABLES = {
    "global_mj": Variable("radiation", 0, 49, is_total=True),
    "diffuse_mj": Variable("radiation", 0, 49, is_total=True),
    "direct_mj": Variable("radiation", 0, 49, is_total=True),
    "sunshine_h": Variable("sunshine", 0, 24, is_total=True),
    "tmax_c": Variable("temperature", -90, 58),
    "tmin_c": Variable("temperature", -90, 45),
    "tmean_c": Variable("temperature", -90, 50),
    "precipitation_mm": Variable("precipitation", 0, 1900, is_total=True),
    "pressure_hpa": Variable("pressure", 300, 1100),
    "humidity_pct": Variable("humidity", 0.5, 103),
    "vapour_pressure_hpa": Variable("pressure", 0, 60),
    "visibility_km": Variable("distance", 0, 350),
    "precipitable_water_cm": Variable("water", 0, 10),
    "ozone_du": Variable("ozone", 70, 700),
    "albedo": Variable("share", 0, 1),
    "reflected_mj": Variable("radiation", 0, 49, is_total=True),
}
POSITION = {
    "latitude": Variable("angle", -90, 90),
    "longitude": Variable("angle", -180, 360),
    "elevation_m": Variable("height", -450, 8850),
}
MEASURES = VARIABLES | POSITION
RADIATION = ("global_mj", "diffuse_mj", "direct_mj")
SOLAR = (*RADIATION, "sunshine_h")
TEMPERATURES = ("tmax_c", "tmin_c", "tmean_c")
ALWAYS_PRESENT = (*SOLAR, "tmax_c", "tmin_c")

LABELS = ("station", "name", "region")
TIME_PARTS = ("date", "year", "month", "day", "day_of_year", "time", "minute")
STEPS = ("day", "month", "normal")

MOST_DAYS_MISSING = 3
"""A month stands if no more than this many of its days are missing."""
