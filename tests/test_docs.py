"""The code in the manual and the examples runs, and the manual is whole."""

import os
import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

from heliocal import cli
from heliocal.settings import Settings, flag, settle

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pages=PAGES):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return [block for page in pages for block in pattern.findall(page.read_text("utf-8"))]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_tutorial():
    for line in "".join(blocks("sh", [ROOT / "docs/tutorial.md"])).splitlines():
        program, *arguments = shlex.split(line)
        if program == "cd":
            os.chdir(*arguments)
        else:
            assert not cli.app(arguments, standalone_mode=False)
    for name in (
        "../report.html",
        "../maps/global.tif",
        "sierra/maps/2015-01/global.tif",
        "estimates.csv",
    ):
        assert Path(name).stat().st_size > 10_000


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: str(len(code)))
def test_python_blocks(code, capsys):
    exec(code, {})
    assert re.search(r"\d\.\d", capsys.readouterr().out)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem
)
def test_examples(path, capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", [str(path)])
    runpy.run_path(str(path))
    assert re.search(r"\d\.\d", capsys.readouterr().out)


def test_settings_files():
    for text in blocks("toml"):
        Path("settings.toml").write_text(text, "utf-8")
        assert settle({"config": "settings.toml"}) != Settings()


def test_every_setting_is_in_the_manual():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in Settings.model_fields if flag(name) not in text] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
