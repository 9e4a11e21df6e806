"""Writing so that no input is replaced, and a failure leaves earlier results whole."""

import contextlib
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from sunsky.errors import InputError


@contextlib.contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """A hidden folder to write in, on the same disk, from which files can be moved at no risk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=folder) as draft:
            yield Path(draft)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder} ({error.strerror or error}). Earlier results are kept. Give "
            "--out a folder that you may write to, with free space, and close any program that "
            "holds its files open."
        ) from None


def require_no_input_among(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    sources = [path for path in inputs if path.exists()]
    for target in targets:
        if target.exists() and any(map(target.samefile, sources)):
            raise InputError(
                f"The results would replace their input {target}. Choose another --out."
            )


@contextlib.contextmanager
def replacing(target: Path, inputs: Iterable[Path]) -> Iterator[Path]:
    """A path to write one file to, which takes the target's place once it is whole."""
    require_no_input_among([target], inputs)
    if target.is_dir() or target.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{target}: give --out the name of a CSV file, such as out.csv.")
    with draft_in(target.parent) as draft:
        yield draft / target.name
        (draft / target.name).replace(target)
