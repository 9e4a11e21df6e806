"""What an earlier release stored opens whole. The fixtures are simulated; never remake them."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio

import heliocal
from sunsky import extraterrestrial_mj


@pytest.fixture
def stored(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format_1.zip"), tmp_path)
    return tmp_path


def test_every_part_opens(stored):
    results = heliocal.load(stored / "result")
    assert (len(results.network.stations), len(results.network.records)) == (5, 203)
    assert results.calibration.base == "clear-sky"
    written = pd.read_csv(stored / "result/coefficients.csv")
    np.testing.assert_allclose(results.coefficients[list("abcd")], written[list("abcd")])
    assert set(results.bristow_campbell["region"]) == {"all", "west"}
    assert "site_out" in set(results.validation.scores["test"])
    assert set(results.trend.series["year"]) == {2001, 2002, 2003}
    assert results.maps["global"].shape == (13, 8, 8)
    assert heliocal.report(results).stat().st_size > 10_000


def test_the_calibration_means_what_it_meant(stored):
    results = heliocal.load(stored / "result")
    then = results.maps["global"].load()
    now = heliocal.map_radiation(results, stored / "hills.tif")["global"]
    np.testing.assert_allclose(now, then, 0.005)
    days = pd.read_csv(stored / "simulated_days.csv")
    for lacking in ([], ["sunshine_h"]):
        found = heliocal.estimate(results, days.drop(columns=lacking))
        assert found["global_mj"].sum() == pytest.approx(days["global_mj"].sum(), rel=0.02)


def test_it_is_validated_again_by_its_own_kriged_sky(stored):
    results = heliocal.load(stored / "result")
    keys = ["model", "variable", "test", "scale"]
    then = results.validation.scores.set_index(keys)["mre_pct"]
    now = heliocal.validate(results).scores.set_index(keys)["mre_pct"]
    assert set(then.index) <= set(now.index)
    np.testing.assert_allclose(now[then.index]["sunshine"], then["sunshine"], rtol=0.02)


def test_it_maps_real_days(stored):
    """One station has days, so the whole map's clearness rises and falls with that station's."""
    january = pd.read_csv(stored / "simulated_days.csv")[:31]
    january["clearness"] = january["global_mj"] / extraterrestrial_mj(46.1, np.arange(1, 32))
    days = january.sort_values("clearness").iloc[[0, 20]]
    mapped = []
    for index, date in days["date"].items():
        maps = heliocal.map_radiation(
            stored / "result", stored / "hills.tif", date=date, min_stations=1
        )
        top_mj = extraterrestrial_mj(maps["y"].to_numpy()[:, None], index + 1)
        mapped.append(maps["global_horizontal"].to_numpy() / top_mj)
    np.testing.assert_allclose(mapped[1] - mapped[0], np.ptp(days["clearness"]), rtol=0.02)


def test_its_settings_file_still_fits(stored, monkeypatch):
    monkeypatch.chdir(stored)
    records = ["simulated_months.csv", "simulated_days.csv"]
    again = heliocal.fit(records, dem="hills.tif", config="settings.toml")
    assert again.calibration.options == heliocal.load("result").calibration.options


@pytest.mark.parametrize(
    ("subfolder", "period"),
    [("", {}), ("2001-07", {"month": "2001-07"}), ("2002-02-10", {"date": "2002-02-10"})],
)
def test_format_2_gives_its_maps_again_without_its_grids(tmp_path, subfolder, period):
    shutil.unpack_archive(Path(__file__).with_name("format_2.zip"), tmp_path)
    (tmp_path / "simulated_grid.nc").unlink()
    (tmp_path / "haze.tif").unlink()
    with rasterio.open(tmp_path / "result/maps" / subfolder / "global.tif") as raster:
        then = raster.read()
    results = heliocal.load(tmp_path / "result")
    assert "background" in set(results.validation.scores["model"])
    now = heliocal.map_radiation(results, tmp_path / "hills.tif", azimuths=16, **period)["global"]
    np.testing.assert_allclose(now.to_numpy().reshape(then.shape), then, 0.001)
