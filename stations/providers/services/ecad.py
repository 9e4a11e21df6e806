"""European Climate Assessment & Dataset: a file for each station and variable."""

from stations.providers.declaration import Field, Provider

_ELEMENTS = {
    "QQ": Field("global_mj", "W/m2"),
    "SS": Field("sunshine_h", "0.1 h"),
    "TX": Field("tmax_c", "0.1 C"),
    "TN": Field("tmin_c", "0.1 C"),
    "TG": Field("tmean_c", "0.1 C"),
    "RR": Field("precipitation_mm", "0.1 mm"),
    "HU": Field("humidity_pct"),
}
_FIELDS = {
    "STAID": Field("station"),
    "STANAME": Field("name"),
    "HGHT": Field("elevation_m"),
    **{header: field._replace(flag=f"Q_{header}") for header, field in _ELEMENTS.items()},
}
_SIGNATURES = ["SOUID DATE", "STAID STANAME", *(f"STAID Q_{header}" for header in _ELEMENTS)]

PROVIDERS = (
    Provider("ECA&D", _SIGNATURES, _FIELDS, missing=(-9999,), doubtful=(1, 9), id_digits=1),
)
