"""MeteoSwiss: the automatic network's open data, and the older NBCN files."""

from stations.providers.declaration import Field, Provider


def _at_every_step(parameter: str, name: str, unit: str = "") -> dict[str, Field]:
    """The letter before the last is the time step: day, hour, month or ten minutes."""
    return {f"{parameter}{step}0": Field(name, unit) for step in "dhmsz"}


_FIELDS = {
    "station/location": Field("station"),
    "station_abbr": Field("station"),
    "stn": Field("station"),
    "station_name": Field("name"),
    "Station": Field("name"),
    "reference_timestamp": Field("date"),
    "station_coordinates_wgs84_lat": Field("latitude"),
    "station_coordinates_wgs84_lon": Field("longitude"),
    "station_height_masl": Field("elevation_m"),
    "Station height m. a. sea level": Field("elevation_m"),
    # The monthly tre200mx and tre200mn are extremes, not means of the daily ones.
    "tre200dx": Field("tmax_c"),
    "tre200hx": Field("tmax_c"),
    "tre200mx": Field("tmax_c", is_extreme=True),
    "tre200dn": Field("tmin_c"),
    "tre200hn": Field("tmin_c"),
    "tre200mn": Field("tmin_c", is_extreme=True),
    **_at_every_step("gre000", "global_mj", "W/m2"),
    **_at_every_step("ods000", "diffuse_mj", "W/m2"),
    **_at_every_step("osr000", "reflected_mj", "W/m2"),
    **_at_every_step("sre000", "sunshine_h", "min"),
    **_at_every_step("tre200", "tmean_c"),
    **_at_every_step("rre150", "precipitation_mm"),
    **_at_every_step("presta", "pressure_hpa"),
    **_at_every_step("ure200", "humidity_pct"),
    **_at_every_step("pva200", "vapour_pressure_hpa"),
}
_SIGNATURES = [
    "station/location",
    "station_abbr reference_timestamp",
    "station_abbr station_canton",
    "tre200dx",
    *(f"{parameter}{step}0" for parameter in ("gre000", "sre000") for step in "dhmz"),
]

PROVIDERS = (Provider("MeteoSwiss", _SIGNATURES, _FIELDS, hour_stamps="end"),)
