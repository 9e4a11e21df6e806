"""KNMI, the Netherlands: daggegevens and uurgegevens."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "STN": Field("station"),
    "YYYYMMDD": Field("date"),
    "HH": Field("time"),
    "H": Field("time"),
    "Q": Field("global_mj", "J/cm2"),
    "SQ": Field("sunshine_h", "0.1 h", zeros=(-1,)),
    "TX": Field("tmax_c", "0.1 C"),
    "TN": Field("tmin_c", "0.1 C"),
    "TG": Field("tmean_c", "0.1 C"),
    "T": Field("tmean_c", "0.1 C"),
    "RH": Field("precipitation_mm", "0.1 mm", zeros=(-1,)),
    "UG": Field("humidity_pct"),
    "U": Field("humidity_pct"),
}
_STATION_LINE = (
    r"^#\s*(?P<station>\d+):?\s+(?P<longitude>-?\d+\.\d+)\s+(?P<latitude>\d+\.\d+)"
    r"\s+(?P<elevation_m>-?\d+\.\d+)\s+(?P<name>[^,;\n]+)"
)

PROVIDERS = (
    Provider(
        "KNMI",
        [f"STN YYYYMMDD {header}" for header in ("Q", "SQ", "TG", "TX", "RH")],
        _FIELDS,
        hour_stamps="end",
        titled_places=[_STATION_LINE],
        sunshine_derived=True,
    ),
)
