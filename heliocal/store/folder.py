"""The result folder: which stage owns which file, and replacing them together.

Stages write into a hidden draft. Only when all have finished does the draft take the place of the
earlier files, all at once.
"""

import contextlib
import shutil
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from heliocal.messages import warn
from heliocal.store.provenance import RUN, Stage, Stages, read_stages, write_stages
from heliocal.store.safe_files import require_no_input_among, writing_to
from stations.notes import some_of
from sunsky.errors import InputError
from sunsky.replacement import (
    SIDECARS,
    UNFINISHED,
    content_mark,
    content_marks,
    is_half_replaced,
    is_inside,
    place_for_outdated,
    replace_together,
)

MAPS = "maps"
_DRAFT = f"{UNFINISHED}results"
_RESTS_ON = {"check": ("stations.csv", "records.csv"), "fit": ("calibration.json",)}
"""When one of these files changes, all later stages are out of date."""

Writer = Callable[[Path], object]
"""Writes a stage's files into the folder that it is given."""
Pending = dict[str, tuple[Stage, Writer]]
"""Finished stages that are not yet on disk, by name."""


class Draft:
    """New stages, laid out in ``path`` as a result folder of their own."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / _DRAFT
        self.earlier = read_stages(folder)
        self.stages: Stages = {}

    def write(self, pending: Pending) -> None:
        """Write stages' files, and refuse at once if something is in their way."""
        own = _marks(self.folder, self.earlier)
        for name, (stage, writer) in pending.items():
            before = _finished_files(self.path)
            writer(self.path)
            files = sorted(_finished_files(self.path) - before)
            marks = content_marks({file: self.path / file for file in files})
            self.stages[name] = stage.model_copy(update={"files": files, "marks": marks})
            inputs = [Path(each.path) for each in stage.inputs]
            require_no_input_among([self.folder / file for file in {*files, *own}], inputs)
            for file in files:
                is_stranger = file not in own and not file.endswith(SIDECARS)
                if is_stranger and (self.folder / file).exists():
                    raise InputError(
                        f"{self.folder / file} exists and is no result of an earlier run, so it "
                        "is not replaced. Move it away, or choose another --out."
                    )
        write_stages(self.path, self.stages)

    def put_in_place(self) -> None:
        """Replace the earlier stages, and set aside what no longer matches or was edited."""
        folder = self.folder
        new = _marks(self.path, self.stages)
        kept = self._still_valid(new)
        replaced = {name: stage for name, stage in self.earlier.items() if name in self.stages}
        stale = {
            name: stage for name, stage in self.earlier.items() if name not in kept | self.stages
        }
        outdated = set(_marks(folder, stale))
        # A file without a mark, from release 0.1.0, may have been edited for all we know.
        edited = {
            file: mark
            for file, mark in _marks(folder, replaced).items()
            if not file.endswith(SIDECARS)
            and content_mark(folder / file) not in (mark, new.get(file))
        }
        leaving = _marks(folder, replaced | stale)
        aside = place_for_outdated(folder, {*outdated, *edited})

        write_stages(self.path, kept | self.stages)
        files: dict[str, Path | None] = {}
        for file in leaving:
            if file in outdated or file in edited:
                files[f"{aside}/{file}"] = folder / file
            else:
                files[file] = None
            files |= {file + end: None for end in SIDECARS if file + end not in leaving}
        files |= {file: self.path / file for file in (*new, RUN)}
        replace_together(folder, files)

        if outdated or not all(edited.values()):
            warn([f"Earlier results that no longer match were moved to {folder / aside}."])
        if changed := sorted(file for file, mark in edited.items() if mark):
            warn([f"Moved to {folder / aside}, since edited: {some_of(changed)}."])

    def _still_valid(self, new: Mapping[str, str]) -> Stages:
        """The earlier stages that the new ones neither replace nor outdate."""
        kept = {name: stage for name, stage in self.earlier.items() if name not in self.stages}
        if "check" in self.stages and self._changes(_RESTS_ON["check"], new):
            return {}
        if "fit" in self.stages and self._changes(_RESTS_ON["fit"], new):
            return {name: stage for name, stage in kept.items() if name == "check"}
        return kept

    def _changes(self, files: tuple[str, ...], new: Mapping[str, str]) -> bool:
        return any(content_mark(self.folder / file) != new.get(file) for file in files)


@contextlib.contextmanager
def publishing(folder: Path) -> Iterator[Draft]:
    """A draft to write stages to, which is put in place unless the body fails."""
    with writing_to(folder):
        draft = Draft(folder)
        _clear(draft.path)
        draft.path.mkdir(exist_ok=True)
        try:
            yield draft
            draft.put_in_place()
        finally:
            if not is_half_replaced(folder):
                _clear(draft.path)
        # Unfinished maps are kept for resuming until maps or a fit have taken their place.
        if any(name.startswith(("map", "fit")) for name in draft.stages):
            drafts = [draft.path, *(folder / MAPS).rglob(f"{UNFINISHED}maps")]
        else:
            drafts = []
        for path in [*drafts, *folder.glob(UNFINISHED + "[a-z0-9_]" * 8)]:  # the last are 0.1.0's
            shutil.rmtree(path, ignore_errors=True)


def _marks(folder: Path, stages: Stages) -> dict[str, str]:
    """The stages' files that are there, each with the mark of what was written, or ""."""
    return {
        file: stage.marks.get(file, "")
        for stage in stages.values()
        for file in stage.files
        if is_inside(file) and (folder / file).is_file()
    }


def _finished_files(draft: Path) -> set[str]:
    names = (path.relative_to(draft).as_posix() for path in draft.rglob("*") if path.is_file())
    return {name for name in names if UNFINISHED not in name and name != RUN}


def _clear(draft: Path) -> None:
    """Remove a draft, but for the maps in it that can be resumed."""
    for name in (*_finished_files(draft), RUN):
        (draft / name).unlink(missing_ok=True)
    for path in sorted([draft, *draft.rglob("*/")], reverse=True):
        with contextlib.suppress(OSError):
            path.rmdir()
