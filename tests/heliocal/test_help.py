"""What a user is told: ``--help``, completion, ``help()``, and a hidden package."""

import inspect
import os
import pydoc
import re
import shlex
import subprocess
import sys
import typing
from pathlib import Path

import pytest
import typer

import heliocal
from heliocal import cli, keywords
from heliocal.settings import Settings, choices_of

COMMANDS = typer.main.get_command(cli.app).commands
FUNCTIONS = {"map": "map_radiation", "series": "map_series", "base": "base_maps"}


def flags_of(name):
    spellings = [each.opts + each.secondary_opts for each in COMMANDS[name].params]
    return {flag for flags in spellings for flag in flags if flag.startswith("--")}


@pytest.fixture(autouse=True)
def _eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def test_the_overview_has_every_command_in_the_order_of_use(command):
    listed = re.findall(r"^  ([a-z]+)  ", command("--help").text, re.MULTILINE)
    assert sorted(listed) == sorted(COMMANDS)
    assert listed[:5] == ["demo", "run", "check", "fit", "validate"]


@pytest.mark.parametrize("name", COMMANDS)
def test_a_page_is_short_and_names_every_flag_whole(command, name):
    status, page = command(name, "--help")
    assert status == 0
    assert len(page.splitlines()) <= 55
    named = {each.opts[0] for each in COMMANDS[name].params} & flags_of(name)
    assert named - {"--help-all"} <= set(re.findall(r"--[\w-]+", page))
    if "--help-all" in named:
        page += command(name, "--help-all").text
        assert flags_of(name) - {"--help-all"} <= set(re.findall(r"--[\w-]+", page))
    assert max(map(len, page.splitlines())) <= 80
    assert not re.search(r"<|…|\bVALUE\b|\bNone\b", page)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_of_a_page_parse(command, name):
    examples = re.findall(rf"^  heliocal {name} (.*)", command(name, "--help").text, re.MULTILINE)
    assert examples
    for example in examples:
        COMMANDS[name].make_context(name, shlex.split(example))


def test_the_flags_of_release_0_1_remain():
    for line in Path(__file__).with_name("flags_0.1.0.txt").read_text().splitlines():
        name, *flags = line.split()
        assert set(flags) <= flags_of(name)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("ser", "series"), ("run --backg", "--background"), ("fit --method p", "paper")],
)
def test_the_shell_completes(command, monkeypatch, typed, offered):
    monkeypatch.setenv("_HELIOCAL_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"heliocal {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert command().text.split()[0] == offered


def test_editors_know_every_setting_and_its_words():
    """After adding a setting, name it in heliocal/keywords.py too."""
    kinds = keywords.RunSettings.__annotations__
    assert set(kinds) == {*Settings.model_fields, "config"}
    for name, kind in kinds.items():
        literals = [
            x for x in (kind, *typing.get_args(kind)) if typing.get_origin(x) is typing.Literal
        ]
        assert [word for x in literals for word in typing.get_args(x)] == choices_of(name)


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"zones"}))
def test_help_explains_the_settings_of_a_functions_command(name):
    function = getattr(heliocal, FUNCTIONS.get(name, name))
    text = pydoc.render_doc(function, renderer=pydoc.plaintext)
    settings = {each.name for each in COMMANDS[name].params} & Settings.model_fields.keys()
    assert settings
    for setting in settings:
        default = Settings.model_fields[setting].default
        assert inspect.signature(function).parameters[setting].default == default
        first_words = " ".join(Settings.model_fields[setting].description.split()[:3])
        assert re.search(rf"{setting} : .*\n +{re.escape(first_words)}", text)


@pytest.mark.parametrize(
    ("theirs", "status", "words"),
    [
        ("stations.py", 1, "stations.py hides heliocal's own package `stations`. Rename it"),
        ("calib/__init__.py", 1, "calib hides heliocal's own package `calib`"),
        ("reports.py", 0, "reports.py hides heliocal's own package `reports`"),
        ("stations/list.csv", 0, ""),
    ],
)
def test_a_users_module_that_hides_a_package_is_named(tmp_path, theirs, status, words):
    (tmp_path / theirs).parent.mkdir(exist_ok=True)
    (tmp_path / theirs).write_text("raise RuntimeError('this must not run')")
    environment = os.environ | {"PYTHONPATH": str(Path(heliocal.__file__).parents[1])}
    arguments = [sys.executable, "-c", "import heliocal"]
    done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == status
    assert words in done.stderr
    assert bool(words) == bool(done.stderr)
