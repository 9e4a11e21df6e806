import errno
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import heliocal
from heliocal import InputError
from tests.simulation import simulated_network


def fail_for_want_of_space(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    "step", ["heliocal.store.results.write_table", "heliocal.stages.map.write_maps"]
)
def test_a_failed_run_leaves_earlier_results_whole(
    finished, records, dem, unchanged, monkeypatch, step
):
    monkeypatch.setattr(step, fail_for_want_of_space)
    with unchanged(finished), pytest.raises(InputError, match="No space left"):
        heliocal.run(records, dem=dem, out=finished, years="2002-2003")


def test_results_that_no_longer_match_are_set_aside(finished, records, dem, caplog):
    heliocal.fit(records, dem=dem, out=finished)
    assert not (finished / "outdated").exists()
    assert heliocal.load(finished).maps is not None
    heliocal.fit(records, out=finished, years="2002-2006")
    for name in ("scores.csv", "report.html", "maps/global.tif"):
        assert (finished / "outdated" / name).exists()
    assert not (finished / "maps").exists()
    assert heliocal.load(finished).validation is None
    assert "outdated" in caplog.text


def test_inputs_and_strangers_are_never_replaced(finished, records, tmp_path, unchanged):
    own = tmp_path / "own"
    own.mkdir()
    shutil.copy(records, own / "records.csv")
    with unchanged(tmp_path):
        with pytest.raises(InputError, match="replace their input"):
            heliocal.check(own / "records.csv", out=own)
        with pytest.raises(InputError, match="no result of an earlier run"):
            heliocal.check(records, out=own)
        with pytest.raises(InputError, match="replace their input"):
            heliocal.estimate(finished, records, out=finished / "scores.csv")


def test_a_result_folder_inside_the_records_folder_is_not_read_as_records(records, tmp_path):
    shutil.copy(records, tmp_path)
    first, second = (heliocal.fit(tmp_path, out=tmp_path / "result") for _ in range(2))
    assert second.network.sources == first.network.sources


def test_calibration_json_alone_is_enough_to_map_and_estimate(finished, records, dem, tmp_path):
    (tmp_path / "alone").mkdir()
    shutil.copy(finished / "calibration.json", tmp_path / "alone")
    maps = heliocal.map_radiation(tmp_path / "alone", dem)
    assert maps["global"].equals(heliocal.load(finished).maps["global"])
    assert len(heliocal.estimate(tmp_path / "alone", records)) == 6 * 72


@pytest.mark.parametrize("name", ["calibration.json", "run.json"])
def test_newer_and_damaged_files_are_refused(finished, name):
    stored = json.loads((finished / name).read_text())
    (finished / name).write_text(json.dumps(stored | {"format_version": 99}))
    with pytest.raises(InputError, match=rf"{name} has format version 99.*Upgrade"):
        heliocal.trend(finished)
    (finished / name).write_text(json.dumps(stored)[:200])
    with pytest.raises(InputError, match=f"{name} is not"):
        heliocal.trend(finished)


def test_users_text_stays_text_in_every_table(tmp_path):
    names = ["<script>alert(1)</script>", "=1+1", "$x$", "../x", "峨眉山"]
    table = simulated_network(5, years=range(2001, 2004))
    table["station"] = table["name"] = table["region"] = [
        names[int(x[1:])] for x in table["station"]
    ]
    results = heliocal.fit(table, out=tmp_path / "out")
    heliocal.validate(tmp_path / "out")
    heliocal.trend(results)
    heliocal.estimate(results, table, out=tmp_path / "out/estimates.csv")
    for path in (tmp_path / "out").glob("*.csv"):
        cells = set(pd.read_csv(path, dtype=str).to_numpy().ravel())
        assert "=1+1" not in cells
        assert (
            path.stem in ("qc", "scores", "scores_by_month", "trend")
            or {"'=1+1", "峨眉山"} <= cells
        )
    assert set(heliocal.load(tmp_path / "out").validation.predictions["station"]) == set(names)
    assert [path.name for path in Path(tmp_path).iterdir()] == ["out"]


