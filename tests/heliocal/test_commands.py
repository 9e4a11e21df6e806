import hashlib
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import rasterio

import heliocal
from tests.simulation import hills, simulated_network, write_dem

COLUMNS = {
    "stations": "station name latitude longitude elevation_m region",
    "records": "station date global_mj diffuse_mj direct_mj sunshine_h tmax_c tmin_c",
    "qc": "station date variable value rule action",
    "coefficients": "station month a b c d",
    "bristow_campbell": "region month B C nse",
    "scores": "model variable test scale stations n mre_pct bias_mj rmse_mj nse",
}


def test_a_run_writes_the_files_that_scripts_rely_on(finished, records):
    for name, columns in COLUMNS.items():
        assert " ".join(pd.read_csv(finished / f"{name}.csv").columns).startswith(columns)
    totals = "global direct diffuse reflected global_horizontal diffuse_horizontal"
    monthly = "a b c d relative_sunshine diffuse_coefficient"
    for folder, names, count in (("maps", totals, 13), ("maps/coefficients", monthly, 12)):
        for name in names.split():
            with rasterio.open(finished / folder / f"{name}.tif") as raster:
                assert (raster.count, raster.descriptions[0]) == (count, "January")
    run = json.loads((finished / "run.json").read_text())
    assert run["inputs"][0]["sha256"] == hashlib.sha256(records.read_bytes()).hexdigest()
    assert (finished / "report.html").stat().st_size > 10_000


def test_the_stages_one_by_one_give_what_run_gives(command, records, dem, finished, tmp_path):
    assert command("check", records, "--out", "steps").status == 0
    assert command("fit", records, "--dem", dem, "--out", "steps").status == 0
    assert "(station_out)" in command("validate", "steps").text
    assert command("trend", "steps").status == 0
    assert command("map", "steps", "--dem", dem).status == 0
    for name in ("calibration.json", "scores.csv", "trend_series.csv"):
        assert (tmp_path / "steps" / name).read_bytes() == (finished / name).read_bytes()
    ours, theirs = (rasterio.open(x / "maps/global.tif") for x in (tmp_path / "steps", finished))
    with ours, theirs:
        np.testing.assert_array_equal(ours.read(), theirs.read())


def test_flags_win_over_the_settings_file(command, records, tmp_path):
    (tmp_path / "settings.toml").write_text('years = "2001-2002"\nmethod = "paper"\n')
    flags = "--config", "settings.toml", "--years", "2003-2006", "--kriging", "shared"
    assert command("fit", records, "--out", "out", *flags).status == 0
    stored = json.loads((tmp_path / "out/calibration.json").read_text())
    assert stored["years"] == [2003, 2004, 2005, 2006]
    assert (stored["options"]["kriging"], stored["options"]["sky_factor"]) == ("shared", "openness")


def test_lists_and_pairs_as_flags(command, dem, tmp_path):
    (tmp_path / "own.csv").write_text("id,when,x\nA,2001-06-01,55\nA,2001-06-02,-7\n")
    flags = "--columns", "sunshine_h=3", "--columns", "date=when", "--units", "sunshine_h=0.1 h"
    assert command("check", "own.csv", "--out", "out", *flags, "--missing", "-7,none").status == 0
    assert pd.read_csv("out/records.csv")["sunshine_h"].dropna().tolist() == [5.5]
    flags = "--bounds", "5,45,6,46", "--layers", "slope,aspect"
    assert command("terrain", dem, "--out", "t", *flags).status == 0
    assert sorted(path.name for path in (tmp_path / "t").glob("*.tif")) == [
        "aspect.tif",
        "slope.tif",
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run nowhere.csv --out out", "nowhere.csv"),
        ("run undated.csv --out out", "date"),
        ("run dark.csv --out out", "--preset fao"),
        ("run unplaced.csv --out out", "--stations"),
        ("run all.csv --dem far.tif --out out", "far from all stations"),
        ("run two.csv --dem near.tif --out out", "Too few stations"),
        ("run all.csv --dem nowhere.tif --out out", "nowhere.tif"),
        ("fit all.csv --out all.csv", "Cannot write to all.csv"),
        ("fit all.csv --out out --years soon", "--years: write years as 1991-2020"),
        ("fit all.csv --out out --method best", "'default' or 'paper'"),
        ("fit all.csv --out out --config typo.toml", "Did you mean years?"),
        ("fit all.csv --out out --config all.csv", "all.csv: Expected"),
        ("fit all.csv --out out --regions all.csv", "GeoJSON"),
        ("fit all.csv --out out --columns date", "NAME=VALUE"),
        ("validate .", "heliocal fit"),
        ("terrain near.tif --out out --date 2003-02-30", "Write it as 2003-"),
        ("base --kind dry-clean --out out", "--table"),
        ("base --kind dusty --dem near.tif --out out", "wet-clean"),
    ],
)
def test_bad_input_ends_with_status_2_and_a_remedy(command, tmp_path, arguments, words):
    table = simulated_network(4, years=[2001])
    for name, part in {
        "all": table,
        "undated": table.drop(columns="date"),
        "dark": table.drop(columns=["global_mj", "diffuse_mj"]),
        "unplaced": table.drop(columns=["latitude", "longitude"]),
        "two": table.query("station < 'S002'"),
    }.items():
        part.to_csv(f"{name}.csv", index=False)
    write_dem("near.tif", hills())
    write_dem("far.tif", hills(), west=100, east=102)
    (tmp_path / "typo.toml").write_text("yeers = 2001")
    status, text = command(*arguments.split())
    assert status == 2
    assert words in text[text.index("Error: ") :]
    assert not (tmp_path / "out").exists()


def test_help_is_light_and_a_users_folders_do_no_harm(tmp_path):
    for name in ("stations", "reports", "calib"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise RuntimeError('the wrong package')")
    arguments = [sys.executable, "-X", "importtime", "-m", "heliocal", "--help"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "estimate" in done.stdout
    assert "typer" in imported
    assert not imported & {"numba", "pandas", "rasterio", "scipy"}


def test_the_resolution_of_the_maps_leaves_the_calibration_alone(records, dem, finished):
    fine = heliocal.load(finished).coefficients
    pd.testing.assert_frame_equal(
        heliocal.fit(records, dem=dem, resolution=20_000).coefficients, fine, check_dtype=False
    )
