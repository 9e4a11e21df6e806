"""Météo-France: données climatologiques de base, by hour, day or month."""

from stations.providers.declaration import Field, Provider


def _flagged(header: str, name: str, unit: str = "", spare: str = "") -> dict[str, Field]:
    return {header: Field(name, unit, flag=f"Q{header}", day_count=f"NB{header}", spare=spare)}


def _in_two_clocks(header: str, name: str, unit: str) -> dict[str, Field]:
    """Hours are cut in UTC and, with a 2, in true solar time. Older years have only the second."""
    return _flagged(header, name, unit, spare=f"{header}2") | _flagged(f"{header}2", name, unit)


_STATION = {"NUM_POSTE": Field("station"), "NOM_USUEL": Field("name")}
_HOURS = {
    "AAAAMMJJHH": Field("date"),
    **_in_two_clocks("GLO", "global_mj", "J/cm2"),
    **_in_two_clocks("DIF", "diffuse_mj", "J/cm2"),
    **_in_two_clocks("DIR", "direct_normal", "J/cm2"),
    **_in_two_clocks("INS", "sunshine_h", "min"),
    **_flagged("TX", "tmax_c"),
    **_flagged("TN", "tmin_c"),
    **_flagged("T", "tmean_c"),
    **_flagged("RR1", "precipitation_mm"),
    **_flagged("PSTAT", "pressure_hpa"),
    **_flagged("U", "humidity_pct"),
    **_flagged("TSV", "vapour_pressure_hpa"),
}
_DAYS_AND_MONTHS = {
    "AAAAMM": Field("date"),
    "AAAAMMJJ": Field("date"),
    **_flagged("GLOT", "global_mj", "J/cm2"),
    **_flagged("DIFT", "diffuse_mj", "J/cm2"),
    **_flagged("DIRT", "direct_normal", "J/cm2"),
    **_flagged("INST", "sunshine_h", "min"),
    **_flagged("TX", "tmax_c"),
    **_flagged("TN", "tmin_c"),
    # A day's mean is TM and a month's is TMM. A month's TM, (TN + TX) / 2, is only a stand-in.
    **_flagged("TMM", "tmean_c"),
    **_flagged("TM", "tmean_c"),
    **_flagged("RR", "precipitation_mm"),
    **_flagged("TSVM", "vapour_pressure_hpa"),
    "UMM": Field("humidity_pct", flag="QUMM", day_count="NBUM"),
    **_flagged("UM", "humidity_pct"),
}

PROVIDERS = (
    Provider(
        "Météo-France",
        ["NUM_POSTE AAAAMMJJHH"],
        _STATION | _HOURS,
        doubtful=(2,),
        id_digits=8,
        hour_stamps="end",
    ),
    Provider(
        "Météo-France",
        [
            "NUM_POSTE AAAAMM",
            "NUM_POSTE AAAAMMJJ",
            "NUM_POSTE NOM_USUEL",
            "POSTE GLOT",
            "POSTE INST",
        ],
        _STATION | _DAYS_AND_MONTHS,
        doubtful=(2,),
        id_digits=8,
    ),
)
