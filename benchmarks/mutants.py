"""How many small planted faults the tests catch: python -m benchmarks.mutants terrain

Each mutant changes one operator, number or name in a copy of the tree. It is run against those of
its group's tests that enter the changed function, until one fails: first the file's own, then the
quickest. The copy has no ../shared, so only tests that anyone can run take part. Needs fork: Linux
or macOS.
"""

import argparse
import ast
import contextlib
import copy
import functools
import importlib
import itertools
import json
import math
import os
import random
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

import pytest


class Group(NamedTuple):
    """Patterns of the files to mutate, and of the tests that should notice."""

    sources: tuple[str, ...]
    tests: tuple[str, ...]


_FITS = ("tests/calib/**/test_*.py",)
GROUPS = {
    "terrain": Group(
        sources=(
            "sunsky/beam.py", "sunsky/exposure.py", "sunsky/planes.py", "sunsky/shade.py",
            "gridding/terrain/*.py", "gridding/jobs/base.py", "gridding/jobs/radiation.py",
            "gridding/jobs/terrain.py", "calib/prepare/station_shade.py",
        ),
        tests=(
            "tests/sunsky/test_*.py", "tests/gridding/terrain/test_*.py",
            "tests/gridding/jobs/test_*.py", "tests/calib/**/test_station_shade.py",
            "tests/heliocal/**/test_known_world.py", "tests/heliocal/**/test_bases.py",
            "tests/heliocal/**/test_site*.py",
        ),
    ),
    "predictor": Group(("calib/predict/*.py", "calib/spatial/*.py", "calib/models/**/*.py"), _FITS),
    "validation": Group(("calib/validation/*.py",), _FITS),
}  # fmt: skip

_ROOT = Path(__file__).parents[1]
_PACKAGES = ("heliocal", "reports", "gridding", "calib", "stations", "sunsky", "data_samples")
# Imported once, before the forks, which spares each mutant some seconds.
_LIBRARIES = (
    "hypothesis", "numba", "pandas", "pvlib", "pydantic", "pykrige", "pyproj", "rasterio",
    "scipy.optimize", "scipy.stats", "statsmodels.api", "xarray",
)  # fmt: skip
_OPERATORS: dict[type, type] = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult,
    ast.FloorDiv: ast.Mult, ast.Mod: ast.FloorDiv, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd,
    ast.And: ast.Or, ast.Or: ast.And, ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE,
    ast.GtE: ast.Lt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.In: ast.NotIn, ast.NotIn: ast.In,
    ast.Is: ast.IsNot, ast.IsNot: ast.Is,
}  # fmt: skip
_OPPOSITES = [
    ("min", "max"), ("minimum", "maximum"), ("fmin", "fmax"), ("sin", "cos"), ("floor", "ceil"),
    ("any", "all"), ("sum", "mean"), ("zeros", "ones"), ("exp", "log"),
]  # fmt: skip
_NAMES = dict(_OPPOSITES) | {second: first for first, second in _OPPOSITES}
_LEAST_TIME_LIMIT_S = 120


class Mutant(NamedTuple):
    """One change to one file."""

    path: str
    number: int
    """Of the changed node, in the order of `_nodes`."""
    line: int
    function: str
    """The name of the innermost function around it, if any."""
    change: str


def _nodes(node: ast.AST, function: str = "") -> Iterator[tuple[ast.AST, str]]:
    """All nodes that are run, which annotations are not, each with its function's name."""
    yield node, function
    function = node.name if isinstance(node, ast.FunctionDef) else function
    hints = (getattr(node, "annotation", None), getattr(node, "returns", None))
    for child in ast.iter_child_nodes(node):
        if child not in hints:
            yield from _nodes(child, function)


def _mutate(node: ast.AST) -> bool:
    """Change a node in place, if it is of a kind that can be."""
    match node:
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp() if type(node.op) in _OPERATORS:
            node.op = _OPERATORS[type(node.op)]()
        case ast.Compare():
            node.ops[0] = _OPERATORS[type(node.ops[0])]()
        case ast.UnaryOp():  # twice is the same as not at all
            node.operand = ast.UnaryOp(node.op, node.operand)
        case ast.Constant(value=int(value)) if not isinstance(value, bool):
            node.value = value + 1
        case ast.Constant(value=float(value)):
            node.value = 2 * value or 1.0
        case ast.Call(func=ast.Name(id=name) as called) if name in ("min", "max", "any", "all"):
            called.id = _NAMES[name]
        case ast.Call(func=ast.Attribute(attr=name) as called) if name in _NAMES:
            called.attr = _NAMES[name]
        case _:
            return False
    return True


def _mutants_of(tree: Path, path: str) -> Iterator[Mutant]:
    module = ast.parse((tree / path).read_bytes())
    for number, (node, function) in enumerate(_nodes(module)):
        if isinstance(node, ast.expr | ast.AugAssign) and _mutate(changed := copy.deepcopy(node)):
            change = f"{ast.unparse(node)[:70]}  ->  {ast.unparse(changed)[:70]}"
            yield Mutant(path, number, node.lineno, function, change)


