"""The inputs of ``heliocal demo``: a real DEM, and a simulated network of stations on it.

The DEM is by the USDA Agricultural Research Service, from topocalc 0.5.0, under CC0.
"""

from pathlib import Path

SIERRA_NEVADA_DEM = Path(__file__).with_name("sierra_nevada_30m.tif")
SIMULATED_STATIONS = Path(__file__).with_name("simulated_stations.csv")
SIMULATED_RECORDS = Path(__file__).with_name("simulated_records.csv")

__all__ = ["SIERRA_NEVADA_DEM", "SIMULATED_RECORDS", "SIMULATED_STATIONS"]
