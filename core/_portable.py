"""Arithmetic on arrays that gives the same bits on every CPU, so that a seed has one answer.

NumPy chooses its exp, log and power by the CPU's vectors, and BLAS its order of summation. Their last bits differ.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array


def elementwise(function: Callable[..., float], *arrays: ArrayLike) -> Array:
    """A scalar function, such as `math.exp`, of arrays that broadcast together."""
    return np.asarray(np.vectorize(function, otypes=[float])(*arrays))


def dot(first: Array, second: Array) -> float:
    return float((first * second).sum())
