"""A folder is wholly old or wholly new, wherever its replacement stops."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from sunsky.errors import InputError
from sunsky.replacement import locked, replace_together

OLD = {"a": "old a", "maps/b": "old b", "gone/c": "old c"}
DRAFTS = {"draft/a": "new a", "draft/b": "new b", "draft/d": "new d"}
CHANGES = {"aside/a": "a", "a": "draft/a", "maps/b": "draft/b", "gone/c": None, "more/d": "draft/d"}
MOVES = 6


@pytest.fixture
def folder(tmp_path):
    for name, text in (OLD | DRAFTS).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def replace(folder):
    replace_together(folder, {name: new and folder / new for name, new in CHANGES.items()})


def test_all_is_replaced(folder):
    replace(folder)
    new = {"aside/a": "old a", "a": "new a", "maps/b": "new b", "more/d": "new d"}
    assert contents(folder) == new
    assert {path.name for path in folder.iterdir()} == {"a", "aside", "maps", "more"}


@pytest.mark.parametrize("failing", range(MOVES))
@pytest.mark.parametrize("fault", [PermissionError(13, "In use"), KeyboardInterrupt()])
def test_a_failure_at_any_move_leaves_all_as_it_was(folder, monkeypatch, failing, fault):
    rename = Path.rename
    calls = iter(range(99))

    def rename_or_fail(source, target):
        if next(calls) == failing:
            raise fault
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", rename_or_fail)
    with pytest.raises((InputError, KeyboardInterrupt)):
        replace(folder)
    assert contents(folder) == OLD | DRAFTS


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_process_killed_half_way_leaves_no_lock_and_is_undone(folder, pytestconfig):
    script = f"""
import sys
from pathlib import Path
from sunsky.replacement import replace_together
folder, rename = Path(sys.argv[1]), Path.rename
def rename_or_wait(source, target):
    if source.name == "d":
        print(flush=True)
        sys.stdin.read()
    rename(source, target)
Path.rename = rename_or_wait
replace_together(folder, {{name: new and folder / new for name, new in {CHANGES}.items()}})"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    command = [sys.executable, "-c", script, folder]
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, **pipes) as writer:
        writer.stdout.readline()
        with pytest.raises(InputError, match="Another run is writing"), locked(folder):
            pass
        writer.send_signal(signal.SIGKILL)
    assert contents(folder)["a"] == "new a"
    with locked(folder):
        pass
    assert contents(folder) == OLD | DRAFTS