class _Tracer:
    """A pytest plugin that notes the functions that each passing test enters, and its seconds."""

    def __init__(self, log: Path) -> None:
        self.log = log
        self.entered: set[tuple[str, str]] = set()
        self.fixtures: dict[str, tuple[set[tuple[str, str]], float]] = {}
        self.tests: dict[str, tuple[list[tuple[str, str]], float]] = {}

    def _note(self, frame: FrameType, *_: Any) -> None:
        self.entered.add((frame.f_code.co_filename, frame.f_code.co_name))

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Any:
        self.entered = set()
        start = time.process_time()
        value = yield
        earlier = self.fixtures.get(fixturedef.argname, (set(), 0))[0]
        self.fixtures[fixturedef.argname] = earlier | self.entered, time.process_time() - start
        return value

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: Any) -> Any:
        self.entered = set()
        start = time.process_time()
        yield  # a test that fails or skips goes no further
        parts = [self.fixtures[name] for name in item.fixturenames if name in self.fixtures]
        parts.append((self.entered.copy(), time.process_time() - start))
        ours = {x for entered, _ in parts for x in entered if x[0].startswith(str(Path.cwd()))}
        self.tests[item.nodeid] = sorted(ours), sum(seconds for _, seconds in parts)

    def pytest_collection_finish(self) -> None:
        threading.settrace(self._note)
        sys.settrace(self._note)

    def pytest_sessionfinish(self) -> None:
        self.log.write_text(json.dumps(self.tests))


def _passes(tree: Path, arguments: list[str], limit_s: float = 0, plugin: object = None) -> bool:
    """Run pytest on the copy, in a fork. A crash, or running past the limit, is a failure."""
    sys.stdout.flush()
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    status = 1
    try:
        os.chdir(tree)
        sys.path.insert(0, str(tree))
        os.environ["PYTHONPATH"] = str(tree)
        signal.alarm(int(limit_s))
        with (tree.parent / "pytest.log").open("w") as log:
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
        options = ["-q", "--tb=line", f"--basetemp={tree.parent / 'files'}"]
        status = pytest.main([*options, *arguments], [plugin] if plugin else [])
    finally:
        os._exit(status)


def _survives(tree: Path, mutant: Mutant, traced: dict[str, Any], most_s: float) -> bool:
    file = tree / mutant.path
    in_file = [test for test in traced if any(str(file) == x for x, _ in traced[test][0])]
    in_function = [test for test in in_file if [str(file), mutant.function] in traced[test][0]]
    # Constants and compiled kernels are entered by no test, so those of their file stand in.
    tests = sorted(in_function or in_file or traced, key=lambda test: traced[test][1])
    tests.sort(key=lambda test: f"/test_{file.name}" not in test)
    spent_s = itertools.accumulate((traced[test][1] for test in tests), initial=0.0)
    tests = [test for test, before_s in zip(tests, spent_s, strict=False) if before_s < most_s]
    limit_s = _LEAST_TIME_LIMIT_S + 3 * sum(traced[test][1] for test in tests)

    original = file.read_bytes()
    module = ast.parse(original)
    _mutate(list(_nodes(module))[mutant.number][0])
    with _rewritten(file, ast.unparse(module).encode(), original):
        return _passes(tree, ["-x", *tests], limit_s)


@contextlib.contextmanager
def _rewritten(file: Path, meanwhile: bytes, afterwards: bytes) -> Iterator[None]:
    def write(text: bytes) -> None:
        file.write_bytes(text)
        for compiled in file.parent.glob(f"__pycache__/{file.stem}.*.pyc"):
            compiled.unlink()

    write(meanwhile)
    yield
    write(afterwards)


def _matching(tree: Path, patterns: tuple[str, ...]) -> list[str]:
    return sorted({path.relative_to(tree).as_posix() for x in patterns for path in tree.glob(x)})


@functools.cache
def _traced(tree: Path, tests: tuple[str, ...]) -> dict[str, Any]:
    tracer = _Tracer(tree.parent / "traced.json")
    if not _passes(tree, _matching(tree, tests), plugin=tracer):
        print("These tests fail without a mutant, and take no part:")
        log = (tree.parent / "pytest.log").read_text().splitlines()
        print(*(line for line in log if line.startswith(("FAILED", "ERROR"))), sep="\n")
    return json.loads(tracer.log.read_text())


def _run_group(tree: Path, name: str, count: int, seed: int, most_s: float) -> None:
    group = GROUPS[name]
    possible = [x for path in _matching(tree, group.sources) for x in _mutants_of(tree, path)]
    mutants = random.Random(seed).sample(possible, min(count, len(possible)))
    traced = _traced(tree, group.tests)
    print(f"{name}: {len(mutants)} of {len(possible):,} mutants, seed {seed}, {len(traced)} tests")
    killed = 0
    for number, mutant in enumerate(mutants, 1):
        if _survives(tree, mutant, traced, most_s):
            print(f"  {number} survived: {mutant.path}:{mutant.line}  {mutant.change}")
        else:
            killed += 1
    print(f"{name}: {killed} of {len(mutants)} killed ({killed / len(mutants):.0%})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="+", choices=list(GROUPS))
    parser.add_argument("--count", type=int, default=40, help="mutants in each group")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--seconds", type=float, default=math.inf, help="of tests for each mutant; fewer kill fewer"
    )
    given = parser.parse_args()
    for library in _LIBRARIES:
        with contextlib.suppress(ImportError):
            importlib.import_module(library)
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch).resolve() / "tree"
        for folder in (*_PACKAGES, "tests"):  # with the kernels that are compiled already
            shutil.copytree(_ROOT / folder, tree / folder, ignore=shutil.ignore_patterns("*.pyc"))
        shutil.copy(_ROOT / "pyproject.toml", tree)
        for name in given.groups:
            _run_group(tree, name, given.count, given.seed, given.seconds)


if __name__ == "__main__":
    main()
