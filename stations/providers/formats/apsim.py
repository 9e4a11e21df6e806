"""APSIM weather files (.met), as SILO also writes them."""

from stations.providers.declaration import UNUSED, Field, Provider

_FIELDS = {
    "radn": Field("global_mj"),
    "maxt": Field("tmax_c"),
    "mint": Field("tmin_c"),
    "rain": Field("precipitation_mm"),
    "code": UNUSED,  # says where each of the day's values came from
}

PROVIDERS = (
    Provider("APSIM", fields=_FIELDS, title=r"(?i)\[weather\.met\.weather\]", is_complete=False),
)
