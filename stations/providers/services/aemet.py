"""AEMET, Spain: climatologías diarias."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "indicativo": Field("station"),
    "nombre": Field("name"),
    "sol": Field("sunshine_h"),
    "tmed": Field("tmean_c"),
    "hrMedia": Field("humidity_pct"),
}

# "Acum" marks a day whose rain is counted with a later day's.
PROVIDERS = (
    Provider("AEMET", ["indicativo"], _FIELDS, is_complete=False, missing=("Acum", "Varias")),
)
