"""Daymet at a point. Its radiation is the mean over daylight, whose seconds it also gives."""

from stations.providers.declaration import Field, Provider

_FIELDS = {"srad": Field("global_mj", "J/m2", times="dayl")}

PROVIDERS = (Provider("Daymet", ["dayl srad"], _FIELDS, is_complete=False),)
