"""The list of the maps in a folder, by which a run knows its own files from the user's."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from affine import Affine

from gridding.grid import Grid
from gridding.layers import Layer
from sunsky.errors import InputError
from sunsky.replacement import (
    SIDECARS,
    content_mark,
    content_marks,
    is_inside,
    place_for_outdated,
    replace_together,
)

CATALOGUE = "maps.json"
NETCDF = "maps.nc"


class Catalogue(NamedTuple):
    """A finished set of maps."""

    grid: Grid
    layers: tuple[Layer, ...]
    tags: dict[str, str]
    files: tuple[str, ...]
    """Paths within the folder."""


def geotiff_name(layer: Layer) -> str:
    return f"{layer.name}.tif"


def read_catalogue(folder: Path) -> Catalogue:
    """What a folder of finished maps holds."""
    try:
        entry = json.loads((folder / CATALOGUE).read_bytes())
        grid = Grid(entry["crs"], Affine(*entry["transform"]), *entry["shape"])
        layers = tuple(Layer(**own | {"bands": tuple(own["bands"])}) for own in entry["layers"])
        return Catalogue(grid, layers, entry["tags"], tuple(entry["files"]))
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{folder} holds no finished maps: its {CATALOGUE} is missing or incomplete. "
            "Make the maps again."
        ) from error


def check_free(folder: Path, files: Sequence[str], inputs: Sequence[Path]) -> None:
    """Refuse to replace a file that is an input, or that no earlier run made."""
    own = _own_files(folder)
    for name in {*files, *own}:
        path = folder / name
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"The maps would replace their input {path}. Choose another --out.")
        if path.exists() and name not in own:
            raise _in_the_way(path)


def publish(folder: Path, catalogue: Catalogue, sources: Mapping[str, Path], spare: Path) -> None:
    """Put finished files in the place of an earlier run's, all together.

    One that was edited since moves to ``outdated``. The new catalogue is first written to the
    folder ``spare``.
    """
    grid, layers, tags, files = catalogue
    entry = {
        "files": files,
        "marks": content_marks({name: sources[name] for name in files}),
        "layers": [layer._asdict() for layer in layers],
        "tags": tags,
        "crs": grid.crs_wkt,
        "transform": grid.transform[:6],
        "shape": grid.window.shape,
    }
    (spare / CATALOGUE).write_text(json.dumps(entry, indent=1, ensure_ascii=False), "utf-8")
    earlier = _own_files(folder)
    edited = [name for name in earlier if content_mark(folder / name) not in ("", earlier[name])]
    aside = place_for_outdated(folder, edited)
    changes: dict[str, Path | None] = {f"{aside}/{name}": folder / name for name in edited}
    for suffix in ("", *SIDECARS):
        changes |= {name + suffix: None for name in earlier}
        for name in files:
            if (source := Path(f"{sources[name]}{suffix}")).exists():
                changes[name + suffix] = source
    replace_together(folder, changes | {CATALOGUE: spare / CATALOGUE})
    if edited:
        logging.getLogger("heliocal").warning(
            "Moved to %s, since they may have been edited: %s.", folder / aside, ", ".join(edited)
        )


def _own_files(folder: Path) -> dict[str, str]:
    """The files of an earlier run, each with its mark as written; release 0.1.0 kept none."""
    path = folder / CATALOGUE
    if not path.exists():
        return {}
    try:
        entry = json.loads(path.read_bytes())
        names = [name for name in entry["files"] if name.endswith((".tif", ".nc"))]
        return {name: entry.get("marks", {}).get(name, "") for name in names if is_inside(name)}
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise _in_the_way(path) from error


def _in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} exists and is not among the maps of an earlier run, so it is not replaced. "
        "Move it away, or choose another --out."
    )
