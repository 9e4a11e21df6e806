"""The code in the manual and the examples runs, and the manual is whole."""

import importlib
import inspect
import json
import os
import re
import runpy
import shlex
import sys
import tomllib
from pathlib import Path

import pytest
import typer

import heliocal
from heliocal import cli
from heliocal.settings import Settings, flag, settle

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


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
        "months.nc",
        "panels.csv",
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


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
def test_the_notebook_runs_and_holds_its_outputs():
    cells = json.loads((ROOT / "examples/tour.ipynb").read_text("utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
            assert cell["outputs"]
    assert 20 < names["panel"]["tilt_deg"].max() < 45  # at 37° N


def test_commands_in_the_manual_parse():
    commands = typer.main.get_command(cli.app).commands
    text = "\n".join(page.read_text("utf-8") for page in PAGES).replace("\\\n", "")
    lines = re.findall(r"^ *heliocal (\w+ .*--out .*)", text, re.MULTILINE)
    lines += re.findall(r"`heliocal (\w+ .*--out .*)`", (ROOT / "README.md").read_text("utf-8"))
    assert len(lines) > 30
    for line in lines:
        name, *arguments = shlex.split(line)
        commands[name].make_context(name, arguments)


@pytest.mark.parametrize("package", ["heliocal", "heliocal.figures", "stations", "calib", "sunsky"])
def test_every_public_name_has_an_example_and_explains_its_parameters(package):
    module = importlib.import_module(package)
    for name in module.__all__:
        member = getattr(module, name)
        if inspect.ismodule(member):
            continue
        text = inspect.getdoc(member)
        assert ">>> " in text, name
        if inspect.isfunction(member):
            assert "Returns\n---" in text, name
            heads = re.findall(
                r"^[\w*, ]+(?= :|$)", text.partition("Parameters\n---")[2], re.MULTILINE
            )
            explained = set(re.findall(r"\w+", " ".join(x for x in heads if x[0] != " ")))
            assert set(inspect.signature(member).parameters) <= explained, name


def test_the_version_is_the_same_everywhere():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["version"] == heliocal.__version__
    assert f"\nversion: {heliocal.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {heliocal.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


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
