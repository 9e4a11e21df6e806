"""NOAA: the Climate Reference Network, with or without headers, and the Summary of the Day."""

from stations.providers.declaration import Field, Headerless, Provider

_FIELDS = {
    "WBANNO": Field("station"),
    **dict.fromkeys(("LST_DATE", "LST_YRMO"), Field("date")),
    "LST_TIME": Field("time"),
    "PRECISE_LATITUDE": Field("latitude"),
    "PRECISE_LONGITUDE": Field("longitude"),
    "SOLARAD_DAILY": Field("global_mj"),
    "SOLRAD_MONTHLY_AVG": Field("global_mj", "MJ/m2/day"),
    "SOLARAD": Field("global_mj", "W/m2", flag="SOLARAD_FLAG"),
    **dict.fromkeys(("T_DAILY_MAX", "T_MONTHLY_MAX", "T_MAX"), Field("tmax_c")),
    **dict.fromkeys(("T_DAILY_MIN", "T_MONTHLY_MIN", "T_MIN"), Field("tmin_c")),
    **dict.fromkeys(("T_DAILY_AVG", "T_MONTHLY_AVG", "T_HR_AVG"), Field("tmean_c")),
    **dict.fromkeys(("P_DAILY_CALC", "P_MONTHLY_CALC", "P_CALC"), Field("precipitation_mm")),
    **dict.fromkeys(("RH_DAILY_AVG", "RH_HR_AVG"), Field("humidity_pct")),
}
_FILES = [
    Headerless(
        "WBANNO LST_DATE - LONGITUDE LATITUDE T_DAILY_MAX T_DAILY_MIN - T_DAILY_AVG P_DAILY_CALC "
        "SOLARAD_DAILY - - - - - - RH_DAILY_AVG ...",
        r"^CRND\d{4}-",
    ),
    Headerless(
        "WBANNO LST_YRMO - LONGITUDE LATITUDE T_MONTHLY_MAX T_MONTHLY_MIN - T_MONTHLY_AVG "
        "P_MONTHLY_CALC SOLRAD_MONTHLY_AVG ...",
        r"^CRNM\d{4}-",
    ),
    Headerless(
        "WBANNO - - LST_DATE LST_TIME - LONGITUDE LATITUDE - T_HR_AVG T_MAX T_MIN P_CALC SOLARAD "
        "SOLARAD_FLAG ...",
        r"^CRNH\d{4}-",
    ),
]

_SUMMARY_FIELDS = {
    "MAX": Field("tmax_c", "F"),
    "MIN": Field("tmin_c", "F"),
    "TEMP": Field("tmean_c", "F"),
    "PRCP": Field("precipitation_mm", "in"),
}

PROVIDERS = (
    Provider("NOAA GSOD", ["TEMP DEWP MAX MIN PRCP"], _SUMMARY_FIELDS, missing=(9999.9, 99.99)),
    Provider(
        "NOAA USCRN",
        ["WBANNO LST_DATE", "WBANNO LST_YRMO"],
        _FIELDS,
        headerless=_FILES,
        missing=(-9999, -99999),
        doubtful=(3,),
        id_digits=5,
        hour_stamps="end",
    ),
)
