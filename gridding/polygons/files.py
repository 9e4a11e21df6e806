"""One layer of features from a Shapefile, a GeoPackage or GeoJSON, zipped or not."""

import codecs
import contextlib
import json
import re
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pyogrio
from numpy.typing import NDArray
from pyogrio.raw import read

from sunsky.errors import InputError

FORMATS = "Give a Shapefile (zipped or not), a GeoPackage or GeoJSON."
_LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json")
_SHAPEFILE_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_MOST_UNPACKED_BYTES = 2**31


class Features(NamedTuple):
    """A layer as its file holds it."""

    crs: str | None
    geometries: NDArray[np.object_]
    """As well-known binary."""
    attributes: dict[str, list[str]]
    """For each attribute, every feature's value as text."""


def read_features(path: Path, lines: bool) -> Features:
    """The one layer of polygons, or of ``lines`` too, in a file; or the layer ``file/layer``."""
    names_a_layer = not path.exists() and path.parent.is_file()
    file = path.parent if names_a_layer else path
    if not file.exists():
        raise InputError(f"{path} does not exist. {FORMATS}")
    with _unzipped(file) as sources:
        wanted = path.name if names_a_layer else None
        source, layer = _choose_layer(file, sources, wanted, lines)
        return _read_layer(file, source, layer)


@contextlib.contextmanager
def _unzipped(file: Path) -> Iterator[dict[str, Path]]:
    """The file, or those in a zip by their names. Copies get plain names, which GDAL can open."""
    if file.suffix.lower() != ".zip":
        yield {file.stem: file}
        return
    with tempfile.TemporaryDirectory() as folder:
        copies: dict[PurePosixPath, Path] = {}
        sources: dict[str, Path] = {}
        try:
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                    raise InputError(f"{file} unpacks to over 2 GB. Unpack the layer you need.")
                for member in archive.infolist():
                    name = PurePosixPath(member.filename)
                    suffix = name.suffix.lower()
                    if name.name[:1] == "." or suffix not in _LAYER_SUFFIXES + _SHAPEFILE_SUFFIXES:
                        continue
                    stem = copies.setdefault(name.with_suffix(""), Path(folder, str(len(copies))))
                    with (
                        archive.open(member) as packed,
                        stem.with_suffix(suffix).open("wb") as copy,
                    ):
                        shutil.copyfileobj(packed, copy)
                    if suffix in _LAYER_SUFFIXES:
                        label = _mend_text([name.stem], "cp437")[0]
                        label += f"-{len(sources) + 1}" if label in sources else ""
                        sources[label] = stem.with_suffix(suffix)
        except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError) as error:
            raise InputError(f"{file} cannot be unpacked ({error}). Download it again.") from error
        yield sources


def _choose_layer(
    file: Path, sources: dict[str, Path], wanted: str | None, lines: bool
) -> tuple[Path | bytes, int]:
    """The source and the layer that hold the polygons."""
    kinds = ("Polygon", "Unknown", "Collection", *(["Line"] if lines else []))
    layers = {}
    for label, path in sources.items():
        with _explaining_faults(file):
            source = _with_types(path) if path.suffix.lower().endswith("json") else path
            listed = pyogrio.list_layers(source)
        for number, (layer, kind) in enumerate(listed):
            if any(word in str(kind) for word in kinds):
                layers[layer if len(listed) > 1 else label] = (source, number)
    if not layers:
        raise InputError(f"{file} holds no polygons. {FORMATS}")
    if wanted is None and len(layers) == 1:
        return layers.popitem()[1]
    if wanted and wanted.removesuffix(".shp") in layers:
        return layers[wanted.removesuffix(".shp")]
    problem = f"has no layer {wanted!r}" if wanted else "holds several layers"
    raise InputError(
        f"{file} {problem}. Choose among {', '.join(layers)}, as in {file / next(iter(layers))}."
    )


def _with_types(path: Path) -> Path | bytes:
    """GeoJSON typed by hand often lacks the "type" of its features, without which GDAL stops."""
    content = path.read_bytes()
    if b'"features"' not in content or b'"FeatureCollection"' in content:
        return path
    document = json.loads(content)
    features = [{"type": "Feature"} | feature for feature in document["features"]]
    return json.dumps(document | {"type": "FeatureCollection", "features": features}).encode()


def _read_layer(file: Path, source: Path | bytes, layer: int) -> Features:
    with _explaining_faults(file):
        try:
            about, _, geometries, columns = read(source, layer=layer, force_2d=True)
        except UnicodeDecodeError:  # it claims to be UTF-8, and is not
            about, _, geometries, columns = read(
                source, layer=layer, force_2d=True, encoding="ISO-8859-1"
            )
    fields = _mend_text(list(about["fields"]))
    texts = [_mend_text([_as_text(value) for value in column]) for column in columns]
    return Features(about["crs"], geometries, dict(zip(fields, texts, strict=True)))


@contextlib.contextmanager
def _explaining_faults(file: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on what it mends, such as open rings
            yield
    except (RuntimeError, ValueError, LookupError, TypeError, OSError) as error:
        remedy = "Keep its .shx and .dbf beside it." if file.suffix.lower() == ".shp" else FORMATS
        raise InputError(f"{file} cannot be read as polygons. {remedy}") from error


def _as_text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.15g}"
    return "" if value is None else str(value).strip(" ")


def _mend_text(texts: list[str], read_as: str = "latin-1") -> list[str]:
    """Texts that are UTF-8 or GBK but were read as Western letters, read again. Others stay."""
    try:
        stored = [text.encode(read_as) for text in texts]
    except UnicodeEncodeError:
        return texts
    for encoding in ("utf-8", "gb18030"):
        try:  # a field of fixed width may end in the middle of a character
            decoded = [codecs.getincrementaldecoder(encoding)().decode(text) for text in stored]
        except UnicodeDecodeError:
            continue
        foreign = re.sub(r"[\x00-\x7f]", "", "".join(decoded))
        # An accented letter and the next one pass for GBK too, but for a rare character.
        common = len(foreign.encode("gb2312", "ignore")) / 2
        if foreign and (encoding == "utf-8" or common > 0.6 * len(foreign)):
            return decoded
    return texts
