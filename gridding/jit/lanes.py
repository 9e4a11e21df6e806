"""Vectors of single-precision numbers as values in kernels.

A loop that numba vectorises keeps its running results in memory. A value of this type stays in
the processor's vector registers, whichever width they have. It takes ``+ - * /``, also with
plain numbers. These functions say in NumPy what each operation means; in a compiled kernel their
namesakes of `lanes_llvm` take their place, and check no bounds.
"""

from typing import Any, TypeAlias

import numpy as np

Lanes: TypeAlias = Any


def load(array: np.ndarray, start: int, count: int) -> Lanes:
    """Consecutive values of an array. ``count`` must be a constant."""
    return array.flat[start : start + count]


def store(array: np.ndarray, start: int, lanes: Lanes) -> None:
    """Write a vector over consecutive values of an array."""
    array.flat[start : start + len(lanes)] = lanes


def full(count: int, value: float) -> Lanes:
    """A vector that holds one number a constant ``count`` of times."""
    return np.full(count, value, np.float32)


def if_above(value: Lanes, limit: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """``then`` where ``value > limit``, and ``otherwise`` elsewhere, also where either is NaN."""
    return np.where(value > limit, then, otherwise)


def larger(first: Lanes, second: Lanes) -> Lanes:
    """The larger of each pair; the second where either is NaN."""
    return np.where(first > second, first, second)


def smaller(first: Lanes, second: Lanes) -> Lanes:
    """The smaller of each pair; the second where either is NaN."""
    return np.where(first < second, first, second)


def root(lanes: Lanes) -> Lanes:
    """Square roots."""
    return np.sqrt(lanes)


def interleave(even: Lanes, odd: Lanes) -> Lanes:
    """A vector of twice the length that takes from two others in turn."""
    return np.column_stack([even, odd]).ravel()
