"""The kernel behind `Patterns.take`."""

import numpy as np

from ..core._arrays import Array
from ..core._jit import jit


@jit
def gather(values: Array, first: Array, lengths: Array) -> Array:
    """The runs `values[first[i] : first[i] + lengths[i]]`, end to end."""
    gathered, filled = np.empty(lengths.sum(), values.dtype), 0
    for run in range(len(first)):
        for place in range(first[run], first[run] + lengths[run]):
            gathered[filled] = values[place]
            filled += 1
    return gathered
