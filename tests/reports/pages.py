"""Small results to report on, and reading a report without a browser."""

from html.parser import HTMLParser

import numpy as np
import xarray
from pyproj import CRS

from tests.simulation import scattered, simulated_records

AWKWARD_NAMES = ["<script>alert(1)</script>", "=1+1", "$x$", "../x", "峨眉山"]


def awkward_network():
    """Eight stations around the DEM of `write_dem`. Five have an awkward id, name and region."""
    stations = scattered(8, south=45, west=5, span=2)
    stations.loc[:4, "station"] = AWKWARD_NAMES
    stations["name"] = stations["region"] = stations["station"]
    return simulated_records(
        stations,
        years=range(2001, 2012),
        a=lambda rows: 0.21 + 0.04 * (rows["station"] == "$x$"),  # the one that maps must miss
    )


class Page(HTMLParser):
    """The elements of a report, and the text that a reader sees."""

    def __init__(self, path):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(path.read_text("utf-8"))
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem is None:
            self.texts.append(data)

    def ids(self, tag):
        return [found["id"] for name, found in self.elements if name == tag and "id" in found]


def maps_of(layers, epsg=32632, left=500_000, top=5_000_000, cell=100):
    """Arrays (rows, columns) as the Dataset of a set of maps."""
    height, width = next(iter(layers.values())).shape
    system = {"crs_wkt": CRS(epsg).to_wkt(), "GeoTransform": f"{left} {cell} 0 {top} 0 {-cell}"}
    coordinates = {
        "x": left + cell * (np.arange(width) + 0.5),
        "y": top - cell * (np.arange(height) + 0.5),
        "crs": ((), 0, system),
    }
    return xarray.Dataset({name: (("y", "x"), x) for name, x in layers.items()}, coordinates)
