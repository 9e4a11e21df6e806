"""Writing so that no input is replaced, and a failure leaves earlier results whole."""

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from sunsky.errors import InputError
from sunsky.replacement import UNFINISHED, locked


@contextlib.contextmanager
def writing_to(folder: Path | None) -> Iterator[None]:
    """Hold a folder against other runs, and explain a failure to write there."""
    if folder is None:
        yield
        return
    with _explaining_disk_faults(folder), locked(folder):
        yield


@contextlib.contextmanager
def replacing(target: Path, inputs: Iterable[Path]) -> Iterator[Path]:
    """A path to write one file to, which takes the target's place once it is whole."""
    require_no_input_among([target], inputs)
    if target.is_dir() or target.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{target}: give --out the name of a CSV file, such as out.csv.")
    draft = target.with_name(UNFINISHED + target.name)
    with _explaining_disk_faults(target):
        try:
            with locked(draft):
                try:
                    yield draft / target.name
                    (draft / target.name).replace(target)
                finally:
                    (draft / target.name).unlink(missing_ok=True)
        finally:
            with contextlib.suppress(OSError):  # not empty if another run holds it
                draft.rmdir()


def require_no_input_among(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    sources = [path for path in inputs if path.exists()]
    for target in targets:
        if target.exists() and any(map(target.samefile, sources)):
            raise InputError(
                f"The results would replace their input {target}. Choose another --out."
            )


@contextlib.contextmanager
def _explaining_disk_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {path} ({error.strerror or error}). Earlier results are kept. Give "
            "--out a folder that you may write to, with free space, and close any program that "
            "holds its files open."
        ) from None
