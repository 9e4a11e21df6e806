"""FLUXNET, ICOS and AmeriFlux towers. A last _F marks a column whose gaps have been filled."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "TIMESTAMP_START": Field("date"),
    **dict.fromkeys(("SW_IN", "SW_IN_F"), Field("global_mj", "W/m2")),
    "SW_DIF": Field("diffuse_mj", "W/m2"),
    "SW_OUT": Field("reflected_mj", "W/m2"),
    **dict.fromkeys(("TA", "TA_F"), Field("tmean_c")),
    **dict.fromkeys(("PA", "PA_F"), Field("pressure_hpa", "kPa")),
}
_SIGNATURES = ["TIMESTAMP_START TIMESTAMP_END SW_IN", "SW_IN_F TA_F"]

PROVIDERS = (Provider("FLUXNET", _SIGNATURES, _FIELDS, missing=(-9999,), hour_stamps="start"),)
