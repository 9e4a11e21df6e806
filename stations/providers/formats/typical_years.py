"""Typical years of hours, for simulating buildings and solar plants: EnergyPlus EPW and TMY3."""

from stations.providers.declaration import NUMBER, UNUSED, Field, Headerless, Provider

_CELL = r"[^,\n]*"
_EPW = Provider(
    "EnergyPlus EPW",
    ["EPW_GHI"],
    {
        "EPW_GHI": Field("global_mj", "Wh/m2"),
        "EPW_DHI": Field("diffuse_mj", "Wh/m2"),
        "EPW_DRY_BULB": Field("tmean_c"),
    },
    headerless=[
        Headerless(
            "year month day hour - - EPW_DRY_BULB - - - - - - EPW_GHI - EPW_DHI ...",
            opening=r"LOCATION,(?:.*\n){1,9}?DATA PERIODS,.*\n",
        )
    ],
    missing=(99.9, 9999),
    hour_stamps="end",
    titled_places=[
        rf"^LOCATION,(?P<name>{_CELL})(?:,{_CELL}){{3}},(?P<station>{_CELL}),"
        rf"(?P<latitude>{_CELL}),(?P<longitude>{_CELL}),{_CELL},(?P<elevation_m>{_CELL})"
    ],
)
_TMY3 = Provider(
    "TMY3",
    ["ETR ETRN GHI Dry-bulb"],
    {
        "GHI": Field("global_mj", "W/m2"),
        "DHI": Field("diffuse_mj", "W/m2"),
        "DNI": UNUSED,
        "Dry-bulb": Field("tmean_c"),
        "RHum": Field("humidity_pct"),
        "Pressure": Field("pressure_hpa"),
    },
    missing=(-9900,),
    hour_stamps="end",
    titled_places=[
        rf'^(?P<station>\d+),"?(?P<name>[^"\n]*)"?,\w\w,{NUMBER},'
        rf"(?P<latitude>{NUMBER}),(?P<longitude>{NUMBER}),(?P<elevation_m>{NUMBER})"
    ],
)

PROVIDERS = (_EPW, _TMY3)
