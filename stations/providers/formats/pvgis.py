"""PVGIS by the hour. G(i) is on the plane that was asked for, so only a level one serves."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "G(i)": Field("global_mj", "W/m2"),
    "Gb(i)": Field("direct_mj", "W/m2"),
    "Gd(i)": Field("diffuse_mj", "W/m2"),
}

_HORIZONTAL = {"G(h)": Field("global_mj", "W/m2"), "Gd(h)": Field("diffuse_mj", "W/m2")}

PROVIDERS = (
    Provider("PVGIS", ["T2m G(h)"], _HORIZONTAL, is_complete=False, hour_stamps="start"),
    Provider(
        "PVGIS",
        fields=_FIELDS,
        title=r"(?m)^Slope:\s+0 deg",
        is_complete=False,
        hour_stamps="start",
    ),
)
