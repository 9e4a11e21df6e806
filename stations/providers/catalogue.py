"""What each weather service calls its columns, and how it marks missing and doubtful values.

To add a provider, add a ``Provider`` to ``PROVIDERS``. Columns that it does not list, such as
a position, are still recognised by their usual names.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from stations.units import squeeze


class Field(NamedTuple):
    """One column of a provider's files."""

    name: str
    unit: str = ""
    """Empty for our own unit."""
    flag: str = ""
    """The header of its quality code."""
    day_count: str = ""
    """The header of the number of days that a monthly value rests on."""
    trace: float | None = None
    """The number that means "too little to measure"."""
    is_extreme: bool = False
    """Whether a month's value is its extreme, and so of no use as the mean of its days'."""


@dataclass(frozen=True)
class Provider:
    """One layout of files. Of two fields with one name, the first that a file has is used."""

    name: str
    signatures: Sequence[str]
    """A file is this provider's if it has all the headers in any one of these."""
    fields: Mapping[str, Field]
    missing: tuple[float, ...] = ()
    doubtful: tuple[float, ...] = ()
    """Quality codes whose values are dropped."""
    id_digits: int | None = None
    """Ids are padded with zeros to this length, or stripped of them."""
    stamps_end_hour: bool = False
    sunshine_derived: bool = False
    part_month_signs: tuple[str, ...] = ()
    """Headers of the mean temperature and the sunshine percentage, where no days are counted."""
    titled_place: str = ""
    """The pattern of a line above the header that gives a station's position."""
    headerless: Mapping[str, str] = field(default_factory=dict)
    """The headers of files that have none, by a pattern of their name."""

    @cached_property
    def keys(self) -> frozenset[str]:
        """Its headers, squeezed."""
        return frozenset(map(squeeze, self.fields))


def _french(header: str, name: str, unit: str = "", count: str = "") -> dict[str, Field]:
    return {header: Field(name, unit, f"Q{header}", count or f"NB{header}")}


def _swiss(parameter: str, name: str, unit: str = "", suffix: str = "0") -> dict[str, Field]:
    """The letter before the last is the time step: day, hour, month or ten minutes."""
    steps = ("d", "h", "m", "s", "z")
    return {f"{parameter}{step}{suffix}": Field(name, unit) for step in steps}


def _ecad(header: str, name: str, unit: str) -> dict[str, Field]:
    return {header: Field(name, unit, f"Q_{header}")}


def _cma(header: str, name: str, unit: str) -> dict[str, Field]:
    return {header: Field(name, unit, f"{header}_QC")}


def _cma_file(element: str, values: str) -> dict[str, str]:
    flags = " ".join(f"{header}_QC" for header in values.split())
    headers = f"SURF_ID SURF_LAT SURF_LON SURF_ALT year month day {values} {flags}"
    return {f"SURF_CLI_CHN_MUL_DAY.*[-_]{element}[-_]": headers}


_FRENCH_STATION = {"NUM_POSTE": Field("station"), "NOM_USUEL": Field("name")}
_FRENCH_SUMS = (
    _french("GLOT", "global_mj", "J/cm2") | _french("DIFT", "diffuse_mj", "J/cm2")
    | _french("DIRT", "direct_normal", "J/cm2") | _french("INST", "sunshine_h", "min")
    | _french("TX", "tmax_c") | _french("TN", "tmin_c") | _french("TM", "tmean_c")
    | _french("RR", "precipitation_mm") | _french("TSVM", "vapour_pressure_hpa")
    | _french("UMM", "humidity_pct", count="NBUM") | _french("UM", "humidity_pct")
)  # fmt: skip

CMA_DOUBTFUL = (1, 2)

