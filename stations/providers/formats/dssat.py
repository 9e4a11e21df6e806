"""DSSAT weather files (.WTH), whose position is in a small table above the days."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "SRAD": Field("global_mj"),
    "SUNH": Field("sunshine_h"),
    "TMAX": Field("tmax_c"),
    "TMIN": Field("tmin_c"),
    "RAIN": Field("precipitation_mm"),
    "RHUM": Field("humidity_pct"),
    "VAPR": Field("vapour_pressure_hpa", "kPa"),
}

PROVIDERS = (
    Provider(
        "DSSAT",
        fields=_FIELDS,
        title=r"(?m)^@ *INSI\b|^[*$]WEATHER",
        missing=(-99,),
        marks="[A-Z]",
        date_order="yyddd",
    ),
)
