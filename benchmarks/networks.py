"""The real networks that accuracy is measured on. They lie in ``../shared/data``."""

import sys
from pathlib import Path
from typing import Any

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = SHARED / "data"

_FRANCE = {
    "records": DATA / "france/radiation_1961-2022.csv.gz",
    "dem": DATA / "dem/france_30s.tif",
}
_SWISS = {
    "stations": DATA / "switzerland/liste-download-nbcn-d.csv",
    "dem": DATA / "dem/switzerland_250m.tif",
}
NETWORKS: dict[str, dict[str, Any]] = {
    "France 1991-2020": _FRANCE | {"years": "1991-2020"},
    "France 1961-2022": _FRANCE,
    "Switzerland 12": _SWISS | {"records": DATA / "switzerland/nbcn", "years": "1991-2020"},
    "Switzerland 29": _SWISS | {"records": DATA / "switzerland/nbcn_29stations_2023.csv"},
    "Mannheim": {
        "records": DATA / "germany/produkt_st_tag_19790101_20220831_05906.txt",
        "stations": DATA / "germany/ST_Tageswerte_Beschreibung_Stationen.txt",
    },
}
"""Each is the arguments of `heliocal.fit`."""


def require_data() -> None:
    if not DATA.is_dir():
        sys.exit("This benchmark reads real data from ../shared/data, which is not there.")
