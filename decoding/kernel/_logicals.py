"""The test of success for frames that end without a syndrome, in all lane schedules."""

import numpy as np

from ...codes._code import Logicals
from ...core._arrays import Array
from ...core._jit import jit


@jit
def harmful_lanes(logicals: Logicals, values: Array, lanes: np.uint64) -> np.uint64:
    """Those of `lanes` whose word is not a sum of stabilisers. `values` has a uint64 for each qubit, a bit a lane."""
    found = np.uint64(0)
    for operator in range(len(logicals.start) - 1):
        parity = np.uint64(0)
        for i in range(logicals.start[operator], logicals.start[operator + 1]):
            parity ^= values[logicals.qubits[i]]
        found |= parity & lanes
        if found == lanes:
            break
    return found
