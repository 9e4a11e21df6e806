"""Invented numbers in providers' layouts. Each folder's expect.json gives one row of the result."""

import json
from pathlib import Path

import numpy as np
import pytest

from stations import ReadOptions, read_network

CASES = Path(__file__).parent / "cases"
POSITIONS = {
    "apsim-met": ["099001", -27.35, 151.1, np.nan],
    "cabo-weather": ["1", 52.31, 6.12, 11],
    "climwat-pen": ["TARVELI", 36.2, 52.45, 640],
    "dssat-wth-yyddd": ["MBFA", 41.25, -92.4, 260],
    "inmet-hourly": ["A990", -16.25, -49.1, 812.4],
    "jma-daily": ["北浜", np.nan, np.nan, np.nan],
    "nasa-power-daily": ["POWER_Point_Daily", 41.25, -92.4, 260.4],
    "smhi-hourly": ["99001", 58.41, 15.22, 35],
    "toa5-daily": ["Hilltop", np.nan, np.nan, np.nan],
    "ukmo-provisional": ["eastwolddata", 52.105, -1.25, 88],
}


def read_as_the_command_would(folder, arguments):
    flags = list(zip(arguments[1::2], arguments[2::2], strict=True))
    listing = next((folder / value for flag, value in flags if flag == "--stations"), None)
    settings = {
        name: dict(value.split("=") for flag, value in flags if flag == f"--{name}")
        for name in ("columns", "units")
    }
    return read_network(folder / arguments[0], listing, ReadOptions(**settings))


@pytest.mark.parametrize("case", sorted(path.parent.name for path in CASES.glob("*/expect.json")))
def test_case(case):
    expected = json.loads((CASES / case / "expect.json").read_text(encoding="utf-8"))
    network = read_as_the_command_would(CASES / case, expected["args"])
    (station,) = network.stations["station"]
    assert station == (expected["station"] or station)
    is_wanted = network.records["date"].to_numpy() == np.datetime64(expected["date"])
    (row,) = network.records[is_wanted].to_dict("records")
    assert {name: row[name] for name in expected["values"]} == pytest.approx(expected["values"])
    assert not network.warnings
    if case in POSITIONS:
        np.testing.assert_equal(network.stations.iloc[0, [0, 2, 3, 4]].tolist(), POSITIONS[case])
