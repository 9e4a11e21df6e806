"""China Meteorological Administration: its files with no header, and its portal's exports."""

from stations.providers.declaration import Field, Headerless, Provider

DOUBTFUL = (1, 2)
"""The quality codes for "suspect" and "wrong"."""

_ROW_START = "SURF_ID SURF_LAT SURF_LON SURF_ALT year month day"


def _surface_file(element: str, values: str) -> Headerless:
    flags = " ".join(f"{header}_QC" for header in values.split())
    return Headerless(f"{_ROW_START} {values} {flags}", f"SURF_CLI_CHN_MUL_DAY.*[-_]{element}[-_]")


def _flagged(header: str, name: str, unit: str) -> dict[str, Field]:
    return {header: Field(name, unit, flag=f"{header}_QC")}


_FILES = Provider(
    "CMA daily files",
    ["SURF_ID"],
    {
        "SURF_ID": Field("station"),
        "SURF_LAT": Field("latitude", "DDMM"),
        "SURF_LON": Field("longitude", "DDMM"),
        "SURF_ALT": Field("elevation_m", "0.1 m"),
        "RADI": Field("global_mj", "0.01 MJ/m2"),
        **_flagged("SSD", "sunshine_h", "0.1 h"),
        **_flagged("TEM", "tmean_c", "0.1 C"),
        **_flagged("TEM_MAX", "tmax_c", "0.1 C"),
        **_flagged("TEM_MIN", "tmin_c", "0.1 C"),
        **_flagged("PRS", "pressure_hpa", "0.1 hPa"),
        **_flagged("RHU", "humidity_pct", "%"),
        **_flagged("PRE", "precipitation_mm", "0.1 mm"),
    },
    headerless=[
        _surface_file("SSD", "SSD"),
        _surface_file("TEM", "TEM TEM_MAX TEM_MIN"),
        _surface_file("PRS", "PRS PRS_MAX PRS_MIN"),
        _surface_file("RHU", "RHU RHU_MIN"),
        _surface_file("PRE", "PRE_NIGHT PRE_DAY PRE"),
        Headerless(f"{_ROW_START} RADI ...", "RADI_MUL_CHN_DAY"),
    ],
    missing=(32766, 32744),
    doubtful=DOUBTFUL,
)

# The portal heads a column by its element's code or name. Older exports are in tenths.
_ELEMENTS = {
    "station": "V01301 V01300 V01000 Station_Id_C Station_Id_d",
    "latitude": "V05001",
    "longitude": "V06001",
    "elevation_m": "V07001",
    "year": "V04001",
    "month": "V04002",
    "day": "V04003",
    "time": "V04004",
    "global_mj": "V14320",
    "diffuse_mj": "V14309",
    "direct_mj": "V14302",
    "reflected_mj": "V14306",
    "sunshine_h": "V14032",
    "tmax_c": "TEM_Max_Avg V12011_701 TEM_Max V12011",
    "tmin_c": "TEM_Min_Avg V12012_701 TEM_Min V12012",
    "tmean_c": "V12001_701 V12001",
    "precipitation_mm": "V13305",
    "pressure_hpa": "V10004_701 V10004",
    "humidity_pct": "V13003_701 V13003",
    "vapour_pressure_hpa": "V13004_701 V13004",
}
_EXTREMES = ("TEM_Max", "V12011", "TEM_Min", "V12012")
_EXPORTS = Provider(
    "CMA export",
    [*_ELEMENTS["station"].split(), "V04001", "TEM_Max_Avg"],
    {
        header: Field(
            name, None, flag=f"Q{header.removeprefix('V')}", is_extreme=header in _EXTREMES
        )
        for name, headers in _ELEMENTS.items()
        for header in headers.split()
    },
    is_complete=False,
    doubtful=DOUBTFUL,
    hour_stamps="end",
)

PROVIDERS = (_FILES, _EXPORTS)