def test_later_stages_say_or_keep_what_an_earlier_one_was_given(finished, dem, caplog):
    heliocal.map_radiation(finished, dem, output_unit="kWh", layers=["global"])
    heliocal.map_radiation(finished, dem, layers=["global"])
    assert "were made with --output-unit;" in caplog.text
    shutil.rmtree(finished / "maps")
    heliocal.report(finished, language="zh")
    assert 'lang="zh' in heliocal.report(finished).read_text("utf-8")


def test_a_new_run_replaces_all_that_it_makes_again(finished, records, dem):
    heliocal.run(records, dem=dem, out=finished, years="2002-2003", layers=["global"])
    assert not (finished / "outdated").exists()
    assert not (finished / "maps/direct.tif").exists()
    assert "2002–2003" in (finished / "report.html").read_text("utf-8")


def test_ctrl_c_during_the_report_keeps_the_whole_earlier_run(finished, records, unchanged):
    def interrupt(stage, done, total):
        if "report" in stage.lower():
            raise KeyboardInterrupt

    with unchanged(finished), pytest.raises(KeyboardInterrupt):
        heliocal.run(records, out=finished, years="2002-2003", progress=interrupt)
    assert not list(finished.glob(".*"))


def test_a_fit_during_a_map_is_refused(finished, records, dem):
    refusals = []

    def fit_meanwhile(*_):
        with ThreadPoolExecutor(1) as other:
            refusals.append(other.submit(heliocal.fit, records, out=finished).exception())

    heliocal.map_radiation(finished, dem, layers=["global"], progress=fit_meanwhile)
    assert refusals
    assert all("Another run is writing" in str(refusal) for refusal in refusals)


def test_results_opened_before_a_new_fit_add_nothing_to_it(finished, records, unchanged):
    stale = heliocal.load(finished)
    assert stale.calibration is not None
    heliocal.fit(records, out=finished, years="2002-2003")
    with unchanged(finished), pytest.raises(InputError, match="Load the folder again"):
        heliocal.trend(stale)


def test_edited_files_are_set_aside_and_never_replaced_there(finished, dem, caplog):
    for text in ("first notes", "second notes"):
        (finished / "trend.csv").write_text(text)
        heliocal.trend(finished)
    (finished / "maps/direct.tif").write_text("clipped in a GIS")
    (finished / "maps/global.tif.aux.xml").write_text("statistics of the old map")
    heliocal.map_radiation(finished, dem, layers=["global"])
    aside = finished / "outdated"
    assert {x.relative_to(aside).as_posix(): x.read_text() for x in aside.rglob("*.*")} == {
        "trend.csv": "first notes",
        "2/trend.csv": "second notes",
        "maps/direct.tif": "clipped in a GIS",
    }
    assert [path.name for path in (finished / "maps").glob("*.tif*")] == ["global.tif"]
    assert "since edited: maps/direct.tif" in caplog.text


def test_a_map_that_is_open_elsewhere_leaves_the_folder_wholly_old(
    finished, records, unchanged, monkeypatch
):
    rename = Path.rename

    def as_on_windows(source, target):
        if source == finished / "maps/global.tif":
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    with unchanged(finished), pytest.raises(InputError, match=r"global\.tif cannot be replaced"):
        heliocal.fit(records, out=finished, years="2002-2003")
    assert not (finished / "outdated").exists()


def test_a_stopped_map_resumes_and_no_draft_outlives_the_rerun(finished, dem):
    def interrupt(stage, done, total):
        if stage == "Mapping" and done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        heliocal.map_radiation(finished, dem, layers=["global"], progress=interrupt)
    for left_by_kills in (
        ".unfinished-k3_x9q2m",
        ".unfinished-results/maps/2003-08/.unfinished-maps",
    ):
        (finished / left_by_kills).mkdir(parents=True)
        (finished / left_by_kills / "0.part").touch()
    stages = []
    heliocal.map_radiation(
        finished, dem, layers=["global"], progress=lambda *x: stages.append(x[0])
    )
    assert "Mapping (resumed)" in stages
    assert not list(finished.rglob(".*"))
