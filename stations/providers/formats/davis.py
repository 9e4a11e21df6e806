"""Davis WeatherLink's text export, whose headers take two rows."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "Solar Rad.": Field("global_mj", "W/m2"),
    "Hi Temp": Field("tmax_c", None),
    "Low Temp": Field("tmin_c", None),
    "Temp Out": Field("tmean_c", None),
    "Out Hum": Field("humidity_pct"),
    "Rain": Field("precipitation_mm", None),
}

PROVIDERS = (Provider("Davis WeatherLink", ["TempOut HiTemp LowTemp"], _FIELDS, hour_stamps="end"),)
