"""The list of the maps in a folder, by which a run knows its own files from the user's."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from affine import Affine

from gridding.grid import Grid
from gridding.layers import Layer
from sunsky.errors import InputError

CATALOGUE = "maps.json"
NETCDF = "maps.nc"

# What a GIS leaves beside a file: statistics and overviews, which would be wrong for a new one.
_SIDECARS = (".aux.xml", ".ovr")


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
    """Move finished files into place, and remove what is left of an earlier run.

    All that needs room on the disk is written to the folder ``spare`` before anything is moved.
    """
    grid, layers, tags, files = catalogue
    earlier = _own_files(folder)
    meanwhile, final = spare / "meanwhile.json", spare / "final.json"
    meanwhile.write_text(json.dumps({"files": sorted({*earlier, *files})}), "utf-8")
    entry: dict[str, object] = {
        "files": files,
        "layers": [layer._asdict() for layer in layers],
        "tags": tags,
    }
    entry |= {"crs": grid.crs_wkt, "transform": grid.transform[:6], "shape": grid.window.shape}
    final.write_text(json.dumps(entry, indent=1, ensure_ascii=False), "utf-8")
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)

    meanwhile.replace(folder / CATALOGUE)
    for name in earlier:
        for suffix in ("", *_SIDECARS):
            (folder / f"{name}{suffix}").unlink(missing_ok=True)
    for name in files:
        for suffix in ("", *_SIDECARS):
            if (source := Path(f"{sources[name]}{suffix}")).exists():
                source.replace(folder / f"{name}{suffix}")
    final.replace(folder / CATALOGUE)
    for parent in {(folder / name).parent for name in earlier}:
        if parent.is_dir() and not any(parent.iterdir()):
            parent.rmdir()


def _own_files(folder: Path) -> list[str]:
    path = folder / CATALOGUE
    if not path.exists():
        return []
    try:
        names = [Path(name) for name in json.loads(path.read_bytes())["files"]]
    except (ValueError, LookupError, TypeError) as error:
        raise _in_the_way(path) from error
    inside = [name for name in names if not name.anchor and ".." not in name.parts]
    return [name.as_posix() for name in inside if name.suffix in (".tif", ".nc")]


def _in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} exists and is not among the maps of an earlier run, so it is not replaced. "
        "Move it away, or choose another --out."
    )
