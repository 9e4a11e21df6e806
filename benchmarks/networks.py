"""The networks of the benchmarks: real ones from ``../shared/data``, and simulated ones."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tests.simulation import A, simulated_records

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
    "Switzerland 12, 2011-2020": _SWISS
    | {"records": DATA / "switzerland/nbcn", "years": "2011-2020"},
    "SwissMetNet": {
        "records": DATA / "switzerland/swissmetnet_monthly_1981-2025.csv.gz",
        "stations": DATA / "switzerland/swissmetnet_stations.csv",
        "dem": DATA / "dem/switzerland_250m.tif",
        "years": "1991-2020",
    },
    "United States": {"records": DATA / "usa"},
    "Brazil": {"records": DATA / "brazil"},
    "Mannheim": {
        "records": DATA / "germany/produkt_st_tag_19790101_20220831_05906.txt",
        "stations": DATA / "germany/ST_Tageswerte_Beschreibung_Stationen.txt",
    },
}
"""Each is the arguments of `heliocal.fit`."""


def require_data() -> None:
    if not DATA.is_dir():
        sys.exit("This benchmark reads real data from ../shared/data, which is not there.")


def simulated_national_records(stations: pd.DataFrame, one_in: int) -> pd.DataFrame:
    """Thirty years of months. One station in so many has global, and a seventh of those diffuse."""
    records = pd.concat(
        simulated_records(
            stations,
            [year],
            seed=year,
            a=lambda rows: A + rows["elevation_m"] / 1e5,
            sunshine=lambda rows: (
                0.5 + 0.15 * np.sin(rows["latitude"] / 4) * np.cos(rows["longitude"] / 7)
            ),
        )
        for year in range(1991, 2021)
    )
    number = pd.factorize(records["station"])[0]
    records["global_mj"] = records["global_mj"].where(number % one_in == 0)
    records["diffuse_mj"] = records["diffuse_mj"].where(number % (7 * one_in) == 0)
    return records.round(4)
