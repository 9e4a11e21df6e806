"""The base of everything kept in ``calibration.json``: frozen, and plain JSON both ways."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

_AS_LISTS = PlainSerializer(np.ndarray.tolist)

Array = Annotated[NDArray[Any], PlainValidator(lambda x: np.asarray(x, dtype=float)), _AS_LISTS]
"""Floats. NaN is stored as null."""
Indices = Annotated[NDArray[Any], PlainValidator(lambda x: np.asarray(x, dtype=int)), _AS_LISTS]
Mask = NDArray[np.bool_]


class Stored(BaseModel):
    """A frozen record whose fields may be arrays."""

    model_config = ConfigDict(frozen=True, extra="forbid")
