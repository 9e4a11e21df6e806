"""NASA POWER at a point. Units depend on the community chosen, and stand in the legend."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "ALLSKY_SFC_SW_DWN": Field("global_mj", None),
    "ALLSKY_SFC_SW_DIFF": Field("diffuse_mj", None),
    "T2M_MAX_AVG": Field("tmax_c"),
    "T2M_MIN_AVG": Field("tmin_c"),
    "T2M_MAX": Field("tmax_c", is_extreme=True),
    "T2M_MIN": Field("tmin_c", is_extreme=True),
    "PRECTOTCORR_SUM": Field("precipitation_mm"),
    "PRECTOTCORR": Field("precipitation_mm", None),
    "PS": Field("pressure_hpa", "kPa"),
}

PROVIDERS = (
    Provider(
        "NASA POWER",
        ["ALLSKY_SFC_SW_DWN"],
        _FIELDS,
        title="NASA/POWER",
        is_complete=False,
        missing=(-999,),
        hour_stamps="start",
    ),
)
