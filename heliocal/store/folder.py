"""The result folder: which stage owns which file, and replacing them together."""

import contextlib
import filecmp
import json
import shutil
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import pydantic

from calib.calibration import FORMAT_VERSION, require_known_format
from heliocal.messages import warn
from heliocal.store.provenance import Stage, versions
from heliocal.store.safe_files import draft_in, require_no_input_among
from sunsky.errors import InputError

RUN = "run.json"
MAPS = "maps"
OUTDATED = "outdated"
_RESTS_ON = {"check": ("stations.csv", "records.csv"), "fit": ("calibration.json",)}
"""When one of these files changes, all later stages are out of date."""

Stages = dict[str, Stage]
Writer = Callable[[Path], None]
"""Writes a stage's files into the folder that it is given."""


def read_stages(folder: Path) -> Stages:
    """The finished stages of a folder; none if heliocal has not written there."""
    path = folder / RUN
    if not path.is_file():
        return {}
    try:
        stored = json.loads(path.read_bytes())
        require_known_format(stored["format_version"], path)
        return pydantic.TypeAdapter(Stages).validate_python(stored["stages"])
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is not as heliocal wrote it. Move it away, or choose another folder."
        ) from None


def _run_json(stages: Stages) -> str:
    settings = {name: x for stage in stages.values() for name, x in stage.settings.items()}
    inputs = {each.path: each.model_dump() for stage in stages.values() for each in stage.inputs}
    whole = {
        "format_version": FORMAT_VERSION,
        "versions": versions(),
        "settings": settings,
        "inputs": list(inputs.values()),
        "stages": {name: stage.model_dump() for name, stage in stages.items()},
    }
    return json.dumps(whole, indent=1, ensure_ascii=False).encode(errors="replace").decode() + "\n"


def _files_in(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _own_files(folder: Path, stages: Stages) -> set[str]:
    """Only what lies inside the folder, whatever ``run.json`` may have been edited to say."""
    listed = {name for stage in stages.values() for name in stage.files}
    return {
        name
        for name in listed
        if not Path(name).anchor and ".." not in Path(name).parts and (folder / name).is_file()
    }


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _still_valid(folder: Path, draft: Path, earlier: Stages, new: Stages) -> Stages:
    """The earlier stages that the new ones neither replace nor outdate."""
    kept = {name: stage for name, stage in earlier.items() if name not in new}
    for name, files in _RESTS_ON.items():
        if name in new and filecmp.cmpfiles(folder, draft, files, shallow=False)[0] != list(files):
            return {key: stage for key, stage in kept.items() if (key, name) == ("check", "fit")}
    return kept


@contextlib.contextmanager
def publishing(folder: Path, stages: Mapping[str, tuple[Stage, Writer]]) -> Iterator[Stages]:
    """Write stages' files aside, run the body, and only then put them all in place.

    The body may add stages that have put their own files in place. Files of earlier stages that
    no longer match are moved to ``outdated``, never deleted.
    """
    earlier, new = read_stages(folder), Stages()
    with draft_in(folder) as draft:
        for name, (stage, write) in stages.items():
            before = _files_in(draft)
            write(draft)
            new[name] = stage.model_copy(update={"files": sorted(_files_in(draft) - before)})
        written, own = _files_in(draft), _own_files(folder, earlier)
        inputs = [Path(each.path) for stage in new.values() for each in stage.inputs]
        require_no_input_among([folder / name for name in written | own], inputs)
        for name in sorted(written - own):
            if (folder / name).exists():
                raise InputError(
                    f"{folder / name} exists and is no result of an earlier run, so it is not "
                    "replaced. Move it away, or choose another --out."
                )
        yield new
        kept = _still_valid(folder, draft, earlier, new)
        (draft / RUN).write_text(_run_json(kept | new), encoding="utf-8")
        outdated = _own_files(folder, {k: v for k, v in earlier.items() if k not in kept | new})
        left_over = (
            _own_files(folder, earlier) - _own_files(folder, kept | new) - outdated - written
        )
        _set_aside(folder, outdated)
        for name in left_over:
            (folder / name).unlink()
        for name in (*written, RUN):
            _move(draft / name, folder / name)


def _set_aside(folder: Path, names: set[str]) -> None:
    for name in names:
        _move(folder / name, folder / OUTDATED / name)
    for parent in sorted({(folder / name).parent for name in names} - {folder}, reverse=True):
        if not any(parent.iterdir()):
            shutil.rmtree(parent)
    if names:
        warn([f"Earlier results that no longer match were moved to {folder / OUTDATED}."])


def publish(folder: Path, stages: Mapping[str, tuple[Stage, Writer]]) -> None:
    """Put stages in place together."""
    with publishing(folder, stages):
        pass