PROVIDERS = (
    Provider(
        "Météo-France",
        ["NUM_POSTE AAAAMMJJHH"],
        _FRENCH_STATION | {"AAAAMMJJHH": Field("date")}
        | _french("GLO", "global_mj", "J/cm2") | _french("DIF", "diffuse_mj", "J/cm2")
        | _french("DIR", "direct_normal", "J/cm2") | _french("INS", "sunshine_h", "min")
        | _french("TX", "tmax_c") | _french("TN", "tmin_c") | _french("T", "tmean_c")
        | _french("RR1", "precipitation_mm") | _french("PSTAT", "pressure_hpa")
        | _french("U", "humidity_pct") | _french("TSV", "vapour_pressure_hpa"),
        doubtful=(2,),
        id_digits=8,
        stamps_end_hour=True,
    ),
    Provider(
        "Météo-France",
        ["NUM_POSTE AAAAMM", "NUM_POSTE AAAAMMJJ", "NUM_POSTE NOM_USUEL"],
        _FRENCH_STATION | _FRENCH_SUMS | {"AAAAMM": Field("date"), "AAAAMMJJ": Field("date")},
        doubtful=(2,),
        id_digits=8,
    ),
    Provider(
        "MeteoSwiss",
        ["station/location", "station_abbr reference_timestamp", "station_abbr station_canton",
         "gre000d0", "sre000d0", "tre200dx", "gre000h0", "sre000h0", "gre000m0", "sre000m0"],
        {
            "station/location": Field("station"), "station_abbr": Field("station"),
            "station_name": Field("name"), "Station": Field("name"), "stn": Field("station"),
            "reference_timestamp": Field("date"),
            "station_coordinates_wgs84_lat": Field("latitude"),
            "station_coordinates_wgs84_lon": Field("longitude"),
            "station_height_masl": Field("elevation_m"),
            "Station height m. a. sea level": Field("elevation_m"),
            # The monthly tre200mx and tre200mn are extremes, not means of the daily ones.
            "tre200dx": Field("tmax_c"), "tre200hx": Field("tmax_c"),
            "tre200dn": Field("tmin_c"), "tre200hn": Field("tmin_c"),
        }
        | _swiss("gre000", "global_mj", "W/m2") | _swiss("ods000", "diffuse_mj", "W/m2")
        | _swiss("osr000", "reflected_mj", "W/m2")
        | _swiss("sre000", "sunshine_h", "min") | _swiss("tre200", "tmean_c")
        | _swiss("rre150", "precipitation_mm") | _swiss("presta", "pressure_hpa")
        | _swiss("ure200", "humidity_pct") | _swiss("pva200", "vapour_pressure_hpa"),
        stamps_end_hour=True,
    ),
    Provider(
        "DWD",
        ["STATIONS_ID MESS_DATUM", "STATIONS_ID MESS_DATUM_BEGINN", "STATIONS_ID von_datum"],
        {
            "STATIONS_ID": Field("station"), "Stationsname": Field("name"),
            "MESS_DATUM_WOZ": Field("date"), "MESS_DATUM": Field("date"),
            "MESS_DATUM_BEGINN": Field("date"), "von_datum": Field("date"),
            "geoBreite": Field("latitude"), "Geogr.Breite": Field("latitude"),
            "geoLaenge": Field("longitude"), "Geogr.Laenge": Field("longitude"),
            "Stationshoehe": Field("elevation_m"),
            "FG_STRAHL": Field("global_mj", "J/cm2"), "FG_LBERG": Field("global_mj", "J/cm2"),
            "GS_10": Field("global_mj", "J/cm2"), "DS_10": Field("diffuse_mj", "J/cm2"),
            "FD_STRAHL": Field("diffuse_mj", "J/cm2"), "FD_LBERG": Field("diffuse_mj", "J/cm2"),
            "SD_STRAHL": Field("sunshine_h"), "SDK": Field("sunshine_h"),
            "MO_SD_S": Field("sunshine_h"), "SD_10": Field("sunshine_h"),
            "SD_LBERG": Field("sunshine_h", "min"), "SD_SO": Field("sunshine_h", "min"),
            "TXK": Field("tmax_c"), "MO_TX": Field("tmax_c"),
            "TNK": Field("tmin_c"), "MO_TN": Field("tmin_c"),
            "TMK": Field("tmean_c"), "MO_TT": Field("tmean_c"), "TT_TU": Field("tmean_c"),
            "RSK": Field("precipitation_mm"), "MO_RR": Field("precipitation_mm"),
            "PM": Field("pressure_hpa"), "VPM": Field("vapour_pressure_hpa"),
            "UPM": Field("humidity_pct"), "RF_TU": Field("humidity_pct"),
        },
        missing=(-999,),
        id_digits=1,
        stamps_end_hour=True,
    ),
    Provider(
        "KNMI",
        [f"STN YYYYMMDD {header}" for header in ("Q", "SQ", "TG", "TX", "RH")],
        {
            "STN": Field("station"), "YYYYMMDD": Field("date"),
            "HH": Field("time"), "H": Field("time"),
            "Q": Field("global_mj", "J/cm2"), "SQ": Field("sunshine_h", "0.1 h", trace=-1),
            "TX": Field("tmax_c", "0.1 C"), "TN": Field("tmin_c", "0.1 C"),
            "TG": Field("tmean_c", "0.1 C"), "T": Field("tmean_c", "0.1 C"),
            "RH": Field("precipitation_mm", "0.1 mm", trace=-1),
            "UG": Field("humidity_pct"), "U": Field("humidity_pct"),
        },
        stamps_end_hour=True,
        sunshine_derived=True,
        titled_place=r"#\s*(?P<station>\d+):?\s+(?P<longitude>-?\d+\.\d+)\s+(?P<latitude>\d+\.\d+)"
        r"\s+(?P<elevation_m>-?\d+\.\d+)\s+(?P<name>.+)",
    ),
    Provider(
        "ECA&D",
        ["SOUID DATE", "STAID STANAME",
         *(f"STAID Q_{header}" for header in ("QQ", "SS", "TX", "TN", "TG", "RR", "HU"))],
        {"STAID": Field("station"), "STANAME": Field("name"), "HGHT": Field("elevation_m")}
        | _ecad("QQ", "global_mj", "W/m2") | _ecad("SS", "sunshine_h", "0.1 h")
        | _ecad("TX", "tmax_c", "0.1 C") | _ecad("TN", "tmin_c", "0.1 C")
        | _ecad("TG", "tmean_c", "0.1 C") | _ecad("RR", "precipitation_mm", "0.1 mm")
        | _ecad("HU", "humidity_pct", "%"),
        missing=(-9999,),
        doubtful=(1, 9),
        id_digits=1,
    ),
    Provider(
        "KMA",
        ["지점 일시", "지점 시작일"],
        {
            "지점": Field("station"), "지점명": Field("name"),
            "일시": Field("date"), "시작일": Field("date"), "노장해발고도(m)": Field("elevation_m"),
            "합계 일사량(MJ/m2)": Field("global_mj"), "합계 일사(MJ/m2)": Field("global_mj"),
            "일사(MJ/m2)": Field("global_mj"),
            "합계 일조시간(hr)": Field("sunshine_h"), "일조(hr)": Field("sunshine_h"),
            "평균최고기온(°C)": Field("tmax_c"), "평균최저기온(°C)": Field("tmin_c"),
            "최고기온(°C)": Field("tmax_c", is_extreme=True),
            "최저기온(°C)": Field("tmin_c", is_extreme=True),
            "평균기온(°C)": Field("tmean_c"), "기온(°C)": Field("tmean_c"),
            "월합강수량(00~24h만)(mm)": Field("precipitation_mm"),
            "일강수량(mm)": Field("precipitation_mm"),
            "평균현지기압(hPa)": Field("pressure_hpa"), "현지기압(hPa)": Field("pressure_hpa"),
            "평균상대습도(%)": Field("humidity_pct"), "습도(%)": Field("humidity_pct"),
            "평균수증기압(hPa)": Field("vapour_pressure_hpa"),
            "평균 증기압(hPa)": Field("vapour_pressure_hpa"),
        },
        stamps_end_hour=True,
        part_month_signs=("평균기온(°C)", "일조율(%)"),
    ),
    Provider(
        "CMA SURF_CLI_CHN_MUL_DAY",
        ["SURF_ID"],
        {
            "SURF_ID": Field("station"), "SURF_ALT": Field("elevation_m", "0.1 m"),
            "SURF_LAT": Field("latitude", "DDMM"), "SURF_LON": Field("longitude", "DDMM"),
        }
        | _cma("SSD", "sunshine_h", "0.1 h") | _cma("TEM", "tmean_c", "0.1 C")
        | _cma("TEM_MAX", "tmax_c", "0.1 C") | _cma("TEM_MIN", "tmin_c", "0.1 C")
        | _cma("PRS", "pressure_hpa", "0.1 hPa") | _cma("RHU", "humidity_pct", "%")
        | _cma("PRE", "precipitation_mm", "0.1 mm"),
        missing=(32766, 32744),
        doubtful=CMA_DOUBTFUL,
        headerless=_cma_file("SSD", "SSD") | _cma_file("TEM", "TEM TEM_MAX TEM_MIN")
        | _cma_file("PRS", "PRS PRS_MAX PRS_MIN") | _cma_file("RHU", "RHU RHU_MIN")
        | _cma_file("PRE", "PRE_NIGHT PRE_DAY PRE"),
    ),
)  # fmt: skip

PROVIDER_KEYS = frozenset().union(*(provider.keys for provider in PROVIDERS))
_SIGNATURES = [
    (frozenset(map(squeeze, signature.split())), provider)
    for provider in PROVIDERS
    for signature in provider.signatures
]


def keys_of(header: str) -> tuple[str, str]:
    """A header squeezed, with and without a unit that someone has added in brackets."""
    return squeeze(header), squeeze(re.split(r"[(（\[]", header)[0])


def provider_of(headers: Sequence[str]) -> Provider | None:
    """The provider whose files have these headers."""
    keys = {key for header in headers for key in keys_of(header)}
    return next((provider for signature, provider in _SIGNATURES if signature <= keys), None)


def headers_for(file_name: str) -> list[str] | None:
    """The headers of a provider's file that has none of its own."""
    for provider in PROVIDERS:
        for pattern, headers in provider.headerless.items():
            if re.search(pattern, file_name, re.IGNORECASE):
                return headers.split()
    return None
