"""GeoSphere Austria: Messstationen by ten minutes, hour, day or month."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "cglo_j": Field("global_mj", "J/cm2"),
    "cglo": Field("global_mj", "W/m2"),
    "chim": Field("diffuse_mj", "W/m2"),
    "so_h": Field("sunshine_h"),
    "so": Field("sunshine_h", "s"),
    "tlmax_mittel": Field("tmax_c"),
    "tlmin_mittel": Field("tmin_c"),
    "tlmax": Field("tmax_c", is_extreme=True),
    "tlmin": Field("tmin_c", is_extreme=True),
    **dict.fromkeys(("tl_mittel", "tl"), Field("tmean_c")),
    "rr": Field("precipitation_mm", zeros=(-1,)),
    **dict.fromkeys(("p_mittel", "p"), Field("pressure_hpa")),
    **dict.fromkeys(("rf_mittel", "rf"), Field("humidity_pct")),
    "dampf_mittel": Field("vapour_pressure_hpa"),
}
_SIGNATURES = ["cglo_j", "time cglo", "time station so_h", "tlmax", "tlmin", "tl_mittel"]

PROVIDERS = (
    Provider("GeoSphere Austria", _SIGNATURES, _FIELDS, is_complete=False, hour_stamps="end"),
)
