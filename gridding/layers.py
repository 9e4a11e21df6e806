"""What a map is called, and what its bands hold."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridding.grid import Singles
from sunsky.errors import InputError
from sunsky.periods import Period

RADIATION_UNIT = "MJ m-2"
"""Layers in this unit follow the ``output_unit`` setting."""
YEAR = "Year"


class Layer(NamedTuple):
    """One map. "coefficients/a" is the file coefficients/a.tif, and ``a`` in a Dataset."""

    name: str
    unit: str
    long_name: str
    bands: tuple[str, ...] = ()
    """Names of the periods. A map that does not change with time has none, and one band."""
    unaveraged: bool = False
    """Whether the values are directions or codes, which must not be averaged."""

    @property
    def band_count(self) -> int:
        return max(len(self.bands), 1)


def total_bands(periods: Sequence[Period]) -> tuple[str, ...]:
    """The bands of a quantity that adds up: the periods, and after twelve months the year."""
    names = tuple(period.name for period in periods)
    return (*names, YEAR) if len(names) == 12 else names


def with_year(values: Singles) -> Singles:
    """Values by period, as the bands that `total_bands` names."""
    if len(values) != 12:
        return values
    return np.concatenate([values, values.sum(axis=0, keepdims=True)])


def choose_layers(offered: Sequence[Layer], names: Sequence[str] | None) -> tuple[Layer, ...]:
    """The layers that go by some names, or lie in folders of those names. By default all."""
    known = {layer: {layer.name, *layer.name.split("/")} for layer in offered}
    for name in names or ():
        if not any(name in others for others in known.values()):
            raise InputError(
                f"There is no layer {name!r} here. Give --layers some of: "
                f"{', '.join(layer.name for layer in offered)}."
            )
    return tuple(layer for layer in offered if not names or known[layer] & set(names))
