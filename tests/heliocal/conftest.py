import contextlib
import shutil
import sys
from typing import NamedTuple

import pytest

import heliocal
from heliocal import cli
from tests.simulation import hills, simulated_network, write_dem


class Outcome(NamedTuple):
    status: int
    text: str


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["heliocal", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return Outcome(ended.value.code, "".join(capsys.readouterr()))

    return run


@pytest.fixture(scope="session")
def records(tmp_path_factory):
    path = tmp_path_factory.mktemp("inputs") / "simulated.csv"
    simulated_network(6, years=range(2001, 2007)).round(3).to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def dem(tmp_path_factory):
    return write_dem(tmp_path_factory.mktemp("inputs") / "hills.tif", hills())


@pytest.fixture(scope="session")
def _finished(records, dem, tmp_path_factory):
    return heliocal.run(records, dem=dem, out=tmp_path_factory.mktemp("finished")).folder


@pytest.fixture
def finished(_finished, tmp_path):
    """A copy of a whole run's folder."""
    return shutil.copytree(_finished, tmp_path / "finished")


@pytest.fixture
def unchanged():
    @contextlib.contextmanager
    def check(folder):
        def contents():
            return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

        before = contents()
        yield
        assert contents() == before

    return check
