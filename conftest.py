"""The examples in docstrings run in an empty folder, as if ``heliocal demo`` had been run there."""

import shutil

import matplotlib
import pytest
from matplotlib import pyplot

import heliocal
from data_samples import SIERRA_NEVADA_DEM, SIMULATED_RECORDS, SIMULATED_STATIONS

matplotlib.use("agg")


@pytest.fixture(scope="session")
def _quick_demo(tmp_path_factory):
    """The demo's results with coarse maps and no report."""
    folder = tmp_path_factory.mktemp("demo")
    inputs = SIMULATED_RECORDS, SIMULATED_STATIONS
    results = heliocal.fit(*inputs, dem=SIERRA_NEVADA_DEM, out=folder, simulated=True)
    heliocal.validate(results)
    heliocal.trend(results)
    heliocal.map_radiation(results, SIERRA_NEVADA_DEM, resolution=500)
    return folder


@pytest.fixture(autouse=True)
def _folder_for_examples(request):
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        request.getfixturevalue("monkeypatch").chdir(folder)
        if any("heliocal-demo" in example.source for example in request.node.dtest.examples):
            shutil.copytree(request.getfixturevalue("_quick_demo"), folder / "heliocal-demo")
        request.addfinalizer(lambda: pyplot.close("all"))
