"""Deutscher Wetterdienst: the Climate Data Center's solar and climate products."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "STATIONS_ID": Field("station"),
    "Stationsname": Field("name"),
    "MESS_DATUM_WOZ": Field("date"),  # true solar time, in which the solar hours are cut
    "MESS_DATUM": Field("date"),
    "MESS_DATUM_BEGINN": Field("date"),
    "von_datum": Field("date"),
    **dict.fromkeys(("geoBreite", "Geogr.Breite"), Field("latitude")),
    **dict.fromkeys(("geoLaenge", "Geogr.Laenge"), Field("longitude")),
    "Stationshoehe": Field("elevation_m"),
    **dict.fromkeys(("FG_STRAHL", "FG_LBERG", "GS_10"), Field("global_mj", "J/cm2")),
    **dict.fromkeys(("FD_STRAHL", "FD_LBERG", "DS_10"), Field("diffuse_mj", "J/cm2")),
    **dict.fromkeys(("SD_STRAHL", "SDK", "MO_SD_S", "SD_10"), Field("sunshine_h")),
    **dict.fromkeys(("SD_LBERG", "SD_SO"), Field("sunshine_h", "min")),
    **dict.fromkeys(("TXK", "MO_TX"), Field("tmax_c")),
    **dict.fromkeys(("TNK", "MO_TN"), Field("tmin_c")),
    **dict.fromkeys(("TMK", "MO_TT", "TT_TU", "TT_10"), Field("tmean_c")),
    **dict.fromkeys(("RSK", "MO_RR"), Field("precipitation_mm")),
    "PM": Field("pressure_hpa"),
    "VPM": Field("vapour_pressure_hpa"),
    **dict.fromkeys(("UPM", "RF_TU", "RF_10"), Field("humidity_pct")),
}
_SIGNATURES = ["STATIONS_ID MESS_DATUM", "STATIONS_ID MESS_DATUM_BEGINN", "STATIONS_ID von_datum"]

PROVIDERS = (
    Provider("DWD", _SIGNATURES, _FIELDS, missing=(-999,), id_digits=1, hour_stamps="end"),
)
