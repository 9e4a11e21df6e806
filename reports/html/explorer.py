"""The maps packed for the page, where a reader chooses a layer and points at it."""

import base64
from typing import Any

import numpy as np
from isal import isal_zlib

from gridding.grid import Grid, Singles
from reports.charts import geography, picture
from reports.charts.map_drawing import COLOUR_MAPS, Legend, colour_limits
from reports.inputs.rasters import Rasters, resampled
from reports.inputs.subject import Subject

_LAYERS = (
    "global", "direct", "diffuse", "global_horizontal", "diffuse_horizontal",
    "global_standard_error", "relative_sunshine", "clearness", "a", "b", "c", "d", "albedo",
)  # fmt: skip
_MOST_BYTES = 3_300_000
_LEVELS = 254
"""A cell is one byte: 0 for nodata, then steps from the band's least value to its greatest."""
_LATTICE = 17


def pack_layers(subject: Subject, rasters: Rasters) -> dict[str, Any] | None:
    """What templates/explorer.js reads. None if no layer has any values."""
    names = [name for name in _LAYERS if name in rasters.layers]
    names = names or [name for name, layer in rasters.layers.items() if layer.bands]
    if not names or not rasters.has(*names):
        return None
    words = subject.words
    layers = []
    room = _MOST_BYTES
    for index, name in enumerate(names):
        # The first layers show the terrain and need the room; the later ones are smooth.
        layers.append(_layer(subject, rasters, name, room / min(len(names) - index, 3)))
        room -= len(layers[-1]["cells"])
    bands = max((rasters.layers[name].bands for name in names), key=len)
    heights = veiled = None
    if rasters.has("elevation"):
        heights = _encode(rasters.coarse("elevation").values)
    if rasters.extrapolated is not None:
        marked = resampled(rasters.extrapolated, layers[0]["shape"])
        veiled = _encode(np.where(marked, 1, np.nan)[None])
    return {
        "layers": layers,
        "heights": heights,
        "veiled": veiled,
        "veil": {"strength": picture.VEIL, "text": words("explorer.extrapolated")},
        "bands": [words.term("period", name) for name in bands],
        "tallness": geography.tallness(rasters.grid),
        "lattice": _lattice(rasters.grid),
        "palettes": {
            name: COLOUR_MAPS[name](np.arange(256), bytes=True)[:, :3].tolist()
            for name in sorted({layer["palette"] for layer in layers})
        },
        "noData": words("maps.no_data"),
    }


def _layer(subject: Subject, rasters: Rasters, name: str, most_bytes: float) -> dict[str, Any]:
    values = rasters.coarse(name).values
    while len((found := _encode(values))["cells"]) > most_bytes:
        scale = 0.92 * np.sqrt(most_bytes / len(found["cells"]))
        values = resampled(values, tuple(max(int(side * scale), 1) for side in values.shape[1:]))
    legend = Legend.of(rasters, name)
    return found | {
        "name": legend.name(subject.words),
        "unit": legend.unit,
        "palette": legend.colours,
        "limits": [colour_limits(band, rasters.extrapolated) for band in values],
    }


def _encode(values: Singles) -> dict[str, Any]:
    """Bytes as differences along the rows, which deflate well, in base 64."""
    low = np.fmin.reduce(values, (1, 2), keepdims=True)
    high = np.fmax.reduce(values, (1, 2), keepdims=True)
    step = np.maximum((high - low) / _LEVELS, 1e-9)
    levels = np.fmax((values - low) / step + 1.5, 0).astype(np.uint8).ravel()
    deflated = isal_zlib.compress(np.diff(levels, prepend=np.uint8(0)).tobytes(), 2)
    return {
        "shape": values.shape[1:],
        "ranges": [
            None if np.isnan(first) else (float(first), float(each))
            for first, each in zip(low.ravel(), step.ravel(), strict=True)
        ],
        "cells": base64.b64encode(deflated).decode(),
    }


def _lattice(grid: Grid) -> list[list[list[float | None]]]:
    """Latitudes and longitudes from edge to edge, between which the page interpolates."""
    rows, columns = (np.linspace(-0.5, side - 0.5, _LATTICE) for side in grid.window.shape)
    found = np.round(grid.locate(rows[:, None], columns), 5)
    return np.where(np.isnan(found), None, found).tolist()  # type: ignore[call-overload]
