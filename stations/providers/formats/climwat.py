"""FAO CLIMWAT normals (.pen): a line for the station, then twelve rows of daily means."""

from stations.providers.declaration import NUMBER, Field, Headerless, Provider

_STATION_LINE = (
    rf'"[^"\n]*", *"(?P<name>[^"\n]*)", *(?P<elevation_m>{NUMBER}), *'
    rf'(?P<latitude>{NUMBER}, *"[NS])\.L\.", *(?P<longitude>{NUMBER}(?:, *"[EW])?)'
)
_FIELDS = {
    "PEN_TMAX": Field("tmax_c"),
    "PEN_TMIN": Field("tmin_c"),
    "PEN_HUMIDITY": Field("humidity_pct"),
    "PEN_SUNSHINE": Field("sunshine_h", "h/day"),
    "PEN_RADIATION": Field("global_mj", "MJ/m2/day"),
}
_FILE = Headerless(
    "PEN_TMAX PEN_TMIN PEN_HUMIDITY - PEN_SUNSHINE PEN_RADIATION ...",
    opening=_STATION_LINE + r".*\n",
    rows_are_months=True,
)

# Its radiation is Ångström's formula of its sunshine, so the two are no independent pair.
PROVIDERS = (
    Provider(
        "CLIMWAT",
        ["PEN_TMAX"],
        _FIELDS,
        headerless=[_FILE],
        titled_places=[_STATION_LINE],
        sunshine_derived=True,
    ),
)
