"""Named polygons from a GeoJSON file."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from calib.prepare.regions import Polygons
from sunsky.errors import InputError

_NAME_KEYS = ("region", "name", "区域", "分区", "名称", "nom")


def _name(feature: dict[str, Any], number: int) -> str:
    properties = {key.lower(): x for key, x in (feature.get("properties") or {}).items()}
    names = [properties.get(key) for key in _NAME_KEYS] + [feature.get("id"), f"region {number}"]
    return next(str(name) for name in names if name not in (None, ""))


def read_polygons(path: Path) -> Polygons:
    """Each feature is named by its property ``region`` or ``name``, else by its id or number."""
    polygons: Polygons = {}
    number = 0
    try:
        whole = json.loads(path.read_bytes())
        for number, feature in enumerate(whole.get("features", [whole]), 1):
            geometry = feature.get("geometry", feature)
            coordinates = geometry["coordinates"]
            parts = {"Polygon": [coordinates], "MultiPolygon": coordinates}[geometry["type"]]
            rings = [np.array(ring, float)[:, :2] for part in parts for ring in part]
            polygons.setdefault(_name(feature, number), []).extend(rings)
    except OSError as error:
        raise InputError(
            f'{path}: {error.strerror}. Give --regions "column", "auto" or a GeoJSON file.'
        ) from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            f"{path}{f', feature {number}' if number else ''}: this is not a GeoJSON polygon. Save "
            "the regions as UTF-8 GeoJSON, with a Polygon or MultiPolygon for each."
        ) from None
    if not polygons:
        raise InputError(f"{path} has no features. Give --regions a GeoJSON file of polygons.")
    return polygons
