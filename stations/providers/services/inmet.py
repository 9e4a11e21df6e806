"""INMET, Brazil: a year of an automatic station's hours."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "RADIACAO GLOBAL": Field("global_mj", "kJ/m2"),
    "TEMPERATURA MÁXIMA NA HORA ANT.": Field("tmax_c"),
    "TEMPERATURA MÍNIMA NA HORA ANT.": Field("tmin_c"),
    "TEMPERATURA DO AR - BULBO SECO, HORARIA": Field("tmean_c"),
    "PRECIPITAÇÃO TOTAL, HORÁRIO": Field("precipitation_mm"),
    "PRESSAO ATMOSFERICA AO NIVEL DA ESTACAO, HORARIA": Field("pressure_hpa"),
    "UMIDADE RELATIVA DO AR, HORARIA": Field("humidity_pct"),
}
_PLACES = [r'^"?CODIGO \(WMO\):\W+(?P<station>\w+)', r'^"?ESTA..O:\W+(?P<name>[^;,"\t\n]+)']

PROVIDERS = (
    Provider(
        "INMET",
        fields=_FIELDS,
        title=r"CODIGO \(WMO\):",
        is_complete=False,
        hour_stamps="end",
        titled_places=_PLACES,
    ),
)
