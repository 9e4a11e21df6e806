import pytest

import heliocal
from tests.reports.pages import awkward_network
from tests.simulation import hills, write_dem


@pytest.fixture(scope="session")
def whole(tmp_path_factory):
    """The results of every stage, with their report. Tests must not change them."""
    folder = tmp_path_factory.mktemp("whole")
    dem = write_dem(folder / "dem.tif", 1.5 * hills())  # above the highest station
    return heliocal.run(awkward_network(), dem=dem, out=folder / "out", simulated=True)
