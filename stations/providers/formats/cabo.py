"""CABO weather files, as WOFOST reads them: comments, a line of five numbers, then the days.

The five are longitude, latitude, elevation and Ångström's a and b. Where these two are positive,
the fourth column holds hours of sunshine in place of radiation.
"""

from stations.providers.declaration import NUMBER, Field, Headerless, Provider

_GAP = r"[ \t,]+"
_POSITION = (
    rf"[ \t]*(?P<longitude>{NUMBER}){_GAP}(?P<latitude>{NUMBER}){_GAP}(?P<elevation_m>{NUMBER})"
)


def _file(fourth: str, coefficient: str) -> Headerless:
    opening = rf"(?:\*.*\n)+{_POSITION}(?:{_GAP}{coefficient}){{2}}[ \t]*\n"
    return Headerless(
        f"CABO_NUMBER year day_of_year {fourth} TMIN TMAX VAP - RAIN", opening=opening
    )


_FIELDS = {
    "IRRAD": Field("global_mj", "kJ/m2"),
    "SUNSHINE": Field("sunshine_h"),
    "TMIN": Field("tmin_c"),
    "TMAX": Field("tmax_c"),
    "VAP": Field("vapour_pressure_hpa", "kPa"),
    "RAIN": Field("precipitation_mm"),
}

PROVIDERS = (
    Provider(
        "CABO",
        ["CABO_NUMBER"],
        _FIELDS,
        headerless=[_file("SUNSHINE", r"0?\.0*[1-9]\d*"), _file("IRRAD", NUMBER)],
        missing=(-99, -999),
        skipped_rows="-999",
        titled_places=[f"^{_POSITION}"],
    ),
)
